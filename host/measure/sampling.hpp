// How far the mean over a window may lie from the mean over all time.
#pragma once

#include "host/base/grid.hpp"
#include "host/measure/time_series.hpp"

namespace lbm {

struct Sampling {
    double error = undefined;   ///< holds 19 times in 20; NaN for too few samples
    bool is_short = true;       ///< whether the window is too short to trust that
    bool has_start_up = false;  ///< whether the signal has not settled by the window's start
};

Sampling sampling_of(const TimeSeries& series);

}  // namespace lbm
