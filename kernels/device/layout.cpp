#include "kernels/device/layout.hpp"

#include <algorithm>

namespace lbm {

Layout::Layout(const Options& options, const Index3& size,
               const std::array<bool, auxiliary_count>& auxiliary, const Units& units)
    : options(options),
      stencil(options.dimensions),
      scalar_stencil(options.dimensions, options.has_lean_heat()),
      units(units),
      size(size),
      line(64 / options.bytes_per_slot()) {
    cells = 1;
    for (int axis = 0; axis < options.dimensions; ++axis) {
        // Rows and planes start on a cache line where that wastes little.
        const std::int64_t aligned = round_up(cells, line);
        stride[axis] = aligned - cells <= cells / 32 ? aligned : cells;
        cells = stride[axis] * (size[axis] + 2);
    }
    cells = round_up(cells, line);
    margin = round_up(offset({1, 1, 1}), line);

    // Arrays start 7 lines apart within a 4 KiB page, so that they use different cache sets.
    array_stride = round_up(cells + 2 * margin, 64 * line) + 7 * line;
    arrays = populations();
    for (int which = 0; which < auxiliary_count; ++which) {
        if (auxiliary[which]) auxiliary_array[which] = arrays++;
    }
}

Index3 Layout::position(std::int64_t cell) const {
    Index3 at{};
    for (int axis = options.dimensions - 1; axis >= 0; --axis) {
        at[axis] = cell / stride[axis] - 1;
        cell %= stride[axis];
    }
    return at;
}

std::int64_t Layout::arriving(int set, int direction, int parity) const {
    const int first = set == 1 ? directions(0) : 0;
    const int array = first + (parity == 0 ? direction : opposite(direction));
    const bool from_above = direction != 0 && direction % 2 == 0;
    return margin + array * array_stride - (from_above ? offset(stencil.direction[direction]) : 0);
}

double Layout::unit_at(std::int64_t slot) const {
    const std::int64_t array = slot / array_stride;
    if (array < populations()) return units.of_set(array < directions(0) ? 0 : 1);
    const auto* found = std::ranges::find(auxiliary_array, array);
    return units.of_auxiliary(static_cast<int>(found - auxiliary_array.begin()));
}

}  // namespace lbm
