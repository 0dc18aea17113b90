// From fields to populations.
#pragma once

#include "host/solver/fields.hpp"

namespace lbm {

/// Writes the case's initial state into a new solver, or with `coarse` each rank's block of the
/// solution on another grid.
void start(Solver& solver, const Fields* coarse = nullptr);

}  // namespace lbm
