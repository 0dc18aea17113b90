#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// The variables at points anywhere, on every rank. NaN where they have no value. Collective.
std::vector<Variables> sample(const Solver& solver, const std::vector<Point>& points,
                              bool with_gradient = false);

}  // namespace lbm
