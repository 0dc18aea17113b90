#include "host/measure/surface_loads.hpp"

#include "host/measure/region_sums.hpp"
#include "host/measure/two_phase_loads.hpp"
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

/// Parts share the pressure on a tile by their areas. A symmetry plane takes no shear, so what the
/// links in and beside it reflect is the wall's.
double share_of_force(const Solver& solver, const WallLink& link, int surface, int axis) {
    const std::vector<Surface>& surfaces = solver.plan.setup.surfaces;
    const Patchwork& patchwork = solver.plan.patchwork;
    const int face = surfaces[surface].face;
    const double own = solver.walls.piece_of(link, surface).area;
    if (face < 0 || face / 2 == axis) return own;
    const Surface& owner = surfaces[link.part_on(face)];
    if (owner.type == FaceType::symmetry) {
        const Index3 beside = link.cell - solver.layout.stencil.direction[link.direction];
        return link.face_count == 1 && patchwork.owner(face, beside) == surface ? 1 : 0;
    }
    double gripping = 1;
    for (const Piece& piece : patchwork.pieces(face, link.cell))
        gripping -= surfaces[piece.surface].sets_velocity() ? 0 : piece.area;
    return owner.sets_velocity() ? own / gripping : 0;
}

/// Where a body meets a face, the links share the pressure out between the two by the staircase's
/// section. This is the pressure on the true section of the fluid less that, in Pa times tiles,
/// for the tiles of one body or one part.
Signal pressure_at_rim(GaugeBuilder& gauge, int face, int surface) {
    const Solver& solver = gauge.solver;
    const Plan& plan = solver.plan;
    const Grid& grid = plan.setup.grid;
    const Stencil& stencil = solver.layout.stencil;
    std::vector<Place> places;
    double reference = 0;
    grid.layer_at(face).overlap(solver.block).for_each([&](const Index3& cell) {
        const bool solid = solver.solids.solid(cell);
        if (!solid && !solver.solids.near_surface(cell)) return;
        const FluidPart fluid = plan.bodies.open_part(face, cell);
        int body = fluid.surface;
        double linked = 0;
        double facing = 0;
        for (int i = 1; i < stencil.size && !solid; ++i) {
            if (inner(stencil.direction[i], inward(face)) <= 0) continue;
            const WallLink link = solver.walls.link(cell, i);
            if (link.body != nullptr) body = link.body->surface;
            if (link.body == nullptr) linked += 6 * stencil.weight[i];
            if (link.body == nullptr && length_squared(stencil.direction[i]) == 1) facing = 1;
        }
        if (body < 0 && fluid.share > 0 && solid) body = plan.bodies.toucher(grid.centre(cell));
        const double own = plan.setup.surfaces[surface].is_body()
                               ? (body == surface ? 1 : 0)
                               : plan.patchwork.share(surface, face, cell);
        if (own == 0) return;
        reference += own * (fluid.share - facing) * plan.reference_pressure(fluid.centroid);
        const Point at = solid ? fluid.centroid : grid.on_face(face, cell);
        if (std::fabs(fluid.share - linked) > 1e-9 && solver.solids.near_surface(cell))
            places.push_back({at, own * (fluid.share - linked)});
    });
    const Formula deviation = Formula::variable(first_field + int{pressure});
    return sum_over_places(gauge, places, {&deviation, 1})[0] + reference;
}

Signal force_at_rims(GaugeBuilder& gauge, int surface, int axis) {
    const Case& setup = gauge.solver.plan.setup;
    const Surface& own = setup.surfaces[surface];
    Signal force;
    if (!setup.has_bodies() || setup.grid.periodic[axis]) return force;
    for (const int face : {2 * axis, 2 * axis + 1}) {
        if (!own.is_body() && own.face != face) continue;
        force.add(pressure_at_rim(gauge, face, surface),
                  (own.is_body() ? 1 : -1) * inward(face)[axis] * setup.grid.cell_area());
    }
    return force;
}

/// The cell volumes that enter along a link in a step.
Signal volume_along(GaugeBuilder& gauge, const WallLink& link) {
    const Solver& solver = gauge.solver;
    const Case& setup = solver.plan.setup;
    const Stencil& stencil = solver.layout.scalar_stencil;
    Signal volume;
    if (setup.options.has_flow())
        volume.add(traffic_of(gauge, flow_set, link).net(), 1 / setup.material.density);
    for (int axis = 0; axis < setup.grid.dimensions && !setup.options.has_flow(); ++axis) {
        const double factor = 2 * stencil.stiffness * stencil.weight[link.direction] *
                              stencil.direction[link.direction][axis] / solver.plan.lattice_speed();
        volume += gauge.at({&setup.heat.velocity.component[axis], solver.rules.place(link), factor},
                           GaugeBuilder::midstep);
    }
    return volume;
}

