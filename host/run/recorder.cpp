#include "host/run/recorder.hpp"

#include <bit>

namespace lbm {
namespace {

std::string frame_stem(std::size_t index) {
    return fmt::format("fields/frame-{:06}", index);
}

/// The first step after `step` that is nearest to a multiple of `interval`, in steps.
std::int64_t multiple_after(std::int64_t step, double interval) {
    if (interval <= 1 || step < 0) return step + 1;
    const double next = std::ceil((static_cast<double>(step) + 0.5) / interval) * interval;
    return next > 1e17 ? never : std::max<std::int64_t>(step + 1, std::llround(next));
}

/// In s.
double report_interval(const Plan& plan) {
    return std::clamp(plan.setup.output.checkpoint_every, 1.0, 30.0);
}

}  // namespace

bool is_frame_before(const std::string& name, std::size_t count) {
    const std::string stem = frame_stem(count);
    return name.starts_with("fields/frame-") && name.substr(0, stem.size()) < stem;
}

Recorder::Recorder(Solver& solver, Folder folder, Record record,
                   std::function<void(const Recorder&)> write_report)
    : solver_(solver),
      plan_(solver.plan),
      folder_(std::move(folder)),
      measurer_(solver),
      arrays_(solver),
      record_(std::move(record)),
      first_step_(solver.step()),
      next_row_(row_after(plan_, first_step_ > 0 ? first_step_ : -1)),
      next_frame_(frame_after(first_step_ > 0 ? first_step_ : -1)),
      write_report_(std::move(write_report)),
      next_report_(report_interval(plan_)) {
    // A row that was taken only because the run ended there is no part of the longer history.
    auto& rows = record_.history;
    if (!rows.empty() && rows.back()[1] == static_cast<double>(first_step_) &&
        row_after(plan_, first_step_ - 1) != first_step_)
        rows.pop_back();
}

/// Unless the case says, rows thin out as the run grows, so that measuring costs little of it.
std::int64_t row_after(const Plan& plan, std::int64_t step) {
    const Case& setup = plan.setup;
    const bool series = std::ranges::any_of(setup.measures, &Measure::reads_history);
    const double density = series ? plan.choices.rows_per_row : 1;
    if (setup.output.history_every > 0)
        return multiple_after(step, setup.output.history_every / (density * plan.dt));
    const std::int64_t least = setup.grid.count() < 20000 ? 4 : 64;
    // A run that `until` ends may be far shorter than its limit.
    const bool may_end = std::ranges::any_of(setup.measures, &Measure::ends_run);
    const std::int64_t span = may_end ? step / 2
                              : setup.stop.wants_steady()
                                  ? std::min(plan.steps, plan.settling_steps)
                                  : plan.steps;
    // After a sudden start, a force or a heat flow falls as steeply as 1/sqrt(t).
    const std::int64_t sampled =
        std::min(std::max(span / 1500, step / 20000), step / 16) / std::llround(density);
    const std::int64_t interval = series ? std::max<std::int64_t>(1, sampled)
                                         : std::max(least, step / (std::int64_t{8} * 24));
    const auto rounded = static_cast<double>(std::bit_floor(static_cast<std::uint64_t>(interval)));
    return multiple_after(step, series ? rounded : 24 * rounded);
}

/// Each check is one more chance to stop on an error that is small by luck, so they are few.
std::int64_t Recorder::sampling_check_after(std::int64_t step) const {
    double after = -1;
    for (const Measure& measure : plan_.setup.measures) {
        if (measure.ends_run()) after = std::max(after, measure.after);
    }
    if (after < 0) return never;
    const Scales& scales = plan_.scales;
    const double passage =
        std::min({scales.reference_length.value / scales.reference_speed, scales.settling_time,
                  2 * std::numbers::pi / scales.input_rate});
    double window = std::max(20 * passage / plan_.dt, 240.0);
    const auto end = [&] {
        return round_up(std::llround(std::min(after / plan_.dt + window, 1e17)), 24);
    };
    while (end() <= step) window *= 1.25;
    return end();
}

std::int64_t Recorder::frame_after(std::int64_t step) const {
    const Output& output = plan_.setup.output;
    return output.every > 0 && !output.fields.empty()
               ? multiple_after(step, output.every / plan_.dt)
               : never;
}

std::int64_t Recorder::next_due() const {
    return measurer_.reads_on_the_way() ? next_frame_ : std::min(next_row_, next_frame_);
}

Readings Recorder::readings_until(std::int64_t step) {
    for (; measurer_.reads_on_the_way() && next_row_ <= step;
         next_row_ = row_after(plan_, next_row_))
        reading_steps_.push_back(next_row_);
    const Gauge& gauge = measurer_.gauge();
    readings_.resize(reading_steps_.size() * gauge.values);
    return gauge.values == 0 ? Readings{} : Readings{&gauge, reading_steps_, readings_.data()};
}

void Recorder::collect_readings() {
    if (!readings_.empty()) ranks::sum(readings_);
    const std::size_t count = measurer_.gauge().values;
    for (std::size_t k = 0; k < reading_steps_.size(); ++k)
        record_.history.push_back(
            measurer_.row(reading_steps_[k], std::span(readings_).subspan(k * count, count)));
    reading_steps_.clear();
}

bool Recorder::frame_due() const {
    return solver_.step() == next_frame_;
}

void Recorder::take_what_is_due() {
    if (solver_.step() == next_row_) {
        take_last_row();
        next_row_ = row_after(plan_, next_row_);
    }
    if (!frame_due()) return;
    const Stopwatch clock;
    finish_frame();
    frame_.emplace(arrays_, folder_, frame_stem(record_.frame_times.size()));
    record_.frame_times.push_back(solver_.time());
    film_.add(solver_);
    next_frame_ = frame_after(next_frame_);
    output_seconds_ += clock.seconds();
}

void Recorder::take_extra_row() {
    take_last_row();
    next_row_ = row_after(plan_, solver_.step());
}

void Recorder::take_last_row() {
    if (!record_.history.empty() &&
        record_.history.back()[1] == static_cast<double>(solver_.step()))
        return;
    const double counted = solver_.backend().measuring_seconds();
    const Stopwatch clock;
    record_.history.push_back(measurer_.row());
    measuring_seconds_ += clock.seconds() - (solver_.backend().measuring_seconds() - counted);
}

void Recorder::finish_frame() {
    if (frame_) frame_->finish();
    frame_.reset();
    if (record_.frame_times.empty() || !ranks::first()) return;
    std::string text =
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
    for (std::size_t k = 0; k < record_.frame_times.size(); ++k) {
        // Frames from before a resume may come from another number of ranks.
        const std::string stem = frame_stem(k);
        const char* ending =
            std::filesystem::exists(folder_.path(stem + ".pvti")) ? ".pvti" : ".vti";
        text += fmt::format("<DataSet timestep=\"{:.15g}\" file=\"{}{}\"/>\n",
                            record_.frame_times[k], stem, ending);
    }
    folder_.write("fields.pvd", text + "</Collection>\n</VTKFile>\n");
}

void Recorder::flush() {
    finish_frame();
    folder_.write("history.csv", history().csv());
}

void Recorder::show_history() {
    if (!ranks::first() || clock_.seconds() < next_showing_ || record_.history.empty()) return;
    const Stopwatch clock;
    folder_.write("history.csv", history().csv());
    output_seconds_ += clock.seconds();
    next_showing_ = clock_.seconds() + std::max(2.0, 200 * clock.seconds());
}

void Recorder::show_report() {
    const Stopwatch clock;
    write_report_(*this);
    output_seconds_ += clock.seconds();
    next_report_ = clock_.seconds() + std::max(report_interval(plan_), 100 * clock.seconds());
}

std::string Recorder::latest_text() const {
    const std::vector<Measure>& measures = plan_.setup.measures;
    for (std::size_t k = 0; k < measures.size() && !record_.history.empty(); ++k) {
        const double value = measures[k].unit.value(record_.history.back()[first_value + k]);
        if (std::isfinite(value))
            return measures[k].unit.after(fmt::format("{} = {:.4g}", measures[k].name, value));
    }
    return "";
}

bool Recorder::checkpoint_due() const {
    return clock_.seconds() - saved_at_ >= plan_.setup.output.checkpoint_every;
}

void Recorder::save_checkpoint() {
    const Stopwatch clock;
    flush();
    const Path beside = folder_.stage(checkpoint_name);
    Checkpoint::save(beside, solver_, record());
    ranks::barrier();
    if (ranks::first()) folder_.publish(checkpoint_name);
    saved_at_ = clock_.seconds();
    output_seconds_ += clock.seconds();
}

Record Recorder::record() const {
    Record now = record_;
    now.cell_updates += static_cast<double>(solver_.step() - first_step_) *
                        static_cast<double>(plan_.setup.grid.count());
    now.seconds += clock_.seconds();
    return now;
}

Table Recorder::history() const {
    Table table{{"time", "step"}, {}};
    for (const Measure& measure : plan_.setup.measures) table.header.push_back(measure.name);
    for (const auto& row : record_.history) table.add_row(row);
    return table;
}

}  // namespace lbm
