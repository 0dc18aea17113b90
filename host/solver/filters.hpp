// When the filters of kernels/physics/models/filters.hpp run. That depends on the step alone, so
// neither the grouping of steps nor a checkpoint changes a result.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

class Filters {
  public:
    explicit Filters(const Plan& plan);

    /// Runs the passes that are due before this step, and returns the next step that has any.
    std::int64_t run(Backend& backend, std::int64_t step) const;
    /// The auxiliary arrays that hold something which this step or a later one needs.
    std::vector<int> arrays_in_use(std::int64_t step) const;
    /// For a state that comes without those arrays: the flip filter waits for its next start.
    void wait_from(std::int64_t step);
    /// For a state that has moved on without them.
    void restart(Backend& backend, std::int64_t step);
    std::int64_t waits_from() const { return flips_from_; }

  private:
    /// Which of its samples the flip filter takes before this step, or -1.
    int flip_sample(std::int64_t step) const;
    int stress_stage(std::int64_t step) const;

    Tuning tuning_;
    int flip_steps_;  ///< from one start; 0 without flow
    int stress_steps_;
    int sponge_means_;
    std::int64_t flips_from_ = 1;
    double sound_period_;  ///< steps
    std::int64_t sound_interval_ = 1;
    std::int64_t sound_end_ = 0;
};

}  // namespace lbm
