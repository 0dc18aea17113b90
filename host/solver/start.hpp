// From fields to populations.
#pragma once

#include "host/solver/fields.hpp"

namespace lbm {

/// Writes the case's initial state, or with `coarse` the solution from another grid.
void start(Solver& solver, const Fields* coarse = nullptr);

/// Whether the case could have a steady state that is unstable.
bool may_be_unstable(const Plan& plan);

/// Adds a smooth, lopsided disturbance of this size relative to the case's scales. It keeps mass,
/// momentum and heat.
void disturb(Solver& solver, double size);

}  // namespace lbm
