#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// Pictures of the fields in the mid-plane across an axis. Collective.
std::string plane_html(const Solver& solver, int normal, View view = View::now);

}  // namespace lbm
