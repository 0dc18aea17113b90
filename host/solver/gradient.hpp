// The velocity's gradient, as the variables from `first_gradient` on have it.
#pragma once

#include "host/solver/interpolation.hpp"

namespace lbm {

/// At a point of the fluid or of its boundary, by differences of the interpolated velocity.
class PointGradient {
  public:
    PointGradient(const Solver& solver, const Point& p);

    Signal signal(GaugeBuilder& gauge, int variable) const;
    void fill(const Fields& fields, double time, Variables& variables) const;

  private:
    /// For each axis, points and their weights.
    std::array<std::vector<std::pair<Interpolation, double>>, 3> terms_;
};

/// Lets the device's formulas use the gradient of the present velocities. Collective.
void prepare_gradient(const Solver& solver);

}  // namespace lbm
