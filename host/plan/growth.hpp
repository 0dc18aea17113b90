// Von Neumann's analysis of the kernels themselves, about a uniform flow.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

/// The largest share by which a small wave in the flow's populations, or in those of heat, grows in
/// a step. `speed` is in m/s, and `waves` are tried along each axis. Not for two-phase flow.
double growth_per_step(const Plan& plan, bool of_heat, double speed, int waves);

}  // namespace lbm
