// Three steps: find points within the body, keep those that the grid misses, and see whether the
// body thickens from there as a tip does. Lengths are in cells.
#include "host/geometry/thin_parts.hpp"

#include <utility>

#include "host/base/checksum.hpp"
#include "host/base/errors.hpp"
#include "host/base/parallel.hpp"

namespace lbm {
namespace {

constexpr double stub_length = 2.5;  ///< from a node, which is about half a cell below the surface
constexpr double tip_length = 12;    ///< in which a wedge of 5 degrees gets a cell thick
constexpr double tip_share = 0.1;    ///< of the body's size, which a longer tip may have
constexpr std::size_t enough_parts = 32;

/// Points in a cube of side 2, the same for any number of threads or ranks.
class Scatter {
  public:
    Scatter(const Grid& grid, const Index3& cell)
        : state_(mixed(grid.box().index(cell))), dimensions_(grid.dimensions) {}
    Point next() {
        Point p{};
        for (int axis = 0; axis < dimensions_; ++axis)
            p[axis] = static_cast<double>(mixed(++state_) >> 11U) * 0x1p-52 - 1;
        return p;
    }

  private:
    std::uint64_t state_;
    int dimensions_;
};

struct Missed {
    Index3 cell;
    Point at;
};

class ThinSearch {
  public:
    ThinSearch(const Bodies& bodies, const Solids& solids, const Shape& shape, const Box& cells)
        : grid_(bodies.grid()), bodies_(bodies), solids_(solids), shape_(shape), cells_(cells) {
        const Box reached = cells_reached(shape_, grid_);
        size_ = static_cast<double>(std::ranges::max(reached.size()));
        // A level set also has its gradient to go by, and so needs fewer.
        const std::int64_t points = shape.kind == Shape::level_set ? 1 << 19 : 1 << 22;
        tries_ = std::clamp<std::int64_t>(points / (reached.count() + 1), 1,
                                          shape.kind == Shape::level_set ? 16 : 256);
        around({}, 1, grid_.dimensions).for_each([&](const Index3& e) {
            if (e > Index3{}) directions_.push_back((1 / std::sqrt(inner(e, e))) * e);
        });
    }

    /// Points of the body that the grid misses, at most one in or near each cell.
    std::vector<Missed> missed_points(const Box& cells) const {
        std::vector<Index3> sampled;
        std::vector<Index3> even;
        cells.for_each([&](const Index3& cell) {
            const bool near = solids_.near_surface(cell);
            if (solids_.solid(cell) && (!near || is_stout(cell))) return;
            if (!near || !is_beside_bulk(cell)) sampled.push_back(cell);
            if (((cell[0] | cell[1] | cell[2]) & 1) == 0) even.push_back(cell);
        });
        std::vector<Missed> missed = sample(sampled);
        if (shape_.kind != Shape::level_set) return missed;
        std::vector<bool> taken(cells.count());
        for (const Missed& point : missed) taken[cells.index(point.cell)] = true;
        std::erase_if(even, [&](const Index3& cell) { return taken[cells.index(cell)]; });
        add_valley_floors(even, missed);
        return missed;
    }

    /// Walks to ever thicker places. A tip gets a cell thick bit by bit, but a fin stays thin or
    /// ends abruptly at its root.
    ThinPart judge(const Point& start) const {
        Scatter scatter(grid_, grid_.nearest(start));
        const Place first{start, thickness_at(start)};
        const double longest = std::max(tip_length, tip_share * size_);
        Place here = first;
        double walked = 0;
        while (here.thickness < 1 && walked <= longest) {
            const auto next = thicker_place(here, scatter);
            if (!next) break;
            here = *next;
            walked = norm(here.at - start) / grid_.dx;
        }
        if (here.thickness >= 1) return {};
        double refinement = 2 / here.thickness;  // a diagonal link jumps up to 1.41 cells
        const double slope = (here.thickness - first.thickness) / walked;
        if (walked > 3 && here.thickness > 2 * first.thickness && slope * tip_length < 1.5)
            refinement = std::max(refinement, 1.5 / (slope * tip_share * size_));
        return {start, here.thickness, std::ceil(refinement - 0.01)};
    }

  private:
    struct Place {
        Point at;
        double thickness;
    };

    bool in_solid(const Point& p) const { return bodies_.holder(p) >= 0; }

    /// Whether a square or cube of solid nodes starts at this one.
    bool is_stout(const Index3& cell) const {
        for (int k = 0; k < 1 << grid_.dimensions; ++k) {
            if (!solids_.solid(cell + corner(k))) return false;
        }
        return true;
    }
    static Direction corner(int k) { return {k & 1, k >> 1 & 1, k >> 2}; }
    /// Whether the node is part of such a square or cube.
    bool is_bulk(const Index3& cell) const {
        for (int k = 0; k < 1 << grid_.dimensions && solids_.solid(cell); ++k) {
            if (is_stout(cell - corner(k))) return true;
        }
        return false;
    }
    /// If so, all of the cell is within a stub's length of the bulk.
    bool is_beside_bulk(const Index3& cell) const {
        for (int i = 0; i < stencil_.size; ++i) {
            if (solids_.solid(cell + stencil_.direction[i]) &&
                is_bulk(cell + stencil_.direction[i]))
                return true;
        }
        return false;
    }
    Box from_corner(const Index3& cell) const {
        return {cell, around(cell, 1, grid_.dimensions).end};
    }

