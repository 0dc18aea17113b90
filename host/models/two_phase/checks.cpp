// What `check` and `refine` say of two-phase flow.
#include "host/models/two_phase/two_phase.hpp"

namespace lbm {
namespace {

/// The formula of the interface must be a signed distance, so its slope there must be near 1.
void check_signed_distance(const Problem& problem, Objections& objections) {
    const TwoPhase& phases = problem.setup.phases;
    const double dx = problem.setup.grid.dx;
    Spread slope;
    std::size_t undecided = 0;
    for (const Point& p : problem.samples.volume) {
        Point gradient{};
        for (int axis = 0; axis < problem.setup.grid.dimensions; ++axis) {
            const Point step = 1e-3 * dx * unit_step(axis);
            gradient[axis] =
                (phases.interface.at(p + step) - phases.interface.at(p - step)) / (2e-3 * dx);
        }
        const double distance = phases.interface.at(p);
        if (std::fabs(distance) <
            norm(gradient) * std::max(phases.width, 0.03 * problem.scales.length))
            slope.add(norm(gradient));
        if (norm(gradient) == 0 && distance == 0) ++undecided;
    }
    if (undecided > problem.samples.volume.size() / 100) {
        objections.warn("two_phase.interface",
                        "is zero over a whole region, which starts as half liquid and half gas. "
                        "Give a distance, such as 0.002 - y, and no condition");
    }
    if (slope.count > 0 && (slope.mean() < 0.5 || slope.mean() > 2)) {
        objections.refuse(
            "two_phase.interface",
            fmt::format("has a slope of {:.3g} at the interface, so it is no distance "
                        "in m. Write a circle as sqrt(x^2 + y^2) - R",
                        slope.mean()));
    }
}

/// Only the bulk viscosity damps the sound of a sudden start, as two phases have no sound filter.
void check_ringing(const Problem& problem, Objections& objections) {
    const Case& setup = problem.setup;
    const double c = problem.lattice_speed();
    // Of a quarter wave along the longest side. The factor is that seen in a vessel that fills.
    const double decay =
        c * setup.grid.dx / 48 * square(std::numbers::pi / 2 / longest_side(setup.grid));
    const double left = std::exp(-decay * setup.stop.time);
    for (const int part : setup.face_parts()) {
        const Surface& inlet = setup.surfaces[part];
        if (inlet.type != FaceType::inlet) continue;
        const auto momentum = [&](const SurfaceSample& s, double /*time*/) {
            return setup.phases.density(setup.phases.phase_at(s.at)) *
                   inner(inlet.velocity.at(s.at) - setup.flow.initial_velocity.at(s.at), s.normal);
        };
        const double swing =
            left * c / std::numbers::sqrt3 * std::fabs(problem.samples.on(part, momentum).mean());
        if (!(swing > std::max(problem.scales.pressure_span, capillary_pressure(problem))))
            continue;
        objections.warn(
            inlet.key(),
            fmt::format("starts suddenly, so the pressure may still ring by up to {:.2g} "
                        "Pa at the end. Raise the inflow smoothly from zero, or measure "
                        "a time_mean of the pressure",
                        swing));
    }
}

/// Slips in a unit that would still run.
void check_slips(const Problem& problem, Objections& objections) {
    const Case& setup = problem.setup;
    constexpr double highest_tension = 3;  // N/m, above that of molten metals
    if (!setup.phases.liquid.name.empty() && setup.phases.surface_tension > highest_tension) {
        objections.warn(
            "two_phase.surface_tension",
            fmt::format(R"(is {0:.4g} N/m, more than any liquid has. Did you mean "{0:.4g} mN/m"?)",
                        setup.phases.surface_tension));
    }
    const Spread start = problem.samples.in_volume(setup.phases.initial_phase());
    if (start.width() < 1e-6 && !setup.phases.interface.is_constant() &&
        !setup.has_face(FaceType::inlet)) {
        objections.warn("two_phase.interface",
                        "seems to lie outside the domain, which then holds one phase alone. Check "
                        "that its numbers are in m");
    }
}

}  // namespace

std::optional<CellNumber> TwoPhaseModel::cell_number(const Problem& problem) const {
    std::optional<CellNumber> number = FlowModel::cell_number(problem);
    if (!number) return number;
    number->needs_stability_test = false;  // that test covers only one fluid
    const Case& setup = problem.setup;
    if (setup.options.scheme == Scheme::consistent &&
        setup.options.flow_collision == Collision::mrt && !setup.flow.names_rates())
        number->limit = 1e4;
    return number;
}

void TwoPhaseModel::check_inputs(const Problem& problem, Objections& objections) const {
    check_mass_balance(problem, objections);
    check_slips(problem, objections);
    for (int index = 0; index < std::ssize(problem.setup.surfaces); ++index) {
        const Surface& surface = problem.setup.surfaces[index];
        if (const Spread given = problem.samples.on(index, surface.phase);
            given.count > 0 && !(given.low > -1e-9 && given.high < 1 + 1e-9)) {
            objections.refuse(
                surface.key() + ".phase",
                fmt::format(
                    "goes from {:.3g} to {:.3g}. Keep it between 0, for gas, and 1, for liquid",
                    given.low, given.high));
        }
        if (surface.is_outlet() && problem.patchwork.extent(index).is_orifice) {
            objections.refuse(surface.key(),
                              "is an outlet with a wall or an inlet beside it on its face, which "
                              "two-phase flow does not support. Make the whole face the outlet, "
                              "and narrow the way to it with a body");
        }
        if (std::fabs(std::cos(surface.contact_angle)) > 0.87) {
            objections.warn(surface.key() + ".contact_angle",
                            "lies outside 30 to 150 degrees, where the interface may miss it by "
                            "several. Check it on a drop at rest");
        }
    }
}

void TwoPhaseModel::check_resolution(const Problem& problem, const std::string& advice,
                                     Objections& objections) const {
    const Case& setup = problem.setup;
    const TwoPhase& phases = setup.phases;
    if (const double cells = phases.width / setup.grid.dx; cells < 3.5) {
        objections.report(
            cells < 2, "two_phase.interface_width",
            fmt::format("spans {:.3g} cells, too few to hold the profile. Widen it to "
                        "\"5*dx\", or set grid.dx to {:.12g}",
                        cells, finer_dx(setup.grid, phases.width / 5)));
    }
    if (const double capillary = capillary_time(setup); problem.dt > 0.3 * capillary) {
        objections.report(problem.dt > capillary, "grid.dt",
                          fmt::format("is {:.2g} of the time that a capillary wave takes across a "
                                      "cell, and must be well below it. {}",
                                      problem.dt / capillary, advice));
    }
    const double bulk_modulus = phases.least_density() * square(problem.lattice_speed()) / 3;
    if (norm(setup.flow.gravity) > 0 && problem.scales.pressure_span > 0.1 * bulk_modulus) {
        objections.warn("grid.dt",
                        fmt::format("leaves the gas soft: its rho cs^2 is {:.3g} Pa against "
                                    "pressures of {:.3g} Pa, so it will ring and be squeezed. {}",
                                    bulk_modulus, problem.scales.pressure_span, advice));
    }
    const double height = problem.scales.buoyant_depth;
    if (problem.scales.ambient_is_liquid && height > 0 && height < 6 * phases.width &&
        phases.liquid.density > 100 * phases.gas.density) {
        objections.warn(
            "grid.dx",
            fmt::format("gives the gas a height of only {:.2g} widths of the interface, whose "
                        "liquid makes a bubble heavy. At 3 widths it starts to rise at half its "
                        "true rate, and at 6 a fifth too slowly. Set grid.dx to {:.12g} or less",
                        height / phases.width,
                        finer_dx(setup.grid, setup.grid.dx * height / (6.4 * phases.width))));
    }
    check_signed_distance(problem, objections);
    check_ringing(problem, objections);
    if (setup.options.precision == Precision::single) {
        objections.warn("two_phase",
                        "in single precision the phase drifts by round-off, and speeds below about "
                        "1e-5 of dx/dt are noise. Use --precision double for final figures");
    }
}

void TwoPhaseModel::add_remedies(const Problem& problem, Strings& settings) const {
    const Case& setup = problem.setup;
    if (setup.flow.names_rates()) settings.emplace_back("flow.rates=null");
    if (setup.options.flow_collision == Collision::bgk && !problem.tuning.first_release)
        settings.emplace_back("flow.collision=auto");
}

void TwoPhaseModel::add_figures(const Problem& problem, ModelFigures& figures) const {
    const TwoPhase& phases = problem.setup.phases;
    const bool liang = problem.setup.options.scheme == Scheme::liang;
    figures.methods.emplace_back(liang ? "two-phase liang" : "two-phase consistent");
    FlowModel::add_figures(problem, figures);
    figures.parameters.add("interface_cells", "cells across the interface",
                           phases.width / problem.setup.grid.dx);
    figures.parameters.add("mobility", "mobility", problem.mobility, "m^2/s");
    figures.parameters.add("surface_tension", "surface tension", phases.surface_tension, "N/m");
    figures.materials.add_material("liquid_", phases.liquid);
    figures.materials.add_material("gas_", phases.gas);
}

void TwoPhaseModel::add_study_notes(const Problem& coarse, const Problem& fine,
                                    Strings& notes) const {
    const double width = coarse.setup.phases.width;
    notes.push_back(
        fine.setup.phases.width == width
            ? fmt::format("The interface keeps its width of {:.4g} m, so the levels approach the "
                          "diffuse-interface model at that width, and not a sharp interface.",
                          width)
            : "The interface width follows dx, so the levels approach the sharp-interface "
              "limit. The cells across it stay as many, so expect an order below 2.");
}

}  // namespace lbm
