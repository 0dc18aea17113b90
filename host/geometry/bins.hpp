// A spatial index: a uniform grid of bins, each with a list of the boxes that reach into it.
#pragma once

#include "host/geometry/shape.hpp"

namespace lbm {

class Bins {
  public:
    Bins() = default;
    /// The bins cover the grid's domain, and the outer ones all that lies beyond.
    Bins(const Grid& grid, std::span<const Bounds> boxes);

    /// The bins cover the boxes, and are about as many.
    explicit Bins(std::span<const Bounds> boxes) : Bins(grid_over(boxes), boxes) {}

    /// The boxes that may hold the point, in rising order.
    std::span<const std::uint32_t> near(const Point& p) const {
        if (entries_.empty()) return {};
        const std::int64_t bin = bins_.index(bin_of(p));
        return {entries_.data() + first_[bin], entries_.data() + first_[bin + 1]};
    }

  private:
    static Grid grid_over(std::span<const Bounds> boxes);
    Index3 bin_of(const Point& p) const {
        Index3 bin{};
        for (int axis = 0; axis < dimensions_; ++axis) {
            const double position = (p[axis] - origin_[axis]) * per_metre_;
            const auto last = static_cast<double>(bins_.end[axis] - 1);
            bin[axis] = position > 0 ? static_cast<std::int64_t>(std::min(position, last)) : 0;
        }
        return bin;
    }
    Box bins_of(const Bounds& box) const {
        return {bin_of(box.low), bin_of(box.high) + Index3{1, 1, 1}};
    }

    int dimensions_ = 0;
    Point origin_{};
    double per_metre_ = 0;
    Box bins_{{}, {1, 1, 1}};
    std::vector<std::size_t> first_;  ///< per bin, and one more
    std::vector<std::uint32_t> entries_;
};

}  // namespace lbm
