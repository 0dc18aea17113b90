#include "host/run/warm_start.hpp"

#include "host/plan/coarser.hpp"
#include "host/run/march.hpp"
#include "host/solver/disturbance.hpp"
#include "host/solver/start.hpp"
#include "host/steady/stability.hpp"

namespace lbm {
namespace {

/// The coarse solution is further than this from the fine one anyway.
constexpr double coarse_tolerance = 1e-4;
/// The first cycle on the fine grid gains more than further ones here would.
constexpr double tolerance_before_cycles = 1e-2;
constexpr double fewest_cells = 12;  ///< across the smallest feature
/// Settling times after which a coarse grid is taken to have no steady state.
constexpr std::int64_t patience = 40;

std::shared_ptr<const Plan> plan_to_start_from(const Plan& fine) {
    // A mere look at the first steps is not worth a hierarchy of grids.
    if (fine.steps < fine.fluid_settling_steps() / 10) return nullptr;
    const auto coarser = [&](double ratio, double cells, double cell_number) {
        const double dx = ratio * fine.setup.grid.dx;
        if (fine.scales.length < cells * dx) return std::shared_ptr<const Plan>();
        return coarser_plan(fine, dx, cell_number, [](Case& setup, Choices&) {
            if (setup.stop.steps > 0) setup.stop.steps = setup.stop.steps / 2 + 1;
        });
    };
    auto plan = coarser(2, fewest_cells, 25);
    if (!fine.takes_multigrid() || !may_be_unstable(fine)) return plan;
    // The coarsest grid takes plain steps, so it should be as coarse as will do.
    for (const double ratio : {2.0, 1.6, 1.3}) {
        if (!plan) plan = coarser(ratio, fewest_trial_cells, largest_trial_cell_number);
    }
    return plan && plan->setup.grid.dx > 1.1 * fine.setup.grid.dx ? plan : nullptr;
}

/// Nothing if it does not settle.
std::optional<Solution> solve(const std::shared_ptr<const Plan>& plan, const Machine& machine,
                              std::optional<Solution> from, MarchOptions options,
                              double& cell_updates) {
    Solver solver(*plan, machine);
    start(solver, from ? &from->fields : nullptr);
    options.skips_stability = true;
    options.is_at_start = !from;
    from.reset();
    const Ending ending = march(solver, nullptr, options);
    cell_updates +=
        static_cast<double>(solver.step()) * static_cast<double>(plan->setup.grid.count()) +
        ending.account.cell_updates;
    if (ending.status != Status::steady && ending.status != Status::interrupted)
        return std::nullopt;
    return Solution{plan, Fields(solver, solver.block)};
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): each call halves the grid
std::optional<Solution> coarse_solution(const Plan& fine, const Machine& machine,
                                        double& cell_updates) {
    const auto last_step = [](const Plan& plan) { return patience * plan.settling_steps + 10'000; };
    std::optional<Solution> found;
    if (const auto plan = plan_to_start_from(fine)) {
        const bool cycles = plan->takes_multigrid();
        const double tolerance = std::max(plan->setup.stop.steady / 10,
                                          cycles ? tolerance_before_cycles : coarse_tolerance);
        found = solve(plan, machine, coarse_solution(*plan, machine, cell_updates),
                      {tolerance, true, cycles ? last_step(*plan) : never}, cell_updates);
    }
    if (found || !fine.suits_only_cycles() || !may_be_unstable(fine)) return found;
    const auto lead = plain_plan(fine, true);
    return solve(lead, machine, std::nullopt, {lead_tolerance, false, last_step(*lead)},
                 cell_updates);
}

}  // namespace lbm
