// Measurements of the fields over the domain, a plane, a line or a point. All are collective.
#pragma once

#include "host/solver/fields.hpp"

namespace lbm {

class Reduction {
  public:
    Reduction(const Solver& solver, const Measure& measure);
    double operator()(const Fields& fields) const;

  private:
    bool seeks_extreme() const {
        return measure_.kind == Measure::max || measure_.kind == Measure::min;
    }
    Point place(const Index3& cell) const;
    Variables at(const Fields& fields, const Point& p) const;
    Variables at_node(const Fields& fields, const Index3& cell) const;
    double integral(const Fields& fields) const;
    double extreme(const Fields& fields) const;
    double climb(const Fields& fields, Point p, double height) const;
    double error(const Fields& fields) const;
    double error_at_table(const Fields& fields) const;

    const Solver& solver_;
    const Measure& measure_;
    const Grid& grid_;
    int free_axes_ = 0;
    Box cells_;                   ///< this rank's, one layer thick on a fixed axis
    std::vector<FluidPart> cut_;  ///< of the cells near a body
};

}  // namespace lbm
