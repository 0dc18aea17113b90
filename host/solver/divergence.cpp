#include "host/solver/divergence.hpp"

namespace lbm {
namespace {

/// The most steps between two checks. A check costs as much as a few steps.
constexpr std::int64_t longest_interval = 480;

const char* symptom(const Solver& solver, const Solver::Survey& survey) {
    if (std::isinf(survey.worst)) {
        return solver.layout.options.precision == Precision::half
                   ? "the fields have overflowed half precision"
                   : "the fields are no longer finite";
    }
    for (const PhysicalModel* model : solver.plan.models) {
        if (const char* found =
                model->divergence_symptom(solver.plan, survey.fields, solver.time()))
            return found;
    }
    return nullptr;
}

}  // namespace

bool DivergenceTest::check(const Solver::Survey& survey) {
    const Plan& plan = solver_.plan;
    const Grid& grid = plan.setup.grid;
    const std::int64_t step = solver_.step();
    if (const char* what = symptom(solver_, survey)) {
        // NaN spreads a cell a step, so the last sound survey is the better guide to its source.
        const bool spread = std::isinf(survey.worst) && last_.worst >= 0;
        diagnosis_ = fmt::format(
            "diverged between steps {} and {} (t = {:.6g} s): {}, starting near {}", last_step_,
            step, solver_.time(), what,
            point_text(grid.centre((spread ? last_ : survey).worst_cell), grid.dimensions));
        return false;
    }
    last_ = survey;
    last_step_ = step;
    fastest_ =
        std::max(largest_speed(survey.fields), plan.setup.stop.wants_steady() ? 0 : fastest_);
    const bool strained = largest_speed(survey.fields) > 0.3 * plan.lattice_speed();
    next_check_ = step + (strained ? 24 : std::clamp<std::int64_t>(step, 24, longest_interval));
    return true;
}

}  // namespace lbm
