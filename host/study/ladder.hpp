// The grids and time steps of a study's levels, and of the trials beside them.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

struct LadderOptions {
    int levels = 3;
    double ratio = 2;
    bool acoustic = false;   ///< dt follows dx, and not its square
    std::vector<double> dx;  ///< coarse to fine; in place of the case's grid and `ratio`
    std::vector<double> dt;
    double until = 0;  ///< the relative error bar that more levels should reach, or zero
};

/// A cheap run beside the levels, which measures one part of the error.
struct Trial {
    enum Kind : std::uint8_t { between, half_step, half_disturbance };

    Kind kind;
    std::size_t level;  ///< that it varies, or that it is next finer than
    std::shared_ptr<const Plan> plan;

    std::string name() const;
};

class Ladder {
  public:
    /// Throws `InputError` for options that make no study.
    Ladder(const Case& setup, const Choices& choices, LadderOptions options);

    /// Throws `InputError` if no grid near that level's fills the domain.
    std::shared_ptr<const Plan> plan(std::size_t level);
    std::size_t planned_levels() const {
        return options_.dx.empty() ? options_.levels : options_.dx.size();
    }
    /// Puts a finer grid in a level's place: one halfway to the next, or else the next itself.
    void replace(std::size_t level);
    /// Makes a level past the planned ones the coarsest that is at least as fine as `dx`.
    void aim(std::size_t level, double dx);
    /// Those that every study of this ladder needs.
    std::vector<Trial> trials();
    /// A grid halfway from this level to the next, if one fits.
    std::optional<Trial> trial_after(std::size_t level);
    /// Which limit the levels approach, where that is not plain.
    Strings notes();

  private:
    /// The grids as they were asked for, and more in the same ratio. Halves lie between two.
    Case rung(double position);
    std::optional<Case> halfway(const Case& coarse, const Case& fine) const;
    double dt_power() const { return options_.acoustic ? 1 : 2; }
    std::shared_ptr<const Plan> plan_on(Case setup, double dt);
    void add_next();

    const Case* setup_;
    Choices choices_;
    LadderOptions options_;
    std::vector<Case> rungs_;
    std::vector<double> positions_;  ///< of the levels among the rungs
    std::vector<std::shared_ptr<const Plan>> plans_;
};

}  // namespace lbm
