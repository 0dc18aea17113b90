// The links through an outlet put its pressure on the face only between them all. What those that a
// body cuts off would have done, and the mass that the body moves along the face, act as a pressure
// of order rho c u. That dwarfs what inputs a slow flow. So now and then it is measured, and made
// up over the whole outlet. Made up cell by cell and at once, it would be unstable.
#pragma once

#include "host/base/ranks.hpp"
#include "host/boundaries/walls.hpp"

namespace lbm {

class Solver;

class Rims {
  public:
    /// Any link of the flow.
    void add(const Solver& solver, const WallLink& link);
    /// Sets each outlet's entry of `leaks`, which is per unit of a link's weight. Collective.
    void adjust(const Solver& solver, std::span<double> leaks) const;

  private:
    struct Rim {
        std::array<std::vector<std::int64_t>, 2> slots;  ///< per parity
        std::vector<double> factors;
        ExactSum open_weight;
    };

    void add_cut(const Solver& solver, const WallLink& link, int face);

    std::array<Rim, first_body> rims_;
};

}  // namespace lbm
