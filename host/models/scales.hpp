// The sizes to expect of a case's solution, from its inputs alone. None depends on dt.
#pragma once

#include "host/models/passages.hpp"

namespace lbm {

/// A speed in m/s, and the key of the case that causes it.
struct Speed {
    double value = 0;
    std::string key = "grid.dt";

    void raise(double speed, const std::string& cause) {
        if (speed > value) *this = {speed, cause};
    }
};

/// The length in a Reynolds number, and what it measures.
struct FlowLength {
    enum Kind : std::uint8_t { passage, body, jet } kind = passage;
    double value = infinity;  ///< m
};

struct Scales {
    // What the case states.
    double length = 0;                  ///< m: the smallest body, or else the narrowest passage
    Speed prescribed;                   ///< the largest
    std::vector<Spread> inward_speeds;  ///< m/s, on each surface that is an inlet

    // How its inputs change with time.
    double input_rate = 0;           ///< 1/s: the angular frequency of the fastest input
    double sound_rate = 0;           ///< 1/s: that of the fastest one that the pressure must follow
    bool rough_inputs = false;       ///< whether an inflow or a pressure has kinks or jumps
    double inputs_change_until = 0;  ///< s

    // Any model may raise these.
    Speed expected;                ///< the largest that forces and inflows should lead to
    double pressure_span = 0;      ///< Pa, that the fluid must bear as a change of density
    double flush_rate = 0;         ///< 1/s: how often the stream replaces the domain's fluid
    double settling_time = 0;      ///< s, of the slowest mode
    bool may_be_unstable = false;  ///< whether a symmetric solution may give way to another

    // Flow.
    int stream_axis = -1;        ///< the axis of the main stream; -1 without one
    double reference_speed = 0;  ///< m/s: the mean speed of an inlet or a duct, where there is one
    FlowLength reference_length;
    double strongest_inflow_time = 0;  ///< s
    double suction = 0;                ///< m/s: the fastest that fluid leaves by an inlet
    /// Whether the outlets lead to still fluid at one pressure, and are not what feeds the flow.
    bool open_to_surroundings = false;
    /// Pa, in the middle of the domain. The populations hold the deviation from this pressure and
    /// its hydrostatic gradient, so that no result depends on either.
    double pressure_origin = 0;
    Point hydrostatic{};       ///< Pa/m
    Point uniform_weight{};    ///< N/m^3: the part of gravity's force that is the same everywhere
    double friction_rate = 0;  ///< 1/s, at which the walls would slow the main stream
    double friction_drop = 0;  ///< m^2/s^2: the pressure that an inlet needs, over the density
    double sound_path = 0;     ///< m: the longest way that sound travels
    bool starts_suddenly = false;  ///< whether the start is at odds with a face or a body
    bool rings = false;            ///< whether the start makes sound

    // Heat.
    double temperature_origin = 0;     ///< K; the populations hold the deviation from it
    double reference_temperature = 0;  ///< K, at which the fluid has no buoyancy
    double temperature_span = 0;       ///< K
    Spread temperature_bounds;         ///< K: the range that the maximum principle allows
    double heating_rate = 0;           ///< K/s: the fastest that sources and fluxes can warm a cell
    bool boussinesq = false;           ///< whether gravity acts through buoyancy alone
    double rayleigh = 0;               ///< based on the domain's height
    double buoyant_drop = 0;  ///< m^2/s^2: the pressure across the warmest column, over the density
    Point buoyant_force{};    ///< N/m^3: the uniform force that would drive as fast a stream

    // Two-phase flow.
    bool ambient_is_liquid = true;  ///< whether it is the liquid that lines the faces
    double buoyant_depth = 0;       ///< m: the height of the other fluid, where there is gravity
};

/// The scales that need no model: `length`, `prescribed` and `inward_speeds`.
Scales stated_scales(const Case& setup, const Samples& samples);

/// The speed that a wall or an inlet prescribes, at all times, in m/s.
Spread surface_speed(const Case& setup, const Samples& samples, int surface);

/// The prescribed velocity along a surface's normal, at all times, in m/s.
Spread normal_velocity(const Case& setup, const Samples& samples, int surface);

/// Whether a prescribed velocity crosses a wall or a symmetry face.
bool crosses_closed_surface(const Case& setup, const Samples& samples, const Scales& scales,
                            int surface);

}  // namespace lbm
