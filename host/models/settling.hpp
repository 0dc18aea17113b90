// How long a case should take to come to rest, from its inputs alone.
#pragma once

#include <functional>

#include "host/models/samples.hpp"

namespace lbm {

/// The time in s that the slowest mode of a diffusing quantity takes to decay. `loss_rate` is what
/// the volume loses by other means, in 1/s. `drain(face)` is the rate at which a face would empty
/// a well-mixed domain, and is infinite for a face that fixes the value.
double slowest_decay_time(const Grid& grid, double diffusivity, double loss_rate,
                          const std::function<double(int)>& drain);

/// When an input last changes, in s. A state that rests before then is not the steady one.
double last_change(const Case& setup, const Samples& samples);

}  // namespace lbm
