// Where conducting bodies end: at the fluid, at each other, at other bodies and at the faces.
// Lengths are in cells.
#pragma once

#include <optional>

#include "host/boundaries/slivers.hpp"
#include "host/plan/plan.hpp"

namespace lbm {

/// The way to a conducting cell from a neighbour of another medium, along an axis.
struct RimLink {
    Direction e{};
    double depth = 0;  ///< from the cell's node to its surface
    Point normal{};
    int partner = -1;  ///< the body that it exchanges heat with, or -1 for the fluid
    Point at{};        ///< for the formulas of a partner that is only a boundary
    double gap = 0;    ///< m^2 K/W, of a layer between the two that holds no node
};

/// A conducting cell that has a link in place of the sweep.
struct RimCell {
    Index3 cell{};
    double volume = 1;  ///< of the body, that its node stands for
    std::vector<RimLink> links{};
    std::vector<Piece> tiles{};  ///< of the faces' parts, that it stands for

    const RimLink& link(const Direction& e) const {
        return *std::ranges::find(links, e, &RimLink::e);
    }
};

class SolidRims {
  public:
    /// One body's side of its slivers.
    struct Side {
        const SolidRims& rims;
        Medium own;

        bool holds(const Index3& cell) const { return rims.medium(cell) == own; }
        Plane plane(const Index3& cell, const Direction& e) const {
            const RimLink& link = rims.at(cell).link(e);
            return {link.normal, link.depth, e};
        }
        bool is_whole(const Square& square) const {
            return rims.is_within(square.low) && rims.is_within(square.cells()[3]);
        }
    };

    SolidRims(const Plan& plan, const Solids& solids, const Box& block);

    /// None beyond a face.
    Medium medium(const Index3& cell) const {
        return is_within(cell) ? solids_.medium(cell) : no_medium;
    }
    /// Of a conducting cell.
    bool is_at_rim(const Index3& cell) const;
    /// Such a cell within two of the block. Its volume and tiles are known within one.
    const RimCell& at(const Index3& cell) const;

    /// Calls `visit(rim cell)` for those of the block.
    template <class Visitor>
    void for_each(Visitor visit) const {
        for (const RimCell& rim : cells_) {
            if (block_.holds(rim.cell)) visit(rim);
        }
    }

  private:
    bool is_within(const Index3& cell) const { return grid_.box().holds(grid_.wrap(cell)); }
    RimLink link_to(const Index3& cell, const Direction& e) const;
    template <class Share>
    void share_out(const Index3& cell, Medium own, int skipped_axis, Share share);
    void find_volumes();
    void find_tiles(int face);

    const Plan& plan_;
    const Grid& grid_;
    const Solids& solids_;
    Box block_;
    Box reach_;
    std::vector<RimCell> cells_;  ///< in the order of `Box::for_each`
};

}  // namespace lbm
