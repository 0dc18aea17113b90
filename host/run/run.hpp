// One case on one grid, from its start or a checkpoint to its result files.
#pragma once

#include "host/measure/audit.hpp"
#include "host/plan/remedy.hpp"
#include "host/run/march.hpp"
#include "host/run/warm_start.hpp"

namespace lbm {

struct Run {
    std::shared_ptr<const Plan> plan;
    Machine machine;
    Folder folder;
    Strings warnings;
    const Checkpoint* checkpoint = nullptr;
    std::optional<Solution> coarse;  ///< to start from, if the plan takes shortcuts
    double tolerance = 0;            ///< in place of `stop.steady`
    bool final_checkpoint = true;
    bool force = false;
    bool keeps_solution = false;   ///< for the next level of a study
    bool is_known_stable = false;  ///< as a trial between a study's levels is
    std::vector<Point> probes{};   ///< where the study compares its levels
};

/// Where the wall-clock time went. A GPU takes its rows between steps, so they count as stepping.
struct Seconds {
    double setup = 0;
    double stepping = 0;
    double measuring = 0;
    double output = 0;
};

struct Outcome {
    Ending ending;
    Strings warnings;  ///< those that only the run could give
    std::optional<Audit> audit;
    Remedy remedy;  ///< of a run that diverged or failed its audit
    Record record;
    std::int64_t steps = 0;
    double wall_seconds = 0;
    Seconds seconds;
    std::vector<double> values;           ///< per measurement; empty if the run diverged
    std::vector<double> sampling_errors;  ///< likewise, and NaN but for a `time_mean`
    Strings transient_means;     ///< the names of those whose window is no sample of a settled flow
    std::vector<Spread> y_plus;  ///< per surface, of a large-eddy simulation
    bool has_fields = false;     ///< whether the solver holds the last sound ones
    std::optional<Solution> solution;
    std::vector<Variables> probed;
    std::vector<double> jumps;  ///< K, per surface. See `temperature_jumps`
    bool has_sharp_edge = false;
    std::string summary;  ///< the text of summary.json

    std::string headline(const Plan& plan) const;
    Strings all_warnings(const Run& run) const {
        Strings all = run.warnings;
        all.insert(all.end(), warnings.begin(), warnings.end());
        return all;
    }
};

inline constexpr const char* last_sound_stem = "last_sound";

/// Collective.
Outcome execute(Run run);

/// Refuses, before any work, a folder that could not take the run's results.
void require_room(const Plan& plan, const Folder& folder);

/// Writes report.html and the curves. Collective.
void write_report(const Run& run, const Recorder& recorder, const Outcome& outcome);

/// While the run goes on. Collective.
void write_report_so_far(const Run& run, const Recorder& recorder);

/// Collective.
std::string write_summary(const Run& run, const Outcome& outcome);

}  // namespace lbm
