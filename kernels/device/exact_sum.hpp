#pragma once

#include "kernels/physics/portable.hpp"

namespace lbm {

/// A sum that no order of its terms can change, and so no number of threads or ranks. Each term is
/// cut into four parts of 26 bits at fixed places, and sums of such parts need no rounding. That
/// holds for 2^27 terms below 2^16, to a resolution of 2^-88.
struct ExactSum {
    std::array<double, 4> parts{};

    LBM_INLINE void add(double term) {
        double shifter = 0x1.8p42;  // adding it rounds to a multiple of 2^-10
        for (double& part : parts) {
            const double rounded = (term + shifter) - shifter;
            part += rounded;
            term -= rounded;
            shifter *= 0x1p-26;
        }
    }
    LBM_INLINE void add(const ExactSum& other) {
        for (int k = 0; k < 4; ++k) parts[k] += other.parts[k];
    }
    LBM_INLINE double value() const { return (parts[0] + parts[1]) + (parts[2] + parts[3]); }
};

}  // namespace lbm
