// The cells' faces between two media form a staircase, and the true surface lies up to half a cell
// from it. This is the geometry of the sliver between the two. Lengths are in cells.
//
// Each step of the staircase is crossed by one link along an axis, and is projected onto a patch of
// the surface. The sliver over a step is closed by a curtain on each of its edges.
//
// It is seen from one medium. A `Side` says which cells that `holds`, gives the `plane` of a link,
// and says whether a square `is_whole`, or else the patch ends there.
#pragma once

#include <vector>

#include "host/base/grid.hpp"

namespace lbm {

/// The four cells round an edge of the grid.
struct Square {
    Index3 low;  ///< cell
    std::array<int, 2> axes;

    static Square at(const Index3& cell, const Direction& diagonal) {
        Square square{cell, {}};
        for (int axis = 0, found = 0; axis < 3; ++axis) {
            if (diagonal[axis] != 0) square.axes[found++] = axis;
            if (diagonal[axis] < 0) --square.low[axis];
        }
        return square;
    }
    std::array<Index3, 4> cells() const {
        const Index3 next = low + unit_step(axes[0]);
        return {low, next, low + unit_step(axes[1]), next + unit_step(axes[1])};
    }
};

inline Direction direction_to(const Index3& cell, const Index3& from) {
    const Index3 step = cell - from;
    return {static_cast<int>(step[0]), static_cast<int>(step[1]), static_cast<int>(step[2])};
}

/// Where a link along an axis meets the surface.
struct Plane {
    /// The link arrives along `e`, and the normal may have either sign.
    Plane(const Point& either, double fraction, const Direction& e)
        : normal(inner(either, e) < 0 ? -1.0 * either : either),
          at_node(-fraction * inner(normal, e)) {}

    /// Along the normal, from a point that is given from the link's node.
    double distance(const Point& from_node) const { return at_node - inner(normal, from_node); }

    Point normal;  ///< into the link's own medium
    double at_node;
};

struct Patch {
    double area = 0;
    double volume = 0;  ///< of the own medium in the sliver; negative where the other reaches in
    bool is_at_rim = false;  ///< where the body meets a face or another body
};

/// From the middle of a square to the surface, or to the body's own edge if it has one there.
template <class Side>
Point shift_of(const Side& side, const Square& square) {
    const Point middle = 0.5 * (unit_step(square.axes[0]) + unit_step(square.axes[1]));
    const std::array<Index3, 4> cells = square.cells();
    std::array<Point, 4> normals{};
    std::array<double, 4> distances{};
    int count = 0;
    for (int k = 0; k < 4; ++k) {
        for (const int other : {k ^ 1, k ^ 2}) {
            if (!side.holds(cells[k]) || side.holds(cells[other])) continue;
            const Plane plane = side.plane(cells[k], direction_to(cells[k], cells[other]));
            normals[count] = plane.normal;
            distances[count++] = plane.distance(middle - direction_to(cells[k], square.low));
        }
    }
    if (count != 2) return {};  // two solids touch there
    const double cosine = inner(normals[0], normals[1]);
    if (cosine < 0.7 && cosine > -0.5) {
        const double scale = 1 / (1 - cosine * cosine);
        const Point to_edge = scale * (distances[0] - cosine * distances[1]) * normals[0] +
                              scale * (distances[1] - cosine * distances[0]) * normals[1];
        if (norm(to_edge) < 1) return to_edge;
    }
    return 0.5 * (distances[0] * normals[0] + distances[1] * normals[1]);
}

/// Calls `visit(square, curtain, whether the square is whole)` for the link that arrives along `e`.
/// The flux through a curtain, along its normal, is heat that the link's cell gains.
template <class Side, class Visitor>
void for_each_edge(const Side& side, int dimensions, const Index3& cell, const Direction& e,
                   Visitor visit) {
    for (int face = 0; face < 2 * dimensions; ++face) {
        const Direction aside = inward(face);
        if (e[face / 2] != 0) continue;
        const Square square = Square::at(cell, aside - e);
        const bool whole = side.is_whole(square);
        Point shift{};
        if (whole) {
            shift = shift_of(side, square);
        } else {  // the patch ends over the edge
            const Plane own = side.plane(cell, e);
            shift =
                std::clamp(own.distance(0.5 * (aside - e)) / std::max(inner(own.normal, e), 0.1),
                           -1.0, 1.0) *
                e;
        }
        visit(square, inner(shift, e) * aside - inner(shift, aside) * e, whole);
    }
}

template <class Side>
Patch projected_patch(const Side& side, int dimensions, const Index3& cell, const Direction& e) {
    Point patch = 1.0 * e;
    bool is_at_rim = false;
    for_each_edge(side, dimensions, cell, e, [&](const Square&, const Point& curtain, bool whole) {
        patch = patch - curtain;
        is_at_rim |= !whole;
    });
    const Plane own = side.plane(cell, e);
    const double area = std::max(0.0, inner(patch, own.normal));
    return {area, -own.distance(-0.5 * e) * (area + inner(own.normal, e)) / 2, is_at_rim};
}

/// The lower cells of the pairs that give the flux along a square's axis k: its own pairs, or else
/// those with the neighbours. `holds(cell)` says which cells count.
template <class Holds>
std::vector<Index3> flux_pairs(const Square& square, int k, Holds holds) {
    const std::array<Index3, 4> cells = square.cells();
    const Direction step = unit_step(square.axes[k]);
    std::vector<Index3> starts;
    const auto try_from = [&](const Index3& cell) {
        if (holds(cell) && holds(cell + step)) starts.push_back(cell);
    };
    const std::array lower{cells[0], cells[2 - k]};
    for (const Index3& cell : lower) try_from(cell);
    if (!starts.empty()) return starts;
    for (const Index3& cell : lower) {
        try_from(cell - step);
        try_from(cell + step);
    }
    return starts;
}

}  // namespace lbm
