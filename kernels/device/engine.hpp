// All of a back end but the order of its sweeps, written once for every device.
#pragma once

#include <chrono>

#include "kernels/device/copy_jobs.hpp"
#include "kernels/device/level.hpp"
#include "kernels/device/routine_jobs.hpp"
#include "kernels/device/start_jobs.hpp"
#include "kernels/device/statistics.hpp"

namespace lbm {

template <class Real, class Executor>
class Engine : public Backend {
    using Stored = typename Executor::Stored;

  public:
    double wait() override {
        if (std::exchange(may_have_fault_, false))
            executor_.download(&fault_, block_.fault.get(), 1);
        executor_.wait();
        return fault_;
    }

    void advance(const Batch& batch) override {
        upload_inputs(batch.inputs);
        if (!timed_sources_.empty() || batch.readings != 0)
            executor_.upload(times_.get(), batch.times.data(), batch.times.size());
        for (const Source* source : timed_sources_)
            source->formula.prepare(times_.get(), batch.steps());
        may_have_fault_ |= !timed_sources_.empty();
        take_steps(batch);
        if (batch.readings != 0)
            routine_of(batch).download_results(std::popcount(batch.readings), batch.results);
    }

    void clear() override { executor_.clear(block_.values.get(), slots_); }

    void write_sources(double time) override {
        if (!sources_.empty()) executor_.upload(times_.get(), &time, 1);
        for (const auto& source : sources_) {
            source->formula.prepare(times_.get());
            executor_.for_each_run(block_.cells.count(), fill_source(*source, 0));
            may_have_fault_ = true;
        }
    }

    void start(const Start& start) override {
        set_time(0);
        const Starter<Real, Executor> starter(block_, start);
        starter.write_populations();
        if (layout().options.model == Model::two_phase) {
            upload_inputs(start.inputs);
            derive(0);
        }
        with_lattice(layout().options.dimensions, [&]<class Lattice>(Lattice) {
            if constexpr (Lattice::dimensions > 1 && !is_half<Stored>) {
                if (layout().options.model != Model::two_phase) return;
                executor_.for_each(block_.cells.count(),
                                   BalancePhases<Real, Lattice>{block_.parameters[0], block_.cells},
                                   32);
            }
        });
        may_have_fault_ = true;
        wait();
    }

    void disturb(int parity, const std::array<const Loaded*, field_count>& formulas) override {
        block_.for_each_piece(block_.cells.count(), [&](std::uint32_t first, std::uint32_t count) {
            FieldPointers<Real> amounts{};
            for (int field = 0; field < field_count; ++field) {
                if (formulas[field] == nullptr) continue;
                Fill<Real> fill = formula_of(*formulas[field]).job(block_.time.get());
                fill.first = first;
                fill.narrow = amounts[field] = block_.fields[field];
                executor_.for_each_run(count, fill);
            }
            with_lattice(layout().options.dimensions, [&]<class Lattice>(Lattice) {
                if constexpr (Lattice::dimensions > 1) {
                    executor_.for_each(
                        count,
                        DisturbCells<Stored, Lattice>{block_.parameters[parity], block_.cells,
                                                      first, block_.media.get(), amounts},
                        4);
                }
            });
        });
    }

    void write(std::int64_t array, const Index3& begin, const Index3& end,
               const void* values) override {
        const Cells box(layout(), begin, end);
        block_.for_each_piece(box.count(), [&](std::uint32_t first, std::uint32_t count) {
            executor_.upload(block_.results.get(), static_cast<const Real*>(values) + first, count);
            executor_.for_each_run(count, move_cells(array, box, first, nullptr, {}));
        });
    }

    void read(std::int64_t array, Media media, const Index3& begin, const Index3& end,
              void* values) override {
        const Cells box(layout(), begin, end);
        block_.for_each_piece(box.count(), [&](std::uint32_t first, std::uint32_t count) {
            executor_.for_each_run(count, move_cells(array, box, first, block_.media.get(), media));
            download_piece(values, first, count, 1);
        });
    }

