// A steady state is trusted only if it outlives a nudge.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// Whether the case could have a steady state that is unstable.
bool may_be_unstable(const Plan& plan);

/// Adds a smooth, lopsided disturbance of this size relative to the case's scales. It keeps mass,
/// momentum and heat.
void disturb(Solver& solver, double size);

}  // namespace lbm
