#include "host/solver/traffic.hpp"

namespace lbm {
namespace {

/// The surface's own, or its ambient one.
Signal temperature_of(GaugeBuilder& gauge, const WallLink& link, int surface) {
    const Plan& plan = gauge.solver.plan;
    return gauge.at({&plan.setup.surfaces[surface].temperature, gauge.solver.rules.place(link)},
                    GaugeBuilder::midstep) -
           plan.scales.temperature_origin;
}

}  // namespace

Traffic traffic_of(GaugeBuilder& gauge, Set set, const WallLink& link) {
    if (!gauge.solver.layout.has_set(set)) return {};
    return {gauge.arriving(set, link.cell, link.direction),
            gauge.left(set, link.cell, opposite(link.direction))};
}

Signal fixed_temperature(GaugeBuilder& gauge, const WallLink& link) {
    Signal sum;
    double count = 0;
    for (const int surface : surfaces_of(link)) {
        if (!gauge.solver.plan.setup.surfaces[surface].is_isothermal()) continue;
        sum += temperature_of(gauge, link, surface);
        ++count;
    }
    return (1 / count) * sum;
}

Signal temperature_along(GaugeBuilder& gauge, const WallLink& link, const Traffic& heat,
                         const Traffic& flow) {
    const Case& setup = gauge.solver.plan.setup;
    Signal mass = 2 * gauge.solver.layout.stencil.weight[link.direction];
    if (setup.options.carries_heat()) mass.add(flow.both(), 1 / setup.material.density);
    return gauge.over(heat.both(), mass);
}

Signal prescribed_heat(GaugeBuilder& gauge, const WallLink& link, int surface, const Traffic& heat,
                       const Traffic& flow) {
    const Solver& solver = gauge.solver;
    Signal gain = gauge.at(solver.rules.flux_gain(link, surface), GaugeBuilder::midstep);
    if (const double rate = solver.rules.convection_rate(link, surface); rate != 0) {
        gain.add(temperature_of(gauge, link, surface) - temperature_along(gauge, link, heat, flow),
                 rate * 2 * solver.layout.stencil.weight[link.direction]);
    }
    return gain;
}

}  // namespace lbm
