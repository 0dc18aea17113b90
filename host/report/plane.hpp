#pragma once

#include "host/report/picture.hpp"
#include "host/solver/solver.hpp"

namespace lbm {

/// The mid-plane across it is the largest.
int thinnest_axis(const Grid& grid);

/// Pictures of the fields in the mid-plane across an axis. Collective.
std::string plane_html(const Solver& solver, int normal, View view = View::now);

/// The phase, or else the temperature or the vorticity, on the first rank. Collective.
html::Picture leading_picture(const Solver& solver);

}  // namespace lbm
