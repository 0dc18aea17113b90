// What a block keeps for output and measurements alone: the fields' means over time, and the
// velocities from which formulas take a gradient. Each takes memory only once it is used.
#pragma once

#include "kernels/device/level_jobs.hpp"

namespace lbm {

/// Welford's (1962) update, which loses no digits however long the run. Item i is cell `first` + i.
template <class Real>
struct AddToMeans {
    const Real* now;
    Real* means;
    Real* variances;
    const Medium* media;
    Media counted;
    Real share;  ///< one over the number of samples

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        for_lanes<Lanes>(count, [own = *this, item](int i) {
            const std::size_t k = item + i;
            const Real gap = own.counted.holds(own.media[k]) ? own.now[k] - own.means[k] : 0;
            own.means[k] += own.share * gap;
            own.variances[k] = (1 - own.share) * (own.variances[k] + own.share * gap * gap);
        });
    }
};

/// Item i is cell `first` + i of the box.
template <class Real>
struct ShowMeans {
    const Real* values;
    Cells block;
    Cells box;
    std::uint32_t first;
    bool takes_root;
    Real* field;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const Real value = values[block.index(box.position(first + item))];
        field[item] = takes_root ? std::sqrt(value) : value;
    }
};

template <class Real, class Executor>
class Statistics {
  public:
    explicit Statistics(Block<Real, Executor>& block) : block_(block), executor_(block.executor) {}

    void add_to_means(int parity, std::int64_t sample) {
        const auto fields = static_cast<std::uint32_t>(block_.field_total);
        if (sample == 1) executor_.clear(means(0), std::size_t{2} * fields * block_.cells.count());
        block_.for_each_piece(block_.cells.count(), [&](std::uint32_t first, std::uint32_t count) {
            block_.observe(parity, block_.cells, first, count);
            for (std::uint32_t k = 0; k < fields; ++k) {
                executor_.for_each_run(
                    count,
                    AddToMeans<Real>{
                        block_.scratch.get() + std::size_t{block_.piece} * k, means(k) + first,
                        means(fields + k) + first, block_.media.get() + first,
                        k == block_.temperature_place() ? Media::with(temperature) : Media{},
                        1 / static_cast<Real>(sample)});
            }
        });
    }

    Real* means(std::size_t array) {
        const std::size_t count = block_.cells.count();
        if (means_.get() == nullptr)
            means_ = executor_.template allocate<Real>(2 * count * block_.field_total);
        return means_.get() + count * array;
    }

    /// Into the block's `fields`.
    void observe(const Moment& now, const Cells& box, std::uint32_t first, std::uint32_t count) {
        if (now.view == View::now) return block_.observe(now.parity, box, first, count);
        const bool is_rms = now.view == View::rms;
        for (int k = 0; k < block_.field_total; ++k) {
            executor_.for_each(
                count, ShowMeans<Real>{means((is_rms ? block_.field_total : 0) + k), block_.cells,
                                       box, first, is_rms,
                                       block_.scratch.get() + std::size_t{block_.piece} * k});
        }
    }

    void keep_velocities(int parity) {
        KeptVelocities<Real>& kept = block_.velocities;
        if (kept.values == nullptr) {
            kept.padded = KeptVelocities<Real>::around(block_.layout);
            const std::size_t count = kept.padded.count();
            velocities_ = executor_.template allocate<Real>(count * dimensions());
            kept.values = velocities_.get();
            for (int axis = 0; axis < dimensions(); ++axis)
                executor_.for_each(kept.padded.count(),
                                   SetValues<Real>{kept.values + count * axis,
                                                   std::numeric_limits<Real>::quiet_NaN()});
        }
        block_.for_each_piece(block_.cells.count(), [&](std::uint32_t first, std::uint32_t count) {
            block_.observe(parity, block_.cells, first, count);
            keep(block_.cells, first, count, block_.media.get());
        });
    }

    void keep_velocities(const Cells& box, std::span<const double> values) {
        std::vector<Real> component;
        block_.for_each_piece(box.count(), [&](std::uint32_t first, std::uint32_t count) {
            component.resize(count);
            for (int axis = 0; axis < dimensions(); ++axis) {
                for (std::size_t k = 0; k < count; ++k)
                    component[k] = static_cast<Real>(values[(first + k) * dimensions() + axis]);
                executor_.upload(block_.fields[axis], component.data(), count);
            }
            keep(box, first, count, nullptr);
        });
    }

  private:
    int dimensions() const { return block_.layout.options.dimensions; }
    void keep(const Cells& box, std::uint32_t first, std::uint32_t count,
              const Medium* media) const {
        executor_.for_each(
            count, KeepVelocities<Real>{block_.velocities, box, first, media, block_.fields[ux],
                                        block_.piece, dimensions()});
    }

    Block<Real, Executor>& block_;
    Executor& executor_;
    ArrayOn<Executor, Real> means_;
    ArrayOn<Executor, Real> velocities_;
};

}  // namespace lbm
