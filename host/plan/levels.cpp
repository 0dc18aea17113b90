#include "host/plan/levels.hpp"

namespace lbm {

std::vector<Index3> coarse_counts(const Grid& grid) {
    std::vector<Index3> levels;
    for (Index3 cells = grid.cells;;) {
        bool resolved = true;
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            cells[axis] = (cells[axis] + 1) / 2;
            // Little varies along a short periodic axis, so it may shrink to one cell.
            resolved &= cells[axis] >= 3 || grid.periodic[axis];
        }
        if (!resolved || std::ranges::max(cells) < 4) return levels;
        levels.push_back(cells);
    }
}

}  // namespace lbm
