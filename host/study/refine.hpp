#pragma once

#include "host/run/job.hpp"
#include "host/study/ladder.hpp"

namespace lbm {

/// Runs a study and returns the exit code. `until` is the GCI to reach, or zero. Collective.
int refine(const Job& job, const LadderOptions& options, double until);

}  // namespace lbm
