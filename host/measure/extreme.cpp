#include "host/measure/extreme.hpp"

#include "host/measure/region_sums.hpp"
#include "host/solver/gradient.hpp"
#include "host/solver/variables.hpp"

namespace lbm {

Extreme::Extreme(const Solver& solver, const Measure& measure, Medium own)
    : solver_(solver),
      grid_(solver.plan.setup.grid),
      region_(measure.over),
      part_(measure.part),
      sought_{own, measure.media},
      height_((measure.kind == Measure::max ? 1.0 : -1.0) *
              of_deviations(solver.plan, measure.of)) {
    if (region_ == Region{})
        on_device_ = solver.backend().load(height_.for_cells(grid_.dimensions));
}

Extreme::Best Extreme::candidate(const Index3& cell, double height) const {
    return {std::isfinite(height) ? height : infinity, grid_.box().grown(1, 3).index(cell), cell};
}

double Extreme::height_at(const Fields& fields, const Point& p) const {
    const double time = solver_.time();
    Variables variables =
        variables_of(p, time, interpolate_bounded(solver_, fields, p, region_, sought_));
    if (height_.uses_gradient()) PointGradient(solver_, p).fill(fields, time, variables);
    return height_(variables);
}

/// In another medium, or in a crevice from which no node can be seen.
bool Extreme::is_hidden(const Fields& fields, const Point& p) const {
    return solver_.plan.bodies.buries(p, sought_.own) ||
           std::isnan(
               interpolate_bounded(solver_, fields, p, region_, sought_)[fields.fields().back()]);
}

Extreme::Best Extreme::best_of(const Box& nodes) const {
    const Fields fields(solver_,
                        nodes.count() > 0 ? nodes.grown(Fields::margin, grid_.dimensions) : Box{},
                        Media::only(sought_.own));
    const auto search = [&](const Box& piece) {
        Best best;
        piece.for_each([&](const Index3& cell) {
            const Point p = point_of(grid_, region_, cell);
            if (solver_.solids.medium(cell) != sought_.own || !solver_.plan.setup.is_on(part_, p))
                return;
            if (is_near_edge(cell) && is_hidden(fields, p)) return;
            best = std::max(best, candidate(cell, height_at(fields, p)));
        });
        return best;
    };
    Best best;
    in_order(nodes, search, [&](const Best& found) { best = std::max(best, found); });
    return best;
}

Extreme::Best Extreme::best_on_rank() const {
    const Box cells = cells_of(solver_, region_);
    Box nodes = cells;
    for (int axis = 0; axis < grid_.dimensions && cells.count() > 0; ++axis) {
        if (region_[axis] || grid_.periodic[axis]) continue;
        nodes.begin[axis] -= nodes.begin[axis] == 0 ? 1 : 0;
        nodes.end[axis] += nodes.end[axis] == grid_.cells[axis] ? 1 : 0;
    }
    if (!on_device_) return best_of(nodes);
    Extremes found;
    solver_.backend().find_extremes(solver_.moment(), *on_device_, Media::only(sought_.own), found);
    solver_.wait();
    Best best;
    if (solver_.cells_in(Media::only(sought_.own)) > 0)
        best = candidate(solver_.cell_at(found.high_cell), found.high);
    for (int face = 0; face < 2 * grid_.dimensions; ++face) {
        Box layer = nodes;
        if (face % 2 == 0) layer.end[face / 2] = cells.begin[face / 2];
        if (face % 2 == 1) layer.begin[face / 2] = cells.end[face / 2];
        best = std::max(best, best_of(layer));
    }
    return best;
}

double Extreme::operator()() const {
    const std::vector<Best> all = ranks::gather(best_on_rank());
    const auto best = std::max_element(all.begin(), all.end());
    if (std::isinf(best->height)) return best->height;
    Spot spot{point_of(grid_, region_, best->cell), best->height};
    // Returns whether it has come far enough to go on.
    const auto climb_once = [&](int halvings) {
        const Spot from = spot;
        const Index3 cell = grid_.nearest(spot.at);
        const bool climbs = solver_.block.holds(cell) && (halvings > 1 || is_near_edge(cell));
        const Fields fields(solver_,
                            climbs ? around(cell, Fields::margin + 2, grid_.dimensions) : Box{},
                            Media::only(sought_.own));
        if (climbs) spot = climb(fields, spot, halvings);
        spot = std::ranges::max(ranks::gather(spot), {}, &Spot::height);
        return norm(spot.at - from.at) > 0.3 * grid_.dx;
    };
    constexpr int longest_walk = 200;
    for (int k = 0; k < longest_walk && solver_.plan.setup.has_bodies() && climb_once(1);) ++k;
    climb_once(14);
    return spot.height;
}

Point Extreme::within_domain(Point p) const {
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        if (!grid_.periodic[axis])
            p[axis] = std::clamp(p[axis], grid_.origin[axis], grid_.face_position(2 * axis + 1));
    }
    return p;
}

