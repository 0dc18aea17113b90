#pragma once

#include "kernels/collisions/collide.hpp"

namespace lbm {

/// Bhatnagar, Gross and Krook (1954): every moment relaxes at 1/tau.
struct Bgk {
    template <class Value>
    static LBM_INLINE ByParity<Value> by_parity(const Rates<Value>& rates) {
        return {rates.transport, rates.transport};
    }

    template <class Populations, class Goal, class Value>
    static LBM_INLINE void correct(Populations& /*halves*/, const Populations& /*f*/,
                                   const Goal& /*goal*/, const Rates<Value>& /*rates*/) {}
};

}  // namespace lbm
