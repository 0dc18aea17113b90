// How long a case should take to come to rest, from its inputs alone.
#pragma once

#include "host/models/samples.hpp"

namespace lbm {

/// Of the slowest mode, in s. `flush_rate` is how often a second the flow replaces the fluid.
double settling_time(const Case& setup, const Samples& samples, double flush_rate);

/// When an input makes its last move, in s. A state that rests before then is not the steady one.
double last_change(const Case& setup, const Samples& samples);

}  // namespace lbm
