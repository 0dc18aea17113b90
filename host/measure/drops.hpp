// The separate drops or bubbles of a phase.
#pragma once

#include "host/formula/table.hpp"
#include "host/solver/solver.hpp"

namespace lbm {

/// A row for each, the largest first: its volume, its diameter and its centre. Collective.
Table drops_of(const Solver& solver, bool of_liquid);

}  // namespace lbm
