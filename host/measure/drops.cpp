// A drop is a connected region in which its phase is above a half. Its volume includes the faint
// halo of the interface, which drops that lie close together share by their sizes.
#include "host/measure/drops.hpp"

#include <numbers>

#include "host/geometry/disjoint_sets.hpp"
#include "host/solver/fields.hpp"

namespace lbm {
namespace {

constexpr std::array<double, 2> thresholds{0.5, 0.01};  // of the cores, and of the halos

/// Cells along x that are all above a threshold.
struct Stretch {
    Index3 first;
    std::int64_t end;
    double amount;  ///< the sum of their phase
    double moment;  ///< and of that times x, in cells

    auto key() const { return std::tie(first[2], first[1], first[0]); }
};

/// Of all ranks, in the order of the cells.
std::vector<Stretch> runs_above(const Solver& solver, const Fields& fields, bool of_liquid,
                                double threshold) {
    std::vector<Stretch> own;
    for_each_row(solver.block, [&](Index3 cell) {
        for (bool goes_on = false; cell[0] < solver.block.end[0]; ++cell[0]) {
            const double phi = fields.deviation(phase, cell);  // NaN in a solid
            const double amount = of_liquid ? phi : 1 - phi;
            if (amount > threshold && !goes_on) own.push_back({cell, 0, 0, 0});
            goes_on = amount > threshold;
            if (!goes_on) continue;
            own.back().end = cell[0] + 1;
            own.back().amount += amount;
            own.back().moment += amount * static_cast<double>(cell[0]);
        }
    });
    std::vector<Stretch> all;
    for (const auto& part : ranks::exchange(std::vector(ranks::count(), own)))
        all.insert(all.end(), part.begin(), part.end());
    std::ranges::sort(all, {}, &Stretch::key);
    return all;
}

/// The first run that holds a cell or follows it.
std::uint32_t run_from(const std::vector<Stretch>& runs, const Index3& cell) {
    const auto is_before = [&](const Stretch& run) {
        return std::tuple(run.first[2], run.first[1], run.end - 1) <
               std::tuple(cell[2], cell[1], cell[0]);
    };
    return static_cast<std::uint32_t>(std::ranges::partition_point(runs, is_before) - runs.begin());
}

DisjointSets regions_of(const Grid& grid, const std::vector<Stretch>& runs) {
    DisjointSets regions(runs.size());
    for (std::uint32_t k = 0; k < runs.size(); ++k) {
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            Index3 next = runs[k].first + unit_step(axis);
            if (axis == 0) next[0] = runs[k].end;
            next = grid.wrap(next);
            const Stretch last{{axis == 0 ? next[0] : runs[k].end - 1, next[1], next[2]}, 0, 0, 0};
            for (std::uint32_t j = run_from(runs, next);
                 grid.box().holds(next) && j < runs.size() && runs[j].key() <= last.key(); ++j)
                regions.join(k, j);
        }
    }
    return regions;
}

struct Core {
    std::uint32_t halo = 0;
    double amount = 0;
    Point start{};   ///< a place in it, in cells
    Point moment{};  ///< about that
};

}  // namespace

Table drops_of(const Solver& solver, bool of_liquid) {
    const Grid& grid = solver.plan.setup.grid;
    const Fields fields(solver, solver.block);
    const std::vector<Stretch> inner_runs = runs_above(solver, fields, of_liquid, thresholds[0]);
    const std::vector<Stretch> outer_runs = runs_above(solver, fields, of_liquid, thresholds[1]);
    DisjointSets core_of = regions_of(grid, inner_runs);
    DisjointSets halo_of = regions_of(grid, outer_runs);

    std::map<std::uint32_t, Core> cores;
    std::map<std::uint32_t, double> in_cores;
    std::map<std::uint32_t, double> in_halos;
    for (std::uint32_t k = 0; k < outer_runs.size(); ++k)
        in_halos[halo_of.root(k)] += outer_runs[k].amount;
    for (std::uint32_t k = 0; k < inner_runs.size(); ++k) {
        const Stretch& run = inner_runs[k];
        const Point at{run.moment / run.amount, static_cast<double>(run.first[1]),
                       static_cast<double>(run.first[2])};
        Core& core = cores
                         .try_emplace(core_of.root(k),
                                      Core{halo_of.root(run_from(outer_runs, run.first)), 0, at})
                         .first->second;
        for (int axis = 0; axis < 3; ++axis) {
            const double gap = at[axis] - core.start[axis];
            core.moment[axis] +=
                run.amount * (grid.periodic[axis] ? std::remainder(gap, grid.cells[axis]) : gap);
        }
        core.amount += run.amount;
        in_cores[core.halo] += run.amount;
    }

    std::vector<std::vector<double>> rows;
    for (const auto& [root, core] : cores) {
        const double volume =
            grid.cell_volume() * in_halos[core.halo] * core.amount / in_cores[core.halo];
        const double diameter = grid.dimensions == 2 ? std::sqrt(4 * volume / std::numbers::pi)
                                                     : std::cbrt(6 * volume / std::numbers::pi);
        std::vector<double>& row = rows.emplace_back(std::vector{volume, diameter});
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            const double cells = core.start[axis] + core.moment[axis] / core.amount + 0.5;
            const auto count = static_cast<double>(grid.cells[axis]);
            row.push_back(grid.origin[axis] + grid.dx * std::fmod(cells + count, count));
        }
    }
    std::ranges::sort(rows, std::greater{});
    Table table{{"volume", "diameter"}, std::vector<std::vector<double>>(2 + grid.dimensions)};
    table.header.insert(table.header.end(), axis_names.begin(),
                        axis_names.begin() + grid.dimensions);
    for (const std::vector<double>& row : rows) table.add_row(row);
    return table;
}

}  // namespace lbm
