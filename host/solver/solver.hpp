// One rank's block of a case on one device. Every call is collective unless it says otherwise.
#pragma once

#include "host/base/parallel.hpp"
#include "host/boundaries/stages.hpp"
#include "host/solver/averaging.hpp"
#include "host/solver/filters.hpp"
#include "host/solver/machine.hpp"
#include "kernels/device/binding.hpp"

namespace lbm {

using FieldValues = std::array<double, field_count>;

/// Measurements that are ready on a device. `GaugeBuilder` makes them.
struct Gauge {
    std::unique_ptr<Loaded> routine;
    std::size_t values = 0;  ///< in a reading
};

/// When to read a gauge while stepping.
struct Readings {
    const Gauge* gauge = nullptr;
    std::span<const std::int64_t> steps{};  ///< rising
    double* values = nullptr;               ///< this rank's, of one reading after another
};

class Solver {
  public:
    Solver(const Plan& plan, const Machine& machine);
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;

    /// The results of what is queued are there after the next wait.
    void queue_steps(std::int64_t steps, Readings readings = {});
    /// Without filters, and without moving the surfaces' corrections.
    void queue_bare_steps(std::int64_t steps);
    /// Gives the bodies back half of what they leaked in the last step.
    void queue_correction() const;
    /// Starts the filters afresh if bare steps have left their arrays behind.
    void refresh_filters();
    /// With `compare`, it finds the change since the last such survey, which needs
    /// `Backend::reserve`.
    void queue_survey(bool compare) { backend_->survey(parity(), compare, surveyed_); }
    /// Throws `InputError` if a formula was not finite in some cell.
    void wait() const;
    void advance(std::int64_t steps) {
        queue_steps(steps);
        wait();
    }

    std::int64_t step() const { return step_; }
    double time() const { return static_cast<double>(step_) * plan.dt; }
    int parity() const { return static_cast<int>(step_ % 2); }
    Moment moment(View view = View::now) const { return {parity(), time(), step_ == 0, view}; }

    /// Back to the state of a new solver.
    void clear();
    /// Goes on from `step`, once the populations that left their cells in it have been written.
    void restore(std::int64_t step, const std::vector<double>& corrections);
    std::vector<double> corrections() const;
    /// The boundary values that change with time.
    std::vector<double> inputs_at(double time) const;

    struct Survey {
        FieldExtremes fields;
        /// The largest velocity component, or without flow temperature. Infinite if any field is
        /// not finite.
        double worst = -1;
        Index3 worst_cell{};
    };
    /// The last one that was queued and waited for, over all ranks.
    Survey surveyed() const;
    Survey survey(bool compare) {
        queue_survey(compare);
        wait();
        return surveyed();
    }

    /// Each value summed over the ranks.
    std::vector<double> read(const Gauge& gauge) const;
    /// The deviations in a box of the block, cell after cell, with NaN where they have no value and
    /// in other media. Not collective.
    RealArray observe(const Box& cells, Media media = Media::with(temperature),
                      View view = View::now) const;

    /// A formula of the deviations, made zero in other media. Not collective.
    CellFormula within(Media media, const Formula& formula, std::vector<Line> given = {}) const;
    std::int64_t cells_in(Media media) const;
    Backend& backend() const { return *backend_; }
    std::int64_t flat(const Index3& cell) const { return layout.cell(cell - block.begin); }
    /// The cell that comes after this many others of the block.
    Index3 cell_at(std::int64_t count) const {
        const Index3& size = layout.size;
        return block.begin +
               Index3{count % size[0], count / size[0] % size[1], count / size[0] / size[1]};
    }
    /// For each cell of a box around the block. Not collective.
    std::vector<Medium> media_in(const Box& cells) const;

    const Plan& plan;
    const Machine machine;
    const Box block;
    const Layout layout;
    const Solids solids;
    const Walls walls;
    const Rules rules;
    const SolidRules solid_rules;
    Filters filters;
    Averaging averaging;

  private:
    Program program_of(Stages& built);
    void queue_batch(std::int64_t stop, Readings& readings);
    [[noreturn]] void explain_fault(double time) const;

    TimeInputs inputs_;
    std::unique_ptr<Halo> halo_;
    std::unique_ptr<Backend> backend_;
    Gauge corrector_;
    FieldExtremes surveyed_;
    std::vector<double> table_;
    std::array<std::int64_t, last_conductor + 1> cell_counts_{};  ///< by medium
    std::int64_t step_ = 0;
    bool filters_stale_ = false;
};

}  // namespace lbm
