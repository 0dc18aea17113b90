// The time loop.
#pragma once

#include "host/run/recorder.hpp"

namespace lbm {

enum class Status : std::uint8_t { steady, finished, not_steady, diverged, interrupted };
inline const Strings status_names{"steady", "finished", "not_steady", "diverged", "interrupted"};

/// How a run went to its steady state.
struct SteadyAccount {
    std::string method{};         ///< that ended the run: "multigrid" or "steps"
    int cycles = 0;               ///< of multigrid
    std::string fallback{};       ///< why multigrid did not finish the run; empty if it did
    double distance = undefined;  ///< that is left, relative
    std::string stability{};      ///< how it was judged
    double cell_updates = 0;      ///< beside the run's own steps
};

struct Ending {
    Status status = Status::finished;
    int signal = 0;
    std::string explanation;
    std::int64_t last_sound_step = 0;
    double fastest = 0;  ///< m/s
    SteadyAccount account{};
    bool wants_plain_plan = false;  ///< to go on with. See `Plan::suits_only_cycles`
    bool misses_until = false;
};

/// How near plain steps must come to a steady state to show which of several it will be.
inline constexpr double lead_tolerance = 3e-2;

/// From now on SIGINT and SIGTERM end a march at its next pause, and not the program.
void catch_signals();

struct MarchOptions {
    double tolerance = 0;  ///< in place of `stop.steady`
    bool takes_shortcuts = false;
    std::int64_t last_step = never;  ///< if that comes before the case's stop
    double pause_seconds = 0.5;      ///< how soon it answers a signal
    bool skips_stability = false;    ///< as the state only starts a finer grid, or has been judged
    bool is_at_start = false;        ///< the case's own, and not a coarser grid's solution
    SteadyAccount earlier{};         ///< of the run that this one goes on from
};

/// Steps until the case's stop. Collective.
Ending march(Solver& solver, Recorder* recorder, const MarchOptions& options);

}  // namespace lbm
