// Carries out a `Routine`.
#pragma once

#include "kernels/device/exact_sum.hpp"
#include "kernels/device/fill.hpp"
#include "kernels/device/reductions.hpp"

namespace lbm {

template <class Stored>
struct ReadTaps {
    const Tap* taps;
    const TapArray* arrays;
    int when;  ///< an index of `TapArray`
    const Stored* values;
    double* work;

    LBM_INLINE void operator()(std::uint32_t k) const {
        const Tap tap = taps[k];
        work[tap.column] = widened(values[arrays[tap.array][when] + tap.cell]);
    }
};

/// Puts each item's fields, which are `pitch` apart, side by side from its own column on.
template <class Real>
struct Scatter {
    const Real* values;
    std::uint32_t pitch;
    int count;
    const Column* columns;
    double* work;

    LBM_INLINE void operator()(std::uint32_t k) const {
        for (int n = 0; n < count; ++n) work[columns[k] + n] = values[std::size_t{pitch} * n + k];
    }
};

template <class To>
struct Convert {
    const double* from;
    To* to;

    LBM_INLINE void operator()(std::uint32_t k) const {
        to[k] = narrowed<To>(static_cast<Computed<To>>(from[k]));
    }
};

struct CombineRows {
    const std::uint32_t* starts;
    const Column* columns;
    const double* weights;
    const double* constants;
    const double* source;
    double* target;

    LBM_INLINE void operator()(std::uint32_t row) const {
        double sum = constants[row];
        for (std::uint32_t k = starts[row]; k < starts[row + 1]; ++k)
            sum += weights[k] * source[columns[k]];
        target[row] = sum;
    }
};

struct EvaluateColumns {
    CodeView code;
    const double* variables;
    std::uint32_t length;  ///< of each variable's run
    double* target;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        Registers<Lanes> registers;
        code.run<Lanes>(registers, count, [&](int variable, double* values) {
            const double* from = variables + std::size_t{length} * variable + item;
            for (int i = 0; i < count; ++i) values[i] = from[i];
        });
        for (int i = 0; i < count; ++i) target[item + i] = registers[0][i];
    }
};

struct SplitValues {
    const double* values;
    double* parts;

    LBM_INLINE void operator()(std::uint32_t k) const {
        ExactSum sum;
        sum.add(values[k]);
        for (int part = 0; part < 4; ++part) parts[std::size_t{4} * k + part] = sum.parts[part];
    }
};

template <class Real, class Executor>
class LoadedRoutine final : public Loaded {
    using Stored = typename Executor::Stored;

  public:
    /// A device that blocks in time has up to `depth` steps under way at once.
    LoadedRoutine(const Block<Real, Executor>& block, const Routine& routine, int depth,
                  std::uint64_t serial)
        : serial(serial),
          results(routine.results),
          block_(block),
          executor_(block.executor),
          columns_(routine.columns),
          tap_count_(static_cast<std::uint32_t>(routine.taps.size())),
          observed_count_(static_cast<std::uint32_t>(routine.observed_cells.size())),
          taps_(copy_to(executor_, routine.taps)),
          tap_arrays_(copy_to(executor_, routine.tap_arrays)),
          observed_cells_(copy_to(executor_, routine.observed_cells)),
          observed_columns_(copy_to(executor_, routine.observed_columns)) {
        // A routine with as much work as a step would gain nothing by a copy for each step.
        gathers_early_ = routine.between_steps && depth > 1 &&
                         columns_ < std::max(block.cells.count(), std::uint32_t{1} << 16);
        for (const Routine::Operation& operation : routine.operations)
            std::visit([this](const auto& known) { add(known); }, operation);

        const int copies = gathers_early_ ? depth : 1;
        work_ = executor_.template allocate<double>(std::size_t{columns_} * copies);
        const std::size_t readings = routine.between_steps ? Batch::limit : 1;
        readings_ = executor_.template allocate<double>(readings * results.count);
    }

    void download_results(int readings, double* to) const {
        executor_.download(to, readings_.get(), std::size_t{results.count} * readings);
    }

    void gather(int parity, bool is_start) const {
        executor_.for_each(tap_count_, read_taps(is_start ? 2 : parity, 0));
        block_.for_each_piece(observed_count_, [&](std::uint32_t first, std::uint32_t count) {
            executor_.observe(block_.parameters[parity], observed_cells_.get() + first, count,
                              block_.fields);
            executor_.for_each(count, scatter_fields(block_.scratch.get(), block_.piece, first, 0));
        });
    }

    /// The operations, on what has been gathered into this copy of the work array.
    void finish(int parity, const double* time, int reading, int copy = 0) const {
        executor_.for_each(1, Convert<double>{time, work(copy)});
        for (const auto& operation : operations_) operation(work(copy), parity);
        executor_.for_each(results.count,
                           Convert<double>{work(copy) + results.first,
                                           readings_.get() + std::size_t{results.count} * reading});
    }

    /// Whether all that it reads of the state may be gathered cell by cell, while other cells are
    /// at other steps. These four serve a device that does so, in the host's memory.
    bool gathers_early() const { return gathers_early_; }
    std::span<const Tap> taps() const { return {taps_.get(), tap_count_}; }
    std::span<const std::uint32_t> observed_cells() const {
        return {observed_cells_.get(), observed_count_};
    }
    ReadTaps<Stored> read_taps(int when, int copy) const {
        return {taps_.get(), tap_arrays_.get(), when, block_.values.get(), work(copy)};
    }
    Scatter<Real> scatter_fields(const Real* fields, std::uint32_t pitch, std::size_t first,
                                 int copy) const {
        return {fields, pitch, block_.field_total, observed_columns_.get() + first, work(copy)};
    }

