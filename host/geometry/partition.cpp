#include "host/geometry/partition.hpp"

#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace lbm {

Partition::Partition(const Grid& grid, int ranks) : cells_(grid.cells) {
    double least = infinity;
    // On a tie the first wins: cuts across z and y keep rows whole, which suits the vector units.
    for (std::int64_t x = 1; x <= ranks; ++x) {
        for (std::int64_t y = 1; ranks % x == 0 && x * y <= ranks; ++y) {
            if (ranks % (x * y) != 0) continue;
            const Index3 parts{x, y, ranks / (x * y)};
            double surface = 0;
            for (int axis = 0; axis < 3; ++axis) {
                const std::int64_t cuts =
                    parts[axis] - (grid.periodic[axis] && parts[axis] > 1 ? 0 : 1);
                surface += parts[axis] > cells_[axis]
                               ? infinity
                               : static_cast<double>(cuts) / static_cast<double>(cells_[axis]);
            }
            if (!(surface < least * (1 - 1e-9))) continue;
            least = surface;
            parts_ = parts;
        }
    }
    if (std::isinf(least)) {
        throw InputError(fmt::format("a grid of {} cells cannot be split among {} ranks. Use fewer",
                                     cells_text(cells_, grid.dimensions), ranks));
    }
}

Box Partition::block(int rank) const {
    Box box;
    std::int64_t left = rank;
    for (int axis = 0; axis < 3; ++axis) {
        const std::int64_t part = left % parts_[axis];
        left /= parts_[axis];
        box.begin[axis] = cells_[axis] * part / parts_[axis];
        box.end[axis] = cells_[axis] * (part + 1) / parts_[axis];
    }
    return box;
}

Index3 Partition::largest_block() const {
    return block(ranks() - 1).size();
}

int Partition::owner(const Index3& cell) const {
    std::int64_t rank = 0;
    for (int axis = 2; axis >= 0; --axis) {
        rank = rank * parts_[axis] + ((cell[axis] + 1) * parts_[axis] - 1) / cells_[axis];
    }
    return static_cast<int>(rank);
}

}  // namespace lbm
