#include "host/geometry/cut_cells.hpp"

namespace lbm {

std::vector<CutCell> cut_cells(const Bodies& bodies, const Solids& solids, const Box& cells,
                               const Region& region) {
    std::vector<CutCell> found;
    cells.for_each([&](const Index3& cell) {
        if (!solids.near_surface(cell)) return;
        Point centre = bodies.grid().centre(cell);
        for (int axis = 0; axis < 3; ++axis) centre[axis] = region[axis].value_or(centre[axis]);
        const FluidPart part = bodies.fluid_part(centre, region);
        if (part.share != (solids.solid(cell) ? 0 : 1)) found.push_back({cell, part});
    });
    return found;
}

}  // namespace lbm
