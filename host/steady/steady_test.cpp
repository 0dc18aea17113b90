#include "host/steady/steady_test.hpp"

#include "host/steady/field_scales.hpp"

namespace lbm {
namespace {

constexpr std::int64_t checks_per_settling_time = 40;
/// A multiple of the depths of the CPU's tiles and of a CUDA graph's steps, and even.
constexpr std::int64_t interval_unit = 24;
/// Times the tolerance. It must die away again, so an unstable state cannot pass.
constexpr double disturbance = 30;

std::int64_t interval_of(const Plan& plan) {
    if (plan.setup.stop.max_change > 0) return plan.setup.stop.every;
    // Over fewer steps, half precision's noise would hide what is still to come.
    if (plan.choices.precision == Precision::half)
        return round_up(std::max(plan.settling_steps / 4, 2 * interval_unit), interval_unit);
    // Where diffusion is very slow, a few dozen crossings of sound make a long enough block.
    const std::int64_t wanted =
        std::min({plan.settling_steps / checks_per_settling_time, plan.steps / 20,
                  60 * std::ranges::max(plan.setup.grid.cells)});
    return round_up(std::max(wanted, 2 * interval_unit), interval_unit);
}

double disturbance_of(const Plan& plan, double tolerance) {
    const double given = plan.setup.flow.disturbance;
    if (!plan.only_steady()) return 0;
    if (!std::isnan(given)) return given;
    // With fewer digits a smaller one could grow unseen beneath the round-off.
    const double least = plan.setup.options.precision == Precision::double_ ? 0 : 1e-2;
    return may_be_unstable(plan) ? std::clamp(disturbance * tolerance, least, 1e-2) : 0;
}

bool make_room_to_mix(const Solver& solver) {
    double failed = 0;
    try {
        solver.backend().reserve(true, solver.plan.mixing_window());
    } catch (const MachineError&) {
        failed = 1;
    }
    return ranks::maximum(failed) == 0;
}

}  // namespace

bool is_at_floor(const std::vector<double>& changes, double least_factor, double round_off) {
    if (changes.size() >= 2 && changes.back() == 0) return true;
    // A slow mode would have grown or fallen over a settling time.
    const std::ptrdiff_t span = std::max(10LL, std::llround(least_factor));
    if (std::ssize(changes) < 2 * span) return false;
    const double later = *std::max_element(changes.end() - span, changes.end());
    const double earlier = *std::max_element(changes.end() - 2 * span, changes.end() - span);
    return later < round_off && later > 0.9 * earlier && later < 1.1 * earlier;
}

double distance_left(const std::vector<double>& changes, double least_factor) {
    const std::ptrdiff_t half = std::min<std::ptrdiff_t>(std::ssize(changes) / 2, 10);
    if (half < 2) return infinity;
    // Peaks over two stretches follow the envelope of a change that oscillates.
    const double later = *std::max_element(changes.end() - half, changes.end());
    const double earlier = *std::max_element(changes.end() - 2 * half, changes.end() - half);
    const double ratio = std::pow(later / earlier, 1 / static_cast<double>(half));
    if (!(ratio < 1)) return 1e3 * least_factor * later;
    double envelope = 0;
    for (auto change = changes.end() - half; change != changes.end(); ++change)
        envelope = std::max(envelope * ratio, *change);
    return envelope * std::clamp(ratio / (1 - ratio), least_factor, 1e3 * least_factor);
}

SteadyTest::SteadyTest(Solver& solver, double tolerance, bool accelerate)
    : solver_(solver),
      plan_(solver.plan),
      tolerance_(tolerance),
      interval_(interval_of(plan_)),
      may_mix_(accelerate && plan_.mixing_window() > 0),
      nudge_(solver, disturbance_of(plan_, tolerance)) {
    lacks_room_ = may_mix_ && !make_room_to_mix(solver);
    may_mix_ &= !lacks_room_;
    if (!may_mix_) solver.backend().reserve(true, 0);
    if (may_mix_) {
        // Mixing must not come between the samples of the flip filter, which start on such steps.
        next_check_ = round_up(solver.step() + interval_, interval_unit);
        solver_.queue_survey(true);
    } else {
        begin_plain_steps();
    }
}

void SteadyTest::begin_plain_steps() {
    may_mix_ = false;
    mixer_.reset();
    changes_.clear();
    distance_ = infinity;
    // Across an odd number of steps, a mode that flips its sign in each one cannot hide.
    if (plan_.setup.stop.max_change == 0) ++interval_;
    next_check_ = solver_.step() + interval_;
    nudge_.apply();
    solver_.queue_survey(true);
}

/// The paper's test is on absolute changes in SI, of the velocity, temperature and phase.
bool SteadyTest::passes_papers_test(const FieldExtremes& survey) const {
    for (int field = 0; field < field_count; ++field) {
        if (field != pressure && !(survey[field].change < plan_.setup.stop.max_change))
            return false;
    }
    return true;
}

void SteadyTest::accelerate(const FieldExtremes& survey, double change) {
    if (!mixer_) {
        // While the state is still changing fast, the steps are too far from linear to extrapolate.
        if (change < 0.1) mixer_.emplace(solver_, field_scales(plan_, survey));
        return;
    }
    if ((distance_ < 0.5 * tolerance_ && mixer_->last_move() < tolerance_) || mixer_->stalled())
        return begin_plain_steps();
    mixer_->mix();
}

std::string SteadyTest::account(bool passed) const {
    const double size = disturbance_of(plan_, tolerance_);
    return fmt::format("plain steps on this grid {}{}", passed ? "settled" : "had not settled",
                       size > 0 ? fmt::format(" after a disturbance of {:.1g}", size) : "");
}

void SteadyTest::queue_check() {
    solver_.queue_survey(true);
    if (mixer_) mixer_->keep();
}

bool SteadyTest::check(const FieldExtremes& survey, bool more_steps) {
    next_check_ = solver_.step() + interval_;
    const bool inputs_rest = solver_.time() >= plan_.scales.inputs_change_until * (1 - 1e-9);
    if (plan_.setup.stop.max_change > 0) return passes_papers_test(survey);

    const double change = largest_change(survey, field_scales(plan_, survey));
    const double least_factor =
        std::max(1.0, static_cast<double>(plan_.settling_steps) / static_cast<double>(interval_));
    if (may_mix_) {
        distance_ = change * least_factor;
        if (more_steps) accelerate(survey, change);
        return false;
    }
    changes_.push_back(change);
    const double noise = std::array{
        1e-12, 1e-4,
        std::max(3e-2, 5 * plan_.round_off())}[static_cast<int>(plan_.choices.precision)];
    if (is_at_floor(changes_, least_factor, noise)) {
        distance_ = std::max(change, plan_.round_off());
        return inputs_rest;
    }
    distance_ = distance_left(changes_, least_factor);
    return distance_ <= tolerance_ && inputs_rest;
}

}  // namespace lbm
