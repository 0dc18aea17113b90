// The sizes to expect of a case's solution, from its inputs alone. None depends on dt.
#pragma once

#include "host/models/reference.hpp"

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
    /// Those of the Reynolds number: the mean speed of an inlet or a duct, where there is one.
    double reference_speed = 0;  ///< m/s
    FlowLength reference_length;

    std::array<Spread, first_body> inward_speeds;  ///< m/s, prescribed on each face
    double suction = 0;                ///< m/s: the fastest that fluid leaves by an inlet
    double strongest_inflow_time = 0;  ///< s
    /// Whether the outlets lead to still fluid at one pressure, and are not what feeds the flow.
    bool open_to_surroundings = false;

    /// Populations hold the deviations from these, so that no result depends on them.
    double temperature_origin = 0;  ///< K
    double pressure_origin = 0;     ///< Pa, in the middle of the domain
    Point hydrostatic{};            ///< Pa/m

    double reference_temperature = 0;  ///< K, of buoyancy
    double temperature_span = 0;       ///< K
    double heating_rate = 0;           ///< K/s: the fastest that sources and fluxes can warm a cell
    Spread temperature_bounds;         ///< K
    double rayleigh = 0;               ///< of the domain's height
    double buoyant_length = 0;         ///< m, of the Rayleigh number that `check` prints
    double pressure_span = 0;          ///< Pa, that the fluid must bear as a change of density
    double friction_rate = 0;          ///< 1/s, at which the walls would slow a flow
    double friction_drop = 0;  ///< m^2/s^2: the pressure over the density that an inlet needs
    double buoyant_drop = 0;   ///< m^2/s^2: likewise, across the warmest column of fluid
    bool ambient_is_liquid = true;

    double input_rate = 0;           ///< 1/s: the angular frequency of the fastest input
    double sound_rate = 0;           ///< 1/s: likewise, of those that the pressure must follow
    double sound_path = 0;           ///< m
    bool rings = false;              ///< whether the start makes sound
    bool rough_inputs = false;       ///< whether an inflow or a pressure has kinks or jumps
    double settling_time = 0;        ///< s, of the slowest mode
    double inputs_change_until = 0;  ///< s
};

Scales estimate_scales(const Case& setup, const Samples& samples);

/// The smallest and the largest kinematic viscosity, m^2/s.
Spread viscosities(const Case& setup);

}  // namespace lbm
