// Reductions in a fixed order. Each piece is cut into the same shares, each share adds to its own
// partial result, and those are folded in a tree. So no number of threads can change a sum.
#pragma once

#include "kernels/device/extremes.hpp"
#include "kernels/device/lanes.hpp"
#include "kernels/device/media.hpp"

namespace lbm {

/// One of `shares` parts of `count` items. On a GPU neighbouring threads take neighbouring items,
/// and on a CPU each takes a run.
template <bool Interleaved>
struct Share {
    std::size_t begin;
    std::size_t end;
    std::size_t shares;

    LBM_INLINE Share(std::size_t which, std::size_t shares, std::size_t count)
        : begin(Interleaved ? which : count * which / shares),
          end(Interleaved ? count : count * (which + 1) / shares),
          shares(shares) {}

    LBM_INLINE std::size_t step() const { return Interleaved ? shares : 1; }
};

/// An item for each share.
template <bool Interleaved>
struct AddUp {
    const double* values;
    std::uint32_t count;
    std::uint32_t shares;
    double* partials;
    bool fresh;  ///< the partial results start again

    LBM_INLINE void operator()(std::uint32_t which) const {
        const Share<Interleaved> share(which, shares, count);
        const std::size_t step = share.step();
        double sum = 0;
        LBM_OPENMP(omp simd reduction(+ : sum))
        for (std::size_t k = share.begin; k < share.end; k += step) sum += values[k];
        partials[which] = fresh ? sum : partials[which] + sum;
    }
};

/// The same for each layer of the block across an axis. An item for each share of each layer.
template <bool Interleaved>
struct AddUpLayers {
    const double* values;
    std::uint32_t first;  ///< the cell of the first value
    std::uint32_t count;
    std::uint32_t layers;
    std::uint32_t pitch;  ///< from a layer to the next, in the count of cells
    std::uint32_t shares;
    double* partials;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const std::uint32_t layer = item % layers;
        const std::uint32_t skipped = count_before(first, layer);
        const Share<Interleaved> share(item / layers, shares,
                                       count_before(first + count, layer) - skipped);
        double sum = 0;
        for (std::size_t k = share.begin; k < share.end; k += share.step()) {
            const auto own = static_cast<std::uint32_t>(skipped + k);
            sum += values[(own / pitch * layers + layer) * pitch + own % pitch - first];
        }
        double& partial = partials[layer * shares + item / layers];
        partial = first == 0 ? sum : partial + sum;
    }

  private:
    /// Of the layer's cells.
    LBM_INLINE std::uint32_t count_before(std::uint32_t cell, std::uint32_t layer) const {
        const std::uint32_t within = cell / pitch % layers;
        return cell / pitch / layers * pitch + (within > layer    ? pitch
                                                : within == layer ? cell % pitch
                                                                  : 0);
    }
};

/// The extremes of one or more arrays over a piece. An item for each share of each array.
template <class Real, bool Interleaved>
struct FindExtremes {
    const Real* values;
    std::size_t pitch;  ///< from an array to the next
    const Medium* media;
    Media counted;
    std::uint32_t temperatures;  ///< this array counts in all that conducts
    std::uint32_t first;
    std::uint32_t count;
    std::uint32_t shares;
    Extremes* partials;
    Real* remembered = nullptr;  ///< for the whole block, array after array
    Real* changes = nullptr;     ///< likewise
    std::size_t cells = 0;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const Share<Interleaved> share(item % shares, shares, count);
        const std::size_t array = item / shares;
        Extremes found = first == 0 ? Extremes{} : partials[item];
        const Media own = array == temperatures ? Media::with(temperature) : counted;
        widen(found, values + array * pitch, own, share);
        if (remembered != nullptr) compare(found, array, own, share);
        partials[item] = found;
    }

  private:
    static constexpr Real endless = std::numeric_limits<Real>::infinity();

    static LBM_INLINE Real height(Real value) {
        return std::fabs(value) < endless ? value : endless;
    }

    LBM_INLINE void widen(Extremes& found, const Real* now, Media own,
                          const Share<Interleaved>& share) const {
        const Medium* medium = media + first;
        const std::size_t step = share.step();
        Real low = endless;
        Real high = -endless;
        LBM_OPENMP(omp simd reduction(min : low) reduction(max : high))
        for (std::size_t k = share.begin; k < share.end; k += step) {
            const Real value = height(now[k]);
            const Real from_above = own.holds(medium[k]) ? value : endless;
            const Real from_below = own.holds(medium[k]) ? value : -endless;
            low = from_above < low ? from_above : low;
            high = from_below > high ? from_below : high;
        }
        const auto cell_with = [&](Real value) {
            std::size_t k = share.begin;
            while (height(now[k]) != value || !own.holds(medium[k])) k += step;
            return first + static_cast<std::uint32_t>(k);
        };
        if (low < found.low) found += {low, found.high, 0, cell_with(low), found.high_cell};
        if (high > found.high) found += {found.low, high, 0, found.low_cell, cell_with(high)};
    }

    LBM_INLINE void compare(Extremes& found, std::size_t array, Media own,
                            const Share<Interleaved>& share) const {
        const Medium* medium = media + first;
        const Real* now = values + array * pitch;
        Real* before = remembered + array * cells + first;
        const std::size_t step = share.step();
        if (changes != nullptr) {
            Real* change = changes + array * cells + first;
            for (std::size_t k = share.begin; k < share.end; k += step)
                change[k] = own.holds(medium[k]) ? now[k] - before[k] : 0;
        }
        Real largest = 0;
        LBM_OPENMP(omp simd reduction(max : largest))
        for (std::size_t k = share.begin; k < share.end; k += step) {
            const Real size = std::fabs(now[k] - before[k]);
            const Real change = own.holds(medium[k]) ? size : 0;
            largest = change > largest ? change : largest;
            before[k] = now[k];
        }
        if (largest > found.change) found.change = largest;
    }
};

/// One level of the tree: each group's first `count` partial results become `kept`.
template <class T>
struct Fold {
    T* partials;
    std::uint32_t pitch;
    std::uint32_t count;
    std::uint32_t kept;
    T* totals;

    LBM_INLINE void operator()(std::uint32_t item) const {
        T* group = partials + std::size_t{pitch} * (item / kept);
        T total = group[item % kept];
        for (std::uint32_t k = item % kept + kept; k < count; k += kept) total += group[k];
        (kept == 1 ? totals[item] : group[item % kept]) = total;
    }
};

/// Sets one total for each of the groups of `count` partial results.
template <class Executor, class T>
void fold(Executor& executor, T* partials, std::uint32_t groups, std::uint32_t count, T* totals) {
    constexpr std::uint32_t width = 32;
    const std::uint32_t pitch = count;
    do {
        const std::uint32_t kept = (count + width - 1) / width;
        executor.for_each(groups * kept, Fold<T>{partials, pitch, count, kept, totals}, 4);
        count = kept;
    } while (count > 1);
}

}  // namespace lbm
