#include "host/measure/reductions.hpp"

#include "host/measure/bounded.hpp"
#include "host/solver/interpolation.hpp"

namespace lbm {
namespace {

/// Kahan's sum, so that the order of the terms, and so the number of ranks, hardly shows.
class CarefulSum {
  public:
    void add(double term) {
        const double corrected = term - lost_;
        const double next = sum_ + corrected;
        lost_ = (next - sum_) - corrected;
        sum_ = next;
    }
    double over_ranks() const { return ranks::sum(sum_); }

  private:
    double sum_ = 0;
    double lost_ = 0;
};

}  // namespace

Reduction::Reduction(const Solver& solver, const Measure& measure)
    : solver_(solver), measure_(measure), grid_(solver.plan.setup.grid), cells_(grid_.box()) {
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        free_axes_ += measure.over[axis] ? 0 : 1;
        if (!measure.over[axis]) continue;
        cells_.begin[axis] = grid_.nearest(place({}))[axis];
        cells_.end[axis] = cells_.begin[axis] + 1;
    }
    cells_ = cells_.overlap(solver.block);
    if ((measure.kind != Measure::mean && measure.kind != Measure::integral) ||
        !solver.plan.setup.has_bodies())
        return;
    cells_.for_each([&](const Index3& cell) {
        if (!solver.solids.near_surface(cell)) return;
        const FluidPart part = solver.plan.bodies.fluid_part(place(cell), measure.over);
        if (part.share > 0) cut_.push_back(part);
    });
}

/// Indices -1 and `cells` stand for the faces.
Point Reduction::place(const Index3& cell) const {
    Point p = grid_.centre(cell);
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        p[axis] = measure_.over[axis].value_or(
            std::clamp(p[axis], grid_.origin[axis], grid_.face_position(2 * axis + 1)));
    }
    return p;
}

Variables Reduction::at(const Fields& fields, const Point& p) const {
    const double time = solver_.time();
    return variables_at(solver_.plan, p, time,
                        seeks_extreme() ? interpolate_bounded(fields, p, time, measure_.over)
                                        : interpolate(fields, p, time));
}

Variables Reduction::at_node(const Fields& fields, const Index3& cell) const {
    if (free_axes_ < grid_.dimensions || !grid_.box().holds(cell)) return at(fields, place(cell));
    return variables_at(solver_.plan, grid_.centre(cell), solver_.time(), fields.deviations(cell));
}

double Reduction::operator()(const Fields& fields) const {
    if (measure_.kind == Measure::value)
        return measure_.of(sample(fields, {place({})}, solver_.time())[0]);
    if (seeks_extreme()) return extreme(fields);
    return measure_.kind == Measure::error ? error(fields) : integral(fields);
}

/// The midpoint rule, on the fluid part of each cell.
double Reduction::integral(const Fields& fields) const {
    CarefulSum sum;
    CarefulSum weights;
    const auto add = [&](const Variables& variables, double share) {
        const double weight = share * measure_.weight(variables);
        sum.add(weight * measure_.of(variables));
        weights.add(weight);
    };
    cells_.for_each([&](const Index3& cell) {
        if (solver_.solids.near_surface(cell) || solver_.solids.solid(cell)) return;
        const bool end_node =
            grid_.wet && free_axes_ > 0 && (cell[0] == 0 || cell[0] == grid_.cells[0] - 1);
        add(at_node(fields, cell), end_node ? 0.5 : 1);
    });
    for (const FluidPart& part : cut_) {
        const Variables variables = at(fields, part.centroid);
        // A pocket that holds no node has no solution, and less than a cell's volume.
        if (std::ranges::none_of(variables, [](double x) { return std::isnan(x); }))
            add(variables, part.share);
    }
    const double total = sum.over_ranks();
    return measure_.kind == Measure::mean ? total / weights.over_ranks()
                                          : total * std::pow(grid_.dx, free_axes_);
}

