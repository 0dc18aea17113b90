// The speeds and pressures that gravity causes in two fluids, and the mobility that suits them.
#include "host/models/two_phase/two_phase.hpp"

namespace lbm {
namespace {

bool liquid_lines_faces(const Case& setup, const Samples& samples) {
    const auto liquid = [&](const SurfaceSample& s, double) { return setup.phases.phase_at(s.at); };
    Spread share;
    for (const int part : setup.face_parts()) share.add(samples.on(part, liquid).mean());
    return share.mean() > 0.8;
}

/// The fluid that lines the faces bears the hydrostatic pressure. The other rises or falls in it.
void estimate_rise_or_fall(const Case& setup, const Samples& samples, Scales& scales) {
    const TwoPhase& phases = setup.phases;
    const double g = norm(setup.flow.gravity);
    Spread height;
    for (const Point& p : samples.volume) {
        const double up = -inner(p, setup.flow.gravity) / g;
        if ((phases.phase_at(p) > 0.5) != scales.ambient_is_liquid) height.add(up);
    }
    const double jump = std::fabs(phases.liquid.density - phases.gas.density);
    const double depth = std::max(height.width(), phases.width);
    scales.pressure_span = std::max(scales.pressure_span, jump * g * depth);
    // A drop goes on falling, where a bubble soon reaches its terminal speed.
    const double fall = scales.ambient_is_liquid ? depth : longest_side(setup.grid);
    scales.expected.raise(
        std::sqrt(g * fall * jump / std::max(phases.liquid.density, phases.gas.density)),
        "flow.gravity");
    scales.may_be_unstable = true;
}

/// The mobility must hold the interface's profile against the flow's strain, and be no larger.
double default_mobility(const Case& setup, const Scales& scales) {
    const TwoPhase& phases = setup.phases;
    const double capillary_speed =
        std::sqrt(phases.surface_tension / (phases.density_sum() * scales.length));
    const double viscous_speed = viscosities(setup).low / scales.length;
    return 0.1 * std::max({scales.expected.value, capillary_speed, viscous_speed}) * phases.width;
}

}  // namespace

void TwoPhaseModel::estimate_scales(Problem& problem) const {
    const Case& setup = problem.setup;
    problem.scales.ambient_is_liquid = liquid_lines_faces(setup, problem.samples);
    if (norm(setup.flow.gravity) > 0) estimate_rise_or_fall(setup, problem.samples, problem.scales);
    FlowModel::estimate_scales(problem);
}

void TwoPhaseModel::complete_scales(Problem& problem) const {
    const TwoPhase& phases = problem.setup.phases;
    const Material& ambient = problem.scales.ambient_is_liquid ? phases.liquid : phases.gas;
    const auto liquid = [&](const Point& p, double) { return phases.phase_at(p); };
    const double liquid_share = problem.samples.in_volume(false, liquid).mean();
    const double viscosity =
        std::min(phases.gas.dynamic_viscosity(), phases.liquid.dynamic_viscosity());
    estimate_driven_flow(problem, {.density = phases.liquid.density,
                                   .ambient_density = ambient.density,
                                   .mean_density = phases.density(liquid_share),
                                   .light_density = phases.gas.density,
                                   .dynamic_viscosity = viscosity,
                                   .uniform = false});
    estimate_reynolds_scales(problem);
    problem.mobility = std::isnan(phases.mobility) ? default_mobility(problem.setup, problem.scales)
                                                   : phases.mobility;
}

}  // namespace lbm
