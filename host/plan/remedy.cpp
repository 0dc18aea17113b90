#include "host/plan/remedy.hpp"

namespace lbm {
namespace {

/// The setting has every digit, as the sides must stay whole numbers of cells.
std::string finer_grid(const Plan& plan, double factor) {
    return fmt::format("grid.dx={:.12g}", plan.setup.grid.dx / factor);
}

}  // namespace

std::string Remedy::text() const {
    if (settings.empty()) return "Run with --precision double";
    return "Run with --set " + joined(settings, " --set ");
}

Remedy remedy_for(const Plan& plan) {
    Remedy remedy;
    double number = 0;
    for (const CellNumber& each : plan.cell_numbers()) number = std::fmax(number, each.value);
    const bool coarse = number > doubtful_cell_number && !plan.setup.flow.is_les;
    if (coarse) {
        remedy.refinement = std::ceil(number / doubtful_cell_number);
        remedy.settings.push_back(finer_grid(plan, remedy.refinement));
    }
    if (std::isfinite(plan.setup.dt) && (coarse || plan.dt > 1.01 * advised_dt(plan)))
        remedy.settings.emplace_back("grid.dt=auto");
    for (const PhysicalModel* model : plan.models) model->add_remedies(plan, remedy.settings);
    return remedy;
}

Remedy remedy_after_failure(const Plan& plan, double fastest) {
    Remedy remedy = remedy_for(plan);
    const bool may_be_round_off =
        plan.round_off() > 1e-3 || plan.choices.precision == Precision::half;
    if (remedy.settings.empty() && may_be_round_off) return remedy;
    if (!remedy.settings.empty()) return remedy;
    // The flow is faster than expected: halve its cell numbers, and at least its Mach number.
    constexpr double safe_speed = 0.1;  // in cells a step
    const double dt = std::min(plan.dt / 4, safe_speed * plan.setup.grid.dx / 2 / fastest);
    return {{finer_grid(plan, 2), fmt::format("grid.dt={:.12g}", dt)}, 2};
}

}  // namespace lbm
