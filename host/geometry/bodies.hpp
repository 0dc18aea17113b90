// All of a case's bodies as one solid, continued across periodic and symmetry faces and outlets.
#pragma once

#include <bit>
#include <cstring>

#include "host/geometry/bins.hpp"
#include "kernels/device/media.hpp"

namespace lbm {

/// The medium of a body if it conducts, and the other way round. The fluid's surface is -1.
constexpr Medium medium_for(int body) {
    return static_cast<Medium>(body - first_body + first_conductor);
}
constexpr int surface_for(Medium medium) {
    return medium == fluid_medium ? -1 : medium - first_conductor + first_body;
}

struct Segment {
    Point outside;  ///< in the fluid
    Point inside;   ///< in a body or on it
};

/// Where a segment enters a body.
struct Crossing {
    double fraction = 0;  ///< of the segment
    int surface = -1;
    Point at{};      ///< in the body's own coordinates, for its formulas
    Point mirror{};  ///< -1 on an axis that the segment was reflected in, else 1
    Point normal{};  ///< of unit length and either sign
};

/// The fluid or a conductor in a cell, or in a cell-sized piece of a plane or line.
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
    /// Bit k says whether the cell k further along x is solid, for the eight from this one.
    unsigned solid_bits(const Index3& first) const {
        if (flags_.empty()) return 0;
        static_assert(std::endian::native == std::endian::little);
        std::uint64_t bytes = 0;
        std::memcpy(&bytes, &flags_[box_.index(first)], sizeof bytes);
        return (bytes & 0x0101010101010101) * 0x0102040810204080 >> 56;
    }
    Medium medium(const Index3& cell) const {
        if (!media_.empty()) return media_[box_.index(cell)];
        return solid(cell) ? no_medium : fluid_medium;
    }
    /// As `solid_bits`, for the cells of a medium.
    unsigned bits_of(Medium own, const Index3& first) const {
        if (own == fluid_medium) return ~solid_bits(first);
        unsigned bits = 0;
        for (int k = 0; k < 8; ++k) bits |= media_[box_.index(first) + k] == own ? 1U << k : 0;
        return bits;
    }
    /// With conductors, whether two media meet within one cell of this one.
    bool near_rim(const Index3& cell) const {
        return !flags_.empty() && (flags_[box_.index(cell)] & is_rim) != 0;
    }
    /// Whether fluid and solid cells meet within one cell of this one.
    bool near_surface(const Index3& cell) const {
        return !flags_.empty() && (flags_[box_.index(cell)] & is_near) != 0;
    }
    /// Calls `visit(cell)` for each such cell of a box, in the order of `Box::for_each`.
    template <class Visitor>
    void for_each_near_surface(const Box& cells, Visitor visit) const {
        if (flags_.empty()) return;
        for (std::int64_t z = cells.begin[2]; z < cells.end[2]; ++z) {
            for (std::int64_t y = cells.begin[1]; y < cells.end[1]; ++y) {
                const std::int64_t row = box_.index({0, y, z});
                for (std::int64_t x = cells.begin[0]; x < cells.end[0]; ++x) {
                    if ((flags_[row + x] & is_near) != 0) visit(Index3{x, y, z});
                }
            }
        }
    }

    std::vector<double> cells_of;  ///< per surface; overlaps count for each

  private:
    friend class Bodies;
    static constexpr std::uint8_t is_solid = 1;
    static constexpr std::uint8_t is_near = 2;
    static constexpr std::uint8_t is_rim = 4;
    void mark_near(int dimensions);
    void mark_rims(int dimensions);

    Box box_;
    std::vector<std::uint8_t> flags_;  ///< with seven to spare, for `solid_bits`
    std::vector<Medium> media_;        ///< likewise; empty without conductors
};

class Bodies {
  public:
    /// In cells. Wider than the rounding of STL's single precision, and too thin to matter.
    static constexpr double skin = 1e-4;

    /// Shape k is surface `first_body + k`. Where two overlap, the first holds the place.
    Bodies(const Grid& grid, const std::array<FaceType, first_body>& faces,
           const std::vector<const Shape*>& shapes, std::vector<int> conductors = {});

    const Grid& grid() const { return grid_; }

    /// Whether all bodies are made of whole cells, so that none is cut.
    bool are_stepped() const { return are_stepped_; }
    bool are_mirrored_in(int face) const { return faces_[face] == FaceType::symmetry; }

