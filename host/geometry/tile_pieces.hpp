// How labelled regions share a tile: the part of a face that one cell lies on.
#pragma once

#include <functional>
#include <vector>

#include "host/base/grid.hpp"

namespace lbm {

/// The axes along a face. In 2D the second is z.
constexpr std::array<int, 2> axes_along(int face) {
    return {face / 2 == 0 ? 1 : 0, face / 2 == 2 ? 1 : 2};
}

struct Piece {
    int surface = -1;
    double area = 0;  ///< over the tile's
    Point centroid{};
};

/// The pieces of the labels that are not negative, by rising label. Their areas are right to about
/// 1e-7, but a feature under an eighth of the tile may be missed.
std::vector<Piece> pieces_of_tile(const Grid& grid, int face, const Index3& cell,
                                  const std::function<int(const Point&)>& label);

}  // namespace lbm
