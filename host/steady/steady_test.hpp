// Decides when a run is steady, and takes the short way there where that is allowed.
#pragma once

#include "host/solver/disturbance.hpp"
#include "host/steady/anderson.hpp"

namespace lbm {

/// The relative distance left to the limit of a sequence of changes, one per check. `least_factor`
/// is the number of checks that the slowest mode is thought to need.
double distance_left(const std::vector<double>& changes, double least_factor);
/// Whether they are round-off, which neither falls nor grows.
bool is_at_floor(const std::vector<double>& changes, double least_factor, double round_off);

class SteadyTest {
  public:
    /// The solver holds the state to start from.
    SteadyTest(Solver& solver, double tolerance, bool accelerate);

    std::int64_t next_check() const { return next_check_; }
    /// Queues the comparing survey of that step, and all else that `check` needs of the device.
    void queue_check();
    /// After the wait, says whether the state is steady. It may queue a change of the state, but
    /// only if `more_steps` follow, and must then live until the next wait.
    bool check(const FieldExtremes& survey, bool more_steps);
    double distance() const { return distance_; }
    double tolerance() const { return tolerance_; }
    /// Whether it would extrapolate if the device had the memory.
    bool lacks_room() const { return lacks_room_; }
    /// What its plain steps showed of the state's stability, for the user.
    std::string account(bool passed) const;
    bool extrapolates() const { return may_mix_; }

  private:
    bool passes_papers_test(const FieldExtremes& survey) const;
    void accelerate(const FieldExtremes& survey, double change);
    void begin_plain_steps();

    Solver& solver_;
    const Plan& plan_;
    double tolerance_;
    std::int64_t interval_;
    std::int64_t next_check_ = 0;
    bool may_mix_;
    bool lacks_room_ = false;
    Disturbance nudge_;
    std::optional<AndersonMixing> mixer_;
    std::vector<double> changes_;
    double distance_ = infinity;
};

}  // namespace lbm
