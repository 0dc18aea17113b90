// What conducting cells exchange at their rims. docs/method.md states the rules. Heat is in K times
// the capacity of a cell of fluid, and temperatures are from the origin.
#pragma once

#include "host/boundaries/rules.hpp"
#include "host/boundaries/solid_balance.hpp"
#include "host/boundaries/solid_rims.hpp"

namespace lbm {

/// What a cell gains in a step from a face or another body: `conducted` and `flux`, and
/// `conductance` times the gap to `temperature`.
struct SolidGain {
    int surface = -1;
    LinearForm conducted{};
    double conductance = 0;
    GivenValue temperature{};
    GivenValue flux{};
    double area = 1;  ///< of the cells' faces that it comes through
};

class SolidRules {
  public:
    SolidRules(const Plan& plan, const Solids& solids, const Box& block, const Walls& walls,
               const Rules& rules, TimeInputs& inputs)
        : rims(plan, solids, block),
          plan_(plan),
          setup_(plan.setup),
          walls_(walls),
          rules_(rules),
          inputs_(inputs) {}

    SolidBalance balance(const RimCell& rim) const;
    std::vector<SolidGain> gains(const RimCell& rim) const;
    /// The cells of fluid that warm with a node, as they lie in its slivers.
    double fluid_stored(const RimCell& rim) const;
    /// Between two conductors. Zero where one of them finds a boundary in the way.
    double contact_conductance(const Index3& cell, const RimLink& link) const;
    /// The conductor whose heat enters the fluid by this link, or -1. It may be a wall's link.
    int feeder(const WallLink& link) const;
    /// Adds that heat to the link's rule.
    void add_heat(const WallLink& link, Expression& rule) const;

    const SolidRims rims;

  private:
    int body_of(const Index3& cell) const { return surface_for(rims.medium(cell)); }
    bool feeds(const WallLink& link) const;
    std::optional<WallLink> lender_of(const WallLink& diagonal) const;
    LinearForm lent(const WallLink& lender) const;
    LinearForm all_lent(const WallLink& lender) const;
    void add_conducted(const LinearForm& heat, const WallLink& link, Expression& rule) const;
    LinearForm along_rim(const Index3& cell, const Direction& e) const;
    double area_of(const Index3& cell, const Direction& e) const;
    double resistance_of(const Index3& cell, const RimLink& link) const;
    Feed from_fluid(const Index3& cell, const RimLink& link) const;
    SolidGain from_conductor(const Index3& cell, const RimLink& link) const;
    SolidGain from_boundary(const Index3& cell, const RimLink& link) const;
    SolidGain from_tile(const Index3& cell, const Piece& tile) const;
    LinearForm mixed_start(const RimCell& rim, const RimLink& link) const;
    LinearForm form_of(const GivenValue& given) const;

    const Plan& plan_;
    const Case& setup_;
    const Walls& walls_;
    const Rules& rules_;
    TimeInputs& inputs_;
};

}  // namespace lbm
