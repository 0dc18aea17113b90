// f* = (I - dt Lambda) f + dt Lambda f_eq + (I - dt Lambda/2) source. The source holds its dt.
//
// A collision's `collide` returns f*/2, as `push` takes it. It relaxes all that is even at one rate
// and all that is odd at another, and then corrects the moments that have a rate of their own.
#pragma once

#include "kernels/physics/equilibrium.hpp"
#include "kernels/physics/parameters.hpp"

namespace lbm {

/// The nearest rate whose products with the weights are exact. With any other, the shares that are
/// kept and gained miss 1 by a rounding, which drains momentum step after step.
template <class Value>
LBM_INLINE Value conserving(const Value& rate) {
    const auto half = number<Value>(0.5);
    return number<Value>(6) * ((rate * number<Value>(1.0 / 6) + half) - half);
}

template <class Lattice, class Value, class Series, class Source>
LBM_INLINE Pairs<Lattice, Value> relax(const Pairs<Lattice, Value>& f, const ByParity<Value>& rate,
                                       const Series& equilibrium, const Source& source) {
    const auto half = number<Value>(0.5);
    const auto one = number<Value>(1);
    const ByParity<Value> gained{half * rate.even, half * rate.odd};
    const ByParity<Value> kept{half - gained.even, half - gained.odd};
    const ByParity<Value> lag{one / rate.even - half, one / rate.odd - half};
    return relax(kept, f, gained, plus(equilibrium, lag, source));
}

/// f_eq - source/2, from which a moment's departure is measured.
template <class Value, class Series, class Source>
LBM_INLINE Series goal_of(const Series& equilibrium, const Source& source) {
    return plus(equilibrium, ByParity<Value>{number<Value>(-0.5), number<Value>(-0.5)}, source);
}

}  // namespace lbm
