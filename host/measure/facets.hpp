// The walls that the fluid touches, as one small square for each link along an axis.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// The side between a cell and its neighbour, laid onto the plane of a surface that runs there.
struct Facet {
    Index3 cell{};
    Direction e{};   ///< from the neighbour to the cell
    Point at{};      ///< where the surface crosses between the two, in cells from the low corner
    Point normal{};  ///< towards the cell's side
    int surface = -1;

    /// The cosine of its tilt, which is also its share of the true area, in cell faces.
    double facing() const { return inner(normal, e); }
    /// Of the grid: four anticlockwise round `e`, or in 2D two with `e` on their left.
    Index3 corner(int k, int dimensions) const;
    Point onto_plane(const Index3& corner) const {
        return 1.0 * corner - inner(1.0 * corner - at, normal) * normal;
    }
};

/// Nothing unless the link runs along an axis to a wall or a body.
std::optional<Facet> facet_of(const Solver& solver, const WallLink& link);

}  // namespace lbm