/// What a link at a fixed temperature exchanges, less what the fluid carries along it, in K.
Signal conducted(GaugeBuilder& gauge, const WallLink& link) {
    return traffic_of(gauge, scalar_set, link).net() -
           gauge.times(fixed_temperature(gauge, link), volume_along(gauge, link));
}

/// What the fluxes and the convection of all its pieces add to a link, in K.
Signal prescribed_along(GaugeBuilder& gauge, const WallLink& link) {
    Signal sum;
    gauge.solver.walls.for_each_piece(link, [&](const Piece& piece) {
        if (!gauge.solver.plan.setup.surfaces[piece.surface].is_isothermal())
            sum += prescribed_heat(gauge, link, piece.surface);
    });
    return sum;
}

/// The pieces that hold a temperature share what is left of a link's heat, in K. Where those
/// temperatures differ, each also conducts as half a cell would.
Signal conducted_by_piece(GaugeBuilder& gauge, const WallLink& link, int surface) {
    const Solver& solver = gauge.solver;
    const Rules& rules = solver.rules;
    const double own = rules.held_share(link.cell, solver.walls.piece_of(link, surface));
    if (own == 0 || rules.is_held(link)) return 0;
    const Traffic heat = traffic_of(gauge, scalar_set, link);
    const Traffic flow = traffic_of(gauge, flow_set, link);
    const Signal local = gauge.held(temperature_along(gauge, link, heat, flow));
    Signal left =
        heat.net() - prescribed_along(gauge, link) - gauge.times(local, volume_along(gauge, link));
    Signal warmth;
    double held = 0;
    solver.walls.for_each_piece(link, [&](const Piece& piece) {
        const double share = rules.held_share(link.cell, piece);
        if (share == 0) return;
        const Signal given = temperature_of(gauge, link, piece.surface);
        held += share;
        warmth.add(given, share);
        if (!solver.plan.setup.surfaces[piece.surface].is_open()) return;
        const Signal volume = gauge.at(rules.inflow(link, piece), GaugeBuilder::midstep);
        left -= gauge.times(0.5 * (volume + gauge.size_of(volume)), given - local);
    });
    const double conductance =
        4 * solver.layout.scalar_stencil.weight[link.direction] * solver.plan.heat_flux_lag();
    return own / held * std::move(left) +
           own * conductance * (temperature_of(gauge, link, surface) - (1 / held) * warmth);
}

