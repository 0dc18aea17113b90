// The cells that a sweep has to take. What it would leave in any other is never read.
#pragma once

#include "kernels/device/backend.hpp"

namespace lbm {

/// As rising runs of the layout's cells: the conductors' or the sponge's for their own passes, or
/// else the fluid's.
std::vector<Range> swept_cells(const Program& program, Pass pass);

}  // namespace lbm
