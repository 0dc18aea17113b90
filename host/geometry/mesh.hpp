#pragma once

#include "host/geometry/shape.hpp"

namespace lbm {

using Triangle = std::array<std::uint32_t, 3>;

/// The inside of a closed surface of triangles, by the parity of a ray's crossings along x.
class Mesh final : public Shape {
  public:
    Mesh(std::vector<Point> vertices, std::vector<Triangle> triangles);

    bool inside(const Point& p) const override;
    /// The signed distance to the surface along x.
    double level(const Point& p) const override;
    Point normal(const Point& p) const override;

  private:
    Bounds bounds_of(const Triangle& triangle) const;
    Point normal_of(const Triangle& triangle) const;
    Box bins_of(const Bounds& extent) const;
    std::span<const Triangle> triangles_near(const Point& p) const;
    bool shadows(const Triangle& triangle, const Point& p) const;

    std::vector<Point> vertices_;
    double slack_ = 0;
    Box bins_;  ///< over y and z
    std::vector<std::size_t> first_;
    std::vector<Triangle> binned_;
};

}  // namespace lbm
