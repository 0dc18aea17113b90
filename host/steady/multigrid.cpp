#include "host/steady/multigrid.hpp"

#include "host/plan/levels.hpp"
#include "host/steady/field_scales.hpp"

namespace lbm {
namespace {

constexpr int most_patience = 32;

double speed_of(Solver& solver) {
    return std::max(solver.plan.scales.expected.value, largest_speed(solver.survey(false).fields));
}

/// Near the usual limits of the speed and of tau, sound is not much faster than the flow.
bool needs_sound_damped(const Plan& plan, const FieldExtremes& fields) {
    return plan.setup.options.has_flow() && largest_speed(fields) < 0.07 * plan.lattice_speed() &&
           plan.relaxation(plan.setup.material.viscosity) < 0.8;
}

}  // namespace

Multigrid::Multigrid(Solver& solver)
    : solver_(solver),
      speed_(speed_of(solver)),
      levels_(std::in_place, solver, speed_),
      shares_(cycles_kept, solver.layout.options.precision),
      drift_steps_(solver.plan.solid_drift_time() / solver.plan.dt) {}

/// A correction leaves sound behind. Coarse levels mistake some of its pressure for a force, and
/// by more the lower the Mach number is. So the last steps before the next one damp it.
void Multigrid::queue_smoothing(std::int64_t from, std::int64_t to) {
    constexpr std::int64_t interval = 3;
    constexpr std::int64_t longest = 24;  // more would slow the pressure in crevices
    const std::int64_t first = std::max<std::int64_t>(0, steps() - 2 - longest);
    if (!damps_sound_ || first >= to) return solver_.queue_bare_steps(to - from);
    solver_.queue_bare_steps(std::max(from, first) - from);
    if (first >= from) solver_.backend().filter(Pass::sound, solver_.parity(), {});
    for (std::int64_t step = std::max(from, first); step < to;) {
        const std::int64_t next = first + round_up(step - first + 1, interval);
        solver_.queue_bare_steps(std::min(next, to) - step);
        if ((step = next) > to) break;
        solver_.backend().filter(Pass::sound, solver_.parity(), {1, 0.6, 0.1});
        levels_->cell_updates += static_cast<double>(solver_.plan.setup.grid.count());
    }
}

/// Over two steps, momentum that flips its sign in each one does not count as a change.
Solver::Survey Multigrid::smooth() {
    const auto restrict_fields = [&](GridLevel::Sample sample) {
        if (levels_->coarse_levels() > 0)
            levels_->finest().restrict_fields(solver_.parity(), sample);
    };
    queue_smoothing(0, steps() / 2);
    solver_.queue_correction();
    solver_.queue_correction();  // of the same step, which gives all of the leak back
    queue_smoothing(steps() / 2, steps() - 2);
    restrict_fields(GridLevel::earlier);
    solver_.queue_bare_steps(1);
    solver_.queue_survey(true);
    solver_.queue_bare_steps(1);
    restrict_fields(GridLevel::later);
    sweeps_ += static_cast<double>(steps());
    levels_->cell_updates += 3 * static_cast<double>(solver_.plan.setup.grid.count());
    solver_.wait();
    const Solver::Survey survey = solver_.surveyed();
    scales_ = field_scales(solver_.plan, survey.fields);
    damps_sound_ = needs_sound_damped(solver_.plan, survey.fields);
    // Bodies that share a coarse cell can drift apart, by as little in a cycle as in its steps.
    solid_drift_ = std::max(0.0, survey.fields[temperature].change / scales_[temperature] - 1e-11) *
                   drift_steps_ / static_cast<double>(steps());
    FieldExtremes of_flow = survey.fields;
    of_flow[temperature] = {};
    heat_lags_ = largest_change(survey.fields, scales_) > 3 * largest_change(of_flow, scales_);
    if (++cycles_ > 1) changes_.push_back(largest_change(survey.fields, scales_));
    return survey;
}

bool Multigrid::is_at_round_off() const {
    const bool single = solver_.layout.options.precision == Precision::single;
    const auto last = changes_.rbegin();
    if (changes_.size() >= 2 && std::max(last[0], last[1]) <= (single ? 2e-7 : 1e-14)) return true;
    if (changes_.size() < 6) return false;
    const double later = std::max({last[0], last[1], last[2]});
    return later < (single ? 1e-4 : 1e-11) && later > 0.5 * std::max({last[3], last[4], last[5]});
}

double Multigrid::distance() const {
    const auto last = changes_.rbegin();
    if (is_at_round_off()) return std::max({last[0], last[1], solver_.plan.round_off()});
    if (changes_.size() < 4) return infinity;
    // Mixing makes the changes uneven, and a slow mode may just be emerging. So the slowest of
    // several rates counts, and the envelope of the last changes. A stall has shown a slow mode.
    double rate = levels_->patience > 1 ? 0.9 : 0;
    for (const std::ptrdiff_t span : {2, 3, 6}) {
        if (span < std::ssize(changes_))
            rate = std::max(rate, std::pow(last[0] / last[span], 1 / static_cast<double>(span)));
    }
    rate = std::min(rate, 0.99);
    return std::max(solid_drift_,
                    std::max({last[0], rate * last[1], rate * rate * last[2]}) / (1 - rate));
}

bool Multigrid::has_reached(double tolerance) const {
    return distance() <= tolerance || is_at_round_off();
}

/// What nothing but the start decides must stay as it is. Mixing would extrapolate a drift of such
/// a mean, so the fields lose it as well as the correction.
void Multigrid::remove_free_means() {
    const Case& setup = solver_.plan.setup;
    std::vector<int> fields;
    for (int field = 0; field < field_count; ++field) {
        if (setup.options.has(field)) fields.push_back(field);
    }
    if (std::ranges::all_of(fields, [&](int field) { return setup.anchors(field); })) return;
    if (setup.has_conductors()) fields.push_back(temperature);
    std::vector<double> sums(2 * fields.size() + 1);
    levels_->first_coarse().sum_inbox(sums.data());
    levels_->sum_coarse(sums);
    std::vector<double> shifts(2 * fields.size());
    for (std::size_t k = 0; k < shifts.size(); ++k) {
        if (!setup.anchors(fields[k % fields.size()])) shifts[k] = -sums[k] / sums.back();
    }
    levels_->first_coarse().shift_inbox(shifts);
}

void Multigrid::restart() {
    shares_ = {cycles_kept, solver_.layout.options.precision};
    corrections_.clear();
    changes_.clear();
}

/// With conductors the coarsest level is of another kind, so the levels are built again.
bool Multigrid::drop_level() {
    restart();
    levels_->drop_coarsest();
    const std::size_t count = levels_->coarse_levels();
    if (count == 0 || !solver_.layout.has_conductors()) return count > 0;
    const int patience = levels_->patience;
    const double cell_updates = levels_->cell_updates;
    levels_.reset();
    levels_.emplace(solver_, speed_, count);
    levels_->patience = patience;
    levels_->cell_updates += cell_updates;
    solver_.queue_survey(true);  // the fields that it remembered have gone
    return true;
}

bool Multigrid::correct() {
    if (levels_->coarse_levels() == 0) return false;
    levels_->solve_coarse();
    remove_free_means();
    if (shares_.states() == 0)
        std::ranges::transform(scales_, weights_.begin(), [](double scale) { return 1 / scale; });
    GridLevel& coarse = levels_->first_coarse();
    shares_.add_state();
    coarse.keep_state(weights_, shares_.newest(), shares_.count(), shares_.products.data());
    levels_->sum_coarse(shares_.products);
    const double size = shares_.residual();
    if (is_running_away(size)) {  // the finest level never sees this correction
        return drop_level();
    }
    corrections_.push_back(size);
    coarse.mix_corrections(shares_.solve());
    levels_->correct_finest();
    if (!has_stalled()) return true;
    // Conductors that share the coarsest cells cannot be warmed one by one.
    if (solver_.plan.samples.solid_pieces > 1 && heat_lags_ && levels_->can_end_sooner())
        return drop_level();
    levels_->patience *= 2;
    restart();
    corrections_.push_back(25 * size);  // so that the next one cannot run away unseen
    // Plain steps may need only four settling times, so cycles that stall get no more than one.
    const Plan& plan = solver_.plan;
    return levels_->patience <= most_patience &&
           sweeps_ < static_cast<double>(plan.fluid_settling_steps()) *
                             (plan.suits_only_cycles() ? 10 : 1) +
                         pressure_steps(plan, plan.setup.grid.dx, plan.dt);
}

double Multigrid::take_cell_updates() {
    sweeps_ += levels_->cell_updates / static_cast<double>(solver_.plan.setup.grid.count());
    return std::exchange(levels_->cell_updates, 0);
}

bool Multigrid::is_running_away(double size) const {
    if (!std::isfinite(size)) return true;
    if (corrections_.empty()) return false;
    const auto recent = corrections_.end() - std::min<std::ptrdiff_t>(std::ssize(corrections_), 4);
    return size > 4 * *std::max_element(recent, corrections_.end()) ||
           size > 100 * std::ranges::min(corrections_);
}

/// What the coarse levels cannot see, such as the pressure in a crevice, only the finest one's own
/// steps remove.
bool Multigrid::has_stalled() const {
    if (changes_.size() < 8) return false;
    const auto last = changes_.rbegin();
    return std::max(last[0], last[1]) > 0.3 * std::max(last[6], last[7]);
}

}  // namespace lbm
