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
    std::array<int, 2> part_list{};  ///< for each face, the owner of the cell's tile

    std::span<const int> faces() const { return std::span(face_list).first(face_count); }
    std::span<const int> parts() const { return std::span(part_list).first(face_count); }
    int part_on(int face) const { return part_list[face == face_list[0] ? 0 : 1]; }
};

/// The surfaces whose types decide a link's rule.
inline std::span<const int> surfaces_of(const WallLink& link) {
    return link.body != nullptr ? std::span(&link.body->surface, 1) : link.parts();
}

class Walls {
  public:
    Walls(const Plan& plan, const Solids& solids, const Box& block);

    /// The cell is in the block, or next to it.
    WallLink link(const Index3& cell, int direction) const;
    /// Halfway along, which is on the faces that it crosses.
    Point midpoint(const WallLink& link) const;
    /// Calls `visit(piece)` for the link's body, or for each part of the tiles that it crosses. A
    /// part that has a whole tile is met at the link's midpoint.
    template <class Visitor>
    void for_each_piece(const WallLink& link, Visitor visit) const {
        if (link.body != nullptr) return visit(Piece{link.body->surface, 1, link.body->at});
        for (const int face : link.faces()) {
            const std::span<const Piece> pieces = patchwork_.pieces(face, link.cell);
            if (pieces.empty()) visit(Piece{link.part_on(face), 1, midpoint(link)});
            for (const Piece& piece : pieces) visit(piece);
        }
    }
    /// Without area, if the link does not touch that surface.
    Piece piece_of(const WallLink& link, int surface) const;
    /// Whether it meets a body of whole cells, which only reflects it.
    bool meets_step(const WallLink& link) const {
        return link.body != nullptr &&
               setup_.surfaces[link.body->surface].shape->kind == Shape::stepped;
    }
    bool solid(const Index3& cell) const { return solids_.solid(cell); }
    Medium medium(const Index3& cell) const { return solids_.medium(cell); }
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
    const Patchwork& patchwork_;
    const Solids& solids_;
    Box block_;
    Box reach_;     ///< the block and the cells next to it, or two deep for conductors and wetting
    Box interior_;  ///< the cells whose links cross no face
    std::vector<Row> rows_;
    /// By direction. An image at rest without heat has these few in place of all in the interior.
    std::vector<Crossing> steps_;
};

}  // namespace lbm
