// The walls as one mesh with their local values, and as curves.
#pragma once

#include "host/measure/wall_values.hpp"

namespace lbm {

struct WallVertex {
    int surface = -1;
    Index3 corner{};
    Point place{};    ///< m
    double area = 0;  ///< in cell faces
    WallValues values;
};

struct WallMesh {
    std::vector<WallVertex> vertices;
    std::vector<std::int64_t> ends;  ///< four vertices for each facet, or in 2D two
};

struct WallStation {
    double distance;  ///< m: round a body in 2D, or else the position along the curve's axis
    Point place;
    double shear;  ///< Pa: in 2D along the curve, and in 3D the mean size
    WallValues values;
};

/// In 3D it has the means over slices across the surface's longest side.
struct WallCurve {
    int surface;
    int axis;  ///< -1 if it follows a body's outline
    std::vector<std::vector<WallStation>> pieces;
};

/// Over all ranks. Collective.
double count_facets(const Solver& solver);
/// Whole on the first rank, and empty on the others. Collective.
WallMesh wall_mesh(const Solver& solver, View view);
std::vector<WallCurve> wall_curves(const Case& setup, const WallMesh& mesh);

}  // namespace lbm
