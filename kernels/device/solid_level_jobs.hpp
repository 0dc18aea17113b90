// Multigrid's jobs on conductors. A coarse cell stands for all of them that lie in it, and they
// take its correction as it is. Interpolation could reach across a gap, and would then leave a
// residual that is larger by the ratio of the conductivities.
#pragma once

#include "kernels/device/transfer_jobs.hpp"
#include "kernels/physics/models/solid.hpp"

namespace lbm {

/// The conductors of a block, between two steps.
template <class Real>
struct SolidCells {
    Cells cells;
    const Medium* media;  ///< null if the capacities are by cell
    const Real* capacities;
    Real* warmth;
    Real* ahead;
    const Real* warmth_before;  ///< the last step

    /// Zero where there is none.
    LBM_INLINE Real capacity(std::uint32_t cell) const {
        return capacities[media != nullptr ? media[cell] : cell];
    }
};

/// Items are the footprint's cells. Each gets the heat of its own cells, or their capacity.
template <class Real>
struct RestrictSolids {
    SolidCells<Real> solids;
    std::array<const Neighbours<2>*, 3> parents;
    std::array<const Neighbours<4>*, 3> children;
    Cells footprint;
    bool takes_ones;
    Real* sums;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const Cells::Position at = footprint.position(item);
        const auto& size = solids.cells.size;
        Real sum = 0;
        for_each_child(2, at, [&](std::uint32_t z) {
            for_each_child(1, at, [&](std::uint32_t y) {
                for_each_child(0, at, [&](std::uint32_t x) {
                    const Real capacity = solids.capacity((z * size[1] + y) * size[0] + x);
                    if (capacity == 0) return;
                    sum += takes_ones
                               ? capacity
                               : capacity * solids.warmth[solids.cells.flat({x + 1, y + 1, z + 1})];
                });
            });
        });
        sums[item] = sum;
    }

  private:
    template <class Visitor>
    LBM_INLINE void for_each_child(int axis, const Cells::Position& at,
                                   const Visitor& visit) const {
        const Neighbours<4>& near = children[axis][at[axis]];
        for (int k = 0; k < 4; ++k) {
            if (near.weights[k] < 0.5F) continue;
            const std::uint32_t child = wrap_index(near.first + k, solids.cells.size[axis]);
            if (wrap_index(home_among(parents[axis][child]), footprint.size[axis]) == at[axis])
                visit(child);
        }
    }
};

/// As `FindChanges` and `ChangeFields` together. Items are the block's cells.
template <class Real>
struct CorrectSolids {
    SolidCells<Real> solids;
    Interpolator<Real> interpolator;
    const Real* corrections;

    LBM_INLINE void operator()(std::uint32_t item) const {
        if (solids.capacity(item) == 0) return;
        const Cells::Position at = solids.cells.position(item);
        const auto home = [&](int axis) {
            return wrap_index(home_among(interpolator.parents[axis][at[axis] - 1]),
                              interpolator.size[axis]);
        };
        const std::uint32_t flat = solids.cells.flat(at);
        const Real change =
            corrections[(home(2) * interpolator.size[1] + home(1)) * interpolator.size[0] +
                        home(0)] +
            (solids.warmth_before[flat] - solids.warmth[flat]) / 2;
        solids.warmth[flat] += change;
        solids.ahead[flat] += change;
    }
};

/// What a coarse level does with its inbox, as `GridLevel` says. Items are the block's cells.
template <class Real>
struct VisitSolids {
    enum Task : std::uint8_t { adopt, pose, conclude };

    Task task;
    SolidCells<Real> solids;
    Real* inflow;
    Real* heating;
    const Real* weights;
    Real* rates;  ///< become the corrections
    Real* means;
    Real lag;
    Real diffusivity;
    Real steps;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const std::uint32_t flat = solids.cells.flat(solids.cells.position(item));
        if (solids.capacity(item) == 0) {
            rates[item] = means[item] = 0;
            return;
        }
        if (task == conclude) {
            rates[item] = ((solids.warmth[flat] + solids.warmth_before[flat]) / 2 - means[item]) -
                          rates[item];
            means[item] += rates[item];
            return;
        }
        if (task == adopt) {
            const Real per_weight = weights[item] > 0 ? 1 / weights[item] : 0;
            rates[item] = per_weight * (means[item] - rates[item]) / 2;
            means[item] *= per_weight;
            inflow[flat] = heating[flat] = 0;
        } else {
            // The step has shown a share of what flows in. The source balances all of it, and the
            // finer level's gain comes in with the lag, as a sudden one would make waves.
            const Real gain = steps * weights[item] * rates[item] / solids.capacity(item);
            inflow[flat] = (lag + Real(0.5)) * inflow[flat] - gain / diffusivity;
            heating[flat] = -diffusivity * inflow[flat];
        }
        solids.warmth[flat] = solids.ahead[flat] = means[item];
    }
};

}  // namespace lbm
