// What `check` says of heat.
#include "host/models/heat/heat.hpp"

namespace lbm {
namespace {

/// Whether the collision is BGK or MRT, the two that the paper uses.
bool has_papers_heat(const Case& setup) {
    return setup.options.heat_collision <= Collision::bgk;
}

void check_steady_heat(const Problem& problem, Objections& objections) {
    const Case& setup = problem.setup;
    const Samples& samples = problem.samples;
    // Fluid that enters by an outlet brings a temperature of its own.
    const bool backflow = setup.has_face(FaceType::outlet) && problem.scales.expected.value > 0;
    if (setup.heat.loss_coefficient > 0 || backflow) return;
    const double end = samples.times.back();
    double net = 0;
    double gross = 0;
    const auto add = [&](const Spread& density, double extent) {
        net += density.mean() * extent;
        gross += density.largest() * extent;
    };
    const auto at_end = [&](const Formula& input) {
        return input.substituted(
            [&](int k) { return k == time_variable ? end : Formula::variable(k); });
    };
    const auto source = [&](const Point& p, double) { return setup.heat.source.at(p, end); };
    add(samples.in_volume(false, source), samples.fluid_volume);
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& surface = setup.surfaces[index];
        if (surface.is_isothermal() || samples.on_heated(index, surface.coefficient).largest() > 0)
            return;
        const auto flux = [&](const SurfaceSample& s, double) {
            return surface.heat_flux.at(s.at, end);
        };
        add(samples.on(index, flux), samples.areas[index]);
        add(samples.on_covered(index, at_end(surface.heat_flux)), samples.covered_areas[index]);
        add(samples.in_body(index, at_end(surface.source)), samples.volumes[index]);
    }
    if (std::fabs(net) <= (setup.has_bodies() ? 5e-2 : 1e-3) * gross) return;
    // On a large grid the samples may miss a small solid, and its source.
    objections.report(
        !setup.has_conductors() || samples.coarse.dx == setup.grid.dx, "stop.steady",
        fmt::format("no steady state exists: the domain is insulated and its net heat input is "
                    "{:.4g} {}. Give a face a temperature or convection, or stop at a time",
                    net, std::array{"W/m^2", "W/m", "W"}[setup.grid.dimensions - 1]));
}

/// Warns of temperatures outside the material's table. Above all, this catches one in degrees
/// Celsius that was read in kelvin.
void check_temperature(const std::string& key, const Spread& kelvin, Objections& objections) {
    const Material& material = objections.setup.material;
    constexpr double slack = 0.1;  // water's table stops just short of 0 and 100 degC
    const bool cold = kelvin.low < material.coldest - slack;
    if (!cold && !(kelvin.high > material.hottest + slack)) return;
    objections.warn(key, fmt::format("reaches {:.6g} K, but the material is {}, and its table runs "
                                     "from {} to {} K. A plain number is in kelvin. If this is "
                                     "meant, give the properties in place of the name",
                                     cold ? kelvin.low : kelvin.high, material.name,
                                     material.coldest, material.hottest));
}

}  // namespace

double cell_peclet(const Problem& problem) {
    const Case& setup = problem.setup;
    if (!setup.options.has_heat()) return undefined;
    return problem.scales.expected.value * setup.grid.dx / setup.material.diffusivity();
}

std::optional<CellNumber> HeatModel::cell_number(const Problem& problem) const {
    return CellNumber{.key = "cell_peclet",
                      .name = "Péclet",
                      .value = cell_peclet(problem),
                      .limit = has_papers_heat(problem.setup) ? 150.0 : 400.0,
                      .needs_stability_test = has_papers_heat(problem.setup),
                      .of_heat = true};
}

void HeatModel::check_surface(const Problem& problem, int index, Objections& objections) const {
    const Case& setup = problem.setup;
    const Surface& surface = setup.surfaces[index];
    if (!setup.options.has_flow() &&
        crosses_closed_surface(setup, problem.samples, problem.scales, index) &&
        !surface.is_isothermal()) {
        objections.refuse(
            surface.key(),
            "heat.velocity crosses this closed surface. Make it an inlet or an outlet, "
            "or give it a temperature");
    }
    if (surface.type == FaceType::inlet && surface.thermal == Thermal::outflow &&
        problem.scales.inward_speeds[index].high > 0) {
        objections.refuse(surface.key(),
                          R"(fluid enters here at no stated temperature. Add "temperature")");
    }
    if (problem.samples.on_heated(index, surface.coefficient).low < 0) {
        objections.refuse(surface.key() + ".convection.coefficient",
                          "is negative. Give zero or more");
    }
}

void HeatModel::check_inputs(const Problem& problem, Objections& objections) const {
    const Case& setup = problem.setup;
    check_temperature("heat.initial_temperature",
                      problem.samples.in_volume(setup.heat.initial_temperature), objections);
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& surface = setup.surfaces[index];
        if (!surface.is_isothermal()) continue;
        check_temperature(surface.key() + ".temperature",
                          problem.samples.on(index, surface.temperature), objections);
    }
    if (setup.stop.wants_steady()) check_steady_heat(problem, objections);
}

void HeatModel::check_resolution(const Problem& problem, const std::string& advice,
                                 Objections& objections) const {
    if (problem.constants.heat.loss > 0.5) {
        objections.warn("heat.loss",
                        "cools a cell within two steps, faster than they can follow. " + advice);
    }
}

void HeatModel::add_remedies(const Problem& problem, Strings& settings) const {
    const Case& setup = problem.setup;
    if (!has_papers_heat(setup) || problem.tuning.first_release) return;
    settings.emplace_back("heat.collision=auto");
    if (setup.heat.names_equilibrium && setup.options.has_flow())
        settings.emplace_back("heat.equilibrium=null");
}

void HeatModel::add_figures(const Problem& problem, ModelFigures& figures) const {
    const Case& setup = problem.setup;
    const Material& fluid = setup.material;
    figures.methods.push_back(
        "heat " + collision_name(setup.options.heat_collision) +
        (setup.options.has_lean_heat() ? " on " + lattice_name(setup.grid.dimensions, true) : ""));
    if (setup.options.has_flow())
        figures.numbers.add("prandtl", "Pr", fluid.viscosity / fluid.diffusivity());
    if (!(problem.scales.rayleigh > 0)) return;
    const double span = problem.scales.temperature_span;
    const double length = buoyant_length(setup, problem.samples);
    const double rayleigh = norm(setup.flow.gravity) * std::fabs(fluid.expansion) * span *
                            std::pow(length, 3) / (fluid.viscosity * fluid.diffusivity());
    figures.numbers.add("rayleigh", "Ra", rayleigh,
                        fmt::format("({:.3g} K, {:.3g} m)", span, length));
}

}  // namespace lbm
