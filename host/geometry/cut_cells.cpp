#include "host/geometry/cut_cells.hpp"

#include "host/base/parallel.hpp"

namespace lbm {

std::vector<CutCell> cut_cells(const Bodies& bodies, const Solids& solids, const Box& cells,
                               const Region& region, Medium own) {
    if (bodies.are_stepped() && region == Region{}) return {};
    return collect_in_parallel(cells, [&](const Box& piece) {
        std::vector<CutCell> found;
        const auto try_cell = [&](const Index3& cell) {
            Point centre = bodies.grid().centre(cell);
            for (int axis = 0; axis < 3; ++axis) centre[axis] = region[axis].value_or(centre[axis]);
            const FluidPart part = own == fluid_medium ? bodies.fluid_part(centre, region)
                                                       : bodies.conductor_part(own, centre, region);
            if (part.share != (solids.medium(cell) == own ? 1 : 0)) found.push_back({cell, part});
        };
        if (own == fluid_medium) {
            solids.for_each_near_surface(piece, try_cell);
            return found;
        }
        piece.for_each([&](const Index3& cell) {
            if (!solids.near_rim(cell)) return;
            bool is_near = false;
            around(cell, 1, bodies.grid().dimensions).for_each([&](const Index3& other) {
                is_near |= solids.medium(other) == own;
            });
            if (is_near) try_cell(cell);
        });
        return found;
    });
}

}  // namespace lbm
