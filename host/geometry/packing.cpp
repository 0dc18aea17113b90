// Many spheres as one body.
#include "host/geometry/bins.hpp"

namespace lbm {
namespace {

class Packing final : public Shape {
  public:
    explicit Packing(std::vector<Ball> balls) : balls_(std::move(balls)) {
        kind = packing;
        bounds = Bounds::empty();
        std::vector<Bounds> boxes;
        boxes.reserve(balls_.size());
        for (const auto& [centre, radius] : balls_)
            bounds.include(boxes.emplace_back(Bounds::around(centre, (1 + 1e-6) * radius)));
        bins_ = Bins(boxes);
        thickness = 2 * least_radius_that_counts();
    }

    double level(const Point& p) const override { return nearest(p).first; }
    Point normal(const Point& p) const override { return p - balls_[nearest(p).second].centre; }

  private:
    /// The ball that the point is deepest in or closest to, and a level that is the distance from
    /// it near its surface.
    std::pair<double, std::uint32_t> nearest(const Point& p) const {
        std::pair<double, std::uint32_t> best{thickness, 0};
        for (const std::uint32_t k : bins_.near(p)) {
            const auto& [centre, radius] = balls_[k];
            const double excess = inner(p - centre, p - centre) - square(radius);
            if (excess < 2 * radius * best.first) best = {excess / (2 * radius), k};
        }
        return best;
    }

    /// Smaller spheres have a twentieth of the surface between them.
    double least_radius_that_counts() const {
        std::vector<double> radii(balls_.size());
        std::ranges::transform(balls_, radii.begin(), &Ball::radius);
        std::ranges::sort(radii);
        double left = 0;
        for (const double radius : radii) left += square(radius) / 20;
        for (const double radius : radii) {
            left -= square(radius);
            if (left <= 0) return radius;
        }
        return radii.back();
    }

    std::vector<Ball> balls_;
    Bins bins_;
};

}  // namespace

ShapePointer make_packing(std::vector<Ball> balls) {
    return std::make_shared<Packing>(std::move(balls));
}

}  // namespace lbm
