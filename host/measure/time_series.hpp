// Measurements over another measurement's history. Each is NaN if there is too little of it.
#pragma once

#include <vector>

namespace lbm {

struct Sample {
    double time;
    double value;
};

using TimeSeries = std::vector<Sample>;

/// The largest value, from a parabola through the samples round it.
double peak_of(const TimeSeries& series);
double mean_of(const TimeSeries& series);
/// Hz, of the period after which the signal repeats best, whether or not it decays.
double frequency_of(const TimeSeries& series);

}  // namespace lbm
