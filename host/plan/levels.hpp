// The coarse levels of multigrid, as far as they follow from the plan.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

/// The cell counts of each, from the finest of them. An odd count is rounded up, which stretches
/// that level's copy of the domain a little.
std::vector<Index3> coarse_counts(const Grid& grid);

/// How many cycles' results the first coarse level keeps for mixing.
inline constexpr int cycles_kept = 4;

}  // namespace lbm
