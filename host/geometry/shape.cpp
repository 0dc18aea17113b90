#include "host/geometry/shape.hpp"

namespace lbm {
namespace {

class Sphere final : public Shape {
  public:
    Sphere(const Point& centre, double radius) : centre_(centre), radius_(radius) {
        const Point reach{radius, radius, radius};
        bounds = {centre - reach, centre + reach};
        thickness = 2 * radius;
    }
    bool inside(const Point& p) const override {
        return inner(p - centre_, p - centre_) < square(radius_);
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
    bool inside(const Point& p) const override { return level_.at(p) < 0; }
    Point normal(const Point& p) const override {
        Point gradient{};
        for (int axis = 0; axis < 3; ++axis) {
            gradient[axis] =
                level_.at(p + step_ * unit_step(axis)) - level_.at(p - step_ * unit_step(axis));
        }
        return gradient;
    }

  private:
    Formula level_;
    double step_;
};

}  // namespace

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
