// One cell's populations for given fields: the equilibrium, and the first-order Chapman-Enskog
// term.
#pragma once

#include "host/solver/fields.hpp"

namespace lbm {

/// Lengths are in cells, velocities in c and times in steps.
class CellStart {
  public:
    CellStart(const Fields& fields, const Stencil& stencil, const Index3& cell);

    Populations flow() const;
    /// The populations that change the observed velocity by `change`, in m/s.
    Populations momentum(const Point& change) const;
    Populations scalar() const;

  private:
    void find_slopes(int axis);
    double second_order(const Direction& e) const {
        return 4.5 * square(inner(e, u_)) - 1.5 * inner(u_, u_);
    }

    /// The density halfway along the link by which a population arrives.
    double link_inertia(const Direction& e) const;
    double viscosity() const;

    const Fields& fields_;
    const Plan& plan_;
    const Case& setup_;
    const Stencil& stencil_;
    Index3 cell_;
    std::int64_t place_;
    /// From there to the neighbours below, here and above on each axis; none past a closed face.
    std::array<Index3, 3> steps_{};
    FieldValues value_;
    std::array<Point, field_count> slope_{};
    double slowness_;  ///< 1/c, s/m
    Point u_{};
    double excess_ = 0;   ///< the density that carries the pressure, kg/m^3
    double inertia_ = 0;  ///< kg/m^3
};

}  // namespace lbm
