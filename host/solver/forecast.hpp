// How long a plan will take, from a trial of its kernels on a small box.
#pragma once

#include "host/solver/machine.hpp"

namespace lbm {

/// Of the time loop, without bodies, measurements, files and messages between ranks. It takes a few
/// tenths of a second at most.
double forecast_seconds(const Plan& plan, const Machine& machine);

}  // namespace lbm
