// All of a case's bodies as one solid, continued across periodic and symmetry faces and outlets.
#pragma once

#include "host/geometry/shape.hpp"

namespace lbm {

/// Where a segment enters a body.
struct Crossing {
    double fraction = 0;  ///< of the segment
    int surface = -1;
    Point at{};      ///< in the body's own coordinates, for its formulas
    Point mirror{};  ///< -1 on an axis that the segment was reflected in, else 1
    Point normal{};  ///< of unit length and either sign
};

/// The fluid in a cell, or in a cell-sized piece of a plane or line.
struct FluidPart {
    double share = 0;
    Point centroid{};
    int surface = -1;  ///< the body that cuts it
};

/// Which cells of a box are solid.
class Solids {
  public:
    bool solid(const Index3& cell) const {
        return !flags_.empty() && (flags_[box_.index(cell)] & is_solid) != 0;
    }
    /// Whether fluid and solid cells meet within one cell of this one.
    bool near_surface(const Index3& cell) const {
        return !flags_.empty() && (flags_[box_.index(cell)] & is_near) != 0;
    }

    std::vector<double> cells_of;  ///< per surface; overlaps count for each

  private:
    friend class Bodies;
    static constexpr std::uint8_t is_solid = 1;
    static constexpr std::uint8_t is_near = 2;
    static constexpr std::uint8_t is_new = 4;  ///< to the body being added
    void mark_near(int dimensions);

    Box box_;
    std::vector<std::uint8_t> flags_;
};

class Bodies {
  public:
    /// Shape k is surface `first_body + k`.
    Bodies(const Grid& grid, const std::array<FaceType, first_body>& faces,
           const std::vector<const Shape*>& shapes);

    const Grid& grid() const { return grid_; }

    /// The surface whose body holds the point, or -1.
    int holder(const Point& p) const;
    /// The same, but a point on a surface counts as inside whichever way it was rounded.
    int toucher(const Point& p) const;
    /// Whether the point is more than a quarter of a cell within a body.
    bool buries(const Point& p) const;
    /// `outside` is in the fluid, and `inside` in a body or on it.
    Crossing cross(const Point& outside, const Point& inside, int halvings = 32) const;

    /// The cells of `box` and three more all round, on this case's grid or a coarser one.
    Solids solids(const Grid& grid, const Box& box) const;
    FluidPart fluid_part(const Point& centre, const Region& region) const;
    /// Calls `add(surface, area)` for the wetted surface in a cell, with areas in cell faces.
    void measure_area(const Point& centre, const std::function<void(int, double)>& add) const;

  private:
    struct Image {
        const Shape* shape;
        Point shift;
        int surface;
    };

    Point folded(Point p, Point* mirror = nullptr) const;
    const Image* image_at(const Point& p) const;
    template <class Visitor>
    void for_each_line(const Point& centre, int axis, const Region& region, Visitor visit) const;

    Grid grid_;
    std::array<FaceType, first_body> faces_{};
    std::vector<Image> images_;
};

}  // namespace lbm
