#include "host/steady/coarse_walls.hpp"

namespace lbm {

void CoarseWalls::add_links(LinkBuilder& builder, const Index3& cell) const {
    for (int i = 1; i < stencil_.size; ++i) {
        const Index3 from = cell - stencil_.direction[i];
        if (level_.block.holds(from) && level_.body_in(from) == 0) continue;
        WallLink link = link_to_faces(cell, i);
        const int body = link.face_count == 0 ? level_.body_in(from) : 0;
        const double fraction = body != 0 ? fraction_to(cell, from) : 0.5;
        for (const Set set : {flow_set, scalar_set}) {
            if (set == flow_set ? !setup_.options.has_flow() : !setup_.options.has_heat()) continue;
            for (int k = 0; k < link.face_count; ++k)
                link.part_list[k] = part_under(set, link.face_list[k], cell);
            LinkBuilder::Assignment rule{{set, i, cell}, {}};
            rule.value = body != 0 ? at_body(set, link, setup_.surfaces[body], fraction)
                         : link.face_count == 0 ? LinearForm::of({set, i, from})
                         : set == flow_set      ? flow_at_faces(link)
                                                : heat_at_faces(link);
            if (set == scalar_set && body != 0 && feeds(from)) {
                const Feed feed = from_fluid(link);
                rule.value.add(feed.drive, -1);
                rule.value.linear.add(solid_site(solid_warmth, from), feed.conductance);
            }
            builder.add(std::span(&rule, 1));
        }
    }
}

WallLink CoarseWalls::link_to_faces(const Index3& cell, int direction) const {
    WallLink link{cell, direction};
    for (int axis = 0; axis < level_.grid.dimensions; ++axis) {
        const std::int64_t from = cell[axis] - stencil_.direction[direction][axis];
        if (level_.grid.periodic[axis] || (from >= 0 && from < level_.grid.cells[axis])) continue;
        link.face_list[link.face_count++] = 2 * axis + (from < 0 ? 0 : 1);
    }
    return link;
}

Box CoarseWalls::tiles_under(int face, const Index3& cell) const {
    const Grid& fine = setup_.grid;
    const Index3 within = level_.grid.wrap(cell);
    Box tiles = fine.layer_at(face);
    for (const int axis : axes_along(face)) {
        tiles.begin[axis] = within[axis] * fine.cells[axis] / level_.grid.cells[axis];
        tiles.end[axis] = (within[axis] + 1) * fine.cells[axis] / level_.grid.cells[axis];
    }
    return tiles;
}

int CoarseWalls::part_under(Set set, int face, const Index3& cell) const {
    if (!plan_.patchwork.has_patches(face)) return face;
    const Box tiles = tiles_under(face, cell);
    const auto grip = [&](int part) {
        const Surface& own = setup_.surfaces[part];
        if (set == flow_set) return own.is_outlet() ? 2 : own.sets_velocity() ? 1 : 0;
        return own.is_isothermal()                  ? 3
               : own.is_open()                      ? 2
               : own.thermal == Thermal::convection ? 1
                                                    : 0;
    };
    int best = plan_.patchwork.owner(face, tiles.begin);
    tiles.for_each([&](const Index3& tile) {
        best = std::ranges::max(best, plan_.patchwork.owner(face, tile), {}, grip);
    });
    return best;
}

double CoarseWalls::fraction_to(const Index3& cell, const Index3& solid) const {
    const Point outside = level_.centre(level_.grid.wrap(cell));
    const Point inside = level_.centre(level_.grid.wrap(cell) + (solid - cell));
    if (plan_.bodies.holder(outside) >= 0 || plan_.bodies.holder(inside) < 0) return 0.5;
    return plan_.bodies.cross(outside, inside, 6).fraction;
}

double CoarseWalls::reflected(const Surface& surface, const Point& p) const {
    if (surface.thermal != Thermal::convection) return 1;
    const double coefficient = surface.coefficient(std::array{p[0], p[1], p[2], 0.0});
    const double beta = 3 * std::fmax(coefficient, 0) * scheme_.dt /
                        (setup_.material.heat_capacity() * level_.grid.dx);
    return std::isinf(beta) ? -1 : (1 - beta) / (1 + beta);
}

LinearForm CoarseWalls::at_body(Set set, const WallLink& link, const Surface& body,
                                double fraction) const {
    if (set == flow_set || body.is_isothermal()) return interpolated(set, link, fraction);
    return times(reflected(body, level_.centre(link.cell)),
                 {set, opposite(link.direction), link.cell});
}

LinearForm CoarseWalls::interpolated(Set set, const WallLink& link, double fraction) const {
    const Site out{set, opposite(link.direction), link.cell};
    const double sign = set == flow_set ? 1 : -1;
    const Index3 behind = link.cell + stencil_.direction[link.direction];
    const double twice = 2 * fraction;
    LinearForm form;
    if (twice >= 1) {
        form.add(out, sign / twice);
        form.add({set, link.direction, link.cell}, 1 - 1 / twice);
    } else if (level_.grid.box().holds(level_.grid.wrap(behind)) && level_.body_in(behind) == 0) {
        form.add(out, sign * twice);
        form.add({set, out.entry, behind}, sign * (1 - twice));
    } else {
        form.add(out, sign);
    }
    return form;
}

Site CoarseWalls::upstream(Set set, const WallLink& link) const {
    Direction direction = stencil_.direction[link.direction];
    Index3 cell = link.cell - direction;
    bool mirrored = false;
    for (const int face : link.faces()) {
        cell[face / 2] = link.cell[face / 2];
        if (setup_.surfaces[link.part_on(face)].is_open()) continue;
        direction[face / 2] *= -1;
        mirrored = true;
    }
    const auto is_alike = [&](int face) {
        return part_under(set, face, cell) == link.part_on(face);
    };
    if (level_.body_in(cell) == 0 && std::ranges::all_of(link.faces(), is_alike))
        return {set, stencil_.index_of(direction), cell};
    return {set, mirrored ? opposite(link.direction) : link.direction, link.cell};
}

LinearForm CoarseWalls::flow_at_faces(const WallLink& link) const {
    bool outlet = false;
    for (const int part : link.parts()) {
        if (setup_.surfaces[part].sets_velocity())
            return LinearForm::of({flow_set, opposite(link.direction), link.cell});
        outlet |= setup_.surfaces[part].is_outlet();
    }
    const Site source = upstream(flow_set, link);
    LinearForm form = LinearForm::of(source);
    for (int i = 0; i < stencil_.size && outlet; ++i)
        form.add({flow_set, i, source.cell}, -2 * stencil_.weight[link.direction]);
    form.simplify();
    return form;
}

bool CoarseWalls::is_swept(int part) const {
    const Surface& surface = setup_.surfaces[part];
    const double speed =
        surface.is_outlet() ? plan_.scales.expected.value : -plan_.scales.inward_speeds[part].high;
    return surface.is_open() && speed * scheme_.dt / level_.grid.dx > 2 * scheme_.diffusivity;
}

bool CoarseWalls::outlets_feed() const {
    const std::vector<Spread>& speeds = plan_.scales.inward_speeds;
    const auto blows = [&](int part) {
        return setup_.surfaces[part].type == FaceType::inlet && speeds[part].high > 0;
    };
    return plan_.scales.suction > 0 && std::ranges::none_of(setup_.face_parts(), blows);
}

LinearForm CoarseWalls::heat_at_faces(const WallLink& link) const {
    double weight = 1;
    for (const int face : link.faces()) {
        const Surface& surface = setup_.surfaces[link.part_on(face)];
        if (plan_.only_brings_heat(link.part_on(face)))
            return LinearForm::of({scalar_set, opposite(link.direction), link.cell});
        if (surface.is_isothermal() && !is_swept(link.part_on(face)))
            return times(-1, {scalar_set, opposite(link.direction), link.cell});
        if (surface.is_outlet() && outlets_feed())
            return LinearForm::of({scalar_set, opposite(link.direction), link.cell});
        Point p = level_.centre(link.cell);
        p[face / 2] = level_.grid.face_position(face);
        weight *= reflected(surface, p);
    }
    return times(weight, upstream(scalar_set, link));
}

}  // namespace lbm
