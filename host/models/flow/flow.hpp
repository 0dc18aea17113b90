// The flow of one fluid.
#pragma once

#include "host/models/model.hpp"

namespace lbm {

class FlowModel : public PhysicalModel {
  public:
    // scales.cpp
    void estimate_scales(Problem& problem) const override;
    void complete_scales(Problem& problem) const override;
    // collision.cpp
    void tune(Problem& problem) const override;
    // flow.cpp
    std::vector<Diffusion> diffusions(const Problem& problem) const override;
    double largest_dt(const Problem& problem) const override;
    void choose_kernel(Problem& problem) const override;
    void set_constants(const Problem& problem, Constants<double>& k) const override;
    void describe_start(const Problem& problem, InitialState& state) const override;
    const char* divergence_symptom(const Problem& problem, const FieldExtremes& extremes,
                                   double time) const override;
    // checks.cpp
    std::optional<CellNumber> cell_number(const Problem& problem) const override;
    void check_surface(const Problem& problem, int index, Objections& objections) const override;
    void check_inputs(const Problem& problem, Objections& objections) const override;
    void check_resolution(const Problem& problem, const std::string& advice,
                          Objections& objections) const override;
    void add_remedies(const Problem& problem, Strings& settings) const override;
    void add_figures(const Problem& problem, ModelFigures& figures) const override;
};

// The parts of this model. The two-phase and heat models use some of them too.

/// The properties by which to estimate how a fluid, or a mixture of two, yields to a force.
struct BulkProperties {
    double density;            ///< kg/m^3, of the only fluid or of the liquid
    double ambient_density;    ///< kg/m^3, of the fluid that bears the hydrostatic pressure
    double mean_density;       ///< kg/m^3, over the domain
    double light_density;      ///< kg/m^3, of the only fluid or of the lightest stream
    double dynamic_viscosity;  ///< Pa s, the least
    bool uniform;              ///< whether one fluid wets all the walls
};

/// Adds the scales of the pressure, and the speeds that pressures and forces lead to.
void estimate_driven_flow(Problem& problem, const BulkProperties& fluid);
/// Sets the speed and the length of the Reynolds number, and what follows from them.
void estimate_reynolds_scales(Problem& problem);

/// The most cells that the fastest fluid may cross in a step, where the Mach error matters.
inline constexpr double accurate_cells_per_step = 0.05;
/// In a steady state the incompressible equilibrium has hardly any Mach error.
inline bool tolerates_high_mach(const Case& setup) {
    return setup.stop.wants_steady() && !setup.options.compressible;
}

Collision automatic_flow_collision(const Problem& problem);
/// The relaxation rates of one fluid under the chosen collision.
Rates<double> default_flow_rates(const Problem& problem);
/// The kernel's constants, with the rates that the case gives in place of those in `rates`.
FlowConstants<double> flow_constants(const Problem& problem, double density, Rates<double> rates);

// turbulence.cpp

/// Between walls this far apart, in m/s.
double turbulent_peak_speed(const Case& setup, double acceleration, double width);
/// Of the first nodes, for a wall's friction and heat flow to be right.
double largest_sound_y_plus(const Case& setup);
void check_turbulence(const Problem& problem, Objections& objections);
void add_turbulence_figures(const Problem& problem, ModelFigures& figures);

// sponge.cpp

/// Asks for its arrays, if there is a quiet outlet.
void add_sponge(Problem& problem);
double sponge_share(const Problem& problem);
void check_sponge(const Problem& problem, Objections& objections);
void add_sponge_figures(const Problem& problem, ModelFigures& figures);

/// Refuses inlets whose flows do not cancel where there is no outlet.
void check_mass_balance(const Problem& problem, Objections& objections);

}  // namespace lbm
