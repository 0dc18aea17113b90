#include "host/plan/check.hpp"

#include <numbers>

namespace lbm {
namespace {

class Figures {
  public:
    void add(const std::string& key, const std::string& label, double value,
             const std::string& unit = "") {
        if (std::isfinite(value))
            rows.push_back({key, label, value, trimmed(fmt::format("{:.6g} {}", value, unit))});
    }
    void add_material(const std::string& prefix, const Material& fluid) {
        const std::string label = replaced(prefix, "_", " ");
        if (!fluid.name.empty())
            rows.push_back({prefix + "material", label + "material", undefined, fluid.name});
        add(prefix + "density", label + "density", fluid.density, "kg/m^3");
        add(prefix + "kinematic_viscosity", label + "kinematic viscosity", fluid.viscosity,
            "m^2/s");
        add(prefix + "dynamic_viscosity", label + "dynamic viscosity", fluid.dynamic_viscosity(),
            "Pa s");
        add(prefix + "conductivity", label + "conductivity", fluid.conductivity, "W/(m K)");
        add(prefix + "specific_heat", label + "specific heat", fluid.specific_heat, "J/(kg K)");
        add(prefix + "thermal_expansion", label + "thermal expansion", fluid.expansion, "1/K");
    }
    std::vector<Figure> rows;
};

std::string model_text(const Options& options) {
    const auto name = [](Collision collision) {
        return std::array{
            "auto", "MRT", "BGK", "TRT", "cumulant", "TRT on the flow's links"}[static_cast<int>(
            collision)];
    };
    Strings parts{lattice_name(options.dimensions)};
    if (options.model == Model::two_phase)
        parts.emplace_back(options.scheme == Scheme::liang ? "two-phase liang"
                                                           : "two-phase consistent");
    if (options.has_flow()) parts.push_back(fmt::format("flow {}", name(options.flow_collision)));
    if (options.has_heat()) parts.push_back(fmt::format("heat {}", name(options.heat_collision)));
    parts.emplace_back(options.precision == Precision::single ? "single" : "double");
    return joined(parts, ", ");
}

void add_work(Figures& figures, const Plan& plan) {
    const Grid& grid = plan.setup.grid;
    const auto steps = static_cast<double>(plan.steps);
    figures.rows.push_back({"model", "model", undefined, model_text(plan.setup.options)});
    figures.rows.push_back({"cell_count", "cells", static_cast<double>(grid.count()),
                            cells_text(grid.cells, grid.dimensions)});
    figures.add("dx", "dx", grid.dx, "m");
    figures.add("dt", "dt", plan.dt, std::isnan(plan.setup.dt) ? "s (auto)" : "s");
    figures.rows.push_back({"steps", "steps", steps,
                            (plan.setup.stop.wants_steady() ? "until steady, at most " : "") +
                                std::to_string(plan.steps)});
    const double bytes = plan.device_bytes() + plan.host_bytes();
    const int ranks = plan.choices.ranks;
    figures.rows.push_back({"memory_bytes", "memory", bytes * ranks, bytes_text(bytes * ranks)});
    if (ranks == 1) return;
    figures.rows.push_back(
        {"ranks", "ranks", static_cast<double>(ranks),
         fmt::format("{} ({})", ranks, cells_text(plan.partition.parts(), grid.dimensions))});
    figures.rows.push_back({"memory_bytes_per_rank", "memory per rank", bytes,
                            fmt::format("{}, of which {} on the device", bytes_text(bytes),
                                        bytes_text(plan.device_bytes()))});
    const Layout block = plan.layout(plan.partition.largest_block());
    const double share = plan.halo_bytes() / (static_cast<double>(block.values()) *
                                              plan.setup.options.bytes_per_value());
    figures.rows.push_back(
        {"halo_bytes", "halo per rank and step", plan.halo_bytes(), bytes_text(plan.halo_bytes())});
    figures.rows.push_back(
        {"halo_share", "halo's share of a block", share, fmt::format("{:.3g} %", 100 * share)});
}

}  // namespace

double mach_number(const Plan& plan) {
    return std::numbers::sqrt3 * plan.scales.expected.value / plan.lattice_speed();
}

double reynolds_number(const Plan& plan) {
    const Scales& scales = plan.scales;
    return scales.reference_speed * scales.reference_length.value / viscosities(plan.setup).low;
}

double finer_dx(const Grid& grid, double most) {
    return grid.dx / std::ceil(grid.dx / most * (1 - 1e-9));
}

double cell_reynolds(const Plan& plan) {
    return plan.setup.options.has_flow()
               ? plan.scales.expected.value * plan.setup.grid.dx / viscosities(plan.setup).low
               : undefined;
}

double cell_peclet(const Plan& plan) {
    return plan.setup.options.has_heat()
               ? plan.scales.expected.value * plan.setup.grid.dx / plan.setup.material.diffusivity()
               : undefined;
}

std::vector<Figure> figures_of(const Plan& plan) {
    const Case& setup = plan.setup;
    const Scales& scales = plan.scales;
    Figures figures;
    add_work(figures, plan);
    if (setup.is_two_phase()) {
        figures.add("tau_liquid", "tau/dt, liquid", plan.relaxation(setup.phases.liquid.viscosity));
        figures.add("tau_gas", "tau/dt, gas", plan.relaxation(setup.phases.gas.viscosity));
        figures.add("tau_phase", "tau/dt, interface", plan.relaxation(plan.mobility));
        figures.add("interface_cells", "cells across the interface",
                    setup.phases.width / setup.grid.dx);
        figures.add("mobility", "mobility", plan.mobility, "m^2/s");
        figures.add("surface_tension", "surface tension", setup.phases.surface_tension, "N/m");
    } else if (setup.options.has_flow()) {
        figures.add("tau_flow", "tau/dt, flow", plan.relaxation(setup.material.viscosity));
    }
    if (setup.options.has_heat())
        figures.add("tau_heat", "tau/dt, heat", plan.relaxation(setup.material.diffusivity()));
    figures.add("speed", "largest speed to expect", scales.expected.value, "m/s");
    figures.add("mach", "Mach number", mach_number(plan));
    figures.add("cell_reynolds", "cell Reynolds number", cell_reynolds(plan));
    figures.add("cell_peclet", "cell Péclet number", cell_peclet(plan));
    if (setup.options.has_flow()) {
        const double length = scales.reference_length.value;
        figures.add("reynolds", "Re", reynolds_number(plan),
                    fmt::format("({:.3g} m/s, {:.3g} m)", scales.reference_speed, length));
    }
    if (setup.options.model == Model::thermal)
        figures.add("prandtl", "Pr", setup.material.viscosity / setup.material.diffusivity());
    if (scales.rayleigh > 0) {
        const Material& fluid = setup.material;
        figures.add(
            "rayleigh", "Ra",
            norm(setup.flow.gravity) * std::fabs(fluid.expansion) * scales.temperature_span *
                std::pow(scales.buoyant_length, 3) / (fluid.viscosity * fluid.diffusivity()),
            fmt::format("({:.3g} K, {:.3g} m)", scales.temperature_span, scales.buoyant_length));
    }
    if (plan.start_disturbance() > 0) {
        figures.add("disturbance", "disturbance at the start", plan.start_disturbance(),
                    fmt::format("(seed {})", setup.flow.seed));
    }
    figures.add_material("", setup.material);
    figures.add_material("liquid_", setup.phases.liquid);
    figures.add_material("gas_", setup.phases.gas);
    return figures.rows;
}

Verdict check_plan(const Plan& plan) {
    Findings findings(plan);
    check_bodies(findings);
    check_balances(findings);
    check_resolution(findings);
    return findings.found;
}

}  // namespace lbm
