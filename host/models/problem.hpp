// The part of a plan that the physical models read and fill in.
#pragma once

#include <numbers>

#include "host/models/scales.hpp"
#include "host/models/tuning.hpp"

namespace lbm {

class PhysicalModel;

struct Problem {
    /// Samples the case and estimates its scales. `Plan` chooses dt and all that follows from it.
    explicit Problem(Case case_read);

    Case setup;
    std::vector<const PhysicalModel*> models;
    Bodies bodies;
    Patchwork patchwork;
    Samples samples;
    Scales scales;
    double mobility = 0;  ///< m^2/s, of a two-phase interface
    double dt = 0;        ///< s
    Tuning tuning;
    std::array<bool, auxiliary_count> auxiliary{};       ///< which arrays the kernel needs
    std::vector<std::pair<Auxiliary, Formula>> sources;  ///< of the arrays that formulas fill
    Constants<double> constants{};
    Units units;

    /// Gives an input of the kernel an array, unless a constant serves.
    void add_source(int array, const Formula& formula) {
        auxiliary[array] = !formula.is_constant();
        if (auxiliary[array]) sources.emplace_back(static_cast<Auxiliary>(array), formula);
    }

    double lattice_speed() const { return setup.grid.dx / dt; }
    double mach_number() const {
        return std::numbers::sqrt3 * scales.expected.value / lattice_speed();
    }
    /// The relaxation time tau/dt for a viscosity, a diffusivity or a mobility in m^2/s.
    double relaxation(double diffusivity, int stiffness = 3) const {
        return 0.5 + stiffness * diffusivity * dt / square(setup.grid.dx);
    }
    /// The time step at which the lattice has this speed of sound in m/s.
    double dt_for_sound_speed(double speed) const {
        return setup.grid.dx / (std::numbers::sqrt3 * speed);
    }
    /// Whether another medium lies on this point of a face, so that its condition says nothing.
    bool is_covered(int face, const Point& p, Medium own = fluid_medium) const;
    /// Whether the user wants only the steady state, and not the way there.
    bool only_steady() const;

    // What boundaries and the solver ask of the flow. The definitions are in flow/.

    /// Whether the flow's collision is BGK or MRT, the two that the paper uses.
    bool has_papers_flow() const { return setup.options.flow_collision <= Collision::bgk; }
    /// A wall corrects for the velocity's curvature by this factor times the odd non-equilibrium
    /// part of the populations after collision.
    double curvature_gain() const;
    /// How much of a curved wall's rule is linear interpolation. The rest is multi-reflection.
    /// A `narrow` link crosses a gap of two or three cells.
    double linear_wall_share(bool narrow) const;
    /// The longest acoustic period of the domain in s, that of a pipe closed at one end.
    double sound_period() const { return 4 * std::sqrt(3) * scales.sound_path / lattice_speed(); }
    /// Whether the viscosity is too small to damp a stress that flips from step to step.
    bool filters_stresses() const;
    /// Of the layer before a face, in m. Zero unless that is a quiet outlet of an unsteady flow.
    double sponge_thickness(int face) const;
    Box sponge_free_cells() const;
    /// The pressure in Pa from which the populations hold the deviation.
    double reference_pressure(const Point& p) const {
        return scales.pressure_origin + inner(scales.hydrostatic, p - setup.grid.middle());
    }
    /// The same as a formula.
    Formula reference_pressure() const;
    VectorFormula force;  ///< the body force with the part of gravity that does not vary, in N/m^3

    // What they ask of heat. The definitions are in heat/.

    Stencil heat_stencil() const {
        return Stencil(setup.grid.dimensions, setup.options.has_lean_heat());
    }
    /// The heat flux's relaxation time in steps, less one half.
    double heat_flux_lag() const;
    /// How far a heat population of this weight trails its equilibrium, per kelvin that the
    /// temperature rises along its link.
    double heat_lag(double weight) const;
    /// How much 1 W/m^2 through a cell's face warms the cell in a step, in K.
    double kelvin_per_flux() const { return dt / (setup.material.heat_capacity() * setup.grid.dx); }
    Formula heating;  ///< by sources and losses, of a cell at the temperature origin, in K per step

    /// Whether an inlet lets no heat be conducted back out. Beside a warm solid, a fixed
    /// temperature would draw more of it on every finer grid.
    bool only_brings_heat(int part) const {
        const Surface& own = setup.surfaces[part];
        return own.type == FaceType::inlet && samples.is_touched[own.face] &&
               scales.inward_speeds[part].low >= 0;
    }
    /// Whether the solids take the heat capacities that settle fastest. Without an anchor, the
    /// true ones decide where the temperature ends.
    bool picks_capacities() const { return only_steady() && setup.anchors(temperature); }
    bool wants_cycles = false;  ///< whether multigrid is to find the steady state
    /// A conductor's heat capacity in this run, over the fluid's.
    double solid_capacity(int body) const;
    /// In cells^2 a step, times that capacity.
    double solid_conductivity(int body) const {
        return setup.material_of(medium_for(body)).conductivity * kelvin_per_flux() / setup.grid.dx;
    }
    /// In which conductors that multigrid cannot tell apart settle against each other, in s.
    double solid_drift_time() const;
    /// Of a conductor's source, in K per step, for the step that has just ended.
    Formula solid_source(int body) const;
};

/// The sum of `value(body)` in the cells of each conductor, and `otherwise` in the fluid.
Formula by_medium(const Case& setup, const std::function<Formula(int)>& value,
                  const Formula& otherwise = 0);
/// A formula that is zero in the cells of other media.
Formula masked(const Formula& formula, Media media = {});

/// The Reynolds number of the reference speed and length.
double reynolds_number(const Problem& problem);
/// These two are NaN for a case without flow or without heat, respectively.
double cell_reynolds(const Problem& problem);
double cell_peclet(const Problem& problem);

}  // namespace lbm
