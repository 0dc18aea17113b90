#pragma once

#include "host/study/study.hpp"

namespace lbm {

struct Refined {
    Study study;
    int exit_code = 0;
    std::optional<Solution> first_solution;  ///< of a steady level that has just been run
};

/// Runs a study, and writes its files. `start` is for its first level. Collective.
Refined run_study(const Job& job, const LadderOptions& options, std::optional<Solution> start = {});

/// The `refine` command.
int refine(const Job& job, const LadderOptions& options);

}  // namespace lbm
