// Interpolation and extrapolation along a line that follow a smooth extreme but do not overshoot at
// a step. Lengths are in cells.
#pragma once

#include <span>

namespace lbm {

struct Knot {
    double at;
    double value;
};

/// The cubic through the four knots around `s`. It may leave the range of the two nearest only
/// beside a peak, and only as far as the curvatures of all the knots agree on.
double limited_cubic(std::span<const Knot> knots, double s);

/// The value on a face with this slope, from up to four nodes in order of their distance from it.
double limited_at_slope(std::span<const double> nodes, double slope);

/// The value on a face that prescribes nothing, likewise.
double limited_extrapolation(std::span<const double> nodes);

}  // namespace lbm
