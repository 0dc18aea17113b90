// From fields to populations.
#pragma once

#include "host/solver/fields.hpp"

namespace lbm {

/// Writes the case's initial state into a new solver, or with `coarse` the solution from another
/// grid.
void start(Solver& solver, const Fields* coarse = nullptr);

}  // namespace lbm
