// The cells of a level of multigrid, and which of them are solid.
#pragma once

#include "host/solver/solver.hpp"
#include "host/steady/overlaps.hpp"

namespace lbm {

/// It fills the case's domain, with cells that need not be quite cubic.
struct LevelGrid {
    /// The finest.
    explicit LevelGrid(const Solver& solver);
    /// Without its solids. Small levels are whole on every rank.
    LevelGrid(const LevelGrid& finer, const Index3& cells);

    double position(int axis, std::int64_t index) const {
        return grid.origin[axis] + (static_cast<double>(index) + 0.5) * grid.size[axis] /
                                       static_cast<double>(grid.cells[axis]);
    }
    Point centre(const Index3& cell) const;
    bool is_whole() const { return partition.ranks() == 1; }
    /// Whether a GPU would spend more on launches than the host on the steps.
    bool is_small() const { return grid.count() <= 4096; }
    /// The body in a cell of the block's reach, or zero. Not on the finest.
    int body_in(const Index3& cell) const {
        return bodies.empty() ? 0 : bodies[reach().index(cell)];
    }
    Box reach() const { return block.grown(2, grid.dimensions); }

    Grid grid;  ///< its dx is the mean side of a cell
    Partition partition;
    Box block;
    std::vector<int> bodies;  ///< over the reach
};

/// How one level lies on the next coarser one.
struct LevelPair {
    /// Also finds the coarse level's solids. `solids` are those of the finest level, if that is
    /// `fine`. Collective.
    LevelPair(const Plan& plan, const LevelGrid& fine, const Solids* solids, LevelGrid& coarse);

    Coarsening coarsening;
    /// Along each axis, where in the footprint each cell of the block lies, and the one after.
    std::array<std::vector<std::int32_t>, 3> homes;
    Overlaps footprints;
};

}  // namespace lbm
