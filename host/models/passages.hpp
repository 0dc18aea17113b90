// The sizes of a case's passages, openings and bodies, as an engineer would quote them.
#pragma once

#include "host/models/samples.hpp"

namespace lbm {

/// An inlet's open part, at the time of its strongest flow.
struct Opening {
    double time = 0;          ///< s
    double mean_speed = 0;    ///< m/s
    double area = 0;          ///< m^2
    double share = 0;         ///< of all that fluid touches of its face
    double width = infinity;  ///< m: the least across it, with its mirror image
};

Opening opening_of(const Case& setup, const Samples& samples, int inlet);

/// What fluid touches of a face and its patches, in m^2.
double wetted_area(const Case& setup, const Samples& samples, int face);

inline double longest_side(const Grid& grid) {
    return std::ranges::max(grid.size);
}

/// A body's size along each axis, with its mirror image. It is infinite along an axis where the
/// body runs from face to face.
Point body_extent(const Case& setup, const Samples& samples, int body);

/// The width between the walls across an axis, counting a mirror image; infinite without walls.
double gap_across(const Case& setup, int axis);

/// The area of the walls beside a flow along an axis, over the fluid's volume, in 1/m.
double wetted_ratio(const Case& setup, const Samples& samples, int axis);

/// The peak speed of a developed flow along an axis, over its mean: 1.5 between plates, and about
/// 2 in a duct.
double peak_over_mean(const Case& setup, int axis);

/// The force that a developed flow along an axis needs, over its momentum, in 1/s. It is exact for
/// plates and for a pipe.
double wall_friction_rate(const Case& setup, const Samples& samples, int axis);

}  // namespace lbm