    void write_corrections(std::span<const double> values) override {
        std::vector<Stored> stored(values.size());
        for (int k = 0; k < std::ssize(values); ++k)
            stored[k] =
                narrowed<Stored>(static_cast<Real>(values[k] / layout().units.of_correction(k)));
        executor_.upload(block_.values.get() + layout().values(), stored.data(), values.size());
    }

    void read_corrections(std::span<double> values) override {
        std::vector<Stored> stored(values.size());
        executor_.download(stored.data(), block_.values.get() + layout().values(), values.size());
        wait();
        for (int k = 0; k < std::ssize(values); ++k)
            values[k] = layout().units.of_correction(k) * widened(stored[k]);
    }

    void observe(const Moment& now, const Index3& begin, const Index3& end, void* values) override {
        const Cells box(layout(), begin, end);
        const auto fields = static_cast<std::uint32_t>(block_.field_total);
        block_.for_each_piece(box.count(), [&](std::uint32_t first, std::uint32_t count) {
            statistics_.observe(now, box, first, count);
            executor_.for_each(count, Interleave<Real>{block_.scratch.get(), block_.piece, fields,
                                                       block_.results.get()});
            download_piece(values, first, count, fields);
        });
    }

    std::unique_ptr<Loaded> load(const CellFormula& formula) override {
        return std::make_unique<Formula>(block_, formula);
    }

    void evaluate(const Moment& now, std::span<const Loaded* const> formulas,
                  void* values) override {
        const auto spacing = static_cast<std::uint32_t>(formulas.size());
        for_each_piece_of(now, formulas, [&](std::uint32_t first, std::uint32_t count) {
            for (std::uint32_t k = 0; k < spacing; ++k) {
                Fill<Real> fill = formula_of(*formulas[k]).job(block_.time.get());
                fill.first = first;
                fill.narrow = block_.results.get() + k;
                fill.spacing = spacing;
                executor_.for_each_run(count, fill);
            }
            download_piece(values, first, count, spacing);
        });
    }

    void find_extremes(const Moment& now, const Loaded& formula, Media media,
                       Extremes& found) override {
        for_each_piece_of(now, std::array{&formula}, [&](std::uint32_t first, std::uint32_t count) {
            formula_of(formula).fill_piece(block_.time.get(), first, count);
            executor_.for_each(block_.shares,
                               FindExtremes<double, Executor::interleaved>{
                                   block_.wide_results(), 0, block_.media.get(), media, 1, first,
                                   count, block_.shares, partials_.get()},
                               Executor::share_size);
        });
        fold(executor_, partials_.get(), 1, block_.shares, extremes_.get());
        executor_.download(&found, extremes_.get(), 1);
    }

    std::unique_ptr<Loaded> load(const Routine& routine) override {
        return std::make_unique<Gauge>(block_, routine, depth_, ++routines_loaded_);
    }

    void run(const Moment& now, const Loaded& routine, double* results) override {
        const auto& gauge = static_cast<const Gauge&>(routine);
        set_time(now.time);
        measure([&] {
            gauge.gather(now.parity, now.is_start);
            gauge.finish(now.parity, block_.time.get(), 0);
        });
        gauge.download_results(1, results);
    }

    void add_to_means(int parity, std::int64_t sample) override {
        measure([&] { statistics_.add_to_means(parity, sample); });
    }
    void read_means(int array, Range cells, void* values) override {
        executor_.download(static_cast<Real*>(values), statistics_.means(array) + cells.begin,
                           cells.size());
    }
    void write_means(int array, Range cells, const void* values) override {
        executor_.upload(statistics_.means(array) + cells.begin, static_cast<const Real*>(values),
                         cells.size());
    }

    void keep_velocities(int parity) override { statistics_.keep_velocities(parity); }
    void keep_velocities(const Index3& begin, const Index3& end,
                         std::span<const double> values) override {
        statistics_.keep_velocities({layout(), begin, end}, values);
    }

