// Between a block's fields and its footprint on the next coarser level. Rows are combined first, as
// that runs in lanes, and cells along a row last.
#pragma once

#include "kernels/device/block.hpp"
#include "kernels/device/grid_level.hpp"

namespace lbm {

/// The index is at most a few lengths off.
LBM_INLINE std::uint32_t wrap_index(std::int32_t index, std::uint32_t count) {
    while (index < 0) index += static_cast<std::int32_t>(count);
    auto within = static_cast<std::uint32_t>(index);
    while (within >= count) within -= count;
    return within;
}

/// Adds `weight` times a row's values, from index `first` on, to `count` sums. Of the row, only the
/// values from `begin` to `end` are there.
template <int Lanes, class Real, class Value>
LBM_INLINE void add_row(Real* sums, int count, Real weight, const Value* values, std::int64_t row,
                        std::int32_t first, std::uint32_t length, std::int64_t begin,
                        std::int64_t end) {
    if (weight == 0 || end <= 0 || begin >= length) return;
    int done = 0;
    while (done < count) {
        const std::int64_t x = wrap_index(first + done, length);
        const std::int64_t stop = x + count - done < length ? x + count - done : length;
        const std::int64_t low = x > begin ? x : begin;
        const std::int64_t high = stop < end ? stop : end;
        Real* to = sums + done;
        LBM_OPENMP(omp simd)
        for (std::int64_t k = low; k < high; ++k) to[k - x] += weight * values[row + k];
        done += static_cast<int>(stop - x);
    }
}

/// P, for runs of a row of the block.
template <class Real>
struct Interpolator {
    std::array<const Neighbours<2>*, 3> parents;
    Cells::Position size;  ///< of the footprint

    /// `at` counts from the low ghost.
    template <int Lanes, class Value>
    LBM_INLINE void run(const Value* values, const Cells::Position& at, int count,
                        Real* found) const {
        const Neighbours<2>* x = parents[0] + (at[0] - 1);
        const Neighbours<2>& y = parents[1][at[1] - 1];
        const Neighbours<2>& z = parents[2][at[2] - 1];
        std::array<Real, Lanes + 1> sums;
        const int length = x[count - 1].first - x[0].first + 2;
        for (int i = 0; i < length; ++i) sums[i] = 0;
        for (int k = 0; k < 4; ++k) {
            const std::int64_t row = std::int64_t{wrap_index(z.first + k / 2, size[2])} * size[1] +
                                     wrap_index(y.first + k % 2, size[1]);
            add_row<Lanes>(sums.data(), length, Real(z.weights[k / 2]) * y.weights[k % 2], values,
                           row * size[0], x[0].first, size[0], 0, size[0]);
        }
        for (int i = 0; i < count; ++i) {
            const Real* pair = &sums[x[i].first - x[0].first];
            found[i] = x[i].weights[0] * pair[0] + x[i].weights[1] * pair[1];
        }
    }

    /// What makes the weights of the fluid parents sum to one, or zero if there are none.
    template <int Lanes>
    LBM_INLINE void find_factors(const std::uint8_t* fluid, const Cells::Position& at, int count,
                                 Real* factors) const {
        if (fluid == nullptr) return for_lanes<Lanes>(count, [=](int i) { factors[i] = 1; });
        run<Lanes>(fluid, at, count, factors);
        for_lanes<Lanes>(count, [=](int i) {
            factors[i] = (factors[i] > 0 ? 1 : 0) / (factors[i] > 0 ? factors[i] : 1);
        });
    }
};

/// A piece of the block and its fields, which follow each other `pitch` apart.
template <class Real>
struct Piece {
    Cells cells;
    std::uint32_t first;
    std::uint32_t count;
    const Medium* media;  ///< for the block
    Real* fields;
    std::size_t pitch;
    int field_total;
};

/// Beside bodies, readies a piece's fields for `Restrict`.
template <class Real>
struct WeighFields {
    Piece<Real> piece;
    Interpolator<Real> interpolator;
    const std::uint8_t* coarse_fluid;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        piece.cells.template for_rows<Lanes>(
            piece.first + item, count, [&](int done, const auto& at, int length) {
                std::array<Real, Lanes> factors;
                interpolator.template find_factors<Lanes>(coarse_fluid, at, length, factors.data());
                for (int field = 0; field < piece.field_total; ++field) {
                    for_lanes<Lanes>(length,
                                     [values = piece.fields + field * piece.pitch + item + done,
                                      own = piece.media + piece.first + item + done,
                                      by = factors.data()](int i) {
                                         const Real weighed = values[i] * by[i];
                                         values[i] = own[i] == fluid_medium ? weighed : 0;
                                     });
                }
            });
    }
};

