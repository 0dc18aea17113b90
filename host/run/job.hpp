// What stands between a command line and the first step, for a run and for a study alike.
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
};

/// Prints the warnings of `check` and returns them. Throws if the plan cannot work or fit.
/// Collective.
Strings admit(const Job& job, const Plan& plan, std::size_t level = 0);

/// Refuses to destroy an unfinished run. From here on, signals end the job with a checkpoint.
Folder open_folder(const Job& job, bool for_study);

/// The folder's checkpoint, if it has one. Throws if that is damaged or of another case.
std::optional<Checkpoint> checkpoint_in(const Job& job, const Folder& folder, const Case& setup);

int exit_code_of(const Ending& ending, const Case& setup, const std::vector<double>& values);

/// The `run` command.
int run_job(const Job& job);

}  // namespace lbm
