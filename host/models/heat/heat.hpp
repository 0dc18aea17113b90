// Heat that is conducted, and carried by the flow or by a prescribed velocity.
#pragma once

#include "host/models/model.hpp"

namespace lbm {

class HeatModel : public PhysicalModel {
  public:
    // scales.cpp
    void estimate_scales(Problem& problem) const override;
    // heat.cpp
    std::vector<Diffusion> diffusions(const Problem& problem) const override;
    double largest_dt(const Problem& problem) const override;
    void tune(Problem& problem) const override;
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

/// The temperatures that the start, the boundaries and the sources allow, in K. An end is infinite
/// where a source or a flux pushes that way. It does not depend on when the case stops.
Spread temperature_bounds(const Case& setup, const Samples& samples);

/// Boussinesq's force in N/m^3, per kelvin above the reference temperature.
Point buoyancy_per_kelvin(const Case& setup);

/// The length in the Rayleigh number that `check` prints, in m: the gap between a hot wall and a
/// cold one, or else the height of what is heated.
double buoyant_length(const Case& setup, const Samples& samples);

}  // namespace lbm
