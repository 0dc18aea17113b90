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
};

struct Outcome {
    Ending ending;
    Strings warnings;  ///< those that only the run could give
    std::optional<Audit> audit;
    Remedy remedy;  ///< of a run that diverged or failed its audit
    Record record;
    std::int64_t steps = 0;
    double wall_seconds = 0;
    std::vector<double> values;        ///< per measurement; empty if the run diverged
    std::optional<Solution> solution;  ///< of a run that diverged, the last sound one

    std::string headline(const Plan& plan) const;
};

inline constexpr const char* last_sound_stem = "last_sound";

/// Collective.
Outcome execute(Run run);

/// Refuses, before any work, a folder that could not take the run's results.
void require_room(const Plan& plan, const Folder& folder);

/// Writes summary.json, report.html and the curves.
void write_results(const Run& run, const Recorder& recorder, const Outcome& outcome);

}  // namespace lbm
