// The grids and time steps of a study's levels.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

struct LadderOptions {
    int levels = 3;
    double ratio = 2;
    bool acoustic = false;   ///< dt follows dx, and not its square
    std::vector<double> dx;  ///< coarse to fine; in place of the case's grid and `ratio`
    std::vector<double> dt;
};

class Ladder {
  public:
    Ladder(const Case& setup, const Choices& choices, LadderOptions options);

    /// Throws `InputError` if no grid near that level's fills the domain.
    std::shared_ptr<const Plan> plan(std::size_t level);
    std::size_t planned_levels() const {
        return options_.dx.empty() ? options_.levels : options_.dx.size();
    }
    /// Which limit the levels approach, where that is not plain.
    Strings notes();

  private:
    std::shared_ptr<const Plan> next() const;

    const Case& setup_;
    Choices choices_;
    LadderOptions options_;
    std::vector<std::shared_ptr<const Plan>> plans_;
};

}  // namespace lbm