double Reduction::extreme(const Fields& fields) const {
    struct Best {
        double height = -infinity;
        std::int64_t order = 0;
        Point at{};
    } best;
    const double sign = measure_.kind == Measure::max ? 1 : -1;
    Box nodes = cells_;
    for (int axis = 0; axis < grid_.dimensions && cells_.count() > 0; ++axis) {
        if (measure_.over[axis] || grid_.periodic[axis]) continue;
        nodes.begin[axis] -= nodes.begin[axis] == 0 ? 1 : 0;
        nodes.end[axis] += nodes.end[axis] == grid_.cells[axis] ? 1 : 0;
    }
    bool finite = true;
    nodes.for_each([&](const Index3& cell) {
        if (solver_.solids.solid(cell)) return;
        if (solver_.solids.near_surface(cell) && solver_.plan.bodies.buries(place(cell))) return;
        const double height = sign * measure_.of(at_node(fields, cell));
        finite &= std::isfinite(height);
        if (height > best.height) best = {height, grid_.box().grown(1, 3).index(cell), place(cell)};
    });
    const std::vector<Best> all = ranks::gather(best);
    const auto winner = std::ranges::max_element(
        all, {}, [](const Best& b) { return std::pair(b.height, -b.order); });
    const bool mine = winner - all.begin() == ranks::rank() && std::isfinite(best.height);
    return sign * ranks::sum(!finite || std::isinf(winner->height) ? undefined
                             : mine ? climb(fields, best.at, best.height)
                                    : 0);
}

/// Searches the interpolant within a cell of the best node.
double Reduction::climb(const Fields& fields, Point p, double height) const {
    const Point node = p;
    for (int halving = 1; halving <= 14; ++halving) {
        for (int move = 0; move < 4 * grid_.dimensions; ++move) {
            const int axis = move / 2 % grid_.dimensions;
            if (measure_.over[axis]) continue;
            Point trial =
                p + std::ldexp(grid_.dx, -halving) * unit_step(axis, move % 2 == 0 ? 1 : -1);
            if (!grid_.periodic[axis])
                trial[axis] =
                    std::clamp(trial[axis], grid_.origin[axis], grid_.face_position(2 * axis + 1));
            if (std::fabs(trial[axis] - node[axis]) > 0.99 * grid_.dx ||
                solver_.plan.bodies.holder(trial) >= 0)
                continue;
            const double found =
                (measure_.kind == Measure::max ? 1 : -1) * measure_.of(at(fields, trial));
            if (!(found > height)) continue;
            height = found;
            p = trial;
        }
    }
    return height;
}

/// E2 = sqrt(sum of (F - exact)^2 / sum of exact^2) over the nodes.
double Reduction::error(const Fields& fields) const {
    const std::optional<Reference>& reference = measure_.reference;
    const int axis = reference ? reference->axes[0] : 0;
    if (reference) {
        // Interpolate whichever has more points, the table or the solution.
        const std::vector<double>& positions = reference->table.columns[0];
        const bool dense =
            reference->axes.size() == 1 && std::ssize(positions) > grid_.cells[axis] &&
            std::ranges::adjacent_find(positions, std::greater_equal{}) == positions.end() &&
            positions.front() <= grid_.node(axis, 0) &&
            positions.back() >= grid_.node(axis, grid_.cells[axis] - 1);
        if (!dense) return error_at_table(fields);
    }
    CarefulSum misses;
    CarefulSum sizes;
    cells_.for_each([&](const Index3& cell) {
        if (solver_.solids.solid(cell)) return;
        const Variables variables = at_node(fields, cell);
        const double exact = reference ? reference->table.interpolate(0, variables[axis], 1)
                                       : measure_.exact(variables);
        misses.add(square(measure_.of(variables) - exact));
        sizes.add(square(exact));
    });
    const double miss = misses.over_ranks();
    return std::sqrt(miss / sizes.over_ranks());
}

double Reduction::error_at_table(const Fields& fields) const {
    const Reference& reference = *measure_.reference;
    Point base = grid_.middle();
    for (int axis = 0; axis < 3; ++axis) base[axis] = measure_.over[axis].value_or(base[axis]);
    const std::vector<Variables> sampled = sample(fields, reference.points(base), solver_.time());
    double misses = 0;
    double sizes = 0;
    for (std::size_t row = 0; row < sampled.size(); ++row) {
        const double exact = reference.table.columns.back()[row];
        misses += square(measure_.of(sampled[row]) - exact);
        sizes += square(exact);
    }
    return std::sqrt(misses / sizes);
}

}  // namespace lbm