    /// The surface whose body holds the point, or -1.
    int holder(const Point& p) const;
    void holders(std::span<const Point> points, std::span<int> surfaces) const;
    /// The same, but a point on a surface counts as inside whichever way it was rounded.
    int toucher(const Point& p) const;
    /// Of a surface that `holder` returns.
    Medium medium_of(int surface) const {
        if (surface < 0) return fluid_medium;
        return std::ranges::binary_search(conductors_, surface) ? medium_for(surface) : no_medium;
    }
    bool is_in(Medium own, const Point& p) const { return holder(p) == surface_for(own); }
    /// Whether the point is more than a quarter of a cell outside a medium.
    bool buries(const Point& p, Medium own = fluid_medium) const;
    /// `outside` is in the fluid, and `inside` in a body or on it. The fraction is as good as from
    /// that many bisections.
    Crossing cross(const Point& outside, const Point& inside, int halvings = 32) const;
    void cross(std::span<const Segment> segments, std::span<Crossing> crossings,
               int halvings = 32) const;

    /// Where a segment leaves a body, or with -1 the fluid. The crossing's surface is what lies
    /// beyond.
    Crossing leave(int surface, const Point& from, const Point& to, int halvings = 32) const;

    /// The cells of `box` and three more all round, on this case's grid or a coarser one.
    Solids solids(const Grid& grid, const Box& box) const;
    FluidPart fluid_part(const Point& centre, const Region& region) const;
    FluidPart conductor_part(Medium own, const Point& centre, const Region& region) const;
    /// That of a cell's tile, just within the face, as a body may end on it.
    FluidPart open_part(int face, const Index3& cell) const;
    /// Calls `add(surface, area)` for the wetted surface in a cell, with areas in cell faces.
    void measure_area(const Point& centre, const std::function<void(int, double)>& add) const;

  private:
    /// The most points or segments that a private function takes at once.
    static constexpr std::size_t batch = 128;
    static constexpr int none = std::numeric_limits<int>::max();

    /// A body, or its copy across periodic faces.
    struct Image {
        const Shape* shape;
        Point shift;
        int surface;
    };
    /// The first image that holds a point, and its level there. In the fluid, the level is NaN
    /// unless there is only one image.
    struct Probe {
        int image;
        double level;
    };
    /// The search along `start + fraction * step` for the way into an image.
    struct Entry {
        Point start;
        Point step;
        double start_level;  ///< NaN if it is not known
        Probe end;
        double fraction;

        Point at(double share) const { return start + share * step; }
    };

    bool needs_folding(const Point& p) const {
        const auto& [low, high] = unfolded_;
        return p[0] < low[0] || p[0] > high[0] || p[1] < low[1] || p[1] > high[1] ||
               p[2] < low[2] || p[2] > high[2];
    }
    Point folded(const Point& p) const { return needs_folding(p) ? fold(p, nullptr) : p; }
    Point fold(Point p, Point* mirror) const;
    std::span<const Point> corners() const { return {corners_.data(), 1U << grid_.dimensions}; }
    int surface_of(int image) const { return image == none ? -1 : images_[image].surface; }
    Probe probe_bounded(const Point& within) const;
    int image_at(const Point& p) const;
    int image_touching(const Point& p) const;
    void probe(std::span<const Point> points, std::span<Probe> probes) const;

    template <class Visitor>
    void for_each_run(std::span<const int> images, Visitor visit) const;
    void find_entries(std::span<Entry> entries, int halvings) const;
    void check_overlaps(Entry& entry, int halvings) const;
    void describe(std::span<const Entry> entries, std::span<Crossing> crossings) const;

    void mark_inside(Solids& solids, const Grid& grid, const Box& counted) const;
    void mark_touching(Solids& solids, const Grid& grid) const;

    struct Bundle;
    Bundle bundle(const Point& centre, int axis, const Region& region, double offset) const;

    Grid grid_;
    std::array<FaceType, first_body> faces_{};
    Bounds unfolded_;                 ///< the points that folding leaves where they are
    std::array<Point, 8> corners_{};  ///< of a square or cube from -1 to 1
    std::vector<Image> images_;
    std::vector<int> conductors_;  ///< rising
    bool are_stepped_ = true;
    std::vector<int> unbounded_;  ///< the images without bounds
    std::vector<int> bounded_;    ///< the others, as `bins_` numbers them
    Bins bins_;
};

}  // namespace lbm
