#include "host/solver/traffic.hpp"

namespace lbm {
namespace {

Signal surface_temperature(GaugeBuilder& gauge, const WallLink& link) {
    const SurfaceValue weights(link.body != nullptr ? link.body->fraction : 0.5);
    const auto on_surface = [&](Set set) {
        Traffic own = traffic_of(gauge, set, link);
        const Traffic behind = traffic_of(gauge, set, {link.cell, opposite(link.direction)});
        return Traffic{weights.in * own.in + weights.opposite * behind.in,
                       weights.out * own.out + weights.back * behind.out};
    };
    return temperature_along(gauge, link, on_surface(scalar_set), on_surface(flow_set));
}

}  // namespace

Traffic traffic_of(GaugeBuilder& gauge, Set set, const WallLink& link) {
    if (link.direction >= gauge.solver.layout.directions(set)) return {};
    return {gauge.arriving(set, link.cell, link.direction),
            gauge.left(set, link.cell, opposite(link.direction))};
}

Signal temperature_of(GaugeBuilder& gauge, const WallLink& link, int surface) {
    const Solver& solver = gauge.solver;
    const Formula& warmth = solver.plan.setup.surfaces[surface].temperature;
    return gauge.at({&warmth, solver.walls.piece_of(link, surface).centroid},
                    GaugeBuilder::midstep) -
           solver.plan.scales.temperature_origin;
}

Signal fixed_temperature(GaugeBuilder& gauge, const WallLink& link) {
    Signal sum;
    double count = 0;
    for (const int surface : surfaces_of(link)) {
        if (!gauge.solver.rules.holds(link, surface)) continue;
        sum += temperature_of(gauge, link, surface);
        ++count;
    }
    return (1 / count) * sum;
}

Signal temperature_along(GaugeBuilder& gauge, const WallLink& link, const Traffic& heat,
                         const Traffic& flow) {
    const Case& setup = gauge.solver.plan.setup;
    Signal mass = 2 * gauge.solver.layout.scalar_stencil.weight[link.direction];
    if (setup.options.carries_heat()) mass.add(flow.both(), 1 / setup.material.density);
    return gauge.over(heat.both(), mass);
}

Signal prescribed_heat(GaugeBuilder& gauge, const WallLink& link, int surface) {
    const Solver& solver = gauge.solver;
    Signal gain = gauge.at(solver.rules.flux_gain(link, surface), GaugeBuilder::midstep);
    if (const double rate = solver.rules.convection_rate(link, surface); rate != 0) {
        gain.add(temperature_of(gauge, link, surface) - surface_temperature(gauge, link),
                 rate * 2 * solver.layout.scalar_stencil.weight[link.direction]);
    }
    return gain;
}

Signal heat_from_body(GaugeBuilder& gauge, const WallLink& link) {
    const Plan& plan = gauge.solver.plan;
    const Grid& grid = plan.setup.grid;
    Signal gain = prescribed_heat(gauge, link, link.body->surface);
    const double volume = gauge.solver.rules.heated_volume(link);
    if (volume == 0) return gain;
    gain += gauge.at({&plan.heating, grid.centre(link.cell), volume}, GaugeBuilder::now);
    if (const double loss = plan.constants.heat.loss; loss != 0)
        gain.add(surface_temperature(gauge, link), -volume * loss);
    return gain;
}

Signal heat_gained(GaugeBuilder& gauge, const Index3& cell, const SolidGain& gain) {
    Signal heat;
    for (const auto& [site, weight] : gain.conducted.sources)
        heat += gauge.field(site.cell, temperature, weight);
    if (gain.flux.formula != nullptr) heat += gauge.at(gain.flux, GaugeBuilder::midstep);
    if (gain.conductance == 0) return heat;
    heat.add(gauge.at(gain.temperature, GaugeBuilder::midstep) -
                 gauge.solver.plan.scales.temperature_origin - gauge.field(cell, temperature),
             gain.conductance);
    return heat;
}

}  // namespace lbm
