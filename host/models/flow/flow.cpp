// The flow's time step and what its kernel is told. docs/method.md gives each limit on dt.
#include "host/models/flow/flow.hpp"

namespace lbm {
namespace {

/// The least speed of sound at which the fluid is as good as incompressible, in m/s.
double needed_sound_speed(const Problem& problem) {
    const Case& setup = problem.setup;
    const Scales& scales = problem.scales;
    const double squared =
        (tolerates_high_mach(setup) ? 10 : 100) * scales.pressure_span / setup.material.density;
    if (setup.stop.wants_steady()) return std::sqrt(squared);

    // A change must spread through the domain far faster than the next one comes: as sound, or
    // against friction by diffusion.
    const double rate = scales.sound_rate;
    return std::sqrt(std::max(squared, square(scales.sound_path / 0.12) * rate *
                                           std::max(rate, scales.friction_rate / 2)));
}

/// The pressure in tight pores settles by diffusion, and sooner the less viscous a step is. From
/// tau = 0.62 dt up, the steady state is the same.
double dt_for_pores(const Problem& problem) {
    const Case& setup = problem.setup;
    if (!setup.stop.wants_steady() || setup.options.has_heat()) return infinity;
    double area = 0;
    for (const int body : setup.body_indices()) area += problem.samples.areas[body];
    const double cells = problem.samples.fluid_volume / (area * setup.grid.dx);
    return std::max(0.12, 0.08 * cells) * square(setup.grid.dx) / (3 * setup.material.viscosity);
}

}  // namespace

std::vector<Diffusion> FlowModel::diffusions(const Problem& problem) const {
    return {{"flow", "flow", problem.setup.material.viscosity}};
}

double FlowModel::largest_dt(const Problem& problem) const {
    const double acoustic = problem.dt_for_sound_speed(needed_sound_speed(problem));
    if (tolerates_high_mach(problem.setup)) return std::min(acoustic, dt_for_pores(problem));
    // A large-eddy simulation has larger errors than that of this Mach number.
    const double cells_per_step = problem.setup.flow.is_les ? 0.08 : accurate_cells_per_step;
    return std::min(cells_per_step * problem.setup.grid.dx / problem.scales.expected.value,
                    acoustic);
}

void FlowModel::choose_kernel(Problem& problem) const {
    Options& options = problem.setup.options;
    if (options.flow_collision == Collision::automatic)
        options.flow_collision = automatic_flow_collision(problem);
    for (int axis = 0; axis < options.dimensions; ++axis) {
        Formula& force = problem.force.component[axis];
        force = problem.setup.flow.body_force.component[axis] - problem.scales.hydrostatic[axis] +
                problem.scales.uniform_weight[axis];
        problem.add_source(force_x + axis, force);
    }
    options.forced = !problem.setup.flow.body_force.is_zero() || !problem.force.is_zero();
    problem.auxiliary[flip_sum] = true;
    problem.auxiliary[mean_density] = problem.tuning.start_softening > 0;
    add_sponge(problem);
}

Formula Problem::reference_pressure() const {
    Formula weight;
    for (int axis = 0; axis < 3; ++axis)
        weight = weight +
                 scales.hydrostatic[axis] * (Formula::variable(axis) - setup.grid.middle()[axis]);
    return scales.pressure_origin + weight;
}

FlowConstants<double> flow_constants(const Problem& problem, double density, Rates<double> rates) {
    const Flow& flow = problem.setup.flow;
    const auto take = [](double given, double& rate) { rate = std::isnan(given) ? rate : given; };
    take(flow.energy_rate, rates.energy);
    take(flow.energy_square_rate, rates.energy_square);
    take(flow.energy_flux_rate, rates.energy_flux);
    const double c = problem.lattice_speed();
    // A force that varies is read from its array instead, so any point in the fluid serves.
    return {.rates = rates,
            .density = density,
            .inverse_density = 1 / density,
            .sound_speed_squared = c * c / 3,
            .impulse = problem.dt / c,
            .force = problem.force.at(problem.samples.volume[0]),
            .buoyancy = {}};
}

void FlowModel::set_constants(const Problem& problem, Constants<double>& k) const {
    k.flow = flow_constants(problem, problem.setup.material.density, default_flow_rates(problem));
    constexpr double smagorinsky = 0.1;  // so it acts where |S| dx^2/nu is above 100
    if (problem.setup.flow.is_les)
        k.flow.strain_damping = 36 * std::sqrt(2.0) * square(smagorinsky);
    k.sponge_share = sponge_share(problem);
}

void FlowModel::describe_start(const Problem& problem, InitialState& state) const {
    const Flow& flow = problem.setup.flow;
    std::ranges::copy(flow.initial_velocity.component, state.fields.begin());
    if (flow.initial_pressure)
        state.fields[pressure] = *flow.initial_pressure - problem.reference_pressure();
}

const char* FlowModel::divergence_symptom(const Problem& problem, const FieldExtremes& extremes,
                                          double /*time*/) const {
    return largest_speed(extremes) > 0.9 * problem.lattice_speed() ? "the speed has reached dx/dt"
                                                                   : nullptr;
}

}  // namespace lbm