/// A link's volume goes to the openings that it passes. Of several, each inlet has what it
/// prescribes, and the outlets share the rest.
Signal volume_through(GaugeBuilder& gauge, const WallLink& link, int part) {
    const Solver& solver = gauge.solver;
    const std::vector<Surface>& surfaces = solver.plan.setup.surfaces;
    std::vector<Piece> inlets;
    std::vector<Piece> outlets;
    solver.walls.for_each_piece(link, [&](const Piece& piece) {
        const Surface& own = surfaces[piece.surface];
        const Surface& owner = surfaces[link.part_on(own.face)];
        if (own.is_outlet() && &own == &owner) outlets.push_back(piece);
        if (own.type == FaceType::inlet && owner.sets_velocity()) inlets.push_back(piece);
    });
    Signal rest = volume_along(gauge, link);
    if (inlets.empty() && outlets.empty())
        return solver.walls.piece_of(link, part).area / link.face_count * std::move(rest);
    Signal own;
    for (const Piece& inlet : inlets) {
        if (inlets.size() + outlets.size() == 1) break;
        const Signal given = gauge.at(solver.rules.inflow(link, inlet), GaugeBuilder::midstep);
        rest -= given;
        if (inlet.surface == part) own += given;
    }
    const std::vector<Piece>& takers = outlets.empty() ? inlets : outlets;
    if (std::ranges::count(takers, part, &Piece::surface) > 0)
        own.add(rest, 1 / static_cast<double>(takers.size()));
    return own;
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
    Signal tension;
    double facing =
        0;  // a whole number, so the pressure's origin cancels exactly round a closed body
    double weight = 0;
    std::vector<WallLink> of_face;
    if (const int face = plan.setup.surfaces[surface].face;
        face >= 0 && plan.patchwork.has_patches(face)) {
        gauge.solver.walls.for_each(
            grid.layer_at(face).overlap(gauge.solver.block), [&](const WallLink& link) {
                if (link.body == nullptr && std::ranges::count(link.faces(), face) > 0)
                    of_face.push_back(link);
            });
        links = of_face;
    }
    for (const WallLink& link : links) {
        const Direction& e = stencil.direction[link.direction];
        if (plan.setup.is_two_phase() && length_squared(e) == 1)
            tension.add(tension_along(gauge, link, axis),
                        gauge.solver.walls.piece_of(link, surface).area);
        if (e[axis] == 0) continue;
        const double share = share_of_force(gauge.solver, link, surface, axis);
        if (length_squared(e) == 1) {
            const double fraction = link.body != nullptr ? link.body->fraction : 0.5;
            const Point at = grid.centre(link.cell) - fraction * grid.dx * e;
            facing -= share * e[axis];
            weight -= share * inner(plan.scales.hydrostatic, at - grid.middle()) * e[axis];
        }
        Signal exchange = traffic_of(gauge, flow_set, link).both();
        if (at_edge(link)) {
            const int face = link.face_list[link.face_list[0] / 2 == axis ? 0 : 1];
            const Signal pressing =
                stencil.weight[link.direction] / stencil.weight[1] *
                traffic_of(gauge, flow_set, normal_link(gauge.solver, link, face)).both();
            exchange = face == plan.setup.surfaces[surface].face ? pressing : exchange - pressing;
        }
        momentum.add(exchange, -share * e[axis]);
    }
    facing = ranks::sum(facing);
    return grid.cell_volume() * plan.lattice_speed() / plan.dt * std::move(momentum) + tension +
           displaced_force(gauge, surface, axis, cut) + force_at_rims(gauge, surface, axis) +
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

Signal flow_through(GaugeBuilder& gauge, int part) {
    const Solver& solver = gauge.solver;
    const Grid& grid = solver.plan.setup.grid;
    const int face = solver.plan.setup.surfaces[part].face;
    Signal volume;
    solver.walls.for_each(grid.layer_at(face).overlap(solver.block), [&](const WallLink& link) {
        if (link.body != nullptr ||
            inner(solver.layout.stencil.direction[link.direction], inward(face)) <= 0)
            return;
        if (grid.periodic[face / 2]) {
            volume += volume_along(gauge, link);
        } else if (solver.walls.piece_of(link, part).area > 0) {
            volume += volume_through(gauge, link, part);
        }
    });
    return grid.cell_volume() / solver.plan.dt * std::move(volume);
}

Signal heat_flow_along(GaugeBuilder& gauge, int surface, const WallLink& link) {
    const Solver& solver = gauge.solver;
    if (link.direction >= solver.layout.directions(scalar_set)) return 0;
    const Rules& rules = solver.rules;
    const auto holds = [&](int other) { return rules.holds(link, other); };
    const auto holders = std::ranges::count_if(surfaces_of(link), holds);
    Signal kelvin;
    if (!solver.plan.setup.surfaces[surface].is_isothermal()) {
        kelvin = prescribed_heat(gauge, link, surface);
    } else if (!holds(surface) || std::ranges::count(surfaces_of(link), surface) == 0) {
        kelvin = conducted_by_piece(gauge, link, surface);
    } else if (holders == 1) {
        kelvin = conducted(gauge, link) - prescribed_along(gauge, link);
    } else {  // two fixed temperatures share the link as their normal links say
        const int own = link.part_list[0] == surface ? 0 : 1;
        const auto normal = [&](int k) {
            return conducted(gauge, normal_link(solver, link, link.face_list[k]));
        };
        const double ratio = rules.flux_share(link.direction) / rules.flux_share(1);
        kelvin = 0.5 * (conducted(gauge, link) + ratio * (normal(own) - normal(1 - own)));
    }
    return solver.plan.setup.grid.cell_area() / solver.plan.kelvin_per_flux() * std::move(kelvin);
}

Signal heat_flow_through_solids(GaugeBuilder& gauge, int surface) {
    const Solver& solver = gauge.solver;
    const Case& setup = solver.plan.setup;
    const bool conducts = setup.surfaces[surface].conducts();
    SignalSum kelvin;
    solver.solid_rules.rims.for_each([&](const RimCell& rim) {
        if (conducts && solver.solids.medium(rim.cell) != medium_for(surface)) return;
        if (conducts && is_wet(rim)) kelvin.add(gauge.solid_loss(rim.cell), 1);
        if (const double stored = conducts ? solver.solid_rules.fluid_stored(rim) : 0; stored != 0)
            kelvin.add(gauge.solid_rise(rim.cell), stored);
        for (const SolidGain& gain : solver.solid_rules.gains(rim)) {
            if (conducts ? setup.surfaces[gain.surface].is_body() : gain.surface == surface)
                kelvin.add(heat_gained(gauge, rim.cell, gain), conducts ? -1 : 1);
        }
    });
    return setup.grid.cell_area() / solver.plan.kelvin_per_flux() * kelvin.total();
}

}  // namespace lbm
