// The table that `check` prints.
#include "host/geometry/fitting_domain.hpp"
#include "host/plan/check.hpp"

namespace lbm {
namespace {

/// For example "D2Q9, flow TRT, double".
std::string model_text(const Options& options, Strings parts) {
    parts.insert(parts.begin(),
                 lattice_name(options.dimensions, options.has_lean_heat() && !options.has_flow()));
    parts.emplace_back(precision_name(options.precision));
    return joined(parts, ", ");
}

/// The size of the job: its cells, steps, memory and ranks.
void add_job_size(FigureList& figures, const Plan& plan) {
    const Grid& grid = plan.setup.grid;
    const auto steps = static_cast<double>(plan.steps);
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
                                              plan.setup.options.bytes_per_slot());
    figures.rows.push_back(
        {"halo_bytes", "halo per rank and step", plan.halo_bytes(), bytes_text(plan.halo_bytes())});
    figures.rows.push_back(
        {"halo_share", "halo's share of a block", share, fmt::format("{:.3g} %", 100 * share)});
}

/// For the shapes whose bounds the case does not show: vessels, and those from files.
void add_bounds(FigureList& figures, const Case& setup) {
    for (const int body : setup.body_indices()) {
        const std::string& name = setup.surfaces[body].name;
        const Shape& shape = *setup.surfaces[body].shape;
        if (shape.kind == Shape::level_set || (shape.kind == Shape::primitive && !shape.hollow))
            continue;
        const int axes = shape.kind == Shape::mesh ? 3 : setup.grid.dimensions;
        figures.rows.push_back(
            {"bounds_" + name, "bounds of " + name, undefined, bounds_text(shape.outline(), axes)});
        figures.rows.push_back({"fitting_domain_" + name, "domain that fits it", undefined,
                                fitting_domain(setup, shape)});
    }
}

}  // namespace

std::vector<Figure> figures_of(const Plan& plan) {
    ModelFigures of_models;
    for (const PhysicalModel* model : plan.models) model->add_figures(plan, of_models);

    FigureList figures;
    figures.rows.push_back(
        {"model", "model", undefined, model_text(plan.setup.options, of_models.methods)});
    add_job_size(figures, plan);
    add_bounds(figures, plan.setup);
    for (const Diffusion& diffusion : plan.diffusions()) {
        figures.add(fmt::format("tau_{}", diffusion.key), fmt::format("tau/dt, {}", diffusion.name),
                    plan.relaxation(diffusion.diffusivity, diffusion.stiffness));
    }
    figures.append(of_models.parameters);
    figures.add("speed", "largest speed to expect", plan.scales.expected.value, "m/s");
    figures.add("mach", "Mach number", plan.mach_number());
    for (const CellNumber& number : plan.cell_numbers())
        figures.add(number.key, fmt::format("cell {} number", number.name), number.value);
    figures.append(of_models.numbers);
    if (plan.start_disturbance() > 0) {
        figures.add("disturbance", "disturbance at the start", plan.start_disturbance(),
                    fmt::format("(seed {})", plan.setup.flow.seed));
    }
    figures.add_material("", plan.setup.material);
    figures.append(of_models.materials);
    return figures.rows;
}

}  // namespace lbm
