#include "host/geometry/bins.hpp"

#include <numeric>

namespace lbm {

Grid Bins::grid_over(std::span<const Bounds> boxes) {
    Bounds all = Bounds::empty();
    for (const Bounds& box : boxes) all.include(box);
    Grid grid{.dimensions = 3, .origin = all.low, .dx = std::ranges::max(all.size())};
    if (!(grid.dx > 1e-200 && grid.dx < 1e200)) return {.dimensions = 3, .dx = 1};
    // A bin is two cells wide.
    while (grid.count() < 16 * std::ssize(boxes)) {
        grid.dx /= 1.26;
        for (int axis = 0; axis < 3; ++axis)
            grid.cells[axis] = std::llround(all.size()[axis] / grid.dx) + 1;
    }
    return grid;
}

Bins::Bins(const Grid& grid, std::span<const Bounds> boxes)
    : dimensions_(grid.dimensions), origin_(grid.origin) {
    if (boxes.empty()) return;
    // From two cells wide, the bins double until the index takes a few hundred bytes a box.
    const std::int64_t limit = 128 * std::ssize(boxes);
    for (std::int64_t width = 2;; width *= 2) {
        per_metre_ = 1 / (static_cast<double>(width) * grid.dx);
        for (int axis = 0; axis < dimensions_; ++axis)
            bins_.end[axis] = (grid.cells[axis] + width - 1) / width;
        std::int64_t size = bins_.count();
        for (const Bounds& box : boxes) {
            if (size <= limit) size += bins_of(box).count();
        }
        if (size <= limit) break;
    }
    first_.assign(bins_.count() + 1, 0);
    for (const Bounds& box : boxes)
        bins_of(box).for_each([&](const Index3& bin) { ++first_[bins_.index(bin)]; });
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    entries_.resize(first_.back());
    for (auto k = static_cast<std::uint32_t>(boxes.size()); k-- > 0;) {
        bins_of(boxes[k]).for_each(
            [&](const Index3& bin) { entries_[--first_[bins_.index(bin)]] = k; });
    }
}

}  // namespace lbm
