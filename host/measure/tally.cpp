#include "host/measure/tally.hpp"

namespace lbm {
namespace {

bool at_edge(const WallLink& link) {
    return link.body == nullptr && link.face_count == 2;
}

}  // namespace

Tally::Tally(const Solver& solver, int surface) : solver_(solver), surface_(surface) {
    solver.walls.for_each([&](const WallLink& link) {
        if (std::ranges::count(surfaces_of(link), surface) > 0) links_.push_back(link);
    });
    const Plan& plan = solver.plan;
    const Grid& grid = plan.setup.grid;
    if (surface < first_body || !plan.setup.options.forced) return;
    solver.block.for_each([&](const Index3& cell) {
        if (!solver.solids.near_surface(cell)) return;
        const FluidPart part = plan.bodies.fluid_part(grid.centre(cell), {});
        if (part.surface != surface) return;
        if (part.share > 0) slivers_.emplace_back(part.centroid, part.share * grid.cell_volume());
        if (!solver.solids.solid(cell))
            slivers_.emplace_back(grid.centre(cell), -grid.cell_volume());
    });
}

WallLink Tally::normal_link(const WallLink& link, int face) const {
    return solver_.walls.link(link.cell, solver_.layout.stencil.index_of(inward(face)));
}

std::vector<Tally::Traffic> Tally::traffic(Set set) const {
    std::vector<Traffic> all(3 * links_.size());
    if (!solver_.layout.has_set(set)) return all;
    std::vector<std::int64_t> slots;
    for (const WallLink& link : links_) {
        for (int k = 0; k < (at_edge(link) ? 3 : 1); ++k) {
            const int direction =
                k == 0 ? link.direction : normal_link(link, link.face_list[k - 1]).direction;
            for (const std::int64_t slot : solver_.link_slots(set, link.cell, direction))
                slots.push_back(slot);
        }
    }
    std::vector<double> values(slots.size());
    solver_.backend().gather(slots, values);
    const double* next = values.data();
    for (std::size_t n = 0; n < links_.size(); ++n) {
        for (int k = 0; k < (at_edge(links_[n]) ? 3 : 1); ++k, next += 2)
            all[3 * n + k] = {next[0], next[1]};
    }
    return all;
}

/// The cells feel the body force over their own volume, and the body should over the true one.
Point Tally::displaced_force() const {
    Point sum{};
    for (const auto& [p, volume] : slivers_)
        sum = sum + volume * solver_.plan.force(p, solver_.time());
    return sum;
}

/// Momentum exchange (Ladd 1994). A link at an edge carries one face's pressure and the other's
/// shear.
Point Tally::force() const {
    const Plan& plan = solver_.plan;
    const Stencil& stencil = solver_.layout.stencil;
    const std::vector<Traffic> flow = traffic(flow_set);
    Point momentum{};
    Point facing{};  // whole numbers, so the pressure's origin cancels exactly round a closed body
    Point weight{};
    for (std::size_t n = 0; n < links_.size(); ++n) {
        const WallLink& link = links_[n];
        const Direction& e = stencil.direction[link.direction];
        const double exchange = flow[3 * n].in + flow[3 * n].out;
        if (length_squared(e) == 1) {
            const double fraction = link.body != nullptr ? link.body->fraction : 0.5;
            const Point at = plan.setup.grid.centre(link.cell) - fraction * plan.setup.grid.dx * e;
            facing = facing - e;
            weight = weight - inner(plan.scales.hydrostatic, at - plan.setup.grid.middle()) * e;
        }
        if (!at_edge(link)) momentum = momentum - exchange * e;
        for (int k = 0; k < 2 && at_edge(link); ++k) {
            const int face = link.face_list[k];
            const Traffic& normal = flow[3 * n + 1 + k];
            const double pressing =
                (normal.in + normal.out) * stencil.weight[link.direction] / stencil.weight[1];
            momentum[face / 2] -= e[face / 2] * (face == surface_ ? pressing : exchange - pressing);
        }
    }
    const Grid& grid = plan.setup.grid;
    Point total = (grid.cell_volume() * plan.lattice_speed() / plan.dt) * momentum +
                  grid.cell_area() * weight + displaced_force();
    ranks::sum(total);
    ranks::sum(facing);
    return total + grid.cell_area() * plan.scales.pressure_origin * facing;
}

/// What a link at a fixed temperature exchanges, less what the fluid carries along it.
double Tally::conducted(const WallLink& link, const Traffic& heat, const Traffic& flow) const {
    const Case& setup = solver_.plan.setup;
    const double volume = setup.options.has_flow()
                              ? (flow.in - flow.out) / setup.material.density
                              : 6 * solver_.layout.stencil.weight[link.direction] *
                                    solver_.rules.speed_along(link, midstep());
    return heat.in - heat.out - solver_.rules.fixed_temperature(link, midstep()) * volume;
}

double Tally::prescribed(const WallLink& link, int surface, const Traffic& heat,
                         const Traffic& flow) const {
    const Case& setup = solver_.plan.setup;
    const double excess =
        setup.options.carries_heat() ? (flow.in + flow.out) / setup.material.density : 0;
    return solver_.rules.prescribed_heat(link, surface, midstep(), heat.in + heat.out, excess);
}

std::vector<double> Tally::heat_flows() const {
    const Plan& plan = solver_.plan;
    const auto isothermal = [&](int surface) {
        return plan.setup.surfaces[surface].thermal == Thermal::temperature;
    };
    const std::vector<Traffic> heat = traffic(scalar_set);
    const std::vector<Traffic> flow = traffic(flow_set);
    std::vector<double> watts;
    for (std::size_t n = 0; n < links_.size(); ++n) {
        const WallLink& link = links_[n];
        const std::size_t at = 3 * n;
        double kelvin = isothermal(surface_) ? conducted(link, heat[at], flow[at])
                                             : prescribed(link, surface_, heat[at], flow[at]);
        if (isothermal(surface_) && at_edge(link)) {
            const int own = link.face_list[0] == surface_ ? 0 : 1;
            const int other = link.face_list[1 - own];
            const auto normal = [&](int k) {
                return conducted(normal_link(link, link.face_list[k]), heat[at + 1 + k],
                                 flow[at + 1 + k]);
            };
            // Two fixed temperatures share the link as their normal links say.
            const double ratio =
                solver_.rules.flux_share(link.direction) / solver_.rules.flux_share(1);
            kelvin = isothermal(other) ? (kelvin + ratio * (normal(own) - normal(1 - own))) / 2
                                       : kelvin - prescribed(link, other, heat[at], flow[at]);
        }
        watts.push_back(kelvin * plan.setup.grid.cell_area() / plan.kelvin_per_flux());
    }
    return watts;
}

}  // namespace lbm
