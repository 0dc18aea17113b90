// Anderson (1965) mixing over blocks of steps. Of the last few states it takes the combination
// whose fields would change least, which removes slow transients without waiting for them.
#pragma once

#include "host/solver/solver.hpp"
#include "host/steady/anderson_shares.hpp"

namespace lbm {

class AndersonMixing {
  public:
    /// The solver has just taken a comparing survey, and has room for the plan's window of states.
    /// `scales` weigh the fields against each other.
    AndersonMixing(Solver& solver, const FieldValues& scales);

    /// Call after each block of an even number of steps, once its comparing survey is queued.
    void keep();
    /// Call after the wait that follows. It ends with a comparing survey of its own.
    void mix();

    /// The largest relative change that the mixing before this block made to a field. Collective.
    double last_move() const;
    /// Whether mixing has stopped bringing the change down.
    bool stalled() const { return blocks_since_progress_ > 10 + solver_.plan.mixing_window(); }

  private:
    Solver& solver_;
    FieldValues weights_{};
    AndersonShares shares_;
    FieldExtremes moved_;
    double least_residual_ = infinity;
    int blocks_since_progress_ = 0;
};

}  // namespace lbm
