// The jobs that bring values into the order in which the host has them, and back.
#pragma once

#include "kernels/device/cells.hpp"
#include "kernels/device/media.hpp"

namespace lbm {

/// Between an array of the layout and a piece of a box, whose item i is cell `first` + i.
template <class Stored>
struct MoveCells {
    using Real = Computed<Stored>;

    Cells box;
    std::uint32_t first;
    Stored* array;
    Real unit;
    Real* piece;
    Cells block;
    const Medium* media;  ///< null on the way into the array
    Media kept;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        box.for_rows<Lanes>(first + item, count, [&](int done, const auto& at, int length) {
            Stored* row = array + box.flat(at);
            Real* part = piece + item + done;
            if (media == nullptr) {
                return for_lanes<Lanes>(length, [row, part, by = 1 / unit](int i) {
                    row[i] = narrowed<Stored>(by * part[i]);
                });
            }
            for_lanes<Lanes>(
                length, [row, part, by = unit, own = media + block.index(at), kept = kept](int i) {
                    const Real value = by * widened(row[i]);
                    part[i] = kept.holds(own[i]) ? value : 0;
                });
        });
    }
};

/// From field after field to cell after cell.
template <class Real>
struct Interleave {
    const Real* fields;
    std::size_t pitch;
    std::uint32_t count;
    Real* cells;

    LBM_INLINE void operator()(std::uint32_t item) const {
        for (std::uint32_t k = 0; k < count; ++k)
            cells[item * count + k] = fields[k * pitch + item];
    }
};

}  // namespace lbm
