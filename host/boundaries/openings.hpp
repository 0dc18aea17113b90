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

    bool corrects(int part) const { return !factors_[part].empty(); }
    double factor(int part, const Index3& cell) const {
        if (!corrects(part) || !tiles_[part].holds(grid_.wrap(cell))) return 1;
        return factors_[part][tiles_[part].index(grid_.wrap(cell))];
    }

  private:
    const Grid& grid_;
    // By surface.
    std::vector<Box> tiles_;
    std::vector<std::vector<double>> factors_;  ///< per tile; empty if all are 1
};

}  // namespace lbm
