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
    if (plan.mach_number() <= 0.3) return;
    const bool grave = stated || speed.value > c;
    findings.report(
        grave, "grid.dt",
        fmt::format(
            "{} {} {:.3g} m/s against dx/dt = {:.3g} m/s, a lattice Mach number of {:.3g}: {}. {}",
            speed.key, stated ? "gives" : "should lead to about", speed.value, c,
            speed.value / c * std::sqrt(3),
            grave ? "the run would diverge" : "above 0.3 the result is inaccurate", advice(plan)));
}

/// Warns if a step that the user gave is too long for the inputs that change with time.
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

void check_cell_number(Findings& findings, const CellNumber& number) {
    const Case& setup = findings.setup;
    if (!(number.value > doubtful_cell_number) || setup.flow.is_les) return;
    const Plan& plan = findings.plan;
    const double cells = static_cast<double>(setup.grid.count()) *
                         std::pow(remedy_for(plan).refinement, setup.grid.dimensions);
    const bool may_take_les = cell_reynolds(plan) > doubtful_cell_number && !setup.is_two_phase() &&
                              setup.grid.dimensions > 1;
    findings.report(
        number.value > number.limit, "grid.dx",
        fmt::format(
            "the cell {} number is {:.3g} at {:.3g} m/s, so the thinnest "
            "layers fall between cells, and no dt mends that. {} ({:.2g} cells){}",
            number.name, number.value, plan.scales.expected.value, advice(plan), cells,
            may_take_les
                ? R"(. Or, if the flow is turbulent, set flow.turbulence to "les" and stop at a time)"
            : setup.is_two_phase() && number.value <= number.limit
                ? ". The large motion of waves and splashes needs far fewer: see what refine says"
            : cells > 1e10 ? ". No machine holds that: lower the speed or the size"
                           : ""));
}

/// Runs von Neumann's test on a collision that the user chose.
void check_growth(Findings& findings, const CellNumber& number) {
    const Plan& plan = findings.plan;
    if (!number.needs_stability_test || !(number.value > 4) || plan.mach_number() > 0.7) return;
    const int waves = plan.setup.grid.dimensions == 3 ? 6 : 16;
    const double growth = growth_per_step(plan, number.of_heat, plan.scales.expected.value, waves);
    if (growth < 1e-4) return;
    findings.warn(number.of_heat ? "heat.collision" : "flow.collision",
                  fmt::format("is unstable in a stream of {:.3g} m/s, where short waves grow by "
                              "{:.2g} % a step, so the run may diverge. {}",
                              plan.scales.expected.value, 100 * growth, advice(plan)));
}

void check_relaxation(Findings& findings, const Diffusion& diffusion) {
    const Plan& plan = findings.plan;
    const double tau = plan.relaxation(diffusion.diffusivity);
    if (tau <= 8) return;
    findings.report(
        tau > 100, "grid.dt",
        fmt::format("tau/dt of the {} is {:.4g}, which displaces walls and blurs transients. {}",
                    diffusion.name, tau, advice(plan)));
}

void check_cells_across(Findings& findings, int axis) {
    const Grid& grid = findings.setup.grid;
    if (grid.periodic[axis] || grid.cells[axis] >= 4 ||
        findings.setup.surfaces[2 * axis].type == FaceType::symmetry)
        return;
    findings.warn("grid.dx", fmt::format("leaves fewer than four cells along {}. Set it to {:.12g}",
                                         axis_names[axis], finer_dx(grid, grid.size[axis] / 10)));
}

}  // namespace

void check_resolution(Findings& findings) {
    const Plan& plan = findings.plan;
    check_mach(findings);
    check_pace(findings);
    for (const CellNumber& number : plan.cell_numbers()) check_cell_number(findings, number);
    for (const CellNumber& number : plan.cell_numbers()) check_growth(findings, number);
    for (const Diffusion& diffusion : plan.diffusions()) check_relaxation(findings, diffusion);
    // The models that the flow carries are reported first, and the flow last.
    for (auto model = plan.models.rbegin(); model != plan.models.rend(); ++model)
        (*model)->check_resolution(plan, advice(plan), findings);
    for (int axis = 0; axis < plan.setup.grid.dimensions; ++axis)
        check_cells_across(findings, axis);
}

}  // namespace lbm
