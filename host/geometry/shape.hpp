#pragma once

#include <memory>

#include "host/formula/formula.hpp"

namespace lbm {

struct Bounds {
    Point low{-infinity, -infinity, -infinity};
    Point high{infinity, infinity, infinity};

    bool holds(const Point& p, double slack = 0) const {
        for (int axis = 0; axis < 3; ++axis) {
            if (p[axis] < low[axis] - slack || p[axis] > high[axis] + slack) return false;
        }
        return true;
    }
};

class Shape {
  public:
    virtual ~Shape() = default;

    virtual bool inside(const Point& p) const = 0;
    /// Negative inside and only there. The smoother it is, the sooner a crossing is found.
    virtual double level(const Point& p) const = 0;
    /// At a point on the surface, of any length and either sign.
    virtual Point normal(const Point& p) const = 0;

    /// The same for many points, which costs a formula less.
    virtual void levels(std::span<const Point> points, std::span<double> values) const;
    virtual void normals(std::span<const Point> points, std::span<Point> values) const;

    bool is_level_set() const { return std::isinf(bounds.low[0]); }

    Bounds bounds;
    double thickness = infinity;  ///< m, where it is known
    std::uint64_t digest = 0;     ///< of a shape that comes from a file; 0 otherwise
};

std::shared_ptr<const Shape> make_sphere(const Point& centre, double radius);
std::shared_ptr<const Shape> make_box(Bounds bounds, int dimensions);
std::shared_ptr<const Shape> make_level_set(const Formula& level, double dx);
/// A closed surface, scaled to metres and then moved. Throws `InputError` on a faulty file.
std::shared_ptr<const Shape> read_stl(const Path& file, double scale, const Point& shift);

}  // namespace lbm
