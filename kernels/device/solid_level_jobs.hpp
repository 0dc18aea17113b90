// Multigrid's jobs on conducting bodies. A cell's parents are those of its own material: a
// correction from a poorer conductor would leave a residual that is larger by their ratio.
#pragma once

#include "kernels/device/transfer_jobs.hpp"
#include "kernels/physics/models/solid.hpp"

namespace lbm {

/// P, for a cell that conducts.
template <class Real>
struct SolidParents {
    Interpolator<Real> interpolator;
    const Medium* coarse_media;
    const Medium* parent_media;

    /// Returns the sum of the weights, and adds up the values that they weigh if there are any.
    LBM_INLINE Real weigh(const Cells::Position& at, Medium own, const Real* values,
                          Real& sum) const {
        const Cells::Position& size = interpolator.size;
        const Neighbours<2>& x = interpolator.parents[0][at[0] - 1];
        const Neighbours<2>& y = interpolator.parents[1][at[1] - 1];
        const Neighbours<2>& z = interpolator.parents[2][at[2] - 1];
        Real total = 0;
        for (int k = 0; k < 4; ++k) {
            const Real across = Real(z.weights[k / 2]) * y.weights[k % 2];
            if (across == 0) continue;
            const std::size_t row = (std::size_t{wrap_index(z.first + k / 2, size[2])} * size[1] +
                                     wrap_index(y.first + k % 2, size[1])) *
                                    size[0];
            for (int i = 0; i < 2; ++i) {
                const std::size_t parent = row + wrap_index(x.first + i, size[0]);
                if (coarse_media[parent] != parent_media[own]) continue;
                total += across * x.weights[i];
                if (values != nullptr) sum += across * x.weights[i] * values[parent];
            }
        }
        return total;
    }
};

/// Readies a piece's temperatures for `RestrictSolids`.
template <class Real>
struct WeighSolids {
    Piece<Real> piece;
    SolidParents<Real> parents;
    const Real* temperatures;
    Real* weighed;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const Medium own = piece.media[piece.first + item];
        if (own < first_conductor) return;
        Real unused = 0;
        const Real total =
            parents.weigh(piece.cells.position(piece.first + item), own, nullptr, unused);
        weighed[item] = total > 0 ? temperatures[item] / total : 0;
    }
};

/// As `Restrict`.
template <class Real>
struct RestrictSolids {
    Piece<Real> piece;
    SolidParents<Real> parents;
    std::array<const Neighbours<4>*, 3> children;
    Cells footprint;
    std::uint32_t first;
    const Real* weighed;
    Real* sums;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const Medium own = parents.coarse_media[first + item];
        if (own < first_conductor) return;
        const Cells::Position at = footprint.position(first + item);
        const Cells::Position& size = piece.cells.size;
        const Neighbours<4>& x = children[0][at[0]];
        const Neighbours<4>& y = children[1][at[1]];
        const Neighbours<4>& z = children[2][at[2]];
        Real sum = 0;
        for (int k = 0; k < 16; ++k) {
            const Real across = Real(z.weights[k / 4]) * y.weights[k % 4];
            if (across == 0) continue;
            const std::uint32_t row = (wrap_index(z.first + k / 4, size[2]) * size[1] +
                                       wrap_index(y.first + k % 4, size[1])) *
                                      size[0];
            for (int i = 0; i < 4; ++i) {
                const std::uint32_t child = row + wrap_index(x.first + i, size[0]);
                if (child - piece.first < piece.count &&
                    parents.parent_media[piece.media[child]] == own)
                    sum += across * x.weights[i] * weighed[child - piece.first];
            }
        }
        sums[first + item] += sum;
    }
};

/// As `FindChanges` and `ChangeFields` together.
template <class Real>
struct CorrectSolids {
    Piece<Real> piece;
    SolidParents<Real> parents;
    const Real* corrections;
    const Real* remembered;
    Real* warmth;
    Real* ahead;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const std::uint32_t cell = piece.first + item;
        if (piece.media[cell] < first_conductor) return;
        const Cells::Position at = piece.cells.position(cell);
        const std::uint32_t flat = piece.cells.flat(at);
        Real sum = 0;
        const Real total = parents.weigh(at, piece.media[cell], corrections, sum);
        const Real change = (total > 0 ? sum / total : 0) + (remembered[cell] - warmth[flat]) / 2;
        warmth[flat] += change;
        ahead[flat] += change;
    }
};

/// Items are the block's cells. Without `rates` it sets the temperatures, and nothing else moves
/// them. A step later, it puts them back and sets the source: what makes them steady, and the heat
/// that the finer level gains.
template <class Real>
struct PoseSolids {
    Parameters<Real> parameters;
    Cells cells;
    const Medium* media;
    const Real* temperatures;
    const Real* rates;
    const Real* weights;
    const double* capacities;
    Real steps;

    LBM_INLINE void operator()(std::uint32_t item) const {
        if (media[item] < first_conductor) return;
        const std::uint32_t flat = cells.flat(cells.position(item));
        const auto& arrays = parameters.auxiliary;
        Real& warmth = arrays[solid_now + int{solid_warmth}][flat];
        Real& inflow = arrays[solid_now + int{solid_inflow}][flat];
        Real source = 0;
        if (rates != nullptr) {
            const Real rate = arrays[solid_rate][flat];
            const Real lag = solid_lag(parameters.options.dimensions, rate, parameters.constants);
            const Real still_to_come = (lag - Real(0.5)) * inflow;
            inflow += still_to_come;
            source =
                (temperatures[item] - warmth) - rate * still_to_come +
                steps * static_cast<Real>(capacities[media[item]]) * weights[item] * rates[item];
        } else {
            inflow = 0;
        }
        arrays[solid_heating][flat] = source;
        warmth = arrays[solid_now + int{solid_ahead}][flat] = temperatures[item];
    }
};

}  // namespace lbm
