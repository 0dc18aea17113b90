// Whether a steady state that multigrid has found is stable, judged on coarser grids.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

// The coarsest grids whose flow is still taken to behave as the case's does.
inline constexpr double fewest_trial_cells = 10;  ///< across the smallest feature
inline constexpr double largest_trial_cell_number = 40;

struct Stability {
    bool is_stable = false;  ///< otherwise it is unstable, or in doubt
    std::string account;     ///< for the user
    double cell_updates = 0;
};

/// It gives up soon after `stop` says so. Collective, as `stop` must be.
Stability judge_stability(const Solver& solver, const std::function<bool()>& stop);

}  // namespace lbm
