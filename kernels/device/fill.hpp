// Evaluates a formula in many cells: for sources, the start, sums, extremes and field files.
#pragma once

#include "kernels/device/block.hpp"

namespace lbm {

/// Faults are rare, and all that one kernel finds have the same time.
LBM_INLINE void note_fault(double* earliest, double time) {
    LBM_OPENMP(omp critical(fault))
    if (time < *earliest) *earliest = time;
}

/// Item i is cell `first` + i of `cells`.
template <class Real>
struct Fill {
    CodeView code;
    const double* lines;
    std::uint32_t line_length;
    std::array<const double*, 3> nodes;
    const double* time;
    Cells cells;
    const Medium* media;         ///< for all the cells
    FieldPointers<Real> fields;  ///< for the items
    KeptVelocities<Real> velocities;
    std::uint32_t first = 0;

    // One of these takes the values.
    Real* array = nullptr;   ///< of the layout
    HalfArray halves{};      ///< likewise
    Real* narrow = nullptr;  ///< for the items, `spacing` apart
    double* wide = nullptr;
    std::uint32_t spacing = 1;
    double* fault = nullptr;  ///< if they must be finite

    void aim_at(Real* target) { array = target; }
    void aim_at(const HalfArray& target) { halves = target; }

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        Registers<Lanes> registers;
        code.run<Lanes>(registers, count, [&](int variable, double* values) {
            load<Lanes>(variable, item, count, values);
        });
        const double* found = registers[0].data();
        if (wide != nullptr) {
            for_lanes<Lanes>(count, [to = wide + item, found](int i) { to[i] = found[i]; });
        } else if (narrow != nullptr) {
            for (int i = 0; i < count; ++i)
                narrow[(item + i) * spacing] = static_cast<Real>(found[i]);
        } else if (array != nullptr) {
            store<Lanes>(array, item, count, found);
        } else if constexpr (std::is_same_v<Real, Computed<Half>>) {
            store<Lanes>(halves, item, count, found);
        }
        if (fault == nullptr) return;
        double zero = 0;
        LBM_OPENMP(omp simd reduction(+ : zero))
        for (int i = 0; i < count; ++i) zero += 0 * found[i];
        if (zero != 0) note_fault(fault, *time);
    }

  private:
    template <int Lanes, class Array>
    LBM_INLINE void store(const Array& to, std::uint32_t item, int count,
                          const double* found) const {
        cells.for_rows<Lanes>(first + item, count, [&](int done, const auto& at, int length) {
            for_lanes<Lanes>(length,
                             [to, row = std::size_t{cells.flat(at)}, from = found + done](int i) {
                                 LaneCell<Real>{row + i}.store(to, static_cast<Real>(from[i]));
                             });
        });
    }

    template <int Lanes>
    LBM_INLINE void load(int variable, std::uint32_t item, int count, double* values) const {
        if (variable == time_variable) {
            for_lanes<Lanes>(count, [values, now = *time](int i) { values[i] = now; });
        } else if (variable == medium_variable) {
            for_lanes<Lanes>(count,
                             [values, from = media + first + item](int i) { values[i] = from[i]; });
        } else if (variable >= first_gradient && variable < variable_count) {
            const int entry = variable - first_gradient;
            cells.for_rows<Lanes>(first + item, count, [&](int done, const auto& at, int length) {
                const Real* row = velocities.at(entry / 3, at);
                for (int i = 0; i < length; ++i)
                    values[done + i] = velocities.rise(row + i, entry % 3);
            });
        } else if (variable >= first_field && variable < first_line) {
            const Real* from = fields[variable - first_field] + item;
            for_lanes<Lanes>(count, [values, from](int i) { values[i] = from[i]; });
        } else {
            const int axis = variable % 3;
            const double* line = variable < first_line ? nodes[axis]
                                                       : lines + std::size_t{line_length} *
                                                                     ((variable - first_line) / 3);
            cells.for_rows<Lanes>(first + item, count, [&](int done, const auto& at, int length) {
                double* to = values + done;
                const double* from = line + (axis == 0 ? at[0] : axis == 1 ? at[1] : at[2]);
                if (axis == 0) return for_lanes<Lanes>(length, [=](int i) { to[i] = from[i]; });
                for_lanes<Lanes>(length, [to, value = *from](int i) { to[i] = value; });
            });
        }
    }
};

