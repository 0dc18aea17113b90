// The time step of two-phase flow, and what its kernel is told.
#include "host/models/two_phase/two_phase.hpp"

namespace lbm {
namespace {

/// Where the density varies, the viscosity is at least this times dx^3 |S| |grad rho|/rho. With 0.2
/// a dam break's air has eddies of twice the water's speed, and with 1 its front begins to lag.
constexpr double interface_smagorinsky = 0.5;

PhaseConstants<double> phase_constants(const Problem& problem) {
    const TwoPhase& phases = problem.setup.phases;
    const double dx = problem.setup.grid.dx;
    const double sigma = phases.surface_tension;
    const double mended = problem.tuning.first_release ? 0 : 1;
    const auto viscosity = [&](const Material& fluid) {
        return (problem.relaxation(fluid.viscosity) - 0.5) *
               (problem.setup.options.kinematic_mixing ? 1 : fluid.density);
    };
    return {.rates = {1 / problem.relaxation(problem.mobility), 1, 1, 1},
            .gas_density = phases.gas.density,
            .density_jump = phases.liquid.density - phases.gas.density,
            .gas_viscosity = viscosity(phases.gas),
            .viscosity_jump = viscosity(phases.liquid) - viscosity(phases.gas),
            .sharpening = 4 * dx / (3 * phases.width),
            .well = 48 * sigma / (phases.width * dx),
            .stiffness = 1.5 * sigma * phases.width / (dx * dx * dx),
            .tension = sigma / (dx * dx),
            .link_convection = mended,
            .interface_damping = mended * 9 * interface_smagorinsky / std::numbers::sqrt2,
            .gravity = problem.setup.flow.gravity};
}

/// Where fluid can enter and leave, a bubble shrinks as its pressure rises: by the friction along
/// its way, and by its own surface tension while it forms.
double pressure_through_openings(const Problem& problem) {
    const Case& setup = problem.setup;
    const TwoPhase& phases = setup.phases;
    const double thickest =
        std::max(phases.liquid.dynamic_viscosity(), phases.gas.dynamic_viscosity());
    const bool forms_bubbles = std::ranges::any_of(setup.face_parts(), [&](int part) {
        const Surface& inlet = setup.surfaces[part];
        return inlet.type == FaceType::inlet && problem.scales.ambient_is_liquid &&
               problem.samples.on(part, inlet.phase).low < 0.5;
    });
    // A bubble in a stream meets walls, and would ring if it were no stiffer than its interface.
    const double capillary_share = forms_bubbles ? 0.5 : problem.scales.stream_axis >= 0 ? 0.03 : 0;
    return problem.scales.friction_drop * thickest / viscosities(setup).low +
           capillary_share * capillary_pressure(problem);
}

}  // namespace

double capillary_time(const Case& setup) {
    const double dx = setup.grid.dx;
    return std::sqrt(setup.phases.density_sum() * dx * dx * dx / setup.phases.surface_tension);
}

std::vector<Diffusion> TwoPhaseModel::diffusions(const Problem& problem) const {
    const TwoPhase& phases = problem.setup.phases;
    return {{"liquid", "liquid", phases.liquid.viscosity},
            {"gas", "gas", phases.gas.viscosity},
            {"phase", "interface", problem.mobility}};
}

double TwoPhaseModel::largest_dt(const Problem& problem) const {
    const Case& setup = problem.setup;
    const double speed = problem.scales.expected.value;
    // The lighter fluid is the softer: its rho cs^2 must dwarf the pressures that it meets.
    const double pressure =
        std::max({problem.scales.pressure_span, 0.1 * setup.phases.density_sum() * square(speed),
                  pressure_through_openings(problem)});
    const double sound_speed = std::sqrt(100 * pressure / setup.phases.least_density());
    return std::min({accurate_cells_per_step * setup.grid.dx / speed, 0.1 * capillary_time(setup),
                     problem.dt_for_sound_speed(sound_speed)});
}

void TwoPhaseModel::choose_kernel(Problem& problem) const {
    Options& options = problem.setup.options;
    if (options.flow_collision == Collision::automatic) options.flow_collision = Collision::mrt;
    FlowModel::choose_kernel(problem);
    options.keeps_pressure = problem.setup.has_face(FaceType::outlet);
    problem.auxiliary[phase_field] = true;
    problem.auxiliary[phase_before] =
        options.scheme == Scheme::consistent && !problem.tuning.first_release;
    for (int axis = 0; axis < options.dimensions; ++axis) {
        problem.auxiliary[phase_flux_x + axis] = true;
        problem.auxiliary[normal_x + axis] = options.scheme == Scheme::consistent;
    }
}

void TwoPhaseModel::set_constants(const Problem& problem, Constants<double>& k) const {
    const Case& setup = problem.setup;
    const double omega = rate_for_lag(problem.relaxation(viscosities(setup).low) - 0.5);
    k.flow = flow_constants(problem, setup.phases.liquid.density, {omega, 1, 1, 1});
    k.phase = phase_constants(problem);
}

/// Unless the case gives a pressure, it is the one that lets the phases start without ringing.
void TwoPhaseModel::describe_start(const Problem& problem, InitialState& state) const {
    FlowModel::describe_start(problem, state);
    const Case& setup = problem.setup;
    const TwoPhase& phases = setup.phases;
    state.fields[phase] = phases.initial_phase();
    if (setup.flow.initial_pressure) return;
    state.laplace = {phases.surface_tension, phases.width, setup.grid.dx,
                     problem.scales.ambient_is_liquid ? 1.0 : 0.0};
    if (norm(setup.flow.gravity) > 0) state.added_pressure = weight_of_phases(problem);
}

const char* TwoPhaseModel::divergence_symptom(const Problem& problem, const FieldExtremes& extremes,
                                              double time) const {
    if (const char* symptom = FlowModel::divergence_symptom(problem, extremes, time))
        return symptom;
    const bool out_of_range = extremes[phase].low < -1 || extremes[phase].high > 2;
    return out_of_range ? "the phase has left its range" : nullptr;
}

}  // namespace lbm
