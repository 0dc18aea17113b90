// Sums of formulas over points, planes and the domain, as signals of this rank's part. The formulas
// are of the deviations. A `part` other than -1 limits a region on a face to that surface.
#pragma once

#include "host/geometry/cut_cells.hpp"
#include "host/solver/gauge_builder.hpp"

namespace lbm {

/// A point of a sum. A formula finds the `given` value in its variable `first_line`.
struct Place {
    Point at;
    double weight = 1;
    double given = 0;
    Medium medium = fluid_medium;
};

/// A place in a pocket of fluid that holds no node is left out: it has no solution, and less than a
/// cell's volume.
std::vector<Signal> sum_over_places(GaugeBuilder& gauge, std::span<const Place> places,
                                    std::span<const Formula> formulas);

/// At any point, on the rank that owns it. NaN within another medium.
Signal value_at(GaugeBuilder& gauge, const Formula& formula, const Place& place, Media media = {});

/// The cells of this rank's block that stand for a region: one layer across each fixed axis.
Box cells_of(const Solver& solver, const Region& region);

/// The point of a region that a cell stands for. Indices -1 and `cells` stand for the faces.
Point point_of(const Grid& grid, const Region& region, const Index3& cell);

/// Over the region's nodes in some media. With `given`, each has the value of its position on that
/// axis.
std::vector<Signal> sum_over_nodes(GaugeBuilder& gauge, const Region& region, int part, Media media,
                                   std::span<const Formula> formulas, int axis = 0,
                                   const std::function<double(double)>& given = {});

/// The midpoint rule on one medium's part of each cell, in cells.
std::vector<Signal> integrate(GaugeBuilder& gauge, const Region& region, int part, Medium own,
                              std::span<const CutCell> cut, std::span<const Formula> formulas);

}  // namespace lbm
