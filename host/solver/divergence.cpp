#include "host/solver/divergence.hpp"

namespace lbm {
namespace {

/// The most steps between two checks. A check costs as much as a few steps.
constexpr std::int64_t longest_interval = 480;

/// The largest velocity component. Without flow, `worst` is a temperature.
double speed_of(const Plan& plan, const FieldExtremes& survey) {
    return plan.setup.options.has_flow() ? survey.worst : 0;
}

const char* symptom(const Solver& solver, const FieldExtremes& survey) {
    if (std::isinf(survey.worst)) return "the fields are no longer finite";
    for (const PhysicalModel* model : solver.plan.models) {
        if (const char* found = model->divergence_symptom(solver.plan, survey, solver.time()))
            return found;
    }
    return nullptr;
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
