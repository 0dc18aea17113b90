// Whether dx and dt can carry the case.
#include <numbers>

#include "host/plan/check.hpp"
#include "host/plan/growth.hpp"
#include "host/plan/remedy.hpp"

namespace lbm {
namespace {

/// All that is said of the grid, the step and the collisions ends in the same advice.
std::string advice(const Plan& plan) {
    return remedy_after_failure(plan).text();
}

void check_mach(Findings& findings) {
    const Plan& plan = findings.plan;
    const double c = plan.lattice_speed();
    const bool stated = plan.scales.prescribed.value > 0.4 * c;
    const Speed& speed = stated ? plan.scales.prescribed : plan.scales.expected;
    if (mach_number(plan) <= 0.3) return;
    const bool grave = stated || speed.value > c;
    findings.report(
        grave, "grid.dt",
        fmt::format(
            "{} {} {:.3g} m/s against dx/dt = {:.3g} m/s, a lattice Mach number of {:.3g}: {}. {}",
            speed.key, stated ? "gives" : "should lead to about", speed.value, c,
            speed.value / c * std::sqrt(3),
            grave ? "the run would diverge" : "above 0.3 the result is inaccurate", advice(plan)));
}

void check_pace(Findings& findings) {
    const Plan& plan = findings.plan;
    const double steps = 2 * std::numbers::pi / (plan.scales.input_rate * plan.dt);
    const double crossings = plan.sound_period() / 4 * plan.scales.sound_rate;
    if (plan.setup.stop.wants_steady() || plan.dt <= 1.01 * advised_dt(plan)) return;
    if (steps < 40) {
        findings.warn("grid.dt", fmt::format("an input has a period of only about {:.2g} steps. {}",
                                             steps, advice(plan)));
    } else if (crossings > 0.4) {
        findings.warn(
            "grid.dt",
            fmt::format("sound takes {:.3g} s to cross the domain, too long for the flow "
                        "to follow its start or its inputs as an incompressible one would. {}",
                        plan.sound_period() / 4, advice(plan)));
    }
}

void check_cell_number(Findings& findings, const char* name, double number, double most) {
    if (!(number > doubtful_cell_number)) return;
    const Plan& plan = findings.plan;
    const double cells = static_cast<double>(plan.setup.grid.count()) *
                         std::pow(remedy_for(plan).refinement, plan.setup.grid.dimensions);
    findings.report(
        number > most, "grid.dx",
        fmt::format("the cell {} number is {:.3g} at {:.3g} m/s, so the thinnest "
                    "layers fall between cells, and no dt mends that. {} ({:.2g} cells){}",
                    name, number, plan.scales.expected.value, advice(plan), cells,
                    cells > 1e10 ? ". Such a flow is turbulent, and lbm-gpu has no "
                                   "turbulence model: lower the speed or the size"
                                 : ""));
}

/// The automatic collisions are stable wherever the other checks pass, which a test holds.
void check_growth(Findings& findings, bool of_heat, double cell_number, bool chosen) {
    const Plan& plan = findings.plan;
    if (!chosen || plan.setup.is_two_phase() || !(cell_number > 4) || mach_number(plan) > 0.7)
        return;
    const int waves = plan.setup.grid.dimensions == 3 ? 6 : 16;
    const double growth = growth_per_step(plan, of_heat, plan.scales.expected.value, waves);
    if (growth < 1e-4) return;
    findings.warn(of_heat ? "heat.collision" : "flow.collision",
                  fmt::format("is unstable in a stream of {:.3g} m/s, where short waves grow by "
                              "{:.2g} % a step, so the run may diverge. {}",
                              plan.scales.expected.value, 100 * growth, advice(plan)));
}

void check_relaxation(Findings& findings, const char* name, double diffusivity) {
    const Plan& plan = findings.plan;
    const double tau = plan.relaxation(diffusivity);
    if (tau <= 8) return;
    findings.report(
        tau > 100, "grid.dt",
        fmt::format("tau/dt of the {} is {:.4g}, which displaces walls and blurs transients. {}",
                    name, tau, advice(plan)));
}

void check_interface(Findings& findings) {
    const Plan& plan = findings.plan;
    const TwoPhase& phases = plan.setup.phases;
    const double dx = plan.setup.grid.dx;
    if (const double cells = phases.width / dx; cells < 3.5) {
        findings.report(cells < 2, "two_phase.interface_width",
                        fmt::format("spans {:.3g} cells, too few to hold the profile. Widen it to "
                                    "\"5*dx\", or set grid.dx to {:.12g}",
                                    cells, finer_dx(plan.setup.grid, phases.width / 5)));
    }
    const double capillary = std::sqrt((phases.liquid.density + phases.gas.density) * dx * dx * dx /
                                       phases.surface_tension);
    if (plan.dt > 0.3 * capillary) {
        findings.report(plan.dt > capillary, "grid.dt",
                        fmt::format("is {:.2g} of the time that a capillary wave takes across a "
                                    "cell, and must be well below it. {}",
                                    plan.dt / capillary, advice(plan)));
    }
    const double stiffness =
        std::min(phases.gas.density, phases.liquid.density) * square(plan.lattice_speed()) / 3;
    if (norm(plan.setup.flow.gravity) > 0 && plan.scales.pressure_span > 0.1 * stiffness) {
        findings.warn("grid.dt",
                      fmt::format("leaves the gas soft: its rho cs^2 is {:.3g} Pa against "
                                  "pressures of {:.3g} Pa, so it will ring and be squeezed. {}",
                                  stiffness, plan.scales.pressure_span, advice(plan)));
    }
    Spread slope;
    for (const Point& p : plan.samples.volume) {
        Point gradient{};
        for (int axis = 0; axis < plan.setup.grid.dimensions; ++axis) {
            const Point step = 1e-3 * dx * unit_step(axis);
            gradient[axis] =
                (phases.interface.at(p + step) - phases.interface.at(p - step)) / (2e-3 * dx);
        }
        if (std::fabs(phases.interface.at(p)) <
            norm(gradient) * std::max(phases.width, 0.03 * plan.scales.length))
            slope.add(norm(gradient));
    }
    if (slope.count > 0 && (slope.mean() < 0.5 || slope.mean() > 2)) {
        findings.refuse("two_phase.interface",
                        fmt::format("has a slope of {:.3g} at the interface, so it is no distance "
                                    "in m. Write a circle as sqrt(x^2 + y^2) - R",
                                    slope.mean()));
    }
    if (plan.setup.options.precision == Precision::single) {
        findings.warn("two_phase",
                      "in single precision the phase drifts by round-off, and speeds below about "
                      "1e-5 of dx/dt are noise. Use --precision double for final figures");
    }
}

void check_stop(Findings& findings) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    // A slow mode stalls once its change in a step is lost in rounding.
    const double stall =
        std::max(1e-5, 1e-8 * static_cast<double>(std::min(plan.settling_steps, plan.steps)));
    if (setup.options.precision == Precision::single &&
        stall > (setup.stop.steady > 0 ? setup.stop.steady : 1e-3)) {
        findings.warn(
            "stop",
            fmt::format("single precision may leave this run about {:.0e} off, as its slowest "
                        "change in a step is near round-off. Use --precision double for more",
                        stall));
    }
    const double end = static_cast<double>(plan.steps) * plan.dt;
    if (!setup.stop.wants_steady() && end > setup.stop.time * (1 + 1e-8)) {
        findings.warn("stop.time",
                      fmt::format("is no whole number of steps, so the run ends at "
                                  "{:.9g} s. {}",
                                  end,
                                  plan.choices.resumed ? "A resumed run keeps its time step"
                                                       : "Set grid.dt to \"auto\" to meet it"));
    }
    if (setup.output.every > 0 && end / setup.output.every > 1e5 && !setup.stop.wants_steady()) {
        findings.refuse("output.every",
                        fmt::format("asks for {:.3g} frames. Make it {:.2g} s or more",
                                    end / setup.output.every, end / 1000));
    }
    for (const auto& [key, interval] : {std::pair{"output.every", setup.output.every},
                                        {"output.history_every", setup.output.history_every}}) {
        if (interval > 0 && interval < plan.dt * (1 - 1e-9)) {
            findings.warn(
                key,
                fmt::format(
                    "is shorter than a step, so every step is written. Make it {:.3g} s or more",
                    plan.dt));
        }
    }
}

}  // namespace

