// The time loop.
#pragma once

#include "host/run/recorder.hpp"

namespace lbm {

enum class Status : std::uint8_t { steady, finished, not_steady, diverged, interrupted };
inline const Strings status_names{"steady", "finished", "not_steady", "diverged", "interrupted"};

struct Ending {
    Status status = Status::finished;
    int signal = 0;
    std::string explanation;
    std::int64_t last_sound_step = 0;
    double fastest = 0;  ///< m/s
};

/// From now on SIGINT and SIGTERM end a march at its next pause, and not the program.
void catch_signals();

struct MarchLimits {
    std::int64_t last_step = never;  ///< if that comes before the case's stop
    double pause_seconds = 0.5;      ///< how soon it answers a signal
};

/// Steps until the case's stop. `tolerance` takes the place of `stop.steady`. Collective.
Ending march(Solver& solver, Recorder* recorder, double tolerance, bool accelerate,
             MarchLimits limits = {});

}  // namespace lbm
