// What each link of a block runs into: nothing, one face, two at an edge, or a body.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

/// The way by which a population would arrive at a fluid cell.
struct WallLink {
    Index3 cell{};
    int direction = 0;
    std::array<int, 2> face_list{};
    int face_count = 0;              ///< periodic faces do not count
    const Crossing* body = nullptr;  ///< met before any face

    std::span<const int> faces() const { return std::span(face_list).first(face_count); }
};

/// The surfaces that a link meets.
inline std::span<const int> surfaces_of(const WallLink& link) {
    return link.body != nullptr ? std::span(&link.body->surface, 1) : link.faces();
}

class Walls {
  public:
    Walls(const Plan& plan, const Solids& solids, const Box& block);

    /// The cell is in the block, or next to it.
    WallLink link(const Index3& cell, int direction) const;
    /// Halfway along, which is on the faces that it crosses.
    Point midpoint(const WallLink& link) const;
    /// Of the links that meet a body, in the block or next to it.
    std::size_t count_crossings() const;
    bool solid(const Index3& cell) const { return solids_.solid(cell); }
    bool near_surface(const Index3& cell) const { return solids_.near_surface(cell); }

    /// Calls `visit(link)` for every link that does not come from a fluid cell of this block.
    void for_each(const std::function<void(const WallLink&)>& visit) const;
    /// The same for the links to some of the block's cells.
    void for_each(const Box& cells, const std::function<void(const WallLink&)>& visit) const;

    const Stencil stencil;

  private:
    /// The crossings of the links to a row of cells along x.
    struct Row {
        std::vector<std::int64_t> keys;  ///< rising
        std::vector<Crossing> crossings;
    };

    WallLink link_to_faces(const Index3& cell, int direction) const;
    void find_crossings(const Index3& first, const Plan& plan);
    std::int64_t row_of(const Index3& cell) const {
        return (cell[2] - reach_.begin[2]) * reach_.size()[1] + cell[1] - reach_.begin[1];
    }
    static std::int64_t key(const Index3& cell, int direction) {
        return cell[0] * max_directions + direction;
    }

    const Case& setup_;
    const Solids& solids_;
    Box block_;
    Box reach_;     ///< the block and the cells next to it
    Box interior_;  ///< the cells whose links cross no face
    std::vector<Row> rows_;
};

}  // namespace lbm
