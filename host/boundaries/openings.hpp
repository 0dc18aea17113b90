// Makes an inlet's links carry the flow rate of its true area.
//
// The links sample the velocity at the middle and the edges of each cell's tile of the face, which
// is enough for a smooth profile. Where a body or a jet's rim cuts a tile it is not, so the normal
// velocity of each opening is scaled by its true flow rate over that of its links.
#pragma once

#include "host/boundaries/walls.hpp"
#include "host/plan/plan.hpp"

namespace lbm {

class Openings {
  public:
    /// Collective.
    Openings(const Plan& plan, const Walls& walls);

    bool corrects(int face) const { return !factors_[face].empty(); }
    double factor(int face, const Index3& cell) const {
        return corrects(face) ? factors_[face][tiles_[face].index(grid_.wrap(cell))] : 1;
    }

  private:
    const Grid& grid_;
    std::array<Box, first_body> tiles_;                    ///< the cells along each face
    std::array<std::vector<double>, first_body> factors_;  ///< per tile; empty if all are 1
};

}  // namespace lbm