    /// Tries points in each cell until one is in the body.
    std::vector<Missed> sample(const std::vector<Index3>& cells) const {
        std::vector<Missed> missed;
        std::vector<std::pair<Index3, Scatter>> open;
        open.reserve(cells.size());
        for (const Index3& cell : cells) open.emplace_back(cell, Scatter(grid_, cell));
        std::vector<Point> points;
        std::vector<double> levels(cells.size());
        std::vector<int> holders(cells.size());
        for (std::int64_t round = 0; round < tries_; ++round) {
            points.clear();
            for (auto& [cell, scatter] : open)
                points.push_back(grid_.centre(cell) + 0.5 * grid_.dx * scatter.next());
            if (shape_.kind == Shape::level_set) {
                shape_.levels(points, std::span(levels).first(points.size()));
            } else {
                bodies_.holders(points, holders);
            }
            std::size_t left = 0;
            for (std::size_t k = 0; k < points.size(); ++k) {
                if (shape_.kind == Shape::level_set ? levels[k] >= 0 : holders[k] < 0) {
                    open[left++] = open[k];
                } else if (is_missed(points[k])) {
                    missed.push_back({open[k].first, points[k]});
                }
            }
            open.erase(open.begin() + static_cast<std::ptrdiff_t>(left), open.end());
        }
        return missed;
    }

    /// The nearest point that lies among the nodes.
    Point within(Point p) const {
        for (int axis = 0; axis < grid_.dimensions; ++axis)
            p[axis] =
                std::clamp(p[axis], grid_.node(axis, 0), grid_.node(axis, grid_.cells[axis] - 1));
        return p;
    }

    static Point unit(const Point& v) { return norm(v) > 0 ? (1 / norm(v)) * v : v; }

    /// Unit gradients. A formula may be singular where no node or link needs it, which gives NaN.
    std::vector<Point> uphill(const std::vector<Point>& points) const {
        std::vector<Point> gradients(points.size());
        try {
            shape_.normals(points, gradients);
        } catch (const InputError&) {
            for (std::size_t k = 0; k < points.size(); ++k) {
                try {
                    gradients[k] = shape_.normal(points[k]);
                } catch (const InputError&) {
                    gradients[k].fill(undefined);
                }
            }
        }
        std::ranges::transform(gradients, gradients.begin(), unit);
        return gradients;
    }

    /// Follows the gradient down until it is within the body.
    std::optional<Point> descend(Point p) const {
        try {
            for (int k = 0; k < 24; ++k) {
                if (shape_.inside(p)) return p;
                p = within(p - std::pow(0.7, k) * grid_.dx * unit(shape_.normal(p)));
            }
        } catch (const InputError&) {
            return std::nullopt;
        }
        return std::nullopt;
    }

    /// A level set has a valley along a thin part, however thin. This looks for one between each of
    /// these nodes and the next but one.
    void add_valley_floors(const std::vector<Index3>& cells, std::vector<Missed>& missed) const {
        std::vector<Point> nodes(cells.size());
        for (std::size_t k = 0; k < cells.size(); ++k) nodes[k] = grid_.centre(cells[k]);
        const std::vector<Point> here = uphill(nodes);
        std::vector<std::pair<std::size_t, int>> falls;  // a node, and an axis
        std::vector<Point> ahead;
        for (std::size_t k = 0; k < cells.size(); ++k) {
            for (int axis = 0; axis < grid_.dimensions; ++axis) {
                if (!(here[k][axis] <= 0)) continue;
                falls.emplace_back(k, axis);
                ahead.push_back(within(nodes[k] + 2 * grid_.dx * unit_step(axis)));
            }
        }
        const std::vector<Point> there = uphill(ahead);
        std::size_t done = cells.size();
        for (std::size_t fall = 0; fall < falls.size(); ++fall) {
            const auto [k, axis] = falls[fall];
            if (k == done || !(there[fall][axis] - here[k][axis] >= 0.8)) continue;
            const auto floor = descend(within(nodes[k] + grid_.dx * unit_step(axis)));
            if (!floor) continue;
            done = k;
            if (is_missed(*floor)) missed.push_back({cells[k], *floor});
        }
    }

    /// Whether the point is far from the body's bulk, and has either no solid node near it or
    /// a hole in those around it.
    bool is_missed(const Point& p) const {
        const Index3 nearest = grid_.nearest(p);
        if (!cells_.holds(nearest) || is_beside_bulk(nearest)) return false;
        double gap = infinity;
        bool stub = false;
        Point sum{};
        double count = 0;
        around(nearest, 3, grid_.dimensions).for_each([&](const Index3& cell) {
            if (stub || !solids_.solid(cell)) return;
            const Point offset = (1 / grid_.dx) * (grid_.centre(cell) - p);
            if (norm(offset) > stub_length) return;
            gap = std::min(gap, norm(offset));
            sum = sum + offset;
            ++count;
            stub = is_bulk(cell);
        });
        if (stub) return false;
        // Links also clip the rim of a plate that is seen, but there the nodes lie to one side.
        return gap > 1.5 || (norm(sum) < 0.75 * count && is_pierced(p));
    }

