// Times the solver that `run` uses on the cases in data/bench/, walls and all.
#include <nlohmann/json.hpp>

#include "host/base/errors.hpp"
#include "host/base/resources.hpp"
#include "host/cli/commands.hpp"
#include "host/output/console.hpp"
#include "host/solver/memory_shortage.hpp"
#include "host/solver/start.hpp"
#include "kernels/cpu/cpu.hpp"
#include "kernels/cuda/cuda.hpp"

namespace lbm {
namespace {

/// Rounds that differ by more than this share of their median were disturbed.
constexpr double noisy_spread = 0.1;

struct Variant {
    std::string model;
    std::string scheme;
    std::string collision;
    std::string precision;
    std::vector<std::int64_t> cells;

    std::string file() const { return fmt::format("data/bench/{}_{}d.json", model, cells.size()); }
};

Strings chosen_or(const std::string& chosen, const Strings& all) {
    return chosen.empty() ? all : Strings{chosen};
}

std::vector<Variant> variants_of(const BenchOptions& options, bool on_gpu) {
    using Cells = std::vector<std::int64_t>;
    std::vector<Cells> grids{options.cells};
    if (options.cells.empty())
        grids = {{1 << 20}, Cells(2, on_gpu ? 2048 : 896), Cells(3, on_gpu ? 160 : 80)};
    // Someone who names a grid wants one figure, in the precision that `run` would use.
    const bool is_named = !options.cells.empty();
    const Strings precisions = chosen_or(
        options.precision, is_named ? Strings{"double"} : Strings{"double", "single", "half"});
    const Strings models =
        is_named ? Strings{"flow"} : Strings{"flow", "porous", "heat", "thermal", "two_phase"};
    std::vector<Variant> variants;
    for (const std::string& model : chosen_or(options.model, models)) {
        const Strings collisions = model == "two_phase" ? Strings{"bgk", "mrt"}  // auto is MRT
                                   : model == "porous"  ? Strings{"auto"}
                                                        : Strings{"bgk", "mrt", "auto"};
        for (const Cells& cells : grids) {
            for (const std::string& scheme :
                 model == "two_phase" ? chosen_or(options.scheme, {"consistent", "liang"})
                                      : Strings{""}) {
                for (const std::string& collision : chosen_or(options.collision, collisions)) {
                    for (const std::string& precision : precisions)
                        variants.push_back({model, scheme, collision, precision, cells});
                }
            }
        }
    }
    std::erase_if(variants,
                  [](const Variant& variant) { return !resources().contains(variant.file()); });
    if (variants.empty()) {
        throw InputError(
            options.model == "porous"
                ? "--cells: --model porous is timed in three dimensions. Give three counts"
                : "--cells: only --model heat is timed in one dimension. Give two or three counts");
    }
    std::erase_if(variants, [](const Variant& variant) {
        return variant.model == "two_phase" && variant.precision == "half";
    });
    if (variants.empty())
        throw InputError("--precision half: is not for --model two_phase. Use single or double");
    return variants;
}

Plan plan_of(const Variant& variant) {
    Document document(std::string(resources().at(variant.file())), "bench");
    for (std::size_t axis = 0; axis < variant.cells.size(); ++axis) {
        document =
            document.with(fmt::format("constants.n{}={}", axis_names[axis], variant.cells[axis]));
    }
    for (const std::string section : {"flow", "heat"}) {
        if (document.root().contains(section))
            document = document.with(section + ".collision=" + variant.collision);
    }
    if (!variant.scheme.empty()) document = document.with("two_phase.scheme=" + variant.scheme);
    return {read_case(document), {precision_named(variant.precision), ranks::count()}};
}

/// What a step reads and writes if every value passes through memory once per sweep.
int bytes_per_update(const Layout& layout) {
    const Options& options = layout.options;
    const int q = layout.stencil.size;
    int values = 2 * layout.populations();
    if (options.model == Model::two_phase) values += q - 1 + 2 * options.dimensions;
    if (layout.has_auxiliary(normal_x)) values += 1 + 2 * options.dimensions;
    if (layout.has_auxiliary(phase_before)) values += 3;
    return values * options.bytes_per_slot();
}

Json time_variant(const Variant& variant, const Machine& machine, double seconds,
                  double bandwidth) {
    const Plan plan = plan_of(variant);
    if (const std::string shortage = memory_shortage(plan, machine); !shortage.empty())
        throw MachineError(shortage);
    Solver solver(plan, machine);
    start(solver);
    const auto cells = static_cast<double>(plan.setup.grid.count());
    const auto mlups_over = [&](std::int64_t steps) {
        ranks::barrier();
        const Stopwatch clock;
        solver.advance(steps);
        return 1e-6 * cells * static_cast<double>(steps) / ranks::maximum(clock.seconds());
    };
    constexpr int rounds = 5;
    const double affordable = 1e6 * mlups_over(12) * seconds / (rounds * cells);
    const std::int64_t steps =
        round_up(std::llround(affordable) + 1, affordable > 12 || machine.on_gpu() ? 24
                                               : seconds < 1                       ? 4
                                                                                   : 12);
    std::array<double, rounds> rates{};
    for (double& rate : rates) rate = mlups_over(steps);
    std::ranges::sort(rates);
    if (std::isinf(solver.survey(false).worst))
        throw MachineError("the benchmark's fields are not finite, so its timing means nothing");
    const double median = rates[rounds / 2];
    const int bytes = bytes_per_update(solver.layout);
    const double fluid_cells = ranks::sum(static_cast<double>(solver.cells_in({})));
    const double spread = (rates.back() - rates.front()) / median;
    const Options& options = plan.setup.options;
    const int dimensions = options.dimensions;
    return {{"model", variant.model},
            {"scheme", variant.scheme},
            {"lattice", lattice_name(dimensions, options.has_lean_heat() && !options.has_flow())},
            {"heat_lattice",
             options.has_heat() ? lattice_name(dimensions, options.has_lean_heat()) : ""},
            {"collision", variant.collision},
            {"precision", variant.precision},
            {"cells", variant.cells},
            {"fluid_cells", std::llround(fluid_cells)},
            {"steps", rounds * steps},
            {"mlups", median},
            {"fluid_mlups", median * fluid_cells / cells},
            {"mlups_min", rates.front()},
            {"mlups_max", rates.back()},
            {"spread", spread},
            {"noisy", spread > noisy_spread},
            {"bytes_per_update", bytes},
            {"bytes_per_cell", plan.device_bytes() * ranks::count() / cells},
            {"bandwidth_share", 1e6 * median * fluid_cells / cells * bytes / bandwidth}};
}

constexpr const char* row_format =
    "{:<21} {:<8} {:<4} {:<7} {:<16} {:>7} {:>7} {:>7} {:>9} {:>7} {:>10}\n";

std::string row_text(const Variant& variant, const Json& row) {
    Index3 cells{};
    std::ranges::copy(variant.cells, cells.begin());
    const auto rounded = [&](const char* key, double factor, const char* unit) {
        return fmt::format("{:.0f}{}", factor * row[key].get<double>(), unit);
    };
    std::string lattice = row["lattice"];
    if (const std::string heat = row["heat_lattice"]; !heat.empty() && heat != lattice)
        lattice += "+" + heat.substr(2);
    return fmt::format(
        row_format, trimmed(variant.model + " " + variant.scheme), lattice, variant.collision,
        variant.precision, cells_text(cells, static_cast<int>(variant.cells.size())),
        rounded("mlups", 1, ""), rounded("fluid_mlups", 1, ""),
        rounded("spread", 100, row["noisy"] ? " %*" : " % "), rounded("bytes_per_update", 1, ""),
        rounded("bytes_per_cell", 1, ""), rounded("bandwidth_share", 100, " %"));
}

}  // namespace

int bench(const BenchOptions& options, const Machine& machine) {
    const std::vector<Variant> variants = variants_of(options, machine.on_gpu());
    ranks::barrier();
    const double bandwidth = ranks::sum(machine.on_gpu() ? cuda::measure_bandwidth(machine.card)
                                                         : cpu::measure_bandwidth(machine.threads));
    const double seconds = options.seconds > 0
                               ? options.seconds
                               : std::min(2.0, 8.0 / static_cast<double>(variants.size()));
    if (!options.json) {
        print(fmt::format("{}; {}; an array updated in place moves {:.1f} GB/s\n",
                          machine.description, machine.team, bandwidth / 1e9));
        print(fmt::format(row_format, "model", "", "", "", "cells", "MLUPS", "fluid", "spread",
                          "B/update", "B/cell", "bandwidth"));
    }
    Json rows = Json::array();
    for (const Variant& variant : variants) {
        rows.push_back(time_variant(variant, machine, seconds, bandwidth));
        if (!options.json) print(row_text(variant, rows.back()));
    }
    const auto noisy =
        std::ranges::count_if(rows, [](const Json& row) { return row["noisy"].get<bool>(); });
    if (noisy > 0 && !options.json) {
        print(fmt::format(
            "* Too noisy to trust: in {} of {} rows the rounds differ by over {:.0f} %. "
            "Stop other work, or give more --seconds\n",
            noisy, rows.size(), 100 * noisy_spread));
    }
    if (options.json) {
        print(json_text(Json{{"format", 1},
                             {"version", version},
                             {"device", machine.name()},
                             {"hardware", machine.description},
                             {"ranks", ranks::count()},
                             {"bandwidth", bandwidth},
                             {"noisy", noisy > 0},
                             {"results", rows}}));
    }
    return exit_done;
}

}  // namespace lbm
