#include "host/geometry/cut_cells.hpp"

#include "host/base/parallel.hpp"

namespace lbm {

std::vector<CutCell> cut_cells(const Bodies& bodies, const Solids& solids, const Box& cells,
                               const Region& region) {
    if (bodies.are_stepped() && region == Region{}) return {};
    return collect_in_parallel(cells, [&](const Box& piece) {
        std::vector<CutCell> found;
        solids.for_each_near_surface(piece, [&](const Index3& cell) {
            Point centre = bodies.grid().centre(cell);
            for (int axis = 0; axis < 3; ++axis) centre[axis] = region[axis].value_or(centre[axis]);
            const FluidPart part = bodies.fluid_part(centre, region);
            if (part.share != (solids.solid(cell) ? 0 : 1)) found.push_back({cell, part});
        });
        return found;
    });
}

}  // namespace lbm
