// The states that Anderson mixing keeps, and its sums over them.
#pragma once

#include "kernels/device/block.hpp"
#include "kernels/device/reductions.hpp"

namespace lbm {

inline constexpr int mixing_limit = 24;  ///< states

/// kept = factor now, and `difference` gets how much that changes it. A job's items have 32 bits,
/// which is enough, as mixing is for small or coarse grids.
template <class Real>
struct Keep {
    const Real* now;
    Real factor;
    Real* kept;
    Real* difference;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        for_lanes<Lanes>(count, [from = now + item, to = kept + item, change = difference + item,
                                 by = factor](int i) {
            const Real value = by * from[i];
            change[i] = value - to[i];
            to[i] = value;
        });
    }
};

/// An item for each share of each product, in the order of `Backend::keep_state`.
template <class Real, bool Interleaved>
struct DotProducts {
    const Real* differences;
    const Real* newest;
    const Real* residual;
    std::uint32_t length;
    std::uint32_t count;
    std::uint32_t shares;
    double* partials;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const std::uint32_t product = item / shares;
        const bool last = product == 2 * count;
        const Real* a = last ? residual : differences + std::size_t{length} * (product / 2);
        const Real* b = last || product % 2 == 1 ? residual : newest;
        const Share<Interleaved> share(item % shares, shares, length);
        const std::size_t step = share.step();
        double sum = 0;
        LBM_OPENMP(omp simd reduction(+ : sum))
        for (std::size_t k = share.begin; k < share.end; k += step)
            sum += static_cast<double>(a[k]) * b[k];
        partials[item] = sum;
    }
};

template <class Real>
struct Mix {
    const Real* differences;
    std::uint32_t length;
    int count;
    std::array<double, mixing_limit> shares;
    Real* state;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int lanes) const {
        std::array<double, Lanes> sums;
        double* sum = sums.data();
        for_lanes<Lanes>(lanes, [sum, from = state + item](int i) { sum[i] = from[i]; });
        for (int k = 0; k < count; ++k) {
            const Real* from = differences + std::size_t{length} * k + item;
            for_lanes<Lanes>(lanes,
                             [sum, from, share = shares[k]](int i) { sum[i] -= share * from[i]; });
        }
        for_lanes<Lanes>(lanes,
                         [sum, to = state + item](int i) { to[i] = static_cast<Real>(sum[i]); });
    }
};

template <class Real, class Executor>
class KeptStates {
  public:
    /// `changes` hold a value for each field and cell, and give the residual. The solids'
    /// temperature may follow the fields.
    KeptStates(const Block<Real, Executor>& block, const Real* state, std::size_t slots,
               const Real* changes, int states, bool with_solids = false)
        : block_(block),
          executor_(block.executor),
          state_(state),
          changes_(changes),
          slots_(static_cast<std::uint32_t>(slots)),
          length_(block.cells.count() * (block.field_total + (with_solids ? 1 : 0))),
          states_(executor_.template allocate<Real>(std::size_t{slots_} * states)),
          residuals_(executor_.template allocate<Real>(std::size_t{length_} * states)),
          partials_(executor_.template allocate<double>(std::size_t{2} * states * block.shares)),
          products_(executor_.template allocate<double>(std::size_t{2} * states)) {}

    /// The first call's differences mean nothing, and the second call overwrites them.
    void keep(const std::array<double, field_count>& weights, int place, int count,
              double* products) const {
        place = std::max(place, 0);
        executor_.for_each_run(slots_,
                               Keep<Real>{state_, 1, states_.get(), state_difference(place)});
        std::size_t first = 0;
        for (int field = 0; first < length_; ++field) {
            if (field < field_count && !block_.layout.options.has(field)) continue;
            const double weight = weights[field < field_count ? field : temperature];
            executor_.for_each_run(
                block_.cells.count(),
                Keep<Real>{changes_ + first, static_cast<Real>(weight), residual() + first,
                           residual_difference(place) + first});
            first += block_.cells.count();
        }
        const auto wanted = static_cast<std::uint32_t>(2 * count + 1);
        executor_.for_each(
            wanted * block_.shares,
            DotProducts<Real, Executor::interleaved>{
                residual_difference(0), residual_difference(place), residual(), length_,
                static_cast<std::uint32_t>(count), block_.shares, partials_.get()},
            static_cast<int>(length_ / block_.shares / 8 + 1));
        fold(executor_, partials_.get(), wanted, block_.shares, products_.get());
        executor_.download(products, products_.get(), wanted);
    }

    /// Takes these shares of the states' differences from the target.
    void mix(std::span<const double> shares, Real* target) const {
        Mix<Real> job{state_difference(0), slots_, static_cast<int>(shares.size()), {}, target};
        std::copy(shares.begin(), shares.end(), job.shares.begin());
        executor_.for_each_run(slots_, job);
    }

  private:
    Real* state_difference(int place) const {
        return states_.get() + std::size_t{slots_} * (place + 1);
    }
    Real* residual() const { return residuals_.get(); }
    Real* residual_difference(int place) const {
        return residuals_.get() + std::size_t{length_} * (place + 1);
    }

    const Block<Real, Executor>& block_;
    Executor& executor_;
    const Real* state_;
    const Real* changes_;
    std::uint32_t slots_;
    std::uint32_t length_;  ///< of a residual
    ArrayOn<Executor, Real> states_;
    ArrayOn<Executor, Real> residuals_;
    ArrayOn<Executor, double> partials_;
    ArrayOn<Executor, double> products_;
};

}  // namespace lbm
