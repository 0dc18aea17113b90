// A block in a device's memory, and the scratch arrays that its jobs share.
//
// A job is a function object that an executor calls for many items at once. Each back end brings an
// executor, which has:
//
//     Stored                              the type of the block's slots
//     allocate<T>(count)                  an owning array of zeros
//     upload, download, clear, wait       in order with the jobs
//     for_each(count, job, cost)          job(k), for items that each cost about `cost` cells
//     for_each_run(count, job, cost)      job.run<Lanes>(k, n), for runs of up to Lanes items
//     observe(parameters, cells, ...)     the fields of some cells
//     piece, share_size, interleaved      how much it likes to take at a time, and in what order
#pragma once

#include <algorithm>

#include "kernels/device/binding.hpp"
#include "kernels/device/gradient.hpp"

namespace lbm {

template <class Executor, class T>
using ArrayOn = typename Executor::template Array<T>;

template <class Executor, class T>
ArrayOn<Executor, T> copy_to(Executor& executor, const std::vector<T>& values) {
    auto array = executor.template allocate<T>(values.size());
    executor.upload(array.get(), values.data(), values.size());
    return array;
}

template <class Real, class Executor>
struct Block {
    using Stored = typename Executor::Stored;
    template <class T>
    using Array = ArrayOn<Executor, T>;

    Block(const Program& program, Executor& executor)
        : executor(executor),
          layout(program.layout),
          cells(layout, {}, layout.size),
          piece(std::min(Executor::piece, cells.count())),
          shares((piece + Executor::share_size - 1) / Executor::share_size),
          field_total(count_fields(layout.options)),
          values(executor.template allocate<Stored>(program.values)),
          parameters(bind(program, values.get())),
          media(copy_to(executor, program.media)),
          nodes{copy_to(executor, program.nodes[0]), copy_to(executor, program.nodes[1]),
                copy_to(executor, program.nodes[2])},
          scratch(executor.template allocate<Real>(std::size_t{piece} * field_total)),
          results(executor.template allocate<Real>(std::size_t{piece} * std::max(field_total, 3))),
          fields(divide(layout.options, scratch.get(), piece)),
          time(executor.template allocate<double>(1)),
          fault(copy_to(executor, std::vector{std::numeric_limits<double>::infinity()})) {}

    /// Calls `visit(first, count)` on runs of the items that are short enough for the scratch.
    template <class Visitor>
    void for_each_piece(std::size_t count, Visitor visit) const {
        for (std::size_t first = 0; first < count; first += piece)
            visit(static_cast<std::uint32_t>(first),
                  static_cast<std::uint32_t>(std::min<std::size_t>(piece, count - first)));
    }

    /// Into `fields`.
    void observe(int parity, const Cells& box, std::uint32_t first, std::uint32_t count) const {
        executor.observe(parameters[parity], box, first, count, fields);
    }

    /// The place of the temperature among the fields, or none.
    std::uint32_t temperature_place() const {
        return field_total - (layout.options.has_heat() ? 1 : 0);
    }

    /// `results` as a double for each cell of a piece.
    double* wide_results() const { return reinterpret_cast<double*>(results.get()); }

    Executor& executor;
    Layout layout;
    Cells cells;
    std::uint32_t piece;
    std::uint32_t shares;  ///< that a piece is reduced in, whatever the number of threads
    int field_total;
    Array<Stored> values;
    std::array<Parameters<Stored>, 2> parameters;
    Array<Medium> media;
    std::array<Array<double>, 3> nodes;
    Array<Real> scratch;
    Array<Real> results;         ///< of a piece, on their way to a reduction or the host
    FieldPointers<Real> fields;  ///< of a piece, within `scratch`
    Array<double> time;          ///< for a formula outside a batch or a routine
    Array<double> fault;         ///< the earliest time at which an input was not finite
    KeptVelocities<Real> velocities;
};

}  // namespace lbm
