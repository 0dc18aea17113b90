#include "host/boundaries/walls.hpp"

#include "host/base/ranks.hpp"

namespace lbm {

Walls::Walls(const Plan& plan, const Solids& solids, const Box& block)
    : stencil(plan.setup.grid.dimensions),
      setup_(plan.setup),
      solids_(solids),
      block_(block),
      reach_(block.grown(1, setup_.grid.dimensions)),
      area_factor_(setup_.surfaces.size(), 1) {
    if (!setup_.has_bodies()) return;
    const Grid& grid = setup_.grid;
    reach_.for_each([&](const Index3& cell) {
        if (!solids.near_surface(cell) || solids.solid(cell) || !grid.box().holds(grid.wrap(cell)))
            return;
        for (int direction = 1; direction < stencil.size; ++direction)
            find_crossing(link(cell, direction), plan);
    });
    match_areas(plan.bodies);
}

WallLink Walls::link(const Index3& cell, int direction) const {
    const Grid& grid = setup_.grid;
    WallLink link{cell, direction};
    const Index3 from = cell - stencil.direction[direction];
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (grid.periodic[axis] || (from[axis] >= 0 && from[axis] < grid.cells[axis])) continue;
        link.face_list[link.face_count++] = 2 * axis + (from[axis] < 0 ? 0 : 1);
    }
    if (solids_.near_surface(cell)) {
        if (const auto found = crossings_.find(key(cell, direction)); found != crossings_.end())
            link.body = &found->second;
    }
    return link;
}

Point Walls::midpoint(const WallLink& link) const {
    const Grid& grid = setup_.grid;
    Point p{};
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        // In half cells, so that the links which meet at a point evaluate formulas at the same one.
        std::int64_t halves = 2 * link.cell[axis] + 1 - stencil.direction[link.direction][axis];
        if (grid.periodic[axis]) halves = wrapped(halves, 2 * grid.cells[axis]);
        p[axis] = grid.origin[axis] + 0.5 * grid.dx * static_cast<double>(halves);
    }
    for (const int face : link.faces()) p[face / 2] = grid.face_position(face);
    return p;
}

double Walls::area(const WallLink& link) const {
    return 6 * stencil.weight[link.direction] * area_factor_[link.body->surface] *
           std::fabs(inner(stencil.direction[link.direction], link.body->normal));
}

void Walls::for_each(const std::function<void(const WallLink&)>& visit) const {
    const Box core = block_.grown(-1, setup_.grid.dimensions);
    block_.for_each([&](const Index3& cell) {
        if ((core.holds(cell) && !solids_.near_surface(cell)) || solids_.solid(cell)) return;
        for (int direction = 1; direction < stencil.size; ++direction) {
            const Index3 from = cell - stencil.direction[direction];
            if (!block_.holds(from) || solids_.solid(from)) visit(link(cell, direction));
        }
    });
}

/// A body goes on past a symmetry face and past an outlet, as the flow does.
void Walls::find_crossing(const WallLink& link, const Plan& plan) {
    const Bodies& bodies = plan.bodies;
    const Direction& e = stencil.direction[link.direction];
    const bool ends_at_face = std::ranges::any_of(link.faces(), [&](int face) {
        const Surface& surface = setup_.surfaces[face];
        return surface.is_outlet() ? plan.tuning.first_release : surface.type != FaceType::symmetry;
    });
    const double length = ends_at_face ? 0.5 : 1;
    const Point start = setup_.grid.centre(setup_.grid.wrap(link.cell));
    const Point end = start - length * setup_.grid.dx * e;
    if (ends_at_face ? bodies.toucher(end) < 0 : !solids_.solid(link.cell - e)) return;
    Crossing crossing = bodies.cross(start, end);
    crossing.fraction *= length;
    crossing.surface = std::max(crossing.surface, first_body);
    crossings_.emplace(key(link.cell, link.direction), crossing);
}

/// The links' areas are right only on average, so scale them to the body's own.
void Walls::match_areas(const Bodies& bodies) {
    const auto needs_area = [](const Surface& surface) {
        return surface.shape &&
               (surface.thermal == Thermal::convection || !surface.heat_flux.is_zero());
    };
    if (std::ranges::none_of(setup_.surfaces, needs_area)) return;
    std::vector<ExactSum> wetted(setup_.surfaces.size());
    std::vector<ExactSum> linked(setup_.surfaces.size());
    block_.for_each([&](const Index3& cell) {
        if (!solids_.near_surface(cell)) return;
        bodies.measure_area(setup_.grid.centre(cell),
                            [&](int surface, double share) { wetted[surface].add(share); });
    });
    for_each([&](const WallLink& link) {
        if (link.body != nullptr) linked[link.body->surface].add(area(link));
    });
    const std::vector<double> true_areas = ranks::totals(wetted);
    const std::vector<double> link_areas = ranks::totals(linked);
    for (std::size_t surface = first_body; surface < wetted.size(); ++surface) {
        if (link_areas[surface] > 0)
            area_factor_[surface] = true_areas[surface] / link_areas[surface];
    }
}

}  // namespace lbm
