// Watches a run for divergence.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

class DivergenceTest {
  public:
    explicit DivergenceTest(const Solver& solver)
        : solver_(solver), next_check_(solver.step() + 24), last_step_(solver.step()) {}

    std::int64_t next_check() const { return next_check_; }
    /// False once the run has diverged.
    bool check(const Solver::Survey& survey);
    /// Where and when it diverged.
    const std::string& diagnosis() const { return diagnosis_; }
    std::int64_t last_sound_step() const { return last_step_; }
    /// m/s, over the run, or of a steady run at its end.
    double fastest() const { return fastest_; }

  private:
    const Solver& solver_;
    std::int64_t next_check_;
    Solver::Survey last_{};
    std::int64_t last_step_;
    double fastest_ = 0;
    std::string diagnosis_;
};

}  // namespace lbm
