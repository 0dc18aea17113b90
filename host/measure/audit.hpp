// What must hold at the end of any run, whatever it measures. docs/method.md defines each figure.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// The first three are shares of what flows, or of the span of temperatures. NaN where a case has
/// no such figure.
struct Audit {
    double mass_imbalance = undefined;
    double heat_imbalance = undefined;
    double temperature_excess = undefined;
    double mach = undefined;
    /// For each surface, the heat that it conducts over what the span of temperatures would drive
    /// across one cell. Zero unless its temperature is fixed.
    std::vector<double> cell_nusselt;
    Strings faults;
    bool nonsense = false;  ///< so far off that the result means nothing
};

/// `fastest` is the largest speed that the run has reached, in m/s. Collective.
Audit audit(Solver& solver, bool steady, double fastest);

}  // namespace lbm