/// Adds a piece's part of the transpose of P. Item i is cell `first` + i of the footprint.
template <class Real>
struct Restrict {
    Piece<Real> piece;
    std::array<const Neighbours<4>*, 3> children;
    Cells footprint;  ///< counted from zero
    std::uint32_t first;
    Real* sums;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        footprint.for_rows<Lanes>(first + item, count, [&](int done, const auto& at, int length) {
            for (int field = 0; field < piece.field_total; ++field)
                add_run<Lanes>(field, at, length,
                               sums + std::size_t{footprint.count()} * field + first + item + done);
        });
    }

  private:
    template <int Lanes>
    LBM_INLINE void add_run(int field, const Cells::Position& at, int count, Real* target) const {
        const Cells::Position& size = piece.cells.size;
        const Neighbours<4>* x = children[0] + at[0];
        const Neighbours<4>& y = children[1][at[1]];
        const Neighbours<4>& z = children[2][at[2]];
        std::array<Real, 2 * Lanes + 4> line;
        const int length = x[count - 1].first - x[0].first + 4;
        for (int i = 0; i < length; ++i) line[i] = 0;
        for (int k = 0; k < 4; ++k) {
            for (int j = 0; j < 4 && z.weights[k] != 0; ++j) {
                const std::int64_t row = (std::int64_t{wrap_index(z.first + k, size[2])} * size[1] +
                                          wrap_index(y.first + j, size[1])) *
                                             size[0] -
                                         piece.first;
                add_row<Lanes>(line.data(), length, Real(z.weights[k]) * y.weights[j],
                               piece.fields + field * piece.pitch, row, x[0].first, size[0], -row,
                               piece.count - row);
            }
        }
        for (int i = 0; i < count; ++i) {
            const Real* near = &line[x[i].first - x[0].first];
            const auto& w = x[i].weights;
            target[i] += (w[0] * near[0] + w[1] * near[1]) + (w[2] * near[2] + w[3] * near[3]);
        }
    }
};

/// What takes a piece's fields to their mean with the remembered ones, plus the correction.
template <class Real>
struct FindChanges {
    Piece<Real> piece;
    Interpolator<Real> interpolator;
    const std::uint8_t* coarse_fluid;
    const Real* corrections;
    const Real* remembered;
    Real* changes;  ///< as the piece's fields

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        const Cells::Position& size = interpolator.size;
        piece.cells.template for_rows<Lanes>(
            piece.first + item, count, [&](int done, const auto& at, int length) {
                std::array<Real, Lanes> factors;
                interpolator.template find_factors<Lanes>(coarse_fluid, at, length, factors.data());
                const std::size_t here = item + done;
                for (std::size_t field = 0; field < static_cast<std::size_t>(piece.field_total);
                     ++field) {
                    Real* change = changes + field * piece.pitch + here;
                    interpolator.template run<Lanes>(
                        corrections + field * size[0] * size[1] * size[2], at, length, change);
                    for_lanes<Lanes>(length, [change, by = factors.data(),
                                              now = piece.fields + field * piece.pitch + here,
                                              before = remembered + field * piece.cells.count() +
                                                       piece.first + here,
                                              own = piece.media + piece.first + here](int i) {
                        const Real sum = change[i] * by[i] + (before[i] - now[i]) / 2;
                        change[i] = own[i] == fluid_medium ? sum : 0;
                    });
                }
            });
    }
};

}  // namespace lbm
