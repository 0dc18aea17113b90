#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

/// The pressure that lets two phases start without ringing: Laplace's jump, and the part of the
/// hydrostatic pressure that the reference pressure lacks.
class QuietPressure {
  public:
    explicit QuietPressure(const Plan& plan);

    /// Pa, from the reference pressure.
    double at(const Point& p) const;

  private:
    double curvature(Point p) const;
    void balance_gravity();
    double weight_at(const Point& p) const;

    const Plan& plan_;
    const TwoPhase& phases_;
    Box lattice_;
    Point spacing_{};
    std::vector<double> weight_;
};

}  // namespace lbm
