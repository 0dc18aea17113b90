#pragma once

#include "host/geometry/triangles.hpp"
#include "kernels/device/backend.hpp"

namespace lbm {

/// The inside of closed shells of triangles, by a ray's crossings along x. Shells that overlap are
/// joined, and one that lies within another and faces the other way is a cavity.
class Mesh final : public Shape {
  public:
    explicit Mesh(Triangles surface);

    /// The signed distance to the nearest triangle along x.
    double level(const Point& p) const override;
    Point normal(const Point& p) const override;

    /// Shells that lie within others and face the same way, and so change nothing.
    std::size_t count_buried() const { return buried_; }

  private:
    struct Shell {
        /// Whether its triangles all face one way. If not, a ray counts only its crossings' parity.
        bool is_oriented = true;
        double volume = 0;  ///< negative if they face inwards
        Bounds bounds = Bounds::empty();
        Range faces{};
        int sign = 1;  ///< -1 for a cavity
    };

    void find_shells();
    void fill_bins();
    void find_cavities();
    std::vector<std::uint32_t> shells_around(std::uint32_t shell) const;
    Box bins_of(const Bounds& extent) const;
    std::span<const Triangle> triangles_near(const Point& p) const;
    int shadows(const Triangle& triangle, const Point& p) const;
    template <class Visitor>
    double cast(const Point& p, Visitor holds) const;

    Triangles surface_;
    std::vector<Shell> shells_;
    std::vector<std::uint32_t> shell_of_;  ///< per vertex
    std::size_t buried_ = 0;
    double slack_ = 0;
    Box bins_;  ///< over y and z
    std::vector<std::size_t> first_;
    std::vector<Triangle> binned_;  ///< those of a shell stay together
};

}  // namespace lbm