/// Just short of where a segment leaves the medium. Its normal lies within the region.
std::optional<Extreme::Spot> Extreme::landing(const Point& outside, const Point& inside) const {
    const Bodies& bodies = solver_.plan.bodies;
    if (!bodies.is_in(sought_.own, outside) || bodies.is_in(sought_.own, inside))
        return std::nullopt;
    const Crossing crossing = bodies.leave(surface_for(sought_.own), outside, inside, 24);
    Point normal = crossing.normal;
    for (int axis = 0; axis < 3; ++axis) normal[axis] *= region_[axis] ? 0 : 1;
    const Point step = inside - outside;
    return Spot{
        outside + std::max(0.0, crossing.fraction -
                                    (sought_.own == fluid_medium
                                         ? 1e-6
                                         : 1e-6 + Bodies::skin * 2 * grid_.dx / norm(step))) *
                      step,
        -infinity, std::copysign(1 / std::max(norm(normal), 1e-9), -inner(normal, step)) * normal};
}

/// Straight on as far as the medium goes, and from a body also along its surface.
std::array<std::optional<Extreme::Spot>, 2> Extreme::moves(const Spot& from,
                                                           const Point& step) const {
    const Point to = within_domain(from.at + step);
    const bool is_free = solver_.plan.bodies.is_in(sought_.own, to);
    const std::optional<Spot> straight = is_free ? Spot{to} : landing(from.at, to);
    const Point along = step - inner(step, from.normal) * from.normal;
    if (norm(from.normal) == 0 || norm(along) < 0.3 * norm(step)) return {straight, std::nullopt};
    const Point across = norm(step) * from.normal;
    return {straight, landing(within_domain(from.at + along + across),
                              within_domain(from.at + along - across))};
}

/// Searches the interpolant within a cell of the start, in steps from half a cell down.
Extreme::Spot Extreme::climb(const Fields& fields, Spot spot, int halvings) const {
    const Point start = spot.at;
    for (int halving = 1; halving <= halvings; ++halving) {
        for (int move = 0; move < 4 * grid_.dimensions; ++move) {
            const int axis = move / 2 % grid_.dimensions;
            if (region_[axis]) continue;
            const Point step =
                std::ldexp(grid_.dx, -halving) * unit_step(axis, move % 2 == 0 ? 1 : -1);
            const auto is_far = [&](double offset) { return std::fabs(offset) > 0.99 * grid_.dx; };
            for (std::optional<Spot>& trial : moves(spot, step)) {
                if (!trial || std::ranges::any_of(trial->at - start, is_far) ||
                    !solver_.plan.setup.is_on(part_, trial->at))
                    continue;
                trial->height = height_at(fields, trial->at);
                if (trial->height > spot.height) spot = *trial;
            }
        }
    }
    return spot;
}

}  // namespace lbm
