#include "host/measure/surface_loads.hpp"

#include "host/solver/traffic.hpp"

namespace lbm {
namespace {

bool at_edge(const WallLink& link) {
    return link.body == nullptr && link.face_count == 2;
}

WallLink normal_link(const Solver& solver, const WallLink& link, int face) {
    return solver.walls.link(link.cell, solver.layout.stencil.index_of(inward(face)));
}

/// Over a body's slivers: the true fluid in its cut cells, less the whole cells that stand for it.
Signal over_slivers(GaugeBuilder& gauge, int surface, std::span<const CutCell> cut,
                    const Formula& formula, GaugeBuilder::When when) {
    const Solver& solver = gauge.solver;
    Signal sum;
    if (formula.is_zero()) return sum;
    for (const auto& [cell, part] : cut) {
        if (part.surface != surface) continue;
        if (part.share > 0) sum += gauge.at({&formula, part.centroid, part.share}, when);
        if (!solver.solids.solid(cell))
            sum -= gauge.at({&formula, solver.plan.setup.grid.centre(cell)}, when);
    }
    return sum;
}

/// By how much a wall's value rises in a step, summed likewise. The slivers follow their wall.
Signal rise_over_slivers(GaugeBuilder& gauge, int surface, std::span<const CutCell> cut,
                         const Formula& formula) {
    if (!formula.varies_in_time()) return 0;
    return 2 * (over_slivers(gauge, surface, cut, formula, GaugeBuilder::now) -
                over_slivers(gauge, surface, cut, formula, GaugeBuilder::midstep));
}

/// The cells feel the body force and their inertia over their own volume, and the body should over
/// the true one.
Signal displaced_force(GaugeBuilder& gauge, int surface, int axis, std::span<const CutCell> cut) {
    const Plan& plan = gauge.solver.plan;
    const Formula& speed = plan.setup.surfaces[surface].velocity.component[axis];
    if (cut.empty()) return 0;
    return plan.setup.grid.cell_volume() *
           (over_slivers(gauge, surface, cut, plan.force.component[axis], GaugeBuilder::now) -
            plan.setup.material.density / plan.dt * rise_over_slivers(gauge, surface, cut, speed));
}

/// What a link at a fixed temperature exchanges, less what the fluid carries along it, in K.
Signal conducted(GaugeBuilder& gauge, const WallLink& link) {
    const Solver& solver = gauge.solver;
    const Case& setup = solver.plan.setup;
    const Stencil& stencil = solver.layout.stencil;
    Signal volume;
    if (setup.options.has_flow())
        volume.add(traffic_of(gauge, flow_set, link).net(), 1 / setup.material.density);
    for (int axis = 0; axis < setup.grid.dimensions && !setup.options.has_flow(); ++axis) {
        const double factor = 6 * stencil.weight[link.direction] *
                              stencil.direction[link.direction][axis] / solver.plan.lattice_speed();
        volume += gauge.at({&setup.heat.velocity.component[axis], solver.rules.place(link), factor},
                           GaugeBuilder::midstep);
    }
    return traffic_of(gauge, scalar_set, link).net() -
           gauge.times(fixed_temperature(gauge, link), volume);
}

}  // namespace

/// Momentum exchange (Ladd 1994). A link at an edge carries one face's pressure and the other's
/// shear.
Signal force_on(GaugeBuilder& gauge, int surface, int axis, std::span<const WallLink> links,
                std::span<const CutCell> cut) {
    const Plan& plan = gauge.solver.plan;
    const Grid& grid = plan.setup.grid;
    const Stencil& stencil = gauge.solver.layout.stencil;
    Signal momentum;
    double facing =
        0;  // a whole number, so the pressure's origin cancels exactly round a closed body
    double weight = 0;
    for (const WallLink& link : links) {
        const Direction& e = stencil.direction[link.direction];
        if (e[axis] == 0) continue;
        if (length_squared(e) == 1) {
            const double fraction = link.body != nullptr ? link.body->fraction : 0.5;
            const Point at = grid.centre(link.cell) - fraction * grid.dx * e;
            facing -= e[axis];
            weight -= inner(plan.scales.hydrostatic, at - grid.middle()) * e[axis];
        }
        Signal exchange = traffic_of(gauge, flow_set, link).both();
        if (at_edge(link)) {
            const int face = link.face_list[link.face_list[0] / 2 == axis ? 0 : 1];
            const Signal pressing =
                stencil.weight[link.direction] / stencil.weight[1] *
                traffic_of(gauge, flow_set, normal_link(gauge.solver, link, face)).both();
            exchange = face == surface ? pressing : exchange - pressing;
        }
        momentum.add(exchange, -e[axis]);
    }
    facing = ranks::sum(facing);
    return grid.cell_volume() * plan.lattice_speed() / plan.dt * std::move(momentum) +
           displaced_force(gauge, surface, axis, cut) +
           grid.cell_area() *
               (weight + (ranks::first() ? plan.scales.pressure_origin * facing : 0));
}

Signal heat_into_slivers(GaugeBuilder& gauge, int surface, std::span<const CutCell> cut) {
    const Plan& plan = gauge.solver.plan;
    const Formula& wall = plan.setup.surfaces[surface].temperature;
    Signal kelvin = rise_over_slivers(gauge, surface, cut, wall) -
                    over_slivers(gauge, surface, cut, plan.heating, GaugeBuilder::midstep);
    if (const double loss = plan.constants.heat.loss; loss != 0) {
        const Formula warmth = wall - plan.scales.temperature_origin;
        kelvin.add(over_slivers(gauge, surface, cut, warmth, GaugeBuilder::midstep), loss);
    }
    return plan.setup.grid.cell_area() / plan.kelvin_per_flux() * std::move(kelvin);
}

Signal heat_flow_along(GaugeBuilder& gauge, int surface, const WallLink& link) {
    const Solver& solver = gauge.solver;
    const std::vector<Surface>& surfaces = solver.plan.setup.surfaces;
    const bool isothermal = surfaces[surface].is_isothermal();
    Signal kelvin = isothermal ? conducted(gauge, link) : prescribed_heat(gauge, link, surface);
    if (isothermal && at_edge(link)) {
        const int other = link.face_list[link.face_list[0] == surface ? 1 : 0];
        const auto normal = [&](int face) {
            return conducted(gauge, normal_link(solver, link, face));
        };
        // Two fixed temperatures share the link as their normal links say.
        const double ratio = solver.rules.flux_share(link.direction) / solver.rules.flux_share(1);
        kelvin = surfaces[other].is_isothermal()
                     ? 0.5 * (kelvin + ratio * (normal(surface) - normal(other)))
                     : kelvin - prescribed_heat(gauge, link, other);
    }
    return solver.plan.setup.grid.cell_area() / solver.plan.kelvin_per_flux() * std::move(kelvin);
}

}  // namespace lbm
