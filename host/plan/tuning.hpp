// What "collision": "auto" stands for in a given case. docs/method.md gives the reasons.
#pragma once

#include "host/base/json.hpp"
#include "host/plan/scales.hpp"

namespace lbm {

struct Plan;

/// A lag is a relaxation time in steps, less one half. All levels of a study share one tuning, and
/// a checkpoint keeps its own.
struct Tuning {
    /// The shear's lag at which the other rates are chosen: that of a step which moves the fastest
    /// fluid a tenth of a cell.
    double reference_lag = 0;
    /// Of those moments of carried heat that do not set its diffusivity.
    double least_heat_lag = 0;
    /// How much softer the sound filter makes the fluid to slow changes: at first, and for good.
    double start_softening = 0;
    double lasting_softening = 0;
    bool smooths_inputs = false;  ///< the kinks and jumps of inflows and pressures
    /// Goes on with what release 1.0 stored, so with its collisions and its open faces.
    bool first_release = false;
};

/// For a plan whose time step is known.
Tuning choose_tuning(const Plan& plan);
/// Puts the kernels' own collisions in the place of `automatic`.
void resolve_collisions(const Tuning& tuning, Case& setup);
Rates<double> flow_rates(const Plan& plan);
Rates<double> heat_rates(const Plan& plan);

Json json_of(const Tuning& tuning);
/// From a stored object, which has no "tuning" if release 1.0 wrote it. Nothing if it is damaged.
std::optional<Tuning> tuning_in(const Json& stored);

}  // namespace lbm