void check_resolution(Findings& findings) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    const Options& options = setup.options;
    check_mach(findings);
    check_pace(findings);
    // The most that has been seen to give a sound result.
    check_cell_number(findings, "Reynolds", cell_reynolds(plan),
                      options.flow_collision == Collision::bgk ? 150 : 400);
    check_cell_number(findings, "Péclet", cell_peclet(plan),
                      options.heat_collision <= Collision::bgk ? 150 : 400);
    const Flow& flow = setup.flow;
    check_growth(findings, false, cell_reynolds(plan),
                 plan.has_papers_flow() || flow.names_rates());
    check_growth(findings, true, cell_peclet(plan), options.heat_collision <= Collision::bgk);
    if (setup.is_two_phase()) {
        check_relaxation(findings, "liquid", setup.phases.liquid.viscosity);
        check_relaxation(findings, "gas", setup.phases.gas.viscosity);
        check_relaxation(findings, "interface", plan.mobility);
        check_interface(findings);
    } else if (options.has_flow()) {
        check_relaxation(findings, "flow", setup.material.viscosity);
    }
    if (options.has_heat()) {
        check_relaxation(findings, "heat", setup.material.diffusivity());
        if (plan.constants.heat.loss > 0.5)
            findings.warn(
                "heat.loss",
                "cools a cell within two steps, faster than they can follow. " + advice(plan));
    }
    if (options.compressible &&
        plan.scales.pressure_span >
            0.1 * setup.material.density * plan.constants.flow.sound_speed_squared) {
        findings.warn("flow.equilibrium",
                      "the pressures would change the density by more than 10 %. Use "
                      "\"incompressible\". Or: " +
                          advice(plan));
    }
    for (int axis = 0; axis < setup.grid.dimensions; ++axis) {
        if (setup.grid.periodic[axis] || setup.grid.cells[axis] >= 4 ||
            setup.surfaces[2 * axis].type == FaceType::symmetry)
            continue;
        findings.warn(
            "grid.dx",
            fmt::format("leaves fewer than four cells along {}. Set it to {:.12g}",
                        axis_names[axis], finer_dx(setup.grid, setup.grid.size[axis] / 10)));
    }
    check_stop(findings);
}

}  // namespace lbm
