// What two-phase flow adds to the loads on a surface, as signals of this rank's part.
#pragma once

#include "host/solver/gauge_builder.hpp"

namespace lbm {

/// The pull of the interface at the contact line, in N, for one link along an axis.
Signal tension_along(GaugeBuilder& gauge, const WallLink& link, int axis);

/// In m^3/s, into the domain.
Signal phase_flow_through(GaugeBuilder& gauge, int part, Measure::Phase which);

}  // namespace lbm
