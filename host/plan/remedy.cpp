#include "host/plan/remedy.hpp"

#include "host/plan/check.hpp"

namespace lbm {
namespace {

/// Every digit, as the sides must stay whole numbers of cells.
std::string finer_grid(const Plan& plan, double factor) {
    return fmt::format("grid.dx={:.12g}", plan.setup.grid.dx / factor);
}

}  // namespace

std::string Remedy::text() const {
    return "Run with --set " + joined(settings, " --set ");
}

Remedy remedy_for(const Plan& plan) {
    const Case& setup = plan.setup;
    Remedy remedy;
    const auto set_if = [&](bool needed, const char* setting) {
        if (needed) remedy.settings.emplace_back(setting);
    };
    const double number = std::fmax(cell_reynolds(plan), cell_peclet(plan));
    const bool coarse = number > doubtful_cell_number;
    if (coarse) {
        remedy.refinement = std::ceil(number / doubtful_cell_number);
        remedy.settings.push_back(finer_grid(plan, remedy.refinement));
    }
    const double advised = advised_dt(plan);
    set_if(std::isfinite(setup.dt) && (coarse || plan.dt > 1.01 * advised), "grid.dt=auto");
    set_if(setup.flow.names_rates(), "flow.rates=null");
    if (plan.tuning.first_release) return remedy;
    const Collision usual = setup.is_two_phase() ? Collision::mrt : Collision::automatic;
    set_if(
        setup.options.has_flow() && plan.has_papers_flow() && setup.options.flow_collision != usual,
        "flow.collision=auto");
    const bool papers_heat =
        setup.options.has_heat() && setup.options.heat_collision <= Collision::bgk;
    set_if(papers_heat, "heat.collision=auto");
    set_if(papers_heat && setup.heat.names_equilibrium && setup.options.has_flow(),
           "heat.equilibrium=null");
    return remedy;
}

Remedy remedy_after_failure(const Plan& plan) {
    Remedy remedy = remedy_for(plan);
    // The flow is faster than expected: halve both its Mach number and its cell numbers.
    if (remedy.settings.empty())
        remedy = {{finer_grid(plan, 2), fmt::format("grid.dt={:.12g}", plan.dt / 4)}, 2};
    return remedy;
}

}  // namespace lbm
