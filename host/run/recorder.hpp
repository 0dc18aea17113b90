// What a run writes as it goes: history, frames, checkpoints and its report so far. Every call is
// collective.
#pragma once

#include "host/base/stopwatch.hpp"
#include "host/measure/measurer.hpp"
#include "host/output/checkpoint.hpp"
#include "host/output/vtk.hpp"
#include "host/report/film.hpp"

namespace lbm {

inline constexpr const char* checkpoint_name = "checkpoint.lbm";

/// The folder of one of a study's runs.
inline std::string level_name(std::size_t index) {
    return fmt::format("level-{}", index);
}

/// The step of the history's next row.
std::int64_t row_after(const Plan& plan, std::int64_t step);

class Recorder {
  public:
    /// `record` holds the work done before, and on a resumed run all that was recorded then.
    Recorder(Solver& solver, Folder folder, Record record,
             std::function<void(const Recorder&)> write_report = {});

    /// The next step at which the solver must pause for something to be recorded.
    std::int64_t next_due() const;
    bool frame_due() const;
    /// The next step at which to see whether the means have met their `until`.
    std::int64_t sampling_check_after(std::int64_t step) const;
    bool has_sampled_enough() const { return measurer_.has_sampled_enough(record_.history); }
    /// The rows that the device can take on its way to this step. Not collective.
    Readings readings_until(std::int64_t step);
    /// Once the solver has waited, adds those rows.
    void collect_readings();
    void take_what_is_due();
    /// A row at this step, in place of those that were due before.
    void take_extra_row();
    /// Adds the last row of the history, unless it is there.
    void take_last_row();

    bool checkpoint_due() const;
    void save_checkpoint();
    /// Ends the frame in flight, and writes history.csv.
    void flush();

    /// Writes history.csv now and then, so that a long run can be watched. Not collective.
    void show_history();
    /// Likewise the report, whose pictures need all ranks. Asking is not collective.
    bool report_due() const { return write_report_ && clock_.seconds() >= next_report_; }
    void show_report();
    /// The last value of the first measurement that has one, as in "drag = 1.2 N", or nothing.
    std::string latest_text() const;

    /// Work beside the steps.
    void add_work(double cell_updates) { record_.cell_updates += cell_updates; }
    /// With the work done up to now.
    Record record() const;
    Table history() const;
    const Solver& solver() const { return solver_; }
    const Measurer& measurer() const { return measurer_; }
    const Film& film() const { return film_; }
    const FieldArrays& field_arrays() const { return arrays_; }
    /// That the host has spent on rows that needed a pause, and on files.
    double measuring_seconds() const { return measuring_seconds_; }
    double output_seconds() const { return output_seconds_; }

  private:
    std::int64_t frame_after(std::int64_t step) const;
    void finish_frame();

    Solver& solver_;
    const Plan& plan_;
    Folder folder_;
    Measurer measurer_;
    FieldArrays arrays_;
    Record record_;
    std::int64_t first_step_;
    std::int64_t next_row_;
    std::int64_t next_frame_;
    std::vector<std::int64_t> reading_steps_;
    std::vector<double> readings_;
    std::optional<FieldFile> frame_;
    Film film_;
    std::function<void(const Recorder&)> write_report_;
    Stopwatch clock_;
    double next_showing_ = 2;  ///< s on that clock
    double next_report_;
    double saved_at_ = 0;
    double measuring_seconds_ = 0;
    double output_seconds_ = 0;
};

/// Whether a file is one of the first `count` frames, or a piece of one.
bool is_frame_before(const std::string& name, std::size_t count);

}  // namespace lbm
