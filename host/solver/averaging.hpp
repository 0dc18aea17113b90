// When the fields are added to their means over time. That depends on the step alone.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

struct Averaging {
    Averaging() = default;
    /// From `output.mean_after`, or from this step if that is later.
    Averaging(const Plan& plan, std::int64_t step);

    /// Each sample is in the middle of its interval.
    std::int64_t next_step() const {
        return first == never ? never : first + samples * interval + (interval + 1) / 2;
    }

    std::int64_t first = never;  ///< the step at which the first interval begins
    std::int64_t interval = 1;
    std::int64_t samples = 0;  ///< so far
};

}  // namespace lbm
