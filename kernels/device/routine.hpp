// How a device measures. A routine gathers a few values of the state into the columns of a work
// array, and then takes weighted sums and formulas of them. Probes, forces, heat flows, integrals
// and the bodies' mass corrections are all routines, and only their results cross to the host.
#pragma once

#include <functional>
#include <limits>
#include <span>
#include <variant>

#include "kernels/device/formula.hpp"

namespace lbm {

using Column = std::uint32_t;

struct Columns {
    Column first = 0;
    std::uint32_t count = 0;
};

/// Each row is a constant and a weighted sum of columns.
struct SparseRows {
    std::vector<std::uint32_t> starts{0};  ///< of each row's terms, and their end
    std::vector<Column> columns;
    std::vector<double> weights;
    std::vector<double> constants;

    std::uint32_t size() const { return static_cast<std::uint32_t>(constants.size()); }

    void add(Column column, double weight) {
        columns.push_back(column);
        weights.push_back(weight);
    }
    void end_row(double constant = 0) {
        if (columns.size() > std::numeric_limits<std::uint32_t>::max()) throw std::bad_alloc();
        starts.push_back(static_cast<std::uint32_t>(columns.size()));
        constants.push_back(constant);
    }
};

/// A value of the state. It is filed under the cell whose next update overwrites it.
struct Tap {
    std::uint32_t cell;
    std::uint32_t array;
    Column column;
};

/// Cell 0's slot before a step of either parity, and before the first step of all.
using TapArray = std::array<std::int64_t, 3>;

/// Sets a column for each row.
struct Combine {
    SparseRows rows;
    Column target;
};

/// Sets each target to a formula. Its variables follow each other in runs as long as the target.
struct Evaluate {
    Code code;
    Column variables;
    Columns target;
};

/// Cuts each value into the four parts of an `ExactSum`.
struct Split {
    Columns source;
    Column target;
};

/// A formula's sum over the block, or with an axis over each of the block's layers across it.
struct CellSum {
    CellFormula formula;
    int axis;  ///< or -1
    Column target;
};

/// They share one look at the fields.
using CellSums = std::vector<CellSum>;

/// Passes values to the other ranks, through the host.
struct Exchange {
    Columns send;
    Columns receive;
    std::function<void(std::span<const double> send, std::span<double> receive)> carry;
};

/// Writes to the state.
struct Store {
    Columns source;
    std::int64_t slot;
};

struct Routine {
    using Operation = std::variant<Combine, Evaluate, Split, CellSums, Exchange, Store>;

    std::uint32_t columns = 1;  ///< the first holds the time
    std::vector<TapArray> tap_arrays;
    std::vector<Tap> taps;
    std::vector<std::uint32_t> observed_cells;  ///< sorted
    std::vector<Column> observed_columns;       ///< the first of each such cell's fields
    std::vector<Operation> operations;
    Columns results;
    bool between_steps =
        false;  ///< it may run after any step of a batch, and has its taps sorted by cell

    Columns allot(std::size_t count) {
        if (count > std::numeric_limits<Column>::max() - columns) throw std::bad_alloc();
        const Columns taken{columns, static_cast<std::uint32_t>(count)};
        columns += taken.count;
        return taken;
    }
};

}  // namespace lbm
