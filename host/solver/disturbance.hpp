// A steady state is trusted only if it outlives a nudge.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// Whether the case could have a steady state that is unstable.
bool may_be_unstable(const Plan& plan);

/// Smooth and lopsided. It keeps mass, momentum and heat.
class Disturbance {
  public:
    /// `size` is relative to the case's scales.
    Disturbance(const Solver& solver, double size);

    void apply() const;

  private:
    const Solver& solver_;
    std::array<std::unique_ptr<Loaded>, field_count> formulas_;
};

}  // namespace lbm
