// Forces and heat flows, from the balance of a surface's links.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

class Tally {
  public:
    Tally(const Solver& solver, int surface);

    /// N on the surface. Collective.
    Point force() const;
    /// W conducted into the domain by each of this rank's links, in the order of `links()`.
    std::vector<double> heat_flows() const;
    const std::vector<WallLink>& links() const { return links_; }

  private:
    struct Traffic {
        double in;
        double out;
    };

    /// Three entries per link: its own, and at an edge those of the links normal to its two faces.
    std::vector<Traffic> traffic(Set set) const;
    WallLink normal_link(const WallLink& link, int face) const;
    double conducted(const WallLink& link, const Traffic& heat, const Traffic& flow) const;
    double prescribed(const WallLink& link, int surface, const Traffic& heat,
                      const Traffic& flow) const;
    Point displaced_force() const;
    double midstep() const { return std::max(0.0, solver_.time() - solver_.plan.dt / 2); }

    const Solver& solver_;
    int surface_;
    std::vector<WallLink> links_;
    /// Where the fluid's true volume differs from its cells': a place and a volume in m^3.
    std::vector<std::pair<Point, double>> slivers_;
};

}  // namespace lbm
