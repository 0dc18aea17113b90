#include "host/boundaries/staircase.hpp"

#include "host/base/parallel.hpp"
#include "host/base/ranks.hpp"

namespace lbm {
namespace {

Square square_of(const Index3& cell, const Direction& diagonal) {
    Square square{cell, {}};
    for (int axis = 0, found = 0; axis < 3; ++axis) {
        if (diagonal[axis] != 0) square.axes[found++] = axis;
        if (diagonal[axis] < 0) --square.low[axis];
    }
    return square;
}

Direction direction_to(const Index3& cell, const Index3& from) {
    const Index3 step = cell - from;
    return {static_cast<int>(step[0]), static_cast<int>(step[1]), static_cast<int>(step[2])};
}

}  // namespace

Staircase::Staircase(const Plan& plan, const Walls& walls, const Solids& solids, const Box& block)
    : setup_(plan.setup), walls_(walls), mends_(setup_.surfaces.size()) {
    if (setup_.options.has_heat()) match(plan, solids, block);
}

Staircase::Image Staircase::image_of(Index3 cell) const {
    Direction signs{1, 1, 1};
    for (int axis = 0; axis < setup_.grid.dimensions; ++axis) {
        const std::int64_t count = setup_.grid.cells[axis];
        while (cell[axis] < 0 || cell[axis] >= count) {
            const int side = cell[axis] < 0 ? 0 : 1;
            if (setup_.surfaces[2 * axis + side].type != FaceType::symmetry) break;
            cell[axis] = 2 * side * count - 1 - cell[axis];
            signs[axis] *= -1;
        }
    }
    return {cell, signs};
}

bool Staircase::is_fluid(const Index3& cell) const {
    const Index3 within = image_of(cell).cell;
    return setup_.grid.box().holds(setup_.grid.wrap(within)) && !walls_.solid(within);
}

WallLink Staircase::link(const Index3& cell, const Direction& e) const {
    const Image image = image_of(cell);
    return walls_.link(image.cell, walls_.stencil.index_of(image.turned(e)));
}

Staircase::Plane Staircase::plane_of(const Index3& cell, const Direction& e,
                                     const Point& from_node) const {
    const Crossing& crossing = *link(cell, e).body;
    Point normal = crossing.normal;
    const Direction signs = image_of(cell).signs;
    for (int axis = 0; axis < 3; ++axis) normal[axis] *= signs[axis];
    if (inner(normal, e) < 0) normal = -1.0 * normal;
    return {normal, -crossing.fraction * inner(normal, e) - inner(normal, from_node)};
}

bool Staircase::meets_only(const Square& square, int surface) const {
    for (const Index3& cell : square.cells()) {
        if (!is_fluid(cell)) continue;
        for (const Index3& other : square.cells()) {
            if (is_fluid(other)) continue;
            const Crossing* body = link(cell, direction_to(cell, other)).body;
            if (body == nullptr || setup_.surfaces[body->surface].is_isothermal()) return false;
            // In a flow, each body has to keep a heat balance of its own.
            if (body->surface != surface && setup_.options.has_flow()) return false;
        }
    }
    return true;
}

/// From the middle of a square to the surface, or to the body's own edge if it has one there.
Point Staircase::shift_of(const Square& square) const {
    const Point middle = 0.5 * (unit_step(square.axes[0]) + unit_step(square.axes[1]));
    const std::array<Index3, 4> cells = square.cells();
    std::vector<Plane> planes;
    for (int k = 0; k < 4; ++k) {
        for (const int other : {k ^ 1, k ^ 2}) {
            if (!is_fluid(cells[k]) || is_fluid(cells[other])) continue;
            planes.push_back(plane_of(cells[k], direction_to(cells[k], cells[other]),
                                      middle - direction_to(cells[k], square.low)));
        }
    }
    if (planes.size() != 2) return {};  // two solids touch there
    const auto& [a, b] = std::tie(planes[0], planes[1]);
    const double cosine = inner(a.normal, b.normal);
    if (cosine < 0.7 && cosine > -0.5) {
        const double scale = 1 / (1 - cosine * cosine);
        const Point to_edge = scale * (a.distance - cosine * b.distance) * a.normal +
                              scale * (b.distance - cosine * a.distance) * b.normal;
        if (norm(to_edge) < 1) return to_edge;
    }
    return 0.5 * (a.distance * a.normal + b.distance * b.normal);
}

template <class Visitor>
void Staircase::for_each_edge(const WallLink& link, Visitor visit) const {
    const Direction& e = walls_.stencil.direction[link.direction];
    for (int face = 0; face < setup_.faces(); ++face) {
        const Direction side = inward(face);
        if (e[face / 2] != 0) continue;
        const Square square = square_of(link.cell, side - e);
        const bool alone = meets_only(square, link.body->surface);
        Point shift{};
        if (alone) {
            shift = shift_of(square);
        } else {  // the patch ends over the edge
            const Plane own = plane_of(link.cell, e, 0.5 * (side - e));
            shift = std::clamp(own.distance / std::max(inner(own.normal, e), 0.1), -1.0, 1.0) * e;
        }
        visit(square, inner(shift, e) * side - inner(shift, side) * e, alone);
    }
}

Patch Staircase::projected(const WallLink& link) const {
    const Direction& e = walls_.stencil.direction[link.direction];
    if (length_squared(e) != 1) return {};
    Point patch = 1.0 * e;
    bool is_at_rim = false;
    for_each_edge(link, [&](const Square&, const Point& curtain, bool alone) {
        patch = patch - curtain;
        is_at_rim |= !alone;
    });
    const Plane own = plane_of(link.cell, e, -0.5 * e);
    const double area = std::max(0.0, inner(patch, own.normal));
    return {area, -own.distance * (area + inner(own.normal, e)) / 2, is_at_rim};
}

Patch Staircase::patch(const WallLink& link) const {
    const Patch own = projected(link);
    const auto& [area, volume] = mends_[link.body->surface];
    return {own.area + area.share_of(own), own.volume + volume.share_of(own), own.is_at_rim};
}

std::vector<Passage> Staircase::passages(const WallLink& link) const {
    const Direction& e = walls_.stencil.direction[link.direction];
    std::vector<Passage> found;
    if (length_squared(e) == 1) {
        for_each_edge(link, [&](const Square& square, const Point& curtain, bool alone) {
            if (alone) found.push_back({square, curtain});
        });
    } else if (const Square square = square_of(link.cell, Direction{} - e);
               meets_only(square, link.body->surface)) {
        found.push_back({square, {}});
    }
    return found;
}

/// The patches are right to second order. Matched to the body, they make its heat balance exact.
void Staircase::match(const Plan& plan, const Solids& solids, const Box& block) {
    const auto conducts = [](const Surface& s) { return s.shape && !s.is_isothermal(); };
    const auto is_heated = [](const Surface& s) {
        return s.shape && (s.thermal == Thermal::convection || !s.heat_flux.is_zero());
    };
    const bool needs_area = std::ranges::any_of(setup_.surfaces, is_heated);
    const bool needs_volume =
        std::ranges::any_of(setup_.surfaces, conducts) &&
        (!plan.heating.is_zero() || setup_.heat.loss_coefficient != 0 || slivers_store_heat(plan));
    if (!needs_area && !needs_volume) return;

    enum Sum : std::uint8_t { true_area, own_area, rim_area, missing_volume, sum_count };
    using Term = std::pair<int, double>;
    const auto measure = [&](const Box& piece) {
        std::vector<Term> terms;
        const auto add = [&](int surface, Sum sum, double value) {
            if (surface >= first_body) terms.emplace_back(surface * sum_count + sum, value);
        };
        solids.for_each_near_surface(piece, [&](const Index3& cell) {
            const Point centre = setup_.grid.centre(cell);
            if (needs_area) {
                plan.bodies.measure_area(
                    centre, [&](int surface, double share) { add(surface, true_area, share); });
            }
            if (!needs_volume) return;
            const FluidPart part = plan.bodies.fluid_part(centre, {});
            add(part.surface, missing_volume, part.share - (solids.solid(cell) ? 0 : 1));
        });
        walls_.for_each(piece, [&](const WallLink& link) {
            if (link.body == nullptr || !conducts(setup_.surfaces[link.body->surface])) return;
            const Patch own = projected(link);
            add(link.body->surface, own_area, own.area);
            if (own.is_at_rim) add(link.body->surface, rim_area, own.area);
            add(link.body->surface, missing_volume, -own.volume);
        });
        return terms;
    };
    std::vector<ExactSum> sums(sum_count * setup_.surfaces.size());
    in_order(block, measure, [&](const std::vector<Term>& terms) {
        for (const auto& [index, value] : terms) sums[index].add(value);
    });
    const std::vector<double> totals = ranks::totals(sums);
    for (const std::size_t surface : setup_.body_indices()) {
        const double* total = &totals[surface * sum_count];
        if (!(total[own_area] > 0)) continue;
        const auto mend = [&](double missing) {
            return Mend::of(missing, total[own_area], total[rim_area]);
        };
        if (needs_area) mends_[surface][0] = mend(total[true_area] - total[own_area]);
        if (needs_volume) mends_[surface][1] = mend(total[missing_volume]);
    }
}

}  // namespace lbm
