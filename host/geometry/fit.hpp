// Values between the nodes beside a body, where a cubic would need solid ones.
#pragma once

#include "host/geometry/bodies.hpp"

namespace lbm {

/// A node's share in the value at a point. The cell may lie past a periodic face.
struct NodeShare {
    Index3 cell;
    double weight;
};

/// Appends the weights of a least-squares quadratic through a medium's nodes within three cells
/// that can be seen from the point. It appends none in a pocket that holds no node.
void fit_weights(const Bodies& bodies, const Solids& solids, const Point& p,
                 std::vector<NodeShare>& shares, Medium own = fluid_medium);

}  // namespace lbm
