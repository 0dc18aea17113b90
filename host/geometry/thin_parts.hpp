// Fins, wires and spikes that are thinner than a cell and fall between the nodes.
#pragma once

#include "host/geometry/bodies.hpp"

namespace lbm {

struct ThinPart {
    Point at{};
    double thickness = 0;  ///< in cells
    /// The grid sees the part once dx is divided by this. 0 if there is no such part.
    double refinement = 0;
};

/// Not so a shape whose thickness is known, or that is made of cells.
bool may_have_thin_parts(const Shape& shape);

/// The cells of the case's grid that a body may reach into.
Box cells_reached(const Shape& shape, const Grid& grid);

/// The worst such part of a body within `cells`, which `solids` must cover. Stubs of up to two
/// cells do not count, nor does the tip of a wedge, which every grid loses.
ThinPart find_thin_part(const Bodies& bodies, const Solids& solids, const Shape& shape,
                        const Box& cells);

}  // namespace lbm
