// The fields between nodes: cubic, using what the faces prescribe, and a fit of one medium's nodes
// beside a body.
#pragma once

#include "host/geometry/fit.hpp"
#include "host/solver/fields.hpp"
#include "host/solver/gauge_builder.hpp"

namespace lbm {

/// How the deviations at a point follow from those at the nodes.
class Interpolation {
  public:
    /// The point is in the domain, and within a cell of the solver's block.
    Interpolation(const Solver& solver, const Point& p, Medium own = fluid_medium);

    /// False in a pocket of fluid that holds no node. The values there are NaN.
    bool is_known() const { return known_; }
    FieldValues values(const Fields& fields, double time) const;
    Signal signal(GaugeBuilder& gauge, int field) const;

  private:
    class Cubic;

    /// One field's terms.
    struct Terms {
        Range nodes;
        Range given;
        double constant = 0;
    };

    void fit(const Solver& solver, const Point& p, Medium own);

    std::vector<NodeShare> nodes_;
    std::vector<GivenValue> given_;
    std::array<Terms, field_count> terms_;
    bool known_ = true;
};

/// Whether this rank is the one that measures at a point.
inline bool owns(const Solver& solver, const Point& p) {
    return solver.block.holds(solver.plan.setup.grid.nearest(p));
}

/// The one of these media whose value a point has. None if it lies deep in another.
Medium medium_at(const Plan& plan, const Point& p, Media media);

}  // namespace lbm
