// What stands between a command line and the first step, for runs, studies and sweeps alike.
#pragma once

#include "host/run/run.hpp"

namespace lbm {

struct Job {
    Case setup;
    Choices choices;
    Machine machine;
    Path out;
    bool force = false;
    bool resume = false;
    bool overwrite = false;
    bool prints_json = false;
    // For a run of a sweep.
    std::optional<Folder> folder{};  ///< which is open already
    bool keeps_solution = false;
};

enum class JobKind : std::uint8_t { run, study, sweep };

/// Prints the warnings of `check` and returns them. Throws if the plan cannot work or fit.
/// Collective.
Strings admit(const Job& job, const Plan& plan, std::size_t level = 0);

/// Refuses to destroy an unfinished run. From here on, signals end the job with a checkpoint.
Folder open_folder(const Job& job, JobKind kind);

/// The folder's checkpoint, if it has one. Throws if that is damaged or of another case.
std::optional<Checkpoint> checkpoint_in(const Job& job, const Folder& folder, const Case& setup);

int exit_code_of(const Ending& ending, const Case& setup, const std::vector<double>& values);

struct Solved {
    std::shared_ptr<const Plan> plan;
    Outcome outcome;
};

/// Runs the job's case, and writes its files. A steady run may begin from `start`. Collective.
Solved run_case(const Job& job, std::optional<Solution> start = {});

/// The `run` command.
int run_job(const Job& job);

}  // namespace lbm
