// Steady states by multigrid on the conserved moments. The finest level takes only plain steps, and
// the corrections vanish with its change, so the answer is the plain scheme's own.
#pragma once

#include "host/steady/anderson_shares.hpp"
#include "host/steady/hierarchy.hpp"

namespace lbm {

/// Every call is collective.
class Multigrid {
  public:
    /// The solver holds the state to start from. Throws `MachineError` if memory is short.
    explicit Multigrid(Solver& solver);

    /// That the next `smooth` takes.
    std::int64_t steps() const { return levels_->fine_steps(); }
    /// The first half of a cycle.
    Solver::Survey smooth();
    /// The second half. False if the cycles have failed, which leaves the state as it is.
    bool correct();

    /// The relative distance left to the steady state, after a `smooth`.
    double distance() const;
    int cycles() const { return cycles_; }
    /// Or as near as the precision allows.
    bool has_reached(double tolerance) const;
    /// Those beside the steps of the finest level, since the last call.
    double take_cell_updates();

  private:
    /// Those steps of a cycle, counted from its start.
    void queue_smoothing(std::int64_t from, std::int64_t to);
    void remove_free_means();
    void restart();
    bool drop_level();
    bool is_running_away(double size) const;
    bool has_stalled() const;
    bool is_at_round_off() const;

    Solver& solver_;
    double speed_;  ///< m/s, the largest
    std::optional<Hierarchy> levels_;
    AndersonShares shares_;
    bool heat_lags_ = false;  ///< whether the temperature changes much more than the flow
    double drift_steps_;
    double solid_drift_ = 0;  ///< that may be left
    bool damps_sound_ = false;
    FieldValues scales_{};
    FieldValues weights_{};            ///< fixed while the history lasts
    std::vector<double> changes_;      ///< the largest relative one in each cycle
    std::vector<double> corrections_;  ///< the size of each
    int cycles_ = 0;
    double sweeps_ = 0;  ///< all its work, in sweeps of the finest level
};

}  // namespace lbm
