// How long a plan will take, from a short trial on this machine.
#pragma once

#include "host/solver/machine.hpp"

namespace lbm {

/// A small case is tried as it is. Of a large one only the kernels are, in a closed box.
double forecast_seconds(const Plan& plan, const Machine& machine);

}  // namespace lbm
