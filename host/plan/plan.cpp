#include "host/plan/plan.hpp"

#include "host/base/errors.hpp"
#include "host/plan/precision.hpp"

namespace lbm {
namespace {

constexpr double step_limit = 1e15;

/// Sets dt and the numbers of steps. An automatic dt is shortened to meet the stop time exactly.
void choose_steps(Plan& plan) {
    const Stop& stop = plan.setup.stop;
    const bool given = std::isfinite(plan.setup.dt) && std::isnan(plan.choices.dt);
    plan.dt = given                         ? plan.setup.dt
              : std::isnan(plan.choices.dt) ? advised_dt(plan)
                                            : plan.choices.dt;
    if (!(plan.dt > 1e-100 && plan.dt < 1e100)) {
        throw InputError(
            plan.setup.document.where("grid.dt") +
            ": no usable time step follows from this grid and material. Check their units");
    }
    double added = 0;
    for (const PhysicalModel* model : plan.models) added += model->added_settling_time(plan);
    plan.solid_settling_steps = std::llround(std::fmin(added / plan.dt, step_limit));
    plan.settling_steps =
        std::llround(std::fmin((plan.scales.settling_time + added) / plan.dt + 1, step_limit));
    double steps = stop.steps >= 0 ? static_cast<double>(stop.steps) : infinity;
    if (std::isfinite(stop.time)) {
        const double whole = std::ceil(stop.time / plan.dt * (1 - 1e-9));
        if (!given && !plan.choices.resumed && whole > 0) plan.dt = stop.time / whole;
        steps = std::min(steps, whole);
    }
    if (std::isinf(steps)) {
        const double changing = plan.scales.inputs_change_until / plan.dt;
        steps = std::min(step_limit,
                         changing + std::max(2e5, 200 * static_cast<double>(plan.settling_steps)));
    }
    if (steps > step_limit) {
        throw InputError(
            fmt::format("{}: needs {:.3g} steps of {:.3g} s, beyond the limit of {:g}. Check its "
                        "unit, or use a larger grid.dx",
                        plan.setup.document.where("stop.time"), steps, plan.dt, step_limit));
    }
    plan.steps = std::llround(steps);
}

}  // namespace

Plan::Plan(Case case_read, const Choices& choices)
    : Problem(std::move(case_read)),
      choices(choices),
      partition(setup.grid, choices.ranks, samples.coarse, samples.solids) {
    setup.options.precision = choices.precision;
    require_precision_fits(setup);
    if (choices.resumed) mobility = choices.mobility;
    wants_cycles = takes_multigrid();
    choose_steps(*this);
    if (choices.tuning) {
        tuning = *choices.tuning;
    } else {
        for (const PhysicalModel* model : models) model->tune(*this);
    }
    for (const PhysicalModel* model : models) model->choose_kernel(*this);
    constants = {1 / lattice_speed(), lattice_speed(), {}, {}, {}, 0};
    for (const PhysicalModel* model : models) model->set_constants(*this, constants);
    units = units_of(*this);
}

std::vector<Diffusion> Plan::diffusions() const {
    std::vector<Diffusion> all;
    for (const PhysicalModel* model : models) {
        for (const Diffusion& diffusion : model->diffusions(*this)) all.push_back(diffusion);
    }
    return all;
}

std::vector<CellNumber> Plan::cell_numbers() const {
    std::vector<CellNumber> all;
    for (const PhysicalModel* model : models) {
        if (const auto number = model->cell_number(*this)) all.push_back(*number);
    }
    return all;
}

InitialState Plan::initial_state() const {
    InitialState state;
    for (const PhysicalModel* model : models) model->describe_start(*this, state);
    return state;
}

double Plan::start_disturbance() const {
    if (only_steady() || setup.grid.dimensions == 1) return 0;
    if (!std::isnan(setup.flow.disturbance)) return setup.flow.disturbance;
    return scales.may_be_unstable && !tuning.first_release ? 1e-3 : 0;
}

}  // namespace lbm
