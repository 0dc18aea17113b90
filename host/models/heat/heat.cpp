// The time step that heat needs, its collision, and what its kernel is told.
#include "host/models/heat/heat.hpp"

#include "host/models/flow/flow.hpp"
#include "kernels/physics/collisions/mrt.hpp"

namespace lbm {
namespace {

Collision automatic_heat_collision(const Problem& problem) {
    if (problem.tuning.first_release) return Collision::mrt;
    if (problem.tuning.lean_heat) return Collision::lean;
    if (!problem.setup.options.has_flow()) return Collision::trt;
    return problem.setup.heat.names_equilibrium ? Collision::bgk : Collision::carried;
}

/// One rate for all moments carries a profile furthest unharmed. Above tau = dt it would displace
/// walls, so there the product of the even and the odd lag stays at 1/4.
Rates<double> heat_rates(const Problem& problem) {
    const double lag = problem.heat_flux_lag();
    const double least = problem.setup.options.carries_heat() ? problem.tuning.least_heat_lag : 0;
    return {.transport = rate_for_lag(lag),
            .energy = rate_for_lag(std::max(least, std::min(lag, 0.25 / lag))),
            .energy_square = 1,
            .energy_flux = rate_for_lag(std::max(least, lag))};
}

}  // namespace

std::vector<Diffusion> HeatModel::diffusions(const Problem& problem) const {
    return {
        {"heat", "heat", problem.setup.material.diffusivity(), problem.heat_stencil().stiffness}};
}

double HeatModel::largest_dt(const Problem& problem) const {
    const Case& setup = problem.setup;
    const double for_loss = 0.1 * setup.material.heat_capacity() / setup.heat.loss_coefficient;
    // A pressure changes the mass of a cell, and with it the heat that it holds. So cs^2 must be
    // well above the pressure over the density that friction or buoyancy builds up.
    const double drop = std::max(problem.scales.friction_drop, problem.scales.buoyant_drop / 2);
    const double sound_speed = std::sqrt((tolerates_high_mach(setup) ? 3 : 30) * drop);
    return std::min(for_loss, problem.dt_for_sound_speed(sound_speed));
}

void HeatModel::choose_kernel(Problem& problem) const {
    Options& options = problem.setup.options;
    const Heat& heat = problem.setup.heat;
    if (options.heat_collision == Collision::automatic)
        options.heat_collision = automatic_heat_collision(problem);
    for (int axis = 0; axis < options.dimensions; ++axis)
        problem.add_source(carrier_x + axis, heat.velocity.component[axis]);
    const Formula excess = heat.loss_ambient - problem.scales.temperature_origin;
    problem.heating = (heat.source + heat.loss_coefficient * excess) *
                      (problem.dt / problem.setup.material.heat_capacity());
    problem.add_source(heating, problem.heating);
}

void HeatModel::set_constants(const Problem& problem, Constants<double>& k) const {
    const Case& setup = problem.setup;
    // An input that varies is read from its array instead, so any point in the fluid serves.
    const Point p = problem.samples.volume[0];
    const double loss = setup.heat.loss_coefficient * problem.dt / setup.material.heat_capacity();
    k.heat = {.rates = heat_rates(problem),
              .heating = problem.heating.at(p),
              .loss = loss,
              .implicit_loss = 1 / (1 + loss / 2),
              .carrier = setup.heat.velocity.at(p)};
    // A steady profile is not carried along, and its answer should not depend on dt.
    if (setup.options.has_lean_heat() && !setup.stop.wants_steady())
        k.heat.streamwise_gain = problem.heat_stencil().stiffness * problem.heat_flux_lag() *
                                 square(k.heat.rates.transport);
    if (setup.flow.is_les) k.heat.eddy_gain = 1 / setup.heat.turbulent_prandtl;
    k.flow.buoyancy = buoyancy_per_kelvin(setup);
}

void HeatModel::describe_start(const Problem& problem, InitialState& state) const {
    const Case& setup = problem.setup;
    Formula start = setup.heat.initial_temperature;
    for (int face = 0; face < 2 && setup.grid.wet; ++face) {
        const Formula gap =
            Formula::of(Op::abs, {Formula::variable(0) - setup.grid.face_position(face)});
        start = Formula::of(Op::select, {Formula::of(Op::less, {gap, setup.grid.dx / 2}),
                                         setup.surfaces[face].temperature, start});
    }
    state.fields[temperature] = start - problem.scales.temperature_origin;
    state.lag = {problem.heat_lag(1) - problem.heat_lag(0), problem.heat_lag(0)};
}

const char* HeatModel::divergence_symptom(const Problem& problem, const FieldExtremes& extremes,
                                          double time) const {
    const Scales& scales = problem.scales;
    // A short way to the steady state gets ahead of its clock.
    const double lead = problem.only_steady() ? 100 * scales.settling_time : 0;
    const double plausible =
        100 * (scales.temperature_span + 1) + scales.heating_rate * (time + lead);
    return extremes[temperature].size() > plausible
               ? "the temperature has run far beyond what its sources can explain"
               : nullptr;
}

double Problem::heat_flux_lag() const {
    const bool is_stiffer = setup.options.has_lean_heat() && setup.grid.dimensions == 3;
    return relaxation(setup.material.diffusivity(), is_stiffer ? D3Q7::stiffness : 3) - 0.5;
}

double Problem::heat_lag(double weight) const {
    const double tau = 1 / constants.heat.rates.transport;
    if (setup.options.heat_collision != Collision::mrt) return weight * tau;
    return weight + (tau - 1) / (3 * HeatMrt::flux_norm(setup.grid.dimensions));
}

}  // namespace lbm
