// Closes a surface as it was exported: its seams, its small holes, and its ends on the domain's
// faces. Nothing here depends on the grid, so all levels of a study see one shape.
#pragma once

#include "host/geometry/triangles.hpp"

namespace lbm {

struct Gap {
    double width = 0;  ///< m
    Point at{};
};

struct Repairs {
    Gap widest_closed;  ///< beyond round-off
    /// The faces of the domain on or beyond which it had open ends.
    std::array<bool, first_body> has_end{};
    std::optional<Gap> left_open;
    /// The sides of the surface's bounds on which an opening that is left lies.
    std::array<bool, first_body> is_open_side{};
};

Repairs close_surface(Triangles& surface, const Bounds& domain);

}  // namespace lbm
