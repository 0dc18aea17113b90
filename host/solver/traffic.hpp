// What passes along the links of walls in a step, as signals.
#pragma once

#include "host/solver/gauge_builder.hpp"
#include "host/solver/solver.hpp"

namespace lbm {

/// The populations that come in along a link, and that went out along it.
struct Traffic {
    Signal in;
    Signal out;

    Signal net() const { return in - out; }
    Signal both() const { return in + out; }
};

/// Zero for a set that the case does not have, or that has no such direction.
Traffic traffic_of(GaugeBuilder& gauge, Set set, const WallLink& link);

/// Whether a link meets a body of whole cells at rest, and so never passes any mass.
inline bool is_tight(const Solver& solver, const WallLink& link) {
    return solver.walls.meets_step(link) &&
           solver.plan.setup.surfaces[link.body->surface].velocity.is_zero();
}

/// A surface's own temperature or its ambient one, from the origin.
Signal temperature_of(GaugeBuilder& gauge, const WallLink& link, int surface);

/// The mean of the fixed temperatures that a link meets, from the origin.
Signal fixed_temperature(GaugeBuilder& gauge, const WallLink& link);

/// What a surface's flux and convection add to a link in a step, in K.
Signal prescribed_heat(GaugeBuilder& gauge, const WallLink& link, int surface);

/// The same for a body, with the source in the sliver beside it.
Signal heat_from_body(GaugeBuilder& gauge, const WallLink& link);

/// The temperature of what travels along a link, from the origin.
Signal temperature_along(GaugeBuilder& gauge, const WallLink& link, const Traffic& heat,
                         const Traffic& flow);

/// What a conducting cell gains from a face or another body in a step, in K of a cell of fluid.
Signal heat_gained(GaugeBuilder& gauge, const Index3& cell, const SolidGain& gain);

inline bool is_wet(const RimCell& rim) {
    return std::ranges::any_of(rim.links, [](const RimLink& link) { return link.partner < 0; });
}

}  // namespace lbm
