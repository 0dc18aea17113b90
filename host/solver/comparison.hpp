// Two solvers' fields side by side, on grids small enough to hold whole.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// The deviations in every cell of this rank's block, x fastest.
using State = std::vector<FieldValues>;

State state_of(const Solver& solver);
/// The largest difference of any field, against that field's size in `a`. Pressure's size is at
/// least rho c u. Infinite if a value is not finite. Collective.
double difference(const State& a, const State& b, const Plan& plan);

}  // namespace lbm
