#include "host/boundaries/walls.hpp"

#include "host/base/parallel.hpp"

namespace lbm {

Walls::Walls(const Plan& plan, const Solids& solids, const Box& block)
    : stencil(plan.setup.grid.dimensions),
      setup_(plan.setup),
      patchwork_(plan.patchwork),
      solids_(solids),
      block_(block),
      reach_(block.grown(setup_.has_conductors() || setup_.is_two_phase() ? 2 : 1,
                         setup_.grid.dimensions)),
      interior_(setup_.grid.box().grown(-1, setup_.grid.dimensions)) {
    if (!setup_.has_bodies()) return;
    if (plan.bodies.are_stepped() && setup_.first_patch == first_body + 1 &&
        !setup_.options.has_heat() && setup_.surfaces[first_body].velocity.is_zero()) {
        for (int i = 0; i < stencil.size; ++i) {
            const Point e = 1.0 * stencil.direction[i];
            steps_.push_back({0.5, first_body, {}, {1, 1, 1}, (1 / std::max(1.0, norm(e))) * e});
        }
    }
    rows_.resize(reach_.size()[1] * reach_.size()[2]);
    in_pieces(reach_, [&](const Box& piece) {
        for_each_row(piece, [&](const Index3& first) { find_crossings(first, plan); });
    });
}

WallLink Walls::link_to_faces(const Index3& cell, int direction) const {
    const Grid& grid = setup_.grid;
    WallLink link{cell, direction};
    if (interior_.holds(cell)) return link;
    const Index3 from = cell - stencil.direction[direction];
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (grid.periodic[axis] || (from[axis] >= 0 && from[axis] < grid.cells[axis])) continue;
        const int face = 2 * axis + (from[axis] < 0 ? 0 : 1);
        link.part_list[link.face_count] = patchwork_.owner(face, cell);
        link.face_list[link.face_count++] = face;
    }
    return link;
}

WallLink Walls::link(const Index3& cell, int direction) const {
    WallLink link = link_to_faces(cell, direction);
    if (!solids_.near_surface(cell) || !reach_.holds(cell) ||
        (link.face_count == 0 && !solids_.solid(cell - stencil.direction[direction])))
        return link;
    if (!steps_.empty() && interior_.holds(cell))
        return {cell, direction, {}, 0, &steps_[direction]};
    const Row& row = rows_[row_of(cell)];
    const auto found = std::ranges::lower_bound(row.keys, key(cell, direction));
    if (found != row.keys.end() && *found == key(cell, direction))
        link.body = &row.crossings[found - row.keys.begin()];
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

Piece Walls::piece_of(const WallLink& link, int surface) const {
    Piece found{surface};
    for_each_piece(link, [&](const Piece& piece) {
        if (piece.surface == surface) found = piece;
    });
    return found;
}

void Walls::for_each(const std::function<void(const WallLink&)>& visit) const {
    for_each(block_, visit);
}

void Walls::for_each(const Box& cells, const std::function<void(const WallLink&)>& visit) const {
    const auto visit_all = [&](const Index3& cell) {
        if (solids_.solid(cell)) return;
        for (int direction = 1; direction < stencil.size; ++direction) {
            const Index3 from = cell - stencil.direction[direction];
            if (!block_.holds(from) || solids_.solid(from)) visit(link(cell, direction));
        }
    };
    // Within the block's outer layer of cells, the links are those that cross a body.
    const Box core = block_.grown(-1, setup_.grid.dimensions).overlap(cells);
    for_each_row(cells, [&](const Index3& first) {
        const auto cell_at = [&](std::int64_t x) { return Index3{x, first[1], first[2]}; };
        if (!core.holds(cell_at(core.begin[0]))) {
            for (std::int64_t x = first[0]; x < cells.end[0]; ++x) visit_all(cell_at(x));
            return;
        }
        if (first[0] < core.begin[0]) visit_all(first);
        if (!steps_.empty()) {
            solids_.for_each_near_surface(
                {cell_at(core.begin[0]), {core.end[0], first[1] + 1, first[2] + 1}}, visit_all);
        } else if (!rows_.empty()) {
            const Row& row = rows_[row_of(first)];
            for (std::size_t k = 0; k < row.keys.size(); ++k) {
                const Index3 cell = cell_at(row.keys[k] / max_directions);
                const auto direction = static_cast<int>(row.keys[k] % max_directions);
                if (core.holds(cell)) visit({cell, direction, {}, 0, &row.crossings[k]});
            }
        }
        if (core.end[0] < cells.end[0]) visit_all(cell_at(core.end[0]));
    });
}

/// A body goes on past a symmetry face and past an outlet, as the flow does.
void Walls::find_crossings(const Index3& first, const Plan& plan) {
    const Grid& grid = setup_.grid;
    const auto ends_links = [&](int part) {
        const Surface& surface = setup_.surfaces[part];
        if (surface.is_outlet()) return plan.tuning.first_release;
        return surface.type != FaceType::symmetry || !plan.bodies.are_mirrored_in(surface.face);
    };
    Row& row = rows_[row_of(first)];
    std::vector<Segment> segments;
    std::vector<double> lengths;
    const Box cells{first, {reach_.end[0], first[1] + 1, first[2] + 1}};
    solids_.for_each_near_surface(cells, [&](const Index3& cell) {
        if (solids_.solid(cell) || !grid.box().holds(grid.wrap(cell))) return;
        const Point start = grid.centre(grid.wrap(cell));
        const bool interior = interior_.holds(cell);
        if (interior && !steps_.empty()) return;
        for (int direction = 1; direction < stencil.size; ++direction) {
            const Direction& e = stencil.direction[direction];
            const bool ends_at_face =
                !interior &&
                std::ranges::any_of(link_to_faces(cell, direction).parts(), ends_links);
            if (!ends_at_face && !solids_.solid(cell - e)) continue;
            const double length = ends_at_face ? 0.5 : 1;
            const Point end = start - length * grid.dx * e;
            if (ends_at_face && plan.bodies.toucher(end) < 0) continue;
            row.keys.push_back(key(cell, direction));
            segments.push_back({start, end});
            lengths.push_back(length);
        }
    });
    row.keys.shrink_to_fit();
    row.crossings.resize(segments.size());
    plan.bodies.cross(segments, row.crossings);
    for (std::size_t k = 0; k < segments.size(); ++k) {
        row.crossings[k].fraction *= lengths[k];
        int& surface = row.crossings[k].surface;
        surface = std::max(surface, first_body);
        if (!setup_.surfaces[surface].conducts()) continue;
        // Its heat comes from the node, also where a corner of another conductor is in the way.
        const Index3 cell{(row.keys[k] - wrapped(row.keys[k], max_directions)) / max_directions,
                          first[1], first[2]};
        const Medium behind =
            solids_.medium(cell - stencil.direction[wrapped(row.keys[k], max_directions)]);
        if (behind >= first_conductor) surface = surface_for(behind);
    }
}

}  // namespace lbm
