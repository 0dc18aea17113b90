#include "host/solver/health.hpp"

#include "host/plan/review.hpp"

namespace lbm {
namespace {

/// A survey costs a few steps.
constexpr std::int64_t longest_interval = 480;

double fastest(const Plan& plan, const Survey& survey) {
    return plan.setup.options.has_flow() ? survey.worst : 0;
}

const char* symptom(const Solver& solver, const Survey& survey) {
    const Plan& plan = solver.plan;
    if (std::isinf(survey.worst)) return "the fields are no longer finite";
    if (fastest(plan, survey) > 0.9 * plan.lattice_speed()) return "the speed has reached dx/dt";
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

std::string advice(const Plan& plan, double last_speed) {
    const double dx = plan.setup.grid.dx;
    const bool coarse = std::fmax(cell_reynolds(plan), cell_peclet(plan)) > 5;
    if (mach_number(plan) > 0.3 || plan.dt > 1.01 * advised_dt(plan) ||
        (last_speed > 0.2 * plan.lattice_speed() && !coarse)) {
        return fmt::format("Set grid.dt to {:.2g} s or less",
                           std::min(advised_dt(plan), plan.dt / 2));
    }
    const Options& options = plan.setup.options;
    const bool flow_bgk = options.has_flow() && options.flow_collision == Collision::bgk;
    const bool heat_mrt = options.has_heat() && options.heat_collision == Collision::mrt;
    // MRT steadies a flow, but at a high Péclet number heat is safer with BGK.
    const char* other = flow_bgk                            ? R"(, or set flow.collision to "mrt")"
                        : heat_mrt && cell_peclet(plan) > 5 ? R"(, or set heat.collision to "bgk")"
                                                            : "";
    return fmt::format("Set grid.dx to {:.3g} m and grid.dt to {:.2g} s{}", dx / 2, plan.dt / 4,
                       other);
}

}  // namespace

bool Health::check(const Solver::Overview& overview) {
    const Plan& plan = solver_.plan;
    const Grid& grid = plan.setup.grid;
    const std::int64_t step = solver_.step();
    if (const char* what = symptom(solver_, overview.survey)) {
        // NaN spreads a cell a step, so the last sound survey is the better guide to its source.
        const bool spread = std::isinf(overview.survey.worst) && last_step_ > 0;
        diagnosis_ = fmt::format(
            "diverged between steps {} and {} (t = {:.6g} s): {}, starting near {}. {}", last_step_,
            step, solver_.time(), what,
            point_text(grid.centre((spread ? last_ : overview).worst_cell), grid.dimensions),
            advice(plan, fastest(plan, last_.survey)));
        return false;
    }
    last_ = overview;
    last_step_ = step;
    const bool strained = fastest(plan, overview.survey) > 0.3 * plan.lattice_speed();
    next_check_ = step + (strained ? 24 : std::clamp<std::int64_t>(step, 24, longest_interval));
    return true;
}

Strings Health::warnings() const {
    const Plan& plan = solver_.plan;
    const Case& setup = plan.setup;
    Strings found;
    const double mach = std::sqrt(3) * fastest(plan, last_.survey) / plan.lattice_speed();
    if (mach > 0.3 && mach_number(plan) <= 0.3) {
        found.push_back(
            fmt::format("{}: the flow reached a lattice Mach number of {:.2g}, more than was "
                        "expected, so the result is "
                        "inaccurate. Set grid.dt to {:.2g} s",
                        setup.document.where("grid.dt"), mach, plan.dt * 0.15 / mach));
    }
    const double span = plan.scales.temperature_span;
    const double reached =
        last_.survey.fields[temperature].high - last_.survey.fields[temperature].low;
    if (setup.options.has_heat() && plan.scales.heating_rate == 0 && reached > 1.1 * span + 1e-9 &&
        !setup.heat.initial_temperature.varies_in_space()) {
        found.push_back(
            fmt::format("{}: the temperature spans {:.4g} K where its causes span {:.4g} K, an "
                        "overshoot of the grid. Use a smaller grid.dx",
                        setup.document.where("grid.dx"), reached, span));
    }
    return found;
}

}  // namespace lbm
