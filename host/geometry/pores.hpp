// Which of the fluid's cells hang together through their faces.
#pragma once

#include "host/geometry/bodies.hpp"

namespace lbm {

struct Pores {
    double fluid_cells = 0;
    /// Pores that reach no opening and do not run round a periodic axis. If there is none that
    /// does, the largest counts as open.
    double closed = 0;
    double closed_cells = 0;
    Point in_largest_closed{};
    std::array<bool, 3> runs_round{};  ///< whether a pore does, by axis
    bool joins_openings = false;       ///< whether one reaches two
};

/// `opening_at(face, point)` tells the openings apart by a number, and is negative between them.
Pores find_pores(const Bodies& bodies, const Grid& grid,
                 const std::function<int(int, const Point&)>& opening_at);

}  // namespace lbm
