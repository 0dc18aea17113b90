#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// The distance along the line, the position, the fields, and any formula and exact solution.
/// Collective.
Table profile_curve(const Solver& solver, const Profile& profile);

}  // namespace lbm