struct LineCode {
    CodeView code;  ///< empty where the values are given
    const double* nodes;
    std::uint32_t count;
};

/// Items run along each line, then over the lines, then over the times.
struct FillLines {
    const LineCode* lines;
    std::uint32_t line_count;
    std::uint32_t line_length;
    const double* times;
    double* values;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const std::uint32_t node = item % line_length;
        const LineCode& line = lines[item / line_length % line_count];
        if (node >= line.count || line.code.begin == line.code.end) return;
        const double at = line.nodes[node];
        const std::array<double, 4> variables{at, at, at, times[item / line_length / line_count]};
        values[item] = value_at(line.code, variables.data());
    }
};

template <class Real, class Executor>
class LoadedFormula final : public Loaded {
  public:
    /// If it varies in time, it keeps its lines for this many times at once.
    LoadedFormula(const Block<Real, Executor>& block, const CellFormula& formula, int times = 1)
        : block_(block), line_count_(static_cast<std::uint32_t>(formula.lines.size())) {
        static_assert(first_line % 3 == 0);
        Code all = formula.code;
        for (Instruction& next : all) {  // a line's number comes to tell its axis too
            if (next.op != Op::variable || next.variable < first_line) continue;
            const int line = next.variable - first_line;
            next.variable =
                static_cast<std::uint16_t>(first_line + 3 * line + formula.lines[line].axis);
        }
        for (const Line& line : formula.lines) {
            all.insert(all.end(), line.code.begin(), line.code.end());
            line_length_ = std::max(line_length_, block.cells.size[line.axis] + 2);
        }
        for (const Instruction& next : all) {
            if (next.op != Op::variable) continue;
            varies_in_time_ |= next.variable == time_variable;
            reads_fields_ |= next.variable >= first_field && next.variable < density_variable;
        }
        code_ = copy_to(block.executor, all);
        body_ = {code_.get(), code_.get() + formula.code.size()};
        load_lines(formula.lines, varies_in_time_ ? times : 1);
    }

    bool varies_in_time() const { return varies_in_time_; }
    bool reads_fields() const { return reads_fields_; }

    /// Brings the lines to each of these times, which are in the device's memory.
    void prepare(const double* times, int count = 1) const {
        if (varies_in_time_) fill_lines(times, count);
    }

    /// Over the block, at one of the prepared times.
    Fill<Real> job(const double* times, int which = 0) const {
        return {body_,
                values_.get() + std::size_t{line_length_} * line_count_ * which,
                line_length_,
                {block_.nodes[0].get(), block_.nodes[1].get(), block_.nodes[2].get()},
                times + which,
                block_.cells,
                block_.media.get(),
                block_.fields,
                block_.velocities};
    }

    /// Into the block's wide results, for a piece whose fields have been observed.
    void fill_piece(const double* time, std::uint32_t first, std::uint32_t count) const {
        Fill<Real> fill = job(time);
        fill.first = first;
        fill.wide = block_.wide_results();
        block_.executor.for_each_run(count, fill);
    }

  private:
    void load_lines(const std::vector<Line>& lines, int times) {
        values_ = block_.executor.template allocate<double>(std::size_t{line_length_} *
                                                            line_count_ * times);
        std::vector<LineCode> codes;
        const Instruction* next = body_.end;
        for (const Line& line : lines) {
            block_.executor.upload(values_.get() + codes.size() * line_length_, line.values.data(),
                                   line.values.size());
            codes.push_back({{next, next + line.code.size()},
                             block_.nodes[line.axis].get(),
                             block_.cells.size[line.axis] + 2});
            next += line.code.size();
        }
        lines_ = copy_to(block_.executor, codes);
        if (!varies_in_time_) fill_lines(block_.time.get(), 1);
    }

    void fill_lines(const double* times, int count) const {
        block_.executor.for_each(
            line_length_ * line_count_ * count,
            FillLines{lines_.get(), line_count_, line_length_, times, values_.get()}, 4);
    }

    const Block<Real, Executor>& block_;
    std::uint32_t line_count_;
    std::uint32_t line_length_ = 0;
    bool varies_in_time_ = false;
    bool reads_fields_ = false;
    ArrayOn<Executor, Instruction> code_;
    CodeView body_;
    ArrayOn<Executor, LineCode> lines_;
    ArrayOn<Executor, double> values_;
};

}  // namespace lbm
