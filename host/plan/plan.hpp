// Everything that is decided before a grid is allocated.
#pragma once

#include "host/geometry/partition.hpp"
#include "host/plan/tuning.hpp"

namespace lbm {

/// The step of an event that does not come.
inline constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

/// What the command line adds to a case.
struct Choices {
    Precision precision = Precision::double_;
    int ranks = 1;
    bool cold = false;      ///< no short way to the steady state
    double dt = undefined;  ///< s; in place of the case's, as on the levels of a study
    /// Set for a run that goes on from a checkpoint, whose automatic values must not move.
    bool resumed = false;
    double mobility = undefined;
    std::optional<Tuning> tuning{};  ///< that of a checkpoint, or of a study's first level
};

struct Plan {
    Plan(Case case_read, const Choices& choices);

    Case setup;
    Choices choices;
    Bodies bodies;
    Samples samples;
    Scales scales;
    Partition partition;
    double mobility = 0;  ///< m^2/s
    double dt = 0;        ///< s
    Tuning tuning;
    std::int64_t steps = 0;  ///< to take, or the most that a steady run may
    std::int64_t settling_steps = 0;
    std::array<bool, auxiliary_count> auxiliary{};
    Constants<double> constants{};  ///< at time zero

    double lattice_speed() const { return setup.grid.dx / dt; }
    /// tau/dt for a viscosity, a diffusivity or a mobility in m^2/s.
    double relaxation(double diffusivity) const {
        return 0.5 + 3 * diffusivity * dt / square(setup.grid.dx);
    }
    bool has_papers_flow() const { return setup.options.flow_collision <= Collision::bgk; }
    /// A wall's term for the curvature of the velocity, over the odd departure after collision.
    double curvature_gain() const;
    /// How much of a curved wall's rule is linear interpolation. The rest is multi-reflection.
    /// A `narrow` link crosses a gap of two or three cells.
    double linear_wall_share(bool narrow) const;
    /// Of the deepest note that the domain can ring at, as a pipe that is closed at one end, s.
    double sound_period() const { return 4 * std::sqrt(3) * scales.sound_path / lattice_speed(); }
    /// The relative size of the disturbance that a run starts with.
    double start_disturbance() const;
    /// How far a heat population of this weight trails its equilibrium, per kelvin that the
    /// temperature rises along its link.
    double heat_lag(double weight) const;
    double reference_pressure(const Point& p) const {
        return scales.pressure_origin + inner(scales.hydrostatic, p - setup.grid.middle());
    }
    /// What 1 W/m^2 through a cell's face adds to it in a step.
    double kelvin_per_flux() const { return dt / (setup.material.heat_capacity() * setup.grid.dx); }
    /// The body force with the part of gravity that does not vary, N/m^3.
    Point force(const Point& p, double time) const;
    /// K per step, at the temperature origin.
    double heating(const Point& p, double time) const;
    Constants<double> constants_at(double time) const;

    /// Whether the user wants only the steady state, and not the way there.
    bool only_steady() const;
    bool takes_shortcuts() const { return only_steady() && !choices.cold; }
    Layout layout(const Index3& block) const { return {setup.options, block, auxiliary}; }
    /// How many states Anderson mixing may keep; 0 where they would not fit its budget.
    int mixing_window() const;
    /// Of the largest rank, in bytes.
    double device_bytes() const;
    double host_bytes() const;
    /// Sent per step by the rank that sends most.
    double halo_bytes() const;
};

/// The largest dt that keeps the Mach number and the relaxation times where they are accurate,
/// and that follows the inputs.
double advised_dt(const Plan& plan);

}  // namespace lbm
