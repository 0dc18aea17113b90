// The flow's time step and what its kernel is told. docs/method.md gives each limit on dt.
#include "host/models/flow/flow.hpp"

#include "kernels/device/extremes.hpp"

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

}  // namespace

std::vector<Diffusion> FlowModel::diffusions(const Problem& problem) const {
    return {{"flow", "flow", problem.setup.material.viscosity}};
}

double FlowModel::largest_dt(const Problem& problem) const {
    const double acoustic = problem.dt_for_sound_speed(needed_sound_speed(problem));
    if (tolerates_high_mach(problem.setup)) return acoustic;
    return std::min(accurate_cells_per_step * problem.setup.grid.dx / problem.scales.expected.value,
                    acoustic);
}

void FlowModel::choose_kernel(Problem& problem) const {
    Options& options = problem.setup.options;
    const VectorFormula& force = problem.setup.flow.body_force;
    if (options.flow_collision == Collision::automatic)
        options.flow_collision = automatic_flow_collision(problem);
    options.forced = !force.is_zero() || norm(problem.force({}, 0)) > 0;
    for (int axis = 0; axis < options.dimensions; ++axis)
        problem.auxiliary[force_x + axis] = force.component[axis].varies_in_space();
    problem.auxiliary[flip_sum] = true;
    problem.auxiliary[mean_density] = problem.tuning.start_softening > 0;
}

Point Problem::force(const Point& p, double time) const {
    return setup.flow.body_force.at(p, time) - scales.hydrostatic + scales.uniform_weight;
}

FlowConstants<double> flow_constants(const Problem& problem, double time, double density,
                                     Rates<double> rates) {
    const Flow& flow = problem.setup.flow;
    const auto take = [](double given, double& rate) { rate = std::isnan(given) ? rate : given; };
    take(flow.energy_rate, rates.energy);
    take(flow.energy_square_rate, rates.energy_square);
    take(flow.energy_flux_rate, rates.energy_flux);
    const double c = problem.lattice_speed();
    // A force that varies in space is read from its array instead, so any point in the fluid
    // serves.
    return {.rates = rates,
            .density = density,
            .inverse_density = 1 / density,
            .sound_speed_squared = c * c / 3,
            .impulse = problem.dt / c,
            .force = problem.force(problem.samples.volume[0], time),
            .buoyancy = {}};
}

void FlowModel::set_constants(const Problem& problem, double time, Constants<double>& k) const {
    k.flow =
        flow_constants(problem, time, problem.setup.material.density, default_flow_rates(problem));
}

const char* FlowModel::divergence_symptom(const Problem& problem, const FieldExtremes& extremes,
                                          double /*time*/) const {
    return extremes.worst > 0.9 * problem.lattice_speed() ? "the speed has reached dx/dt" : nullptr;
}

}  // namespace lbm
