#include "host/plan/plan.hpp"

#include "host/base/errors.hpp"
#include "kernels/device/binding.hpp"
#include "kernels/physics/collisions/mrt.hpp"

namespace lbm {
namespace {

constexpr double step_limit = 1e15;
constexpr double mixing_budget = 384 << 20;  ///< bytes, over all ranks

/// Strong enough to hold the profile against the flow's strain, and no stronger.
double default_mobility(const Plan& plan) {
    const TwoPhase& phases = plan.setup.phases;
    const double capillary =
        std::sqrt(phases.surface_tension /
                  ((phases.liquid.density + phases.gas.density) * plan.scales.length));
    const double speed = std::max(
        {plan.scales.expected.value, capillary, viscosities(plan.setup).low / plan.scales.length});
    return 0.1 * speed * phases.width;
}

void choose_steps(Plan& plan) {
    const Stop& stop = plan.setup.stop;
    const bool given = std::isfinite(plan.setup.dt) && std::isnan(plan.choices.dt);
    plan.dt = given                         ? plan.setup.dt
              : std::isnan(plan.choices.dt) ? advised_dt(plan)
                                            : plan.choices.dt;
    if (!(plan.dt > 1e-100 && plan.dt < 1e100)) {
        throw InputError(
            plan.setup.document.where("grid.dt") +
            ": no usable time step follows from this grid and material. Check their units");
    }
    plan.settling_steps =
        std::llround(std::fmin(plan.scales.settling_time / plan.dt + 1, step_limit));
    double steps = stop.steps >= 0 ? static_cast<double>(stop.steps) : infinity;
    if (std::isfinite(stop.time)) {
        const double whole = std::ceil(stop.time / plan.dt * (1 - 1e-9));
        if (!given && !plan.choices.resumed && whole > 0) plan.dt = stop.time / whole;
        steps = std::min(steps, whole);
    }
    if (std::isinf(steps)) {
        const double changing = plan.scales.inputs_change_until / plan.dt;
        steps = std::min(step_limit,
                         changing + std::max(2e5, 200 * static_cast<double>(plan.settling_steps)));
    }
    if (steps > step_limit) {
        throw InputError(
            fmt::format("{}: needs {:.3g} steps of {:.3g} s, beyond the limit of {:g}. Check its "
                        "unit, or use a larger grid.dx",
                        plan.setup.document.where("stop.time"), steps, plan.dt, step_limit));
    }
    plan.steps = std::llround(steps);
}

void choose_arrays(Plan& plan) {
    const Case& setup = plan.setup;
    for (int axis = 0; axis < setup.grid.dimensions; ++axis) {
        plan.auxiliary[force_x + axis] = setup.flow.body_force.component[axis].varies_in_space();
        plan.auxiliary[carrier_x + axis] = setup.heat.velocity.component[axis].varies_in_space();
        plan.auxiliary[phase_flux_x + axis] = setup.is_two_phase();
        plan.auxiliary[normal_x + axis] =
            setup.is_two_phase() && setup.options.scheme == Scheme::consistent;
    }
    plan.auxiliary[heating] =
        setup.heat.source.varies_in_space() || setup.heat.loss_ambient.varies_in_space();
    plan.auxiliary[phase_field] = setup.is_two_phase();
    plan.auxiliary[flip_sum] = setup.options.has_flow();
    plan.auxiliary[mean_density] = plan.tuning.start_softening > 0;
}

PhaseConstants<double> phase_constants(const Plan& plan) {
    const TwoPhase& phases = plan.setup.phases;
    const double dx = plan.setup.grid.dx;
    const double sigma = phases.surface_tension;
    const auto viscosity = [&](const Material& fluid) {
        return (plan.relaxation(fluid.viscosity) - 0.5) *
               (plan.setup.options.kinematic_mixing ? 1 : fluid.density);
    };
    return {.rates = {1 / plan.relaxation(plan.mobility), 1, 1, 1},
            .gas_density = phases.gas.density,
            .density_jump = phases.liquid.density - phases.gas.density,
            .gas_viscosity = viscosity(phases.gas),
            .viscosity_jump = viscosity(phases.liquid) - viscosity(phases.gas),
            .sharpening = 4 * dx / (3 * phases.width),
            .well = 48 * sigma / (phases.width * dx),
            .stiffness = 1.5 * sigma * phases.width / (dx * dx * dx),
            .tension = sigma / (dx * dx),
            .gravity = plan.setup.flow.gravity};
}

/// N/m^3 per kelvin.
Point buoyancy(const Case& setup) {
    const bool acts = setup.options.model == Model::thermal && norm(setup.flow.gravity) > 0;
    return acts ? -setup.material.density * setup.material.expansion * setup.flow.gravity : Point{};
}

double cells_in(const Index3& block) {
    return static_cast<double>(Box{{}, block}.count());
}

}  // namespace

Plan::Plan(Case case_read, const Choices& choices)
    : setup(std::move(case_read)),
      choices(choices),
      bodies(setup.bodies()),
      samples(setup, bodies),
      scales(estimate_scales(setup, samples)),
      partition(setup.grid, choices.ranks) {
    setup.options.precision = choices.precision;
    if (setup.is_two_phase())
        mobility =
            std::isnan(setup.phases.mobility) ? default_mobility(*this) : setup.phases.mobility;
    if (choices.resumed) mobility = choices.mobility;
    choose_steps(*this);
    tuning = choices.tuning ? *choices.tuning : choose_tuning(*this);
    resolve_collisions(tuning, setup);
    choose_arrays(*this);
    constants = constants_at(0);
    setup.options.forced = !setup.flow.body_force.is_zero() || norm(constants.flow.force) > 0;
}

double Plan::curvature_gain() const {
    const double rate = constants.flow.rates.energy_flux;
    const bool known = setup.options.flow_collision == Collision::trt && std::fabs(1 - rate) > 1e-3;
    return known ? (1 - rate / 2) / (1 - rate) : 0;
}

double Plan::linear_wall_share(bool narrow) const {
    if (has_papers_flow()) return 1;
    // With the cumulant, from 0.4 at a cell Reynolds number of 10 to all of it at 40.
    if (setup.options.flow_collision == Collision::cumulant)
        return std::min(1.0, 0.2 + 0.006 / tuning.reference_lag);
    // Even at rest, multi-reflection needs damping as tau nears dt/2, and sooner in a gap.
    const double lag = relaxation(setup.material.viscosity) - 0.5;
    return std::clamp((narrow ? 0.03 : 0.006) / lag - 0.3, 0.0, 1.0);
}

double Plan::start_disturbance() const {
    if (only_steady() || !setup.options.has_flow() || setup.grid.dimensions == 1) return 0;
    if (!std::isnan(setup.flow.disturbance)) return setup.flow.disturbance;
    if (tuning.first_release) return 0;
    // Each is well below the lowest known threshold of its kind.
    const double reynolds =
        scales.reference_speed * scales.reference_length.value / viscosities(setup).low;
    const bool sheared =
        setup.flow.initial_velocity.varies_in_space() || setup.flow.body_force.varies_in_space();
    const double threshold = scales.reference_length.kind != FlowLength::passage ? 25
                             : sheared                                           ? 100
                                                                                 : 500;
    const bool unstable = reynolds > threshold || scales.rayleigh > 300 ||
                          (setup.is_two_phase() && norm(setup.flow.gravity) > 0);
    return unstable ? 1e-3 : 0;
}

double Plan::heat_lag(double weight) const {
    const double tau = 1 / constants.heat.rates.transport;
    if (setup.options.heat_collision != Collision::mrt) return weight * tau;
    return weight + (tau - 1) / (3 * HeatMrt::flux_norm(setup.grid.dimensions));
}

Point Plan::force(const Point& p, double time) const {
    Point sum = setup.flow.body_force.at(p, time) - scales.hydrostatic;
    if (setup.options.model == Model::flow) sum = sum + setup.material.density * setup.flow.gravity;
    return sum + (scales.temperature_origin - scales.reference_temperature) * buoyancy(setup);
}

double Plan::heating(const Point& p, double time) const {
    const Heat& heat = setup.heat;
    const double excess = heat.loss_ambient.at(p, time) - scales.temperature_origin;
    return (heat.source.at(p, time) + heat.loss_coefficient * excess) * dt /
           setup.material.heat_capacity();
}

Constants<double> Plan::constants_at(double time) const {
    // Where an input varies in space its array is read instead, so any point in the fluid serves.
    const Point p = samples.volume[0];
    const double c = lattice_speed();
    const Material& fluid = setup.material;
    Constants<double> k{1 / c, c, {}, {}, {}};
    if (setup.options.has_flow()) {
        const double density = setup.is_two_phase() ? setup.phases.liquid.density : fluid.density;
        k.flow = {flow_rates(*this), density,        1 / density, c * c / 3, dt / c,
                  force(p, time),    buoyancy(setup)};
    }
    if (setup.options.has_heat()) {
        const double loss = setup.heat.loss_coefficient * dt / fluid.heat_capacity();
        k.heat = {heat_rates(*this), heating(p, time), loss, 1 / (1 + loss / 2),
                  setup.heat.velocity.at(p, time)};
    }
    if (setup.is_two_phase()) k.phase = phase_constants(*this);
    return k;
}

bool Plan::only_steady() const {
    return setup.stop.steady > 0 && setup.output.every == 0 && setup.output.history_every == 0 &&
           !setup.varies_in_time() && std::ranges::none_of(setup.measures, &Measure::reads_history);
}

int Plan::mixing_window() const {
    if (!takes_shortcuts()) return 0;
    const Layout whole = layout(setup.grid.cells);
    const double state =
        8 * static_cast<double>(whole.cells) * (whole.arrays + count_fields(setup.options));
    const int window = static_cast<int>(std::min(mixing_budget / state, 24.0));
    return window < 4 ? 0 : window;
}

double Plan::halo_bytes() const {
    const Index3 block = partition.largest_block();
    const int dimensions = setup.grid.dimensions;
    int values = std::array{1, 3, 5}[dimensions - 1] * setup.options.population_sets();
    for (int array = phase_field; array < phase_flux_x; ++array) values += auxiliary[array] ? 1 : 0;
    double cells = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        const std::int64_t parts = partition.parts()[axis];
        const double sides = parts == 1 ? 0 : parts == 2 && !setup.grid.periodic[axis] ? 1 : 2;
        cells += sides * cells_in(block) / static_cast<double>(block[axis]);
    }
    return cells * values * setup.options.bytes_per_value();
}

double Plan::device_bytes() const {
    const Index3 size = partition.largest_block();
    const Layout block = layout(size);
    double face_cells = 0;
    for (int axis = 0; axis < setup.grid.dimensions; ++axis)
        face_cells += 2 * cells_in(size) / static_cast<double>(size[axis]);
    const double links = face_cells * 0.3 * block.arrays * sizeof(Link);
    const int arrays = block.arrays + (setup.stop.wants_steady() ? count_fields(setup.options) : 0);
    return static_cast<double>(block.cells) * (arrays * setup.options.bytes_per_value() + 1) +
           links + 2 * halo_bytes();
}

double Plan::host_bytes() const {
    const Layout block = layout(partition.largest_block());
    const int fields = count_fields(setup.options);
    const double output =
        (fields + 2) * setup.options.bytes_per_value() + (setup.has_bodies() ? 2 : 0);
    const double mixing =
        mixing_window() == 0 ? 0 : 8.0 * (mixing_window() + 1) * (block.arrays + fields);
    return static_cast<double>(block.cells) * (output + mixing);
}

}  // namespace lbm
