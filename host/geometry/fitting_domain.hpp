#pragma once

#include "host/geometry/shape.hpp"

namespace lbm {

/// The smallest box of whole cells round these bounds, as a case's "domain". On the sides that are
/// open it ends at the bounds or within them.
std::string fitting_domain(const Bounds& bounds, const std::array<bool, first_body>& is_open,
                           const Grid& grid);

std::string bounds_text(const Bounds& bounds, int dimensions);

}  // namespace lbm
