#pragma once

#include "host/geometry/shape.hpp"

namespace lbm {

/// The smallest box of whole cells round these bounds, as a case's "domain". On the sides that are
/// open it ends at the bounds or within them. Padding leaves a cell on the others, so that the
/// fluid meets a vessel's wall and not the domain's.
std::string fitting_domain(const Bounds& bounds, const std::array<bool, first_body>& is_open,
                           const Grid& grid, bool is_padded = true);

std::string bounds_text(const Bounds& bounds, int dimensions);

}  // namespace lbm
