#pragma once

#include "host/base/grid.hpp"

namespace lbm {

/// The range and the mean of some values.
struct Spread {
    double low = infinity;
    double high = -infinity;
    double sum = 0;
    double count = 0;

    void add(double value) {
        low = std::min(low, value);
        high = std::max(high, value);
        sum += value;
        ++count;
    }
    void merge(const Spread& other) {
        *this = {std::min(low, other.low), std::max(high, other.high), sum + other.sum,
                 count + other.count};
    }
    double mean() const { return count == 0 ? 0 : low == high ? low : sum / count; }
    double width() const { return count == 0 ? 0 : high - low; }
    double largest() const { return count == 0 ? 0 : std::max(-low, high); }
};

}  // namespace lbm
