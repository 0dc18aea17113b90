// The one set of changes that every warning about the grid, and every divergence, advises.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

struct Remedy {
    Strings settings;       ///< each an argument of --set
    double refinement = 1;  ///< by which they divide dx

    /// "Run with --set ...", or without settings, in double precision.
    std::string text() const;
};

/// What takes the plan back to settings that are known to work. It may be empty.
Remedy remedy_for(const Plan& plan);
/// The same after a run has failed. It is empty only if round-off is the likely cause.
/// `fastest` is the largest speed in m/s, if the run came to its end.
Remedy remedy_after_failure(const Plan& plan, double fastest = 0);

}  // namespace lbm
