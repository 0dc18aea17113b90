// The speeds and pressures that gravity causes in two fluids, and the mobility that suits them.
#include "host/models/two_phase/two_phase.hpp"

namespace lbm {
namespace {

/// The fluid at the outlets, or without any the one that lines the faces.
bool has_ambient_liquid(const Case& setup, const Samples& samples) {
    const auto liquid = [&](const SurfaceSample& s, double) { return setup.phases.phase_at(s.at); };
    const bool is_open = setup.has_face(FaceType::outlet);
    Spread share;
    for (const int part : setup.face_parts()) {
        if (!samples.surfaces[part].empty() && (!is_open || setup.surfaces[part].is_outlet()))
            share.add(samples.on(part, liquid).mean());
    }
    return share.count == 0 ? samples.in_volume(setup.phases.initial_phase()).mean() > 0.5
                            : share.mean() > 0.8;
}

/// The least share of liquid on any line along an axis that a stream can take. Where each has some,
/// the gas cannot run ahead of it.
double least_liquid_in_stream(const Case& setup, const Samples& samples) {
    const Grid& grid = setup.grid;
    Spread least;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const bool is_open = setup.is_open(2 * axis) && setup.is_open(2 * axis + 1);
        const bool is_pushed =
            !setup.flow.body_force.component[axis].is_zero() || setup.flow.gravity[axis] != 0;
        if (!is_open && !is_pushed) continue;
        if (!is_open && !grid.periodic[axis]) {
            if (setup.flow.body_force.component[axis].varies_in_space()) return 0;
            continue;
        }
        constexpr int count = 64;
        for (std::size_t k = 0; k < samples.volume.size(); k += samples.volume.size() / 400 + 1) {
            Point p = samples.volume[k];
            Spread along;
            for (int step = 0; step < count; ++step) {
                p[axis] = grid.origin[axis] + (step + 0.5) / count * grid.size[axis];
                along.add(setup.phases.phase_at(p));
            }
            least.add(along.mean());
        }
    }
    return least.count > 0 ? least.low : 0;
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
    scales.buoyant_depth = height.width();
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

double capillary_pressure(const Problem& problem) {
    const TwoPhase& phases = problem.setup.phases;
    const double radius = std::min(problem.scales.length / 2, 4 * phases.width);
    return (problem.setup.grid.dimensions - 1) * phases.surface_tension / radius;
}

/// A bubble's own pressure adds a fifth to the stream's speed. Without inlets, it is all that moves
/// it.
void TwoPhaseModel::tune(Problem& problem) const {
    const double speed =
        std::max(problem.scales.expected.value, problem.mobility / problem.setup.phases.width);
    problem.tuning.outlet_admittance = (problem.setup.has_face(FaceType::inlet) ? 0.2 : 1) * speed /
                                       std::max(capillary_pressure(problem), 1e-30);
}

void TwoPhaseModel::estimate_scales(Problem& problem) const {
    const Case& setup = problem.setup;
    problem.scales.ambient_is_liquid = has_ambient_liquid(setup, problem.samples);
    if (norm(setup.flow.gravity) > 0) estimate_rise_or_fall(setup, problem.samples, problem.scales);
    FlowModel::estimate_scales(problem);
}

void TwoPhaseModel::complete_scales(Problem& problem) const {
    const TwoPhase& phases = problem.setup.phases;
    const Material& ambient = problem.scales.ambient_is_liquid ? phases.liquid : phases.gas;
    const auto liquid = [&](const Point& p, double) { return phases.phase_at(p); };
    const double liquid_share = problem.samples.in_volume(false, liquid).mean();
    const double least = least_liquid_in_stream(problem.setup, problem.samples);
    const double thick = phases.liquid.dynamic_viscosity();
    const double viscosity =
        std::min(std::lerp(phases.gas.dynamic_viscosity(), thick, least), thick);
    estimate_driven_flow(problem, {.density = phases.liquid.density,
                                   .ambient_density = ambient.density,
                                   .mean_density = phases.density(liquid_share),
                                   .light_density = phases.density(least),
                                   .dynamic_viscosity = viscosity,
                                   .uniform = false});
    estimate_reynolds_scales(problem);
    problem.mobility = std::isnan(phases.mobility) ? default_mobility(problem.setup, problem.scales)
                                                   : phases.mobility;
}

}  // namespace lbm
