// Forces, flow rates and heat flows, from the balance of a surface's links.
#pragma once

#include "host/geometry/cut_cells.hpp"
#include "host/solver/gauge_builder.hpp"

namespace lbm {

/// This rank's part of the force on a surface along an axis, in N. `links` are the surface's, and
/// `cut` are the block's cut cells if the flow has a body force. Collective.
Signal force_on(GaugeBuilder& gauge, int surface, int axis, std::span<const WallLink> links,
                std::span<const CutCell> cut);

/// This rank's part of the volume flow into the domain through a part of a face, in m^3/s.
Signal flow_through(GaugeBuilder& gauge, int part);

/// What one of a surface's links conducts into the domain, in W.
Signal heat_flow_along(GaugeBuilder& gauge, int surface, const WallLink& link);

/// What an isothermal body gives to the fluid between its surface and the cells' faces, in W.
Signal heat_into_slivers(GaugeBuilder& gauge, int surface, std::span<const CutCell> cut);

/// This rank's part of what a surface gives to the solids, or a conductor to the fluid and the
/// other bodies, in W.
Signal heat_flow_through_solids(GaugeBuilder& gauge, int surface);

}  // namespace lbm
