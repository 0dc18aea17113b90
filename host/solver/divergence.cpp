#include "host/solver/divergence.hpp"

namespace lbm {
namespace {

/// A survey costs a few steps.
constexpr std::int64_t longest_interval = 480;

double speed_of(const Plan& plan, const FieldExtremes& survey) {
    return plan.setup.options.has_flow() ? survey.worst : 0;
}

const char* symptom(const Solver& solver, const FieldExtremes& survey) {
    const Plan& plan = solver.plan;
    if (std::isinf(survey.worst)) return "the fields are no longer finite";
    if (speed_of(plan, survey) > 0.9 * plan.lattice_speed()) return "the speed has reached dx/dt";
    const double plausible =
        100 * (plan.scales.temperature_span + 1) + plan.scales.heating_rate * solver.time();
    if (plan.setup.options.has_heat() &&
        std::max(survey.fields[temperature].high, -survey.fields[temperature].low) > plausible) {
        return "the temperature has run far beyond what its sources can explain";
    }
    return plan.setup.is_two_phase() &&
                   (survey.fields[phase].low < -1 || survey.fields[phase].high > 2)
               ? "the phase has left its range"
               : nullptr;
}

}  // namespace

bool DivergenceTest::check(const Solver::Overview& overview) {
    const Plan& plan = solver_.plan;
    const Grid& grid = plan.setup.grid;
    const std::int64_t step = solver_.step();
    if (const char* what = symptom(solver_, overview.survey)) {
        // NaN spreads a cell a step, so the last sound survey is the better guide to its source.
        const bool spread = std::isinf(overview.survey.worst) && last_.survey.worst >= 0;
        diagnosis_ = fmt::format(
            "diverged between steps {} and {} (t = {:.6g} s): {}, starting near {}", last_step_,
            step, solver_.time(), what,
            point_text(grid.centre((spread ? last_ : overview).worst_cell), grid.dimensions));
        return false;
    }
    last_ = overview;
    last_step_ = step;
    fastest_ =
        std::max(speed_of(plan, overview.survey), plan.setup.stop.wants_steady() ? 0 : fastest_);
    const bool strained = speed_of(plan, overview.survey) > 0.3 * plan.lattice_speed();
    next_check_ = step + (strained ? 24 : std::clamp<std::int64_t>(step, 24, longest_interval));
    return true;
}

}  // namespace lbm
