// The slivers of the fluid, beside the bodies that fix no temperature.
#pragma once

#include "host/boundaries/slivers.hpp"
#include "host/boundaries/walls.hpp"

namespace lbm {

/// A square that a link lies in, and the area through which the square's flux feeds the link.
struct Passage {
    Square square;
    Point curtain;  ///< of a link along an axis, with its normal out of the link's sliver
};

class Staircase {
  public:
    /// A cell within the symmetry faces, and the signs that turn a direction into its own.
    struct Image {
        Index3 cell;
        Direction signs;

        Direction turned(const Direction& e) const {
            return {e[0] * signs[0], e[1] * signs[1], e[2] * signs[2]};
        }
    };

    /// Collective.
    Staircase(const Plan& plan, const Walls& walls, const Solids& solids, const Box& block);

    Image image_of(Index3 cell) const;
    bool is_fluid(const Index3& cell) const;
    /// Of a link that meets a body without a fixed temperature. Zero for a diagonal one.
    Patch patch(const WallLink& link) const;
    /// Those of such a link's squares in which nothing else is met.
    std::vector<Passage> passages(const WallLink& link) const;

  private:
    /// The fluid, beside one body.
    struct Side {
        const Staircase& staircase;
        int surface;

        bool holds(const Index3& cell) const { return staircase.is_fluid(cell); }
        Plane plane(const Index3& cell, const Direction& e) const;
        bool is_whole(const Square& square) const;
    };

    /// What makes a body's patches add up to a true total. Most of what they miss lies along the
    /// rim, if there is one, and spreading that would be an error of first order.
    struct Mend {
        static Mend of(double missing, double area, double rim_area) {
            const bool at_rim = std::fabs(missing) < 0.5 * rim_area;
            return {missing / (at_rim ? rim_area : area), at_rim};
        }
        double share_of(const Patch& patch) const {
            return only_at_rim && !patch.is_at_rim ? 0 : per_area * patch.area;
        }

        double per_area;
        bool only_at_rim;
    };

    WallLink link(const Index3& cell, const Direction& e) const;
    Patch projected(const WallLink& link) const;
    void match(const Plan& plan, const Solids& solids, const Box& block);

    const Case& setup_;
    const Walls& walls_;
    std::vector<std::array<Mend, 2>> mends_;  ///< per surface: of its area, and of its volume
};

/// Whether the run counts the heat that the slivers store.
bool slivers_store_heat(const Plan& plan);

}  // namespace lbm
