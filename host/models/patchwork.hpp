// Which parts of a face each of its tiles belongs to. A tile is where a cell lies on the face.
#pragma once

#include <unordered_map>

#include "host/case/case.hpp"
#include "host/geometry/tile_pieces.hpp"

namespace lbm {

/// It charts the faces with patches, those with a flow rate, and the openings of a vessel. Every
/// rank has all of them.
class Patchwork {
  public:
    Patchwork(const Case& setup, const Bodies& bodies);

    bool charts(int face) const { return !faces_[face].owners.empty(); }
    bool has_patches(int face) const { return faces_[face].has_patches; }

    /// The part whose type the tile's links have. That is the largest of the outlets, of the
    /// symmetry planes or of the walls and inlets, whichever of the three have most of its fluid.
    int owner(int face, const Index3& cell) const {
        return has_patches(face) ? faces_[face].owners[tile(face, cell)] : face;
    }
    /// Empty unless several parts have some of the tile's fluid. Their areas are shares of that.
    std::span<const Piece> pieces(int face, const Index3& cell) const;
    /// A part's share of the tile's fluid.
    double share(int surface, int face, const Index3& cell) const;

    /// These are for the parts of charted faces.
    struct Extent {
        double area = 0;  ///< m^2 that fluid touches
        Box cells;        ///< around it
        std::int64_t owned_tiles = 0;
        /// Whether it is an outlet that fluid can enter sideways, from a tile that is none.
        bool is_orifice = false;
    };
    const Extent& extent(int surface) const { return extents_[surface]; }
    /// The part's cells, flat on its face.
    Bounds bounds(int surface, int face) const;

  private:
    struct Face {
        Box tiles;
        bool has_patches = false;
        std::vector<int> owners;
        std::unordered_map<std::int64_t, std::vector<Piece>> shared;
    };

    /// The nearest to any cell.
    std::int64_t tile(int face, Index3 cell) const {
        const Box& tiles = faces_[face].tiles;
        cell = grid_.wrap(cell);
        for (int axis = 0; axis < 3; ++axis)
            cell[axis] = std::clamp(cell[axis], tiles.begin[axis], tiles.end[axis] - 1);
        return tiles.index(cell);
    }
    void chart(const Case& setup, const Bodies& bodies, int face);
    void find_orifices(const Case& setup, int face, const std::vector<bool>& is_wet);

    Grid grid_;
    std::array<Face, first_body> faces_;
    std::vector<Extent> extents_;
};

/// The part of a face at a point of it, or -1 where a body covers it.
inline int wetted_part(const Case& setup, const Bodies& bodies, int face, const Point& p) {
    return setup.has_bodies() && bodies.holder(p) >= 0 ? -1 : setup.part_at(face, p);
}

}  // namespace lbm
