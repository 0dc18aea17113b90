#include "host/measure/facets.hpp"

namespace lbm {

Index3 Facet::corner(int k, int dimensions) const {
    const int axis = e[0] != 0 ? 0 : e[1] != 0 ? 1 : 2;
    Index3 found = cell;
    found[axis] += e[axis] < 0 ? 1 : 0;
    if (dimensions == 2) {
        found[1 - axis] += e[1] - e[0] > 0 ? k : 1 - k;
        return found;
    }
    const int turn = e[axis] > 0 ? k : 3 - k;
    found[(axis + 1) % 3] += turn == 1 || turn == 2 ? 1 : 0;
    found[(axis + 2) % 3] += turn / 2;
    return found;
}

std::optional<Facet> facet_of(const Solver& solver, const WallLink& link) {
    const Case& setup = solver.plan.setup;
    const Direction& e = solver.layout.stencil.direction[link.direction];
    if (length_squared(e) != 1 || surfaces_of(link).empty()) return std::nullopt;
    const int surface = surfaces_of(link)[0];
    if (setup.surfaces[surface].type != FaceType::wall) return std::nullopt;
    const bool is_curved = link.body != nullptr && !solver.walls.meets_step(link);
    const double fraction = is_curved ? link.body->fraction : 0.5;
    const Point normal = is_curved && norm(link.body->normal) > 0.5 ? link.body->normal : 1.0 * e;
    const Point centre{0.5, 0.5, setup.grid.dimensions == 3 ? 0.5 : 0};
    return Facet{link.cell, e, 1.0 * link.cell + centre - fraction * e,
                 std::copysign(1, inner(normal, e)) * normal, surface};
}

}  // namespace lbm
