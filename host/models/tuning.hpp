// What "collision": "auto" stands for in a given case. docs/method.md gives the reasons.
#pragma once

#include <optional>

#include "host/base/json.hpp"

namespace lbm {

/// A lag is a relaxation time in steps, less one half. This is the relaxation rate that it means.
inline double rate_for_lag(double lag) {
    return 1 / (lag + 0.5);
}

/// All levels of a study share one tuning, and a checkpoint keeps its own.
struct Tuning {
    /// The lag that the viscosity would have if a step moved the fastest fluid a tenth of a cell.
    /// The flow's collision and its other rates are chosen for this lag.
    double reference_lag = 0;
    /// Where the flow carries heat, the least lag of the moments that do not set the diffusivity.
    double least_heat_lag = 0;
    /// How much softer the sound filter makes the fluid to slow changes: at first, and for good.
    double start_softening = 0;
    double lasting_softening = 0;
    /// Whether the kinks and jumps of inflows and pressures are rounded off.
    bool smooths_inputs = false;
    /// Whether the run continues one of release 1.0, and so keeps its collisions and open faces.
    bool first_release = false;
    /// Whether heat has the lattice without diagonals.
    bool lean_heat = false;
    /// The thickness that a quiet outlet's layer has at least, if its side has the room, in m.
    double least_sponge = 0;
    double outlet_admittance = 0;  ///< m/s per Pa: how much faster gas leaves for its pressure
};

Json json_of(const Tuning& tuning);
/// Reads the "tuning" of a stored object, which has none if release 1.0 wrote it. The result is
/// empty if the object is damaged.
std::optional<Tuning> tuning_in(const Json& stored);

}  // namespace lbm
