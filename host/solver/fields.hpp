// The macroscopic fields on the host, over a box of cells and in the run's precision.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

class Fields {
  public:
    /// Enough for any interpolation at a point of the block.
    static constexpr int margin = 4;

    /// The part of `box` that exists, with every cell solid until it is set.
    Fields(const Plan& plan, const Box& box);
    /// The solver's block and the margin round it. Collective.
    explicit Fields(const Solver& solver);

    /// Fills the box from the blocks that the ranks own in `source`. Collective.
    void receive(const Fields& source);

    void set(const Index3& cell, const FieldValues& deviations) {
        std::int64_t at = index(cell);
        for (const int field : fields_) store(at++, deviations[field]);
    }
    /// Pressure and temperature from their origins. NaN in a solid cell.
    double deviation(int field, const Index3& cell) const {
        return load(index(cell) + slot_[field]);
    }
    FieldValues deviations(const Index3& cell) const {
        FieldValues values{};
        std::int64_t at = index(cell);
        for (const int field : fields_) values[field] = load(at++);
        return values;
    }
    bool solid(const Index3& cell) const { return std::isnan(load(index(cell))); }

    const Plan& plan() const { return *plan_; }
    const std::vector<int>& fields() const { return fields_; }
    const Box& box() const { return box_; }

  private:
    std::int64_t index(Index3 cell) const {
        for (int axis = 0; axis < 3; ++axis) {
            cell[axis] = box_.begin[axis] +
                         wrapped(cell[axis] - box_.begin[axis], plan_->setup.grid.cells[axis]);
        }
        return box_.index(cell) * std::ssize(fields_);
    }
    double load(std::int64_t at) const { return wide_.empty() ? narrow_[at] : wide_[at]; }
    void store(std::int64_t at, double value) {
        if (wide_.empty()) {
            narrow_[at] = static_cast<float>(value);
        } else {
            wide_[at] = value;
        }
    }

    const Plan* plan_;
    Box box_;
    std::vector<int> fields_;
    std::array<int, field_count> slot_{};
    std::vector<double> wide_;
    std::vector<float> narrow_;
};

/// A point's place, time and fields, from the deviations there.
Variables variables_at(const Plan& plan, const Point& p, double time,
                       const FieldValues& deviations);

}  // namespace lbm