    /// Whether a link between two of the fluid nodes around the point passes through solid.
    bool is_pierced(const Point& p) const {
        Index3 low{};
        for (int axis = 0; axis < grid_.dimensions; ++axis)
            low[axis] = std::llround(std::floor(grid_.coordinate(axis, p[axis])));
        bool pierced = false;
        from_corner(low).for_each([&](const Index3& a) {
            from_corner(low).for_each([&](const Index3& b) {
                if (a >= b || inner(b - a, b - a) > 2 || solids_.solid(a) || solids_.solid(b))
                    return;
                for (int k = 1; k < 24 && !pierced; ++k)
                    pierced = in_solid(grid_.centre(a) + k / 24.0 * grid_.dx * (b - a));
            });
        });
        return pierced;
    }

    /// How far the solid goes on from a point within it, up to `limit`.
    double depth(const Point& p, const Point& direction, double limit) const {
        const auto holds = [&](double s) { return in_solid(p + s * grid_.dx * direction); };
        double low = 0;
        double high = limit / 2;
        if (holds(high)) {
            if (holds(limit)) return limit;
            low = std::exchange(high, limit);
        }
        while (high - low > 2e-3 * high + 1e-6)
            (holds((low + high) / 2) ? low : high) = (low + high) / 2;
        return high;
    }

    /// The shortest chord through the point, up to two cells.
    double thickness_at(const Point& p) const {
        double shortest = 2;
        for (const Point& direction : directions_) {
            const double ahead = depth(p, direction, shortest);
            if (ahead < shortest)
                shortest = std::min(shortest, ahead + depth(p, -1.0 * direction, shortest - ahead));
        }
        return shortest;
    }

    std::optional<Place> thicker_place(const Place& from, Scatter& scatter) const {
        constexpr double largest_gain = 0.3;  // more would be a step into the root
        for (const double reach : {1.0, 0.3, 2.0}) {
            for (int k = 0, hits = 0; k < 4000 && hits < 24; ++k) {
                const Point p = from.at + reach * grid_.dx * scatter.next();
                if (!in_solid(p)) continue;
                ++hits;
                const double thickness = thickness_at(p);
                if (thickness > 1.01 * from.thickness && thickness < from.thickness + largest_gain)
                    return Place{p, thickness};
            }
        }
        return std::nullopt;
    }

    const Grid& grid_;
    const Bodies& bodies_;
    const Solids& solids_;
    const Shape& shape_;
    Box cells_;
    Stencil stencil_{grid_.dimensions};
    double size_ = 0;
    std::int64_t tries_ = 1;  ///< per cell
    std::vector<Point> directions_;
};

}  // namespace

bool may_have_thin_parts(const Shape& shape) {
    return shape.kind == Shape::mesh || shape.kind == Shape::level_set;
}

Box cells_reached(const Shape& shape, const Grid& grid) {
    Box cells = grid.box();
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const double low = grid.coordinate(axis, shape.bounds.low[axis]);
        const double high = grid.coordinate(axis, shape.bounds.high[axis]);
        const auto count = static_cast<double>(grid.cells[axis]);
        if (grid.periodic[axis] && (low < -0.5 || high > count - 0.5)) continue;
        cells.begin[axis] = std::llround(std::clamp(low, 0.0, count));
        cells.end[axis] = std::llround(std::clamp(high + 1, 0.0, count));
    }
    return cells;
}

ThinPart find_thin_part(const Bodies& bodies, const Solids& solids, const Shape& shape,
                        const Box& cells) {
    if (!may_have_thin_parts(shape)) return {};
    const ThinSearch search(bodies, solids, shape, cells);
    std::vector<std::pair<std::uint64_t, Point>> missed;
    in_order(
        cells.overlap(cells_reached(shape, bodies.grid())),
        [&](const Box& piece) { return search.missed_points(piece); },
        [&](const std::vector<Missed>& found) {
            for (const auto& [cell, at] : found)
                missed.emplace_back(mixed(bodies.grid().box().index(cell)), at);
        });
    // Shuffled, so that the first few are from all over the body.
    std::ranges::sort(missed);
    ThinPart worst;
    for (std::size_t done = 0, found = 0; done < missed.size() && found < enough_parts;) {
        std::vector<ThinPart> parts(std::min(2 * enough_parts, missed.size() - done));
        in_parallel(std::ssize(parts),
                    [&](std::int64_t k) { parts[k] = search.judge(missed[done + k].second); });
        for (const ThinPart& part : parts) {
            found += part.refinement > 0 ? 1 : 0;
            if (part.refinement > worst.refinement) worst = part;
        }
        done += parts.size();
    }
    return worst;
}

}  // namespace lbm
