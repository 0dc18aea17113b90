// The boundary rules: what arrives at a cell along a link that meets a face or a body.
// docs/method.md states each. Velocities here are in units of c, and temperatures from the origin.
#pragma once

#include "host/geometry/blend.hpp"
#include "host/geometry/walls.hpp"
#include "host/plan/plan.hpp"

namespace lbm {

class Rules {
  public:
    /// `leaks` holds, per surface, the mass that each of a body's links gives back per unit weight.
    Rules(const Plan& plan, const Walls& walls, Signals& signals, const std::vector<double>& leaks)
        : plan_(plan),
          setup_(plan.setup),
          walls_(walls),
          stencil_(walls.stencil),
          signals_(signals),
          leaks_(leaks) {}

    Blend arriving(Set set, const WallLink& link) const;
    /// The value of an auxiliary array in a ghost cell.
    Blend ghost(int array, const Index3& cell) const;

    /// What a heat flux adds to this link in a step, K.
    double flux_gain(const WallLink& link, int surface, double time) const;
    /// beta in: in - out = beta (2 w T_ambient - in - out).
    double convection_rate(const WallLink& link, int surface) const;
    /// The surface's temperature, or its ambient one.
    double temperature(const WallLink& link, int surface, double time) const;
    /// e . u/c of the prescribed velocity: the walls', or that of heat without flow.
    double speed_along(const WallLink& link, double time) const {
        return inner(e(link), velocity(link, time));
    }
    /// The share of a wall's normal heat flux that links of this direction carry.
    double flux_share(int direction) const;
    int leak_signal(int body) const;

  private:
    /// A rule that may also use what arrives from the opposite side.
    struct Partial {
        Blend known;
        double from_opposite = 0;
    };

    const Direction& e(const WallLink& link) const { return stencil_.direction[link.direction]; }
    double w(const WallLink& link) const { return stencil_.weight[link.direction]; }
    Site outgoing(Set set, const WallLink& link) const {
        return {set, opposite(link.direction), link.cell};
    }
    Site upstream(Set set, const WallLink& link) const;
    Point place(const WallLink& link) const {
        return link.body != nullptr ? link.body->at : walls_.midpoint(link);
    }
    Point velocity(const WallLink& link, double time) const;
    double wall_equilibrium(const WallLink& link, double time) const;
    template <class Predicate>
    bool meets(const WallLink& link, Predicate predicate) const;
    template <class Function>
    void add_value(Blend& blend, double weight, Set set, const WallLink& link,
                   Function function) const;

    Partial partial(Set set, const WallLink& link) const;
    Partial interpolated(Set set, const WallLink& link) const;
    Blend bounce_back(const WallLink& link) const;
    Blend outlet(const WallLink& link) const;
    Blend conducting(const WallLink& link) const;
    Blend wet_end(const WallLink& link) const;

    const Plan& plan_;
    const Case& setup_;
    const Walls& walls_;
    const Stencil& stencil_;
    Signals& signals_;
    const std::vector<double>& leaks_;
};

/// The surfaces that a link meets.
inline std::span<const int> surfaces_of(const WallLink& link) {
    return link.body != nullptr ? std::span(&link.body->surface, 1) : link.faces();
}

}  // namespace lbm