    void reserve(bool fields, int states) override {
        remembered_ = executor_.template allocate<Real>(
            fields ? std::size_t{block_.cells.count()} * block_.field_total : 0);
        kept_.reset();
        changes_ = executor_.template allocate<Real>(
            states > 0 ? std::size_t{block_.cells.count()} * block_.field_total : 0);
        if (states > 0) kept_.emplace(block_, plain_values(), state_slots_, changes_.get(), states);
    }

    void survey(int parity, bool compare, FieldExtremes& found) override {
        const auto fields = static_cast<std::uint32_t>(block_.field_total);
        measure([&] {
            block_.for_each_piece(block_.cells.count(),
                                  [&](std::uint32_t first, std::uint32_t count) {
                                      block_.observe(parity, block_.cells, first, count);
                                      executor_.for_each(fields * block_.shares,
                                                         FindExtremes<Real, Executor::interleaved>{
                                                             block_.scratch.get(),
                                                             block_.piece,
                                                             block_.media.get(),
                                                             {},
                                                             block_.temperature_place(),
                                                             first,
                                                             count,
                                                             block_.shares,
                                                             partials_.get(),
                                                             compare ? remembered_.get() : nullptr,
                                                             changes_.get(),
                                                             block_.cells.count()},
                                                         Executor::share_size);
                                  });
        });
        fold(executor_, partials_.get(), fields, block_.shares, extremes_.get());
        found = {};
        const Extremes* next = extremes_.get();
        for (int field = 0; field < field_count; ++field) {
            if (layout().options.has(field)) executor_.download(&found[field], next++, 1);
        }
    }

    void keep_state(const std::array<double, field_count>& weights, int place, int count,
                    double* products) override {
        kept_.value().keep(weights, place, count, products);
    }

    void mix_states(std::span<const double> shares) override {
        kept_.value().mix(shares, plain_values());
    }

    std::unique_ptr<GridLevel> make_level(bool coarse) override {
        reserve(true, 0);
        defect_ = executor_.template allocate<Real>(
            coarse ? layout().populations() * layout().array_stride : 0);
        if constexpr (is_half<Stored>) {
            throw std::logic_error("half precision has no multigrid");
        } else {
            return std::make_unique<Level<Real, Executor>>(block_, remembered_.get(),
                                                           defect_.get());
        }
    }

    double measuring_seconds() const override { return measuring_seconds_; }

  protected:
    using Formula = LoadedFormula<Real, Executor>;
    using Gauge = LoadedRoutine<Real, Executor>;

    struct Source {
        Source(const Block<Real, Executor>& block, Auxiliary array, const CellFormula& formula)
            : array(array), formula(block, formula, Batch::limit) {}

        Auxiliary array;
        Formula formula;
    };

    /// The device has up to `depth` steps under way at once.
    template <class... Arguments>
    Engine(const Program& program, int depth, const Arguments&... for_executor)
        : executor_(program.layout, for_executor...),
          block_(program, executor_),
          input_columns_(program.inputs),
          inputs_(executor_.template allocate<Real>(std::size_t{Batch::limit} * program.inputs)),
          times_(executor_.template allocate<double>(Batch::limit)),
          depth_(depth),
          slots_(program.values),
          state_slots_(program.stages[0].receive.begin),
          partials_(executor_.template allocate<Extremes>(std::size_t{block_.shares} *
                                                          block_.field_total)),
          extremes_(executor_.template allocate<Extremes>(field_count)) {
        for (const auto& [array, formula] : program.sources) {
            const Source& source =
                *sources_.emplace_back(std::make_unique<Source>(block_, array, formula));
            if (source.formula.varies_in_time()) timed_sources_.push_back(&source);
        }
    }

    /// Between each step's update and its links it runs `fill_source` on the timed sources, so
    /// links see those of the step's end. Then it runs the routine, if that is due.
    virtual void take_steps(const Batch& batch) = 0;

