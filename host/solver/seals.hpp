// Interpolated walls keep mass only to second order, and the mass that crosses their links carries
// heat. So now and then each body's net leak of both is measured, and given back over its links.
#pragma once

#include "host/base/ranks.hpp"
#include "host/boundaries/rules.hpp"

namespace lbm {

class Solver;

class Seals {
  public:
    /// Steps. Fixed, so that results do not depend on how steps are grouped into calls.
    static constexpr std::int64_t interval = 120;

    explicit Seals(const Case& setup);

    /// `response` is the mass that this link of a body gives back for a leak value of one.
    void add(const Solver& solver, const WallLink& link);
    /// Moves the leak values halfway to those that would have sealed the last step. Collective.
    void adjust(const Solver& solver);

    /// Per unit of a link's weight: the mass for each surface, and then the heat, if that rides on
    /// the flow. `Rims` sets those of the outlets.
    std::vector<double> leaks;
    std::vector<double> responses;

  private:
    struct Body {
        /// Per set and parity: in, out, in, out and so on.
        std::array<std::array<std::vector<std::int64_t>, 2>, 2> slots;
        std::vector<WallLink> links;  ///< if it has a heat flux or convection
        std::array<ExactSum, 2> responses;
    };

    void adjust_heat(const Solver& solver, int surface, std::span<const double> flow);

    std::vector<Body> bodies_;  ///< per surface
};

}  // namespace lbm
