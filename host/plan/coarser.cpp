#include "host/plan/coarser.hpp"

#include "host/base/errors.hpp"
#include "host/plan/check.hpp"

namespace lbm {

std::shared_ptr<const Plan> coarser_plan(const Plan& fine, double dx, double cell_number_limit,
                                         const std::function<void(Case&, Choices&)>& adapt) {
    try {
        std::optional<Case> setup = regridded(fine.setup, dx);
        if (!setup) return nullptr;
        setup->dt = undefined;
        if (!setup->is_two_phase()) {
            setup->options.flow_collision = setup->options.heat_collision = Collision::automatic;
            setup->options.quadratic_heat = setup->heat.names_equilibrium = false;
            setup->flow.energy_rate = setup->flow.energy_square_rate = undefined;
            setup->flow.energy_flux_rate = undefined;
        }
        Choices choices{fine.choices.precision, fine.choices.ranks};
        adapt(*setup, choices);
        auto plan = std::make_shared<const Plan>(std::move(*setup), choices);
        const bool resolved =
            std::fmax(cell_reynolds(*plan), cell_peclet(*plan)) < cell_number_limit &&
            (!plan->setup.is_two_phase() || plan->setup.phases.width >= 4 * plan->setup.grid.dx);
        return resolved && check_plan(*plan).refusals.empty() ? plan : nullptr;
    } catch (const InputError&) {
        return nullptr;  // too few cells for the ranks, or a formula that fails at this dx
    }
}

bool drop_passive_heat(Case& setup) {
    if (setup.options.model != Model::thermal || norm(setup.flow.gravity) > 0) return false;
    setup.options.model = Model::flow;
    setup.options.heat_collision = Collision::automatic;
    setup.measures.clear();
    setup.measure_order.clear();
    for (Surface& surface : setup.surfaces) {
        surface.material.reset();
        surface.thermal = Thermal::flux;
        surface.heat_flux = surface.coefficient = 0;
    }
    return true;
}

std::shared_ptr<const Plan> plain_plan(const Plan& plan, bool drops_passive_heat) {
    Case setup = plan.setup;
    if (drops_passive_heat) drop_passive_heat(setup);
    Choices choices = plan.choices;
    choices.cold = true;
    choices.dt = plan.dt;
    choices.tuning = plan.tuning;
    return std::make_shared<const Plan>(std::move(setup), choices);
}

}  // namespace lbm
