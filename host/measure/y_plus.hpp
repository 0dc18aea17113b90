// How far from the walls the first nodes lie, in wall units.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// Over each surface, at half a cell from it. Empty for one that is no wetted wall. Collective.
std::vector<Spread> y_plus_of(const Solver& solver);

}  // namespace lbm
