#pragma once

#include <memory>

#include "host/formula/formula.hpp"
#include "host/geometry/rotation.hpp"

namespace lbm {

struct Bounds {
    Point low{-infinity, -infinity, -infinity};
    Point high{infinity, infinity, infinity};

    static Bounds empty() { return {Bounds{}.high, Bounds{}.low}; }
    static Bounds around(const Point& p, double reach) {
        return {p - Point{reach, reach, reach}, p + Point{reach, reach, reach}};
    }

    Point size() const { return high - low; }
    bool holds(const Point& p, double slack = 0) const {
        for (int axis = 0; axis < 3; ++axis) {
            if (p[axis] < low[axis] - slack || p[axis] > high[axis] + slack) return false;
        }
        return true;
    }
    void include(const Point& p) { include({p, p}); }
    void include(const Bounds& other) {
        for (int axis = 0; axis < 3; ++axis) {
            low[axis] = std::min(low[axis], other.low[axis]);
            high[axis] = std::max(high[axis], other.high[axis]);
        }
    }
    Bounds rotated(const Rotation& rotation) const;
};

/// How far the copies across periodic faces are moved that reach into the domain, itself included.
std::vector<Point> periodic_shifts(const Bounds& bounds, const Grid& grid);

class Shape {
  public:
    enum Kind : std::uint8_t {
        primitive,
        level_set,
        mesh,
        packing,
        stepped  ///< made of whole cells of the grid
    };

    virtual ~Shape() = default;

    bool inside(const Point& p) const { return bounds.holds(p) && level(p) < 0; }
    /// Negative inside and only there. The smoother it is, the sooner a crossing is found.
    virtual double level(const Point& p) const = 0;
    /// At a point on the surface, of any length and either sign.
    virtual Point normal(const Point& p) const = 0;

    /// The same for many points, which costs a formula less.
    virtual void levels(std::span<const Point> points, std::span<double> values) const;
    virtual void normals(std::span<const Point> points, std::span<Point> values) const;

    bool is_unbounded() const { return std::isinf(bounds.low[0]); }
    /// Those of the shape as it was given.
    const Bounds& outline() const { return hollow ? *hollow : bounds; }

    Kind kind = primitive;
    Bounds bounds;
    std::optional<Bounds> hollow;  ///< of a vessel: the bounds of its fluid
    double thickness = infinity;   ///< m, where it is known
};

using ShapePointer = std::shared_ptr<const Shape>;

ShapePointer make_sphere(const Point& centre, double radius);
ShapePointer make_box(Bounds bounds, int dimensions, const Rotation& rotation = {});
ShapePointer make_cylinder(const Point& from, const Point& to, double radius);
ShapePointer make_level_set(const Formula& level, double dx, bool is_vessel = false);

struct Ball {
    Point centre;
    double radius;
};
/// The union of at least one.
ShapePointer make_packing(std::vector<Ball> balls);

/// All that lies outside a bounded shape and its copies across the grid's periodic faces.
ShapePointer make_vessel(ShapePointer fluid, const Grid& grid);

}  // namespace lbm
