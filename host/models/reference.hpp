// The speeds and lengths by which an engineer would name a case's Reynolds and Rayleigh numbers.
#pragma once

#include "host/models/samples.hpp"

namespace lbm {

/// An inlet's open part, at the time of its strongest flow.
struct Opening {
    double time = 0;          ///< s
    double mean_speed = 0;    ///< m/s
    double share = 0;         ///< of the face that fluid touches
    double width = infinity;  ///< m, the least across it, with its mirror image
};

Opening opening_of(const Case& setup, const Samples& samples, int face);

/// The width between the walls across an axis, counting a mirror image; infinite without walls.
double gap_across(const Case& setup, int axis);

/// The area that holds the fluid back, over the fluid's volume, for a flow along an axis, 1/m.
double wetted_ratio(const Case& setup, const Samples& samples, int axis);

struct FlowLength {
    enum Kind : std::uint8_t { passage, body, jet } kind = passage;
    double value = infinity;  ///< m
};

/// For a flow along `axis`, or -1 if it has none: a body's width across it, or else a jet's, or
/// else the passage's. A duct in 3D has its hydraulic diameter.
FlowLength flow_length(const Case& setup, const Samples& samples, int axis);

/// The gap between a hot wall and a cold one, or else the height of what is heated, in m.
double buoyant_length(const Case& setup, const Samples& samples);

}  // namespace lbm
