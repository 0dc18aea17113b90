// Watches a run for divergence, and for results that are finite but not to be trusted.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

class Health {
  public:
    explicit Health(const Solver& solver) : solver_(solver), next_check_(solver.step() + 24) {}

    std::int64_t next_check() const { return next_check_; }
    /// False once the run has diverged.
    bool check(const Solver::Overview& overview);
    /// Where and when it diverged, and what to change.
    const std::string& diagnosis() const { return diagnosis_; }
    Strings warnings() const;

  private:
    const Solver& solver_;
    std::int64_t next_check_;
    Solver::Overview last_{};
    std::int64_t last_step_ = 0;
    std::string diagnosis_;
};

}  // namespace lbm
