#include "host/geometry/shape.hpp"

#include "host/geometry/cached_formula.hpp"

namespace lbm {
namespace {

class Sphere final : public Shape {
  public:
    Sphere(const Point& centre, double radius) : centre_(centre), radius_(radius) {
        bounds = Bounds::around(centre, radius);
        thickness = 2 * radius;
    }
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

class Rotated final : public Shape {
  public:
    Rotated(ShapePointer shape, const Rotation& rotation)
        : shape_(std::move(shape)), rotation_(rotation), undo_(rotation.inverse()) {
        bounds = shape_->bounds.rotated(rotation);
        thickness = shape_->thickness;
    }
    double level(const Point& p) const override { return shape_->level(undo_(p)); }
    Point normal(const Point& p) const override {
        return rotation_.turned(shape_->normal(undo_(p)));
    }

  private:
    ShapePointer shape_;
    Rotation rotation_;
    Rotation undo_;
};

class Cylinder final : public Shape {
  public:
    Cylinder(const Point& from, const Point& to, double radius)
        : middle_(0.5 * (from + to)),
          axis_((1 / norm(to - from)) * (to - from)),
          half_length_(norm(to - from) / 2),
          radius_(radius) {
        Point reach{};
        for (int k = 0; k < 3; ++k)
            reach[k] = half_length_ * std::fabs(axis_[k]) +
                       radius * std::sqrt(std::fabs(1 - square(axis_[k])));
        bounds = {middle_ - reach, middle_ + reach};
        thickness = 2 * std::min(radius, half_length_);
    }
    double level(const Point& p) const override {
        const double gap = std::max(past_end(p), norm(radial(p)) - radius_);
        return gap == 0 ? -std::numeric_limits<double>::min()
                        : gap;  // a 2D case may lie in its end
    }
    Point normal(const Point& p) const override {
        const Point out = radial(p);
        return std::fabs(past_end(p)) < std::fabs(norm(out) - radius_) ? axis_ : out;
    }

  private:
    double past_end(const Point& p) const {
        return std::fabs(inner(p - middle_, axis_)) - half_length_;
    }
    Point radial(const Point& p) const { return p - middle_ - inner(p - middle_, axis_) * axis_; }

    Point middle_;
    Point axis_;
    double half_length_;
    double radius_;
};

class Vessel final : public Shape {
  public:
    Vessel(ShapePointer fluid, const Grid& grid)
        : fluid_(std::move(fluid)), shifts_(periodic_shifts(fluid_->bounds, grid)) {
        kind = fluid_->kind;
        hollow = fluid_->bounds;
    }
    double level(const Point& p) const override { return -nearest(p).first; }
    Point normal(const Point& p) const override { return fluid_->normal(nearest(p).second); }

  private:
    /// The least level among the copies, and the point within that copy.
    std::pair<double, Point> nearest(const Point& p) const {
        std::pair<double, Point> best{infinity, p};
        for (const Point& shift : shifts_)
            best = std::min(best, {fluid_->level(p - shift), p - shift});
        return best;
    }

    ShapePointer fluid_;
    std::vector<Point> shifts_;
};

class LevelSet final : public Shape {
  public:
    LevelSet(Formula level, double dx, bool is_vessel)
        : level_(std::move(level)), step_(1e-4 * dx) {
        kind = level_set;
        if (is_vessel) hollow.emplace();
    }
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

Bounds Bounds::rotated(const Rotation& rotation) const {
    const bool is_flat = std::isinf(low[2]);  // a shape of a 2D case, which turns about z
    Bounds turned = empty();
    for (unsigned corner = 0; corner < 8; ++corner) {
        Point p{};
        for (int axis = 0; axis < (is_flat ? 2 : 3); ++axis)
            p[axis] = (corner >> axis & 1) == 0 ? low[axis] : high[axis];
        turned.include(rotation(p));
    }
    if (is_flat) std::tie(turned.low[2], turned.high[2]) = std::pair(low[2], high[2]);
    return turned;
}

std::vector<Point> periodic_shifts(const Bounds& bounds, const Grid& grid) {
    Box copies{{}, {1, 1, 1}};
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (!grid.periodic[axis]) continue;
        copies.begin[axis] = bounds.high[axis] > grid.face_position(2 * axis + 1) ? -1 : 0;
        copies.end[axis] = bounds.low[axis] < grid.origin[axis] ? 2 : 1;
    }
    std::vector<Point> shifts;
    copies.for_each([&](const Index3& copy) {
        Point& shift = shifts.emplace_back();
        for (int axis = 0; axis < 3; ++axis)
            shift[axis] = static_cast<double>(copy[axis]) * grid.size[axis];
    });
    return shifts;
}

ShapePointer make_sphere(const Point& centre, double radius) {
    return std::make_shared<Sphere>(centre, radius);
}

ShapePointer make_box(Bounds bounds, int dimensions, const Rotation& rotation) {
    ShapePointer box = std::make_shared<Cuboid>(bounds, dimensions);
    return rotation.is_none() ? box : std::make_shared<Rotated>(box, rotation);
}

ShapePointer make_cylinder(const Point& from, const Point& to, double radius) {
    return std::make_shared<Cylinder>(from, to, radius);
}

ShapePointer make_level_set(const Formula& level, double dx, bool is_vessel) {
    return std::make_shared<LevelSet>(is_vessel ? -1 * level : level, dx, is_vessel);
}

ShapePointer make_vessel(ShapePointer fluid, const Grid& grid) {
    return std::make_shared<Vessel>(std::move(fluid), grid);
}

}  // namespace lbm
