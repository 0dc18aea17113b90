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

    /// Where a cell's values are. Periodic images share a place.
    std::int64_t place(const Index3& cell) const {
        return offset(0, cell[0]) + offset(1, cell[1]) + offset(2, cell[2]);
    }
    /// What a position along one axis adds to a place.
    std::int64_t offset(int axis, std::int64_t position) const {
        return wrapped(position - box_.begin[axis], plan_->setup.grid.cells[axis]) * stride_[axis];
    }
    /// Pressure and temperature from their origins. NaN in a solid cell.
    double at(std::int64_t place, int field) const { return load(place + slot_[field]); }

    void set(const Index3& cell, const FieldValues& deviations) {
        std::int64_t next = place(cell);
        for (const int field : fields_) store(next++, deviations[field]);
    }
    double deviation(int field, const Index3& cell) const { return at(place(cell), field); }
    FieldValues deviations(const Index3& cell) const {
        FieldValues values{};
        std::int64_t next = place(cell);
        for (const int field : fields_) values[field] = load(next++);
        return values;
    }
    bool solid(const Index3& cell) const { return std::isnan(load(place(cell))); }

    const Plan& plan() const { return *plan_; }
    const std::vector<int>& fields() const { return fields_; }
    const Box& box() const { return box_; }

  private:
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
    Index3 stride_{};
    std::vector<int> fields_;
    std::array<int, field_count> slot_{};
    std::vector<double> wide_;
    std::vector<float> narrow_;
};

/// A point's place, time and fields, from the deviations there.
Variables variables_at(const Plan& plan, const Point& p, double time,
                       const FieldValues& deviations);

}  // namespace lbm