    const std::uint64_t serial;  ///< no other routine of its back end has it
    const Columns results;

  private:
    template <class T>
    using Array = ArrayOn<Executor, T>;

    struct Matrix {
        Array<std::uint32_t> starts;
        Array<Column> columns;
        Array<double> weights;
        Array<double> constants;
    };
    struct LoadedSum {
        std::unique_ptr<LoadedFormula<Real, Executor>> formula;
        int axis;
        Column target;
        std::uint32_t layers;
        std::uint32_t shares;
        Array<double> partials;
    };

    double* work(int copy) const { return work_.get() + std::size_t{columns_} * copy; }

    void add(const Combine& combine) {
        const SparseRows& rows = combine.rows;
        matrices_.push_back({copy_to(executor_, rows.starts), copy_to(executor_, rows.columns),
                             copy_to(executor_, rows.weights), copy_to(executor_, rows.constants)});
        const Matrix& matrix = matrices_.back();
        const CombineRows job{matrix.starts.get(),
                              matrix.columns.get(),
                              matrix.weights.get(),
                              matrix.constants.get(),
                              nullptr,
                              nullptr};
        const auto cost = static_cast<int>(rows.columns.size() / (rows.size() + 1) / 4 + 1);
        operations_.emplace_back(
            [this, job, cost, target = Columns{combine.target, rows.size()}](double* work, int) {
                CombineRows bound = job;
                bound.source = work;
                bound.target = work + target.first;
                executor_.for_each(target.count, bound, cost);
            });
    }

    void add(const Evaluate& evaluate) {
        const Instruction* code = codes_.emplace_back(copy_to(executor_, evaluate.code)).get();
        const CodeView view{code, code + evaluate.code.size()};
        operations_.emplace_back([this, view, variables = evaluate.variables,
                                  target = evaluate.target](double* work, int) {
            executor_.for_each_run(
                target.count,
                EvaluateColumns{view, work + variables, target.count, work + target.first});
        });
    }

    void add(const Split& split) {
        operations_.emplace_back([this, split](double* work, int) {
            executor_.for_each(split.source.count,
                               SplitValues{work + split.source.first, work + split.target});
        });
    }

    void add(const Store& store) {
        operations_.emplace_back([this, store](double* work, int) {
            executor_.for_each(
                store.source.count,
                Convert<Stored>{work + store.source.first, block_.values.get() + store.slot});
        });
    }

    /// Ranks may differ in the depth of their tiles, so they must meet at the end of a step.
    void add(const Exchange& exchange) {
        gathers_early_ = false;
        operations_.emplace_back([this, exchange](double* work, int) {
            std::vector<double> sent(exchange.send.count);
            std::vector<double> received(exchange.receive.count);
            executor_.download(sent.data(), work + exchange.send.first, sent.size());
            executor_.wait();
            exchange.carry(sent, received);
            executor_.upload(work + exchange.receive.first, received.data(), received.size());
        });
    }

    void add(const CellSums& sums) {
        gathers_early_ = false;
        for (const CellSum& sum : sums) {
            const std::uint32_t layers = sum.axis < 0 ? 1 : block_.cells.size[sum.axis];
            const std::uint32_t shares = (block_.shares + layers - 1) / layers;
            sums_.push_back({std::make_unique<LoadedFormula<Real, Executor>>(block_, sum.formula),
                             sum.axis, sum.target, layers, shares,
                             executor_.template allocate<double>(layers * shares)});
        }
        operations_.emplace_back([this](double* work, int parity) { sum_cells(work, parity); });
    }

    /// The time is in the first column.
    void sum_cells(double* work, int parity) const {
        bool reads_fields = false;
        for (const LoadedSum& sum : sums_) {
            sum.formula->prepare(work);
            reads_fields |= sum.formula->reads_fields();
        }
        block_.for_each_piece(block_.cells.count(), [&](std::uint32_t first, std::uint32_t count) {
            if (reads_fields) block_.observe(parity, block_.cells, first, count);
            for (const LoadedSum& sum : sums_) {
                sum.formula->fill_piece(work, first, count);
                add_piece(sum, first, count);
            }
        });
        for (const LoadedSum& sum : sums_)
            fold(executor_, sum.partials.get(), sum.layers, sum.shares, work + sum.target);
    }

    void add_piece(const LoadedSum& sum, std::uint32_t first, std::uint32_t count) const {
        constexpr bool interleaved = Executor::interleaved;
        const double* values = block_.wide_results();
        const auto cost = static_cast<int>(count / (sum.layers * sum.shares) + 1);
        if (sum.axis < 0) {
            return executor_.for_each(
                sum.shares,
                AddUp<interleaved>{values, count, sum.shares, sum.partials.get(), first == 0},
                cost);
        }
        executor_.for_each(
            sum.layers * sum.shares,
            AddUpLayers<interleaved>{values, first, count, sum.layers, block_.cells.pitch(sum.axis),
                                     sum.shares, sum.partials.get()},
            cost);
    }

    const Block<Real, Executor>& block_;
    Executor& executor_;
    std::uint32_t columns_;
    std::uint32_t tap_count_;
    std::uint32_t observed_count_;
    bool gathers_early_ = false;
    Array<Tap> taps_;
    Array<TapArray> tap_arrays_;
    Array<std::uint32_t> observed_cells_;
    Array<Column> observed_columns_;
    Array<double> work_;
    Array<double> readings_;
    std::vector<Matrix> matrices_;
    std::vector<Array<Instruction>> codes_;
    std::vector<LoadedSum> sums_;
    std::vector<std::function<void(double* work, int parity)>> operations_;
};

}  // namespace lbm
