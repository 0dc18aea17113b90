// The corners at which the solution is singular, which a study has to know of.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// For each surface, by how many kelvin it is warmer than an isothermal wall within a cell of it.
/// If they touch, an infinite heat flow passes between them. Zero if there is none, or if it is
/// warmer in one place and colder in another. Collective.
std::vector<double> temperature_jumps(const Solver& solver);

/// Whether a body juts into the fluid with an edge that turns by 60 degrees or more. Collective.
bool has_sharp_edge(const Solver& solver);

}  // namespace lbm
