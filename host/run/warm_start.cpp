#include "host/run/warm_start.hpp"

#include "host/base/errors.hpp"
#include "host/plan/check.hpp"
#include "host/run/march.hpp"
#include "host/solver/start.hpp"

namespace lbm {
namespace {

/// The coarse solution is further than this from the fine one anyway.
constexpr double coarse_tolerance = 1e-4;
constexpr double fewest_cells = 12;  ///< across the smallest feature

std::shared_ptr<const Plan> coarser_plan(const Plan& fine) {
    const Grid& grid = fine.setup.grid;
    // A mere look at the first steps is not worth a hierarchy of grids.
    if (fine.scales.length < 2 * fewest_cells * grid.dx || fine.steps < fine.settling_steps / 10)
        return nullptr;
    try {
        std::optional<Case> setup = regridded(fine.setup, 2 * grid.dx);
        if (!setup) return nullptr;
        if (setup->stop.steps > 0) setup->stop.steps = setup->stop.steps / 2 + 1;
        setup->dt = undefined;
        Choices choices = fine.choices;
        choices.dt = undefined;
        choices.tuning.reset();
        const auto plan = std::make_shared<const Plan>(std::move(*setup), choices);
        const bool resolved =
            std::fmax(cell_reynolds(*plan), cell_peclet(*plan)) < 25 &&
            (!plan->setup.is_two_phase() || plan->setup.phases.width >= 4 * plan->setup.grid.dx);
        return resolved && check_plan(*plan).refusals.empty() ? plan : nullptr;
    } catch (const InputError&) {
        return nullptr;  // too few cells for the ranks, or a formula that fails at this dx
    }
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): each call halves the grid
std::optional<Solution> coarse_solution(const Plan& fine, const Machine& machine,
                                        double& cell_updates) {
    const auto plan = coarser_plan(fine);
    if (!plan) return std::nullopt;
    std::optional<Solution> coarser = coarse_solution(*plan, machine, cell_updates);
    Solver solver(*plan, machine);
    start(solver, coarser ? &coarser->fields : nullptr);
    coarser.reset();
    const Status status =
        march(solver, nullptr, std::max(plan->setup.stop.steady / 10, coarse_tolerance), true)
            .status;
    cell_updates +=
        static_cast<double>(solver.step()) * static_cast<double>(plan->setup.grid.count());
    if (status != Status::steady && status != Status::interrupted) return std::nullopt;
    return Solution{plan, Fields(solver, solver.block)};
}

}  // namespace lbm
