#include "host/boundaries/staircase.hpp"

#include "host/base/parallel.hpp"
#include "host/base/ranks.hpp"

namespace lbm {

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

Plane Staircase::Side::plane(const Index3& cell, const Direction& e) const {
    const Crossing& crossing = *staircase.link(cell, e).body;
    Point normal = crossing.normal;
    const Direction signs = staircase.image_of(cell).signs;
    for (int axis = 0; axis < 3; ++axis) normal[axis] *= signs[axis];
    return {normal, crossing.fraction, e};
}

bool Staircase::Side::is_whole(const Square& square) const {
    const Case& setup = staircase.setup_;
    for (const Index3& cell : square.cells()) {
        if (!holds(cell)) continue;
        for (const Index3& other : square.cells()) {
            if (holds(other)) continue;
            const Crossing* body = staircase.link(cell, direction_to(cell, other)).body;
            if (body == nullptr || setup.surfaces[body->surface].is_isothermal()) return false;
            // In a flow, each body has to keep a heat balance of its own.
            if (body->surface != surface && setup.options.has_flow()) return false;
        }
    }
    return true;
}

Patch Staircase::projected(const WallLink& link) const {
    const Direction& e = walls_.stencil.direction[link.direction];
    if (length_squared(e) != 1) return {};
    return projected_patch(Side{*this, link.body->surface}, setup_.grid.dimensions, link.cell, e);
}

Patch Staircase::patch(const WallLink& link) const {
    const Patch own = projected(link);
    const auto& [area, volume] = mends_[link.body->surface];
    return {own.area + area.share_of(own), own.volume + volume.share_of(own), own.is_at_rim};
}

std::vector<Passage> Staircase::passages(const WallLink& link) const {
    const Direction& e = walls_.stencil.direction[link.direction];
    const Side side{*this, link.body->surface};
    std::vector<Passage> found;
    if (length_squared(e) == 1) {
        for_each_edge(side, setup_.grid.dimensions, link.cell, e,
                      [&](const Square& square, const Point& curtain, bool alone) {
                          if (alone) found.push_back({square, curtain});
                      });
    } else if (const Square square = Square::at(link.cell, Direction{} - e);
               side.is_whole(square)) {
        found.push_back({square, {}});
    }
    return found;
}

/// The patches are right to second order. Matched to the body, they make its heat balance exact.
void Staircase::match(const Plan& plan, const Solids& solids, const Box& block) {
    const auto has_slivers = [](const Surface& s) { return s.shape && !s.is_isothermal(); };
    const auto is_heated = [](const Surface& s) {
        return s.shape && (s.thermal == Thermal::convection || !s.heat_flux.is_zero());
    };
    const bool needs_area = std::ranges::any_of(setup_.surfaces, is_heated);
    const bool needs_volume =
        std::ranges::any_of(setup_.surfaces, has_slivers) &&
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
            if (link.body == nullptr || !has_slivers(setup_.surfaces[link.body->surface])) return;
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
