// What a survey finds. It takes only minima and maxima, so the order of cells, threads and ranks
// cannot change it.
#pragma once

#include <algorithm>
#include <limits>

#include "kernels/physics/parameters.hpp"

namespace lbm {

/// Of one field, over the cells that have it. A value that is not finite counts as infinitely high.
struct Extremes {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();
    double change = 0;           ///< the largest since the remembered state
    std::uint32_t low_cell = 0;  ///< the first that has it, in the count of the block's cells
    std::uint32_t high_cell = 0;

    LBM_INLINE double size() const { return high > -low ? high : -low; }

    LBM_INLINE Extremes& operator+=(const Extremes& other) {
        if (other.low < low || (other.low == low && other.low_cell < low_cell)) {
            low = other.low;
            low_cell = other.low_cell;
        }
        if (other.high > high || (other.high == high && other.high_cell < high_cell)) {
            high = other.high;
            high_cell = other.high_cell;
        }
        if (other.change > change) change = other.change;
        return *this;
    }
};

using FieldExtremes = std::array<Extremes, field_count>;

/// Of any component of the velocity, or zero without flow.
inline double largest_speed(const FieldExtremes& extremes) {
    return std::max({extremes[ux].size(), extremes[uy].size(), extremes[uz].size(), 0.0});
}

}  // namespace lbm
