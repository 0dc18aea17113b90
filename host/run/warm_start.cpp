#include "host/run/warm_start.hpp"

#include "host/plan/coarser.hpp"
#include "host/run/march.hpp"
#include "host/solver/start.hpp"

namespace lbm {
namespace {

/// The coarse solution is further than this from the fine one anyway.
constexpr double coarse_tolerance = 1e-4;
/// The first cycle on the fine grid gains more than further ones here would.
constexpr double tolerance_before_cycles = 1e-2;
constexpr double fewest_cells = 12;  ///< across the smallest feature

std::shared_ptr<const Plan> plan_to_start_from(const Plan& fine) {
    const Grid& grid = fine.setup.grid;
    // A mere look at the first steps is not worth a hierarchy of grids.
    if (fine.scales.length < 2 * fewest_cells * grid.dx || fine.steps < fine.settling_steps / 10)
        return nullptr;
    return coarser_plan(fine, 2 * grid.dx, 25, [](Case& setup, Choices&) {
        if (setup.stop.steps > 0) setup.stop.steps = setup.stop.steps / 2 + 1;
    });
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): each call halves the grid
std::optional<Solution> coarse_solution(const Plan& fine, const Machine& machine,
                                        double& cell_updates) {
    const auto plan = plan_to_start_from(fine);
    if (!plan) return std::nullopt;
    std::optional<Solution> coarser = coarse_solution(*plan, machine, cell_updates);
    Solver solver(*plan, machine);
    start(solver, coarser ? &coarser->fields : nullptr);
    coarser.reset();
    MarchOptions options{
        std::max(plan->setup.stop.steady / 10,
                 plan->takes_multigrid() ? tolerance_before_cycles : coarse_tolerance),
        true};
    options.is_only_a_start = true;
    const Ending ending = march(solver, nullptr, options);
    const Status status = ending.status;
    cell_updates +=
        static_cast<double>(solver.step()) * static_cast<double>(plan->setup.grid.count()) +
        ending.account.cell_updates;
    if (status != Status::steady && status != Status::interrupted) return std::nullopt;
    return Solution{plan, Fields(solver, solver.block)};
}

}  // namespace lbm
