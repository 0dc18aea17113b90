// The automatic time step. docs/method.md gives each limit.
#include <numbers>

#include "host/plan/plan.hpp"

namespace lbm {
namespace {

/// Walls sit best at tau = dt, but the largest tau may rise to 2 dt to keep the smallest off dt/2.
double diffusive_limit(const Plan& plan) {
    const Case& setup = plan.setup;
    Spread diffusivities = viscosities(setup);
    if (setup.options.has_heat()) diffusivities.add(setup.material.diffusivity());
    if (setup.is_two_phase()) diffusivities.add(plan.mobility);
    const auto dt_for = [&](double tau, double diffusivity) {
        return (tau - 0.5) * square(setup.grid.dx) / (3 * diffusivity);
    };
    return std::clamp(dt_for(0.55, diffusivities.low), dt_for(1, diffusivities.high),
                      dt_for(2, diffusivities.high));
}

/// The least speed of sound at which the fluid is as good as incompressible, m/s.
double needed_sound_speed(const Plan& plan, bool forgiving) {
    const Case& setup = plan.setup;
    const Scales& scales = plan.scales;
    const TwoPhase& phases = setup.phases;
    if (setup.is_two_phase()) {
        // The lightest fluid is the softest: its rho cs^2 must dwarf the pressures that it meets.
        const double inertia = phases.liquid.density + phases.gas.density;
        const double pressure =
            std::max(scales.pressure_span, 0.1 * inertia * square(scales.expected.value));
        return std::sqrt(100 * pressure / std::min(phases.gas.density, phases.liquid.density));
    }
    double squared = (forgiving ? 10 : 100) * scales.pressure_span / setup.material.density;
    // A pressure changes the mass of a cell, and with it the heat that it holds.
    if (setup.options.has_heat())
        squared = std::max(squared, (forgiving ? 3 : 30) *
                                        std::max(scales.friction_drop, scales.buoyant_drop / 2));
    if (setup.stop.wants_steady()) return std::sqrt(squared);

    // A change must spread through the domain far faster than the next one comes: as sound, or
    // against friction by diffusion.
    const double rate = scales.sound_rate;
    squared = std::max(squared, square(scales.sound_path / 0.12) * rate *
                                    std::max(rate, scales.friction_rate / 2));
    return std::sqrt(squared);
}

}  // namespace

double advised_dt(const Plan& plan) {
    const Case& setup = plan.setup;
    const double dx = setup.grid.dx;
    // In a steady state the incompressible equilibrium has hardly any Mach error.
    const bool forgiving =
        setup.stop.wants_steady() && !setup.options.compressible && !setup.is_two_phase();
    const double cells_per_step = forgiving || !setup.options.has_flow() ? 0.1 : 0.05;
    double dt = std::min(diffusive_limit(plan), cells_per_step * dx / plan.scales.expected.value);
    if (!setup.stop.wants_steady()) dt = std::min(dt, 0.03 / plan.scales.input_rate);
    if (setup.options.has_heat())
        dt = std::min(dt, 0.1 * setup.material.heat_capacity() / setup.heat.loss_coefficient);
    if (!setup.options.has_flow()) return dt;
    if (setup.is_two_phase()) {
        const TwoPhase& phases = setup.phases;
        const double inertia = phases.liquid.density + phases.gas.density;
        dt = std::min(dt, 0.1 * std::sqrt(inertia * dx * dx * dx / phases.surface_tension));
    }
    return std::min(dt, dx / (std::numbers::sqrt3 * needed_sound_speed(plan, forgiving)));
}

}  // namespace lbm
