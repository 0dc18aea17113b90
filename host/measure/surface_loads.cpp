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

/// The cells feel the body force over their own volume, and the body should over the true one.
Signal displaced_force(GaugeBuilder& gauge, int surface, int axis, std::span<const CutCell> cut) {
    const Solver& solver = gauge.solver;
    const Grid& grid = solver.plan.setup.grid;
    const Formula* force = &solver.plan.force.component[axis];
    Signal sum;
    for (const auto& [cell, part] : cut) {
        if (part.surface != surface) continue;
        if (part.share > 0) sum += gauge.at({force, part.centroid, part.share}, GaugeBuilder::now);
        if (!solver.solids.solid(cell))
            sum -= gauge.at({force, grid.centre(cell)}, GaugeBuilder::now);
    }
    return grid.cell_volume() * sum;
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

Signal prescribed(GaugeBuilder& gauge, const WallLink& link, int surface) {
    if (gauge.solver.plan.setup.surfaces[surface].thermal != Thermal::convection)
        return prescribed_heat(gauge, link, surface, {}, {});
    return prescribed_heat(gauge, link, surface, traffic_of(gauge, scalar_set, link),
                           traffic_of(gauge, flow_set, link));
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

Signal heat_flow_along(GaugeBuilder& gauge, int surface, const WallLink& link) {
    const Solver& solver = gauge.solver;
    const std::vector<Surface>& surfaces = solver.plan.setup.surfaces;
    const bool isothermal = surfaces[surface].is_isothermal();
    Signal kelvin = isothermal ? conducted(gauge, link) : prescribed(gauge, link, surface);
    if (isothermal && at_edge(link)) {
        const int other = link.face_list[link.face_list[0] == surface ? 1 : 0];
        const auto normal = [&](int face) {
            return conducted(gauge, normal_link(solver, link, face));
        };
        // Two fixed temperatures share the link as their normal links say.
        const double ratio = solver.rules.flux_share(link.direction) / solver.rules.flux_share(1);
        kelvin = surfaces[other].is_isothermal()
                     ? 0.5 * (kelvin + ratio * (normal(surface) - normal(other)))
                     : kelvin - prescribed(gauge, link, other);
    }
    return solver.plan.setup.grid.cell_area() / solver.plan.kelvin_per_flux() * std::move(kelvin);
}

}  // namespace lbm
