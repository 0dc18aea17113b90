#pragma once

#include "host/geometry/bodies.hpp"

namespace lbm {

/// A cell whose share of a medium is not what its node says: all of it or none.
struct CutCell {
    Index3 cell;
    FluidPart part;
};

/// Those among `cells`, in the order of `Box::for_each`. On a plane or a line, `cells` is one layer
/// thick, and each stands for its piece of the region.
std::vector<CutCell> cut_cells(const Bodies& bodies, const Solids& solids, const Box& cells,
                               const Region& region, Medium own = fluid_medium);

}  // namespace lbm
