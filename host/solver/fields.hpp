// The macroscopic fields on the host, over a box of cells and in the run's precision.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

class Fields {
  public:
    /// Enough for any interpolation at a point of a cell.
    static constexpr int margin = 4;

    /// The part of `box` that exists, from whichever ranks have it. Each rank may want another box,
    /// or an empty one. Collective.
    Fields(const Solver& solver, const Box& box, Media media = Media::with(temperature),
           View view = View::now);
    /// The same from each rank's copy of its own block.
    Fields(const Fields& block, const Box& box);

    /// Where a cell's values are. Periodic images share a place.
    std::int64_t place(const Index3& cell) const {
        return offset(0, cell[0]) + offset(1, cell[1]) + offset(2, cell[2]);
    }
    /// What a position along one axis adds to a place.
    std::int64_t offset(int axis, std::int64_t position) const {
        return wrapped(position - box_.begin[axis], plan_->setup.grid.cells[axis]) * stride_[axis];
    }
    /// Pressure and temperature from their origins. NaN where it has no value, and in other media.
    double deviation(int field, const Index3& cell) const {
        return values_[place(cell) + slot_[field]];
    }
    FieldValues deviations(const Index3& cell) const {
        FieldValues values{};
        std::int64_t next = place(cell);
        for (const int field : fields_) values[field] = values_[next++];
        return values;
    }
    /// Where a field is among a cell's values.
    int slot(int field) const { return slot_[field]; }

    const Plan& plan() const { return *plan_; }
    const std::vector<int>& fields() const { return fields_; }
    const RealArray& values() const { return values_; }

  private:
    /// `read(cells)` gives the values of some of this rank's block.
    Fields(const Plan& plan, const Box& box, const std::function<RealArray(const Box&)>& read);

    const Plan* plan_;
    Box box_;
    Index3 stride_{};
    std::vector<int> fields_;
    std::array<int, field_count> slot_{};
    RealArray values_;
};

}  // namespace lbm
