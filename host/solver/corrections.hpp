// Two errors of a body's links are measured now and then, and given back over whole surfaces.
//
// Interpolated walls keep mass only to second order, and the mass that crosses their links carries
// heat. Each body has a correction for its net leak of both.
//
// The links through an outlet put its pressure on the face only between them all. What those that a
// body cuts off would have done, and the mass that the body moves along the face, act as a pressure
// of order rho c u. That dwarfs what drives a slow flow. Made up cell by cell and at once, it would
// be unstable, so each outlet has a correction too.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// Steps. Fixed, so that results do not depend on how steps are grouped into calls.
inline constexpr std::int64_t correction_interval = 120;

/// A gauge that moves the corrections halfway to those that would have suited the last step. They
/// are per unit of a link's weight. `responses` are those of `Stages`. Collective.
Gauge corrections_gauge(const Solver& solver, const std::vector<double>& responses);

}  // namespace lbm
