#include "host/geometry/shape.hpp"

#include "host/geometry/cached_formula.hpp"

namespace lbm {
namespace {

class Sphere final : public Shape {
  public:
    Sphere(const Point& centre, double radius) : centre_(centre), radius_(radius) {
        const Point reach{radius, radius, radius};
        bounds = {centre - reach, centre + reach};
        thickness = 2 * radius;
    }
    bool inside(const Point& p) const override { return level(p) < 0; }
    double level(const Point& p) const override {
        return inner(p - centre_, p - centre_) - square(radius_);
    }
    Point normal(const Point& p) const override { return p - centre_; }

  private:
    Point centre_;
    double radius_;
};

class Cuboid final : public Shape {
  public:
    Cuboid(const Bounds& corners, int dimensions) {
        for (int axis = 0; axis < dimensions; ++axis) {
            bounds.low[axis] = corners.low[axis];
            bounds.high[axis] = corners.high[axis];
            thickness = std::min(thickness, corners.high[axis] - corners.low[axis]);
        }
    }
    bool inside(const Point& p) const override { return bounds.holds(p); }
    double level(const Point& p) const override {
        double gap = -infinity;
        for (int axis = 0; axis < 3; ++axis)
            gap = std::max({gap, bounds.low[axis] - p[axis], p[axis] - bounds.high[axis]});
        return gap == 0 ? -std::numeric_limits<double>::min() : gap;  // a box includes its faces
    }
    Point normal(const Point& p) const override {
        Point gap{};
        for (int axis = 0; axis < 3; ++axis) {
            gap[axis] = std::min(std::fabs(p[axis] - bounds.low[axis]),
                                 std::fabs(p[axis] - bounds.high[axis]));
        }
        return 1.0 * unit_step(static_cast<int>(std::ranges::min_element(gap) - gap.begin()));
    }
};

class LevelSet final : public Shape {
  public:
    LevelSet(Formula level, double dx) : level_(std::move(level)), step_(1e-4 * dx) {}
    bool inside(const Point& p) const override { return level(p) < 0; }
    double level(const Point& p) const override { return level_.at(p); }
    Point normal(const Point& p) const override {
        Point gradient{};
        normals({&p, 1}, {&gradient, 1});
        return gradient;
    }

    void levels(std::span<const Point> points, std::span<double> values) const override {
        level_.evaluate(points, values);
    }

    /// Central differences.
    void normals(std::span<const Point> points, std::span<Point> values) const override {
        constexpr std::size_t batch = 32;
        std::array<Point, 6 * batch> sides;
        std::array<double, 6 * batch> found;
        for (std::size_t first = 0; first < points.size(); first += batch) {
            const std::size_t count = std::min(batch, points.size() - first);
            for (std::size_t k = 0; k < 3 * count; ++k) {
                sides[2 * k] = sides[2 * k + 1] = points[first + k / 3];
                sides[2 * k][k % 3] += step_;
                sides[2 * k + 1][k % 3] -= step_;
            }
            levels({sides.data(), 6 * count}, {found.data(), 6 * count});
            for (std::size_t k = 0; k < 3 * count; ++k)
                values[first + k / 3][k % 3] = found[2 * k] - found[2 * k + 1];
        }
    }

  private:
    CachedFormula level_;
    double step_;
};

}  // namespace

void Shape::levels(std::span<const Point> points, std::span<double> values) const {
    for (std::size_t k = 0; k < points.size(); ++k) values[k] = level(points[k]);
}

void Shape::normals(std::span<const Point> points, std::span<Point> values) const {
    for (std::size_t k = 0; k < points.size(); ++k) values[k] = normal(points[k]);
}

std::shared_ptr<const Shape> make_sphere(const Point& centre, double radius) {
    return std::make_shared<Sphere>(centre, radius);
}

std::shared_ptr<const Shape> make_box(Bounds bounds, int dimensions) {
    return std::make_shared<Cuboid>(bounds, dimensions);
}

std::shared_ptr<const Shape> make_level_set(const Formula& level, double dx) {
    return std::make_shared<LevelSet>(level, dx);
}

}  // namespace lbm
