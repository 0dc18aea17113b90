#include "host/measure/extreme.hpp"

#include "host/measure/bounded.hpp"
#include "host/measure/region_sums.hpp"
#include "host/solver/variables.hpp"

namespace lbm {

Extreme::Extreme(const Solver& solver, const Measure& measure)
    : solver_(solver),
      grid_(solver.plan.setup.grid),
      region_(measure.over),
      sign_(measure.kind == Measure::max ? 1 : -1),
      height_(sign_ * of_deviations(solver.plan, measure.of)) {
    if (region_ == Region{})
        on_device_ = solver.backend().load(height_.for_cells(grid_.dimensions));
}

Extreme::Best Extreme::candidate(const Index3& cell, double height) const {
    return {std::isfinite(height) ? height : infinity, grid_.box().grown(1, 3).index(cell), cell};
}

double Extreme::height_at(const Fields& fields, const Point& p) const {
    const double time = solver_.time();
    return height_(variables_of(p, time, interpolate_bounded(solver_, fields, p, region_)));
}

/// In a body, or in a crevice from which no node can be seen.
bool Extreme::is_hidden(const Fields& fields, const Point& p) const {
    return solver_.plan.bodies.buries(p) ||
           std::isnan(interpolate_bounded(solver_, fields, p, region_)[fields.fields()[0]]);
}

Extreme::Best Extreme::best_of(const Box& nodes) const {
    const Fields fields(solver_,
                        nodes.count() > 0 ? nodes.grown(Fields::margin, grid_.dimensions) : Box{});
    const auto search = [&](const Box& piece) {
        Best best;
        piece.for_each([&](const Index3& cell) {
            const Point p = point_of(grid_, region_, cell);
            if (solver_.solids.solid(cell)) return;
            if (solver_.solids.near_surface(cell) && is_hidden(fields, p)) return;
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
    solver_.backend().find_extremes(solver_.moment(), *on_device_, found);
    solver_.wait();
    Best best;
    if (solver_.fluid_cells() > 0) best = candidate(solver_.cell_at(found.high_cell), found.high);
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
    if (std::isinf(best->height)) return undefined;
    const bool mine = best - all.begin() == ranks::rank();
    const Fields fields(solver_,
                        mine ? around(best->cell, Fields::margin + 1, grid_.dimensions) : Box{});
    return sign_ *
           ranks::sum(mine ? climb(fields, point_of(grid_, region_, best->cell), best->height) : 0);
}

/// Searches the interpolant within a cell of the best node.
double Extreme::climb(const Fields& fields, Point p, double height) const {
    const Point node = p;
    for (int halving = 1; halving <= 14; ++halving) {
        for (int move = 0; move < 4 * grid_.dimensions; ++move) {
            const int axis = move / 2 % grid_.dimensions;
            if (region_[axis]) continue;
            Point trial =
                p + std::ldexp(grid_.dx, -halving) * unit_step(axis, move % 2 == 0 ? 1 : -1);
            if (!grid_.periodic[axis])
                trial[axis] =
                    std::clamp(trial[axis], grid_.origin[axis], grid_.face_position(2 * axis + 1));
            if (std::fabs(trial[axis] - node[axis]) > 0.99 * grid_.dx ||
                solver_.plan.bodies.holder(trial) >= 0)
                continue;
            const double found = height_at(fields, trial);
            if (!(found > height)) continue;
            height = found;
            p = trial;
        }
    }
    return height;
}

}  // namespace lbm