    const Layout& layout() const { return block_.layout; }
    static const Gauge& routine_of(const Batch& batch) {
        return static_cast<const Gauge&>(*batch.routine);
    }

    void upload_inputs(std::span<const double> inputs) {
        narrowed_.assign(inputs.begin(), inputs.end());
        executor_.upload(inputs_.get(), narrowed_.data(), inputs.size());
    }
    Defect<Real> defect_before(int parity) const {
        if constexpr (is_half<Stored>) {
            return {};
        } else {
            return defect_of(block_, parity, defect_.get());
        }
    }
    const double* time_after(int step) const { return times_.get() + step; }
    const Real* inputs_of(int step) const { return inputs_.get() + step * input_columns_; }

    /// For the time after this step of the batch.
    Fill<Real> fill_source(const Source& source, int step) const {
        Fill<Real> fill = source.formula.job(times_.get(), step);
        fill.aim_at(block_.parameters[0].auxiliary[source.array]);
        fill.fault = block_.fault.get();
        return fill;
    }

    template <class Work>
    void measure(Work work) {
        const auto begin = std::chrono::steady_clock::now();
        work();
        measuring_seconds_ +=
            std::chrono::duration<double>(std::chrono::steady_clock::now() - begin).count();
    }

    Executor executor_;
    Block<Real, Executor> block_;
    std::vector<const Source*> timed_sources_;

  private:
    static const Formula& formula_of(const Loaded& loaded) {
        return static_cast<const Formula&>(loaded);
    }

    Real* plain_values() const {
        if constexpr (is_half<Stored>) {
            throw std::logic_error("half precision has no mixing");
        } else {
            return block_.values.get();
        }
    }

    void set_time(double time) { executor_.upload(block_.time.get(), &time, 1); }

    /// With the formulas brought to this time, and each piece observed if any of them needs it.
    template <class Visitor>
    void for_each_piece_of(const Moment& now, std::span<const Loaded* const> formulas,
                           Visitor visit) {
        set_time(now.time);
        bool reads_fields = false;
        for (const Loaded* formula : formulas) {
            formula_of(*formula).prepare(block_.time.get());
            reads_fields |= formula_of(*formula).reads_fields();
        }
        block_.for_each_piece(block_.cells.count(), [&](std::uint32_t first, std::uint32_t count) {
            if (reads_fields) statistics_.observe(now, block_.cells, first, count);
            visit(first, count);
        });
    }

    MoveCells<Stored> move_cells(std::int64_t array, const Cells& box, std::uint32_t first,
                                 const Medium* media, Media kept) const {
        return {box,
                first,
                block_.values.get() + array,
                static_cast<Real>(layout().unit_at(array)),
                block_.results.get(),
                block_.cells,
                media,
                kept};
    }

    void download_piece(void* values, std::size_t first, std::size_t count, std::size_t per_cell) {
        executor_.download(static_cast<Real*>(values) + first * per_cell, block_.results.get(),
                           count * per_cell);
    }

    Statistics<Real, Executor> statistics_{block_};
    std::int64_t input_columns_;
    ArrayOn<Executor, Real> inputs_;
    ArrayOn<Executor, double> times_;
    int depth_;
    std::int64_t slots_;
    std::int64_t state_slots_;  ///< those before the halo buffers
    ArrayOn<Executor, Extremes> partials_;
    ArrayOn<Executor, Extremes> extremes_;
    ArrayOn<Executor, Real> remembered_;
    ArrayOn<Executor, Real> changes_;
    ArrayOn<Executor, Real> defect_;
    std::optional<KeptStates<Real, Executor>> kept_;
    std::vector<std::unique_ptr<Source>> sources_;
    std::vector<Real> narrowed_;
    std::uint64_t routines_loaded_ = 0;
    bool may_have_fault_ = false;
    double fault_ = std::numeric_limits<double>::infinity();
    double measuring_seconds_ = 0;
};

}  // namespace lbm
