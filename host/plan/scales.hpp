// The sizes to expect of a case's solution, from its inputs alone. None depends on dt.
#pragma once

#include "host/plan/samples.hpp"

namespace lbm {

/// A speed in m/s, and the key that causes it.
struct Speed {
    double value = 0;
    std::string key = "grid.dt";

    void raise(double speed, const std::string& cause) {
        if (speed > value) *this = {speed, cause};
    }
};

struct Scales {
    Speed prescribed;   ///< the largest that the case states
    Speed expected;     ///< the largest that its forces and inflows should lead to
    double length = 0;  ///< m: the smallest body, or else the narrowest passage

    /// Populations hold the deviations from these, so that no result depends on them.
    double temperature_origin = 0;  ///< K
    double pressure_origin = 0;     ///< Pa, in the middle of the domain
    Point hydrostatic{};            ///< Pa/m

    double reference_temperature = 0;  ///< K, of buoyancy
    double temperature_span = 0;       ///< K
    double heating_rate = 0;           ///< K/s: the fastest that sources and fluxes can warm a cell
    double rayleigh = 0;
    double pressure_span = 0;  ///< Pa, that the fluid must bear as a change of density
    bool ambient_is_liquid = true;
    double settling_time = 0;        ///< s, of the slowest mode
    double inputs_change_until = 0;  ///< s
};

Scales estimate_scales(const Case& setup, const Samples& samples);

/// The smallest and the largest kinematic viscosity, m^2/s.
Spread viscosities(const Case& setup);

}  // namespace lbm
