// A box of a block's cells, counted with x fastest. All jobs but the sweeps go by this count, and
// so never meet ghosts or padding.
#pragma once

#include "kernels/device/lanes.hpp"
#include "kernels/device/layout.hpp"

namespace lbm {

struct Cells {
    /// Counted from the low ghost, so the block's first cell is at 1.
    using Position = std::array<std::uint32_t, 3>;

    Position first{};
    Position size{};
    Position stride{};  ///< the layout's

    Cells() = default;
    Cells(const Layout& layout, const Index3& begin, const Index3& end) {
        for (int axis = 0; axis < 3; ++axis) {
            first[axis] = static_cast<std::uint32_t>(begin[axis] + 1);
            size[axis] = static_cast<std::uint32_t>(end[axis] - begin[axis]);
            stride[axis] = static_cast<std::uint32_t>(layout.stride[axis]);
        }
    }

    LBM_INLINE std::uint32_t count() const { return size[0] * size[1] * size[2]; }
    /// From one cell to the next along an axis, in the count.
    LBM_INLINE std::uint32_t pitch(int axis) const {
        return axis == 0 ? 1 : axis == 1 ? size[0] : size[0] * size[1];
    }

    LBM_INLINE Position position(std::uint32_t k) const {
        const std::uint32_t row = k / size[0];
        return {first[0] + k % size[0], first[1] + row % size[1], first[2] + row / size[1]};
    }
    LBM_INLINE std::uint32_t index(const Position& at) const {
        return ((at[2] - first[2]) * size[1] + (at[1] - first[1])) * size[0] + (at[0] - first[0]);
    }
    LBM_INLINE std::uint32_t flat(const Position& at) const {
        return at[0] + at[1] * stride[1] + at[2] * stride[2];
    }

    /// How many of the cells come before this one of the layout.
    std::uint32_t count_before(std::int64_t cell) const {
        std::uint32_t before = 0;
        for (int axis = 2; axis >= 0; --axis) {
            if (stride[axis] == 0) continue;
            const std::int64_t at = cell / stride[axis] - first[axis];
            if (at < 0) return before;
            if (at >= size[axis]) return before + size[axis] * pitch(axis);
            before += static_cast<std::uint32_t>(at) * pitch(axis);
            cell %= stride[axis];
        }
        return before;
    }

    /// Calls `visit(cells done, position, length)` on the rows of `count` cells from cell k on.
    template <int Lanes, class Visitor>
    LBM_INLINE void for_rows(std::uint32_t k, int count, const Visitor& visit) const {
        Position at = position(k);
        if constexpr (Lanes == 1) {
            visit(0, at, 1);
        } else {
            for (int done = 0; done < count;) {
                const std::int64_t left = std::int64_t{first[0]} + size[0] - at[0];
                const auto length = static_cast<int>(std::min<std::int64_t>(left, count - done));
                visit(done, at, length);
                done += length;
                at[0] = first[0];
                if (++at[1] < first[1] + size[1]) continue;
                at[1] = first[1];
                ++at[2];
            }
        }
    }
};

}  // namespace lbm
