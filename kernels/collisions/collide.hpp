// f* = (I - dt Lambda) f + dt Lambda f_eq + (I - dt Lambda/2) source. The source holds its dt.
//
// A collision gives one rate for all that is even and one for all that is odd, and then corrects
// the moments that have another by their departure from the goal, f_eq - source/2.
//
// Arrays of values are built element by element, here and in the series: GCC keeps one that is
// copied whole in memory, which costs a third of the speed.
#pragma once

#include "kernels/parameters.hpp"
#include "kernels/series.hpp"

namespace lbm {

template <class Value>
struct ByParity {
    Value even;
    Value odd;
};

template <class Value>
LBM_INLINE ByParity<Value> alike(double factor) {
    return {number<Value>(factor), number<Value>(factor)};
}

/// offset + slope x
template <class Value>
LBM_INLINE ByParity<Value> affine(double offset, double slope, const ByParity<Value>& x) {
    return {number<Value>(offset) + number<Value>(slope) * x.even,
            number<Value>(offset) + number<Value>(slope) * x.odd};
}

/// a += factor b, for populations or for series, of which b may be the shorter.
template <class Shape, class Value, class Other>
LBM_INLINE void add(Shape& a, const ByParity<Value>& factor, const Other& b) {
    add_scaled(a.even, factor.even, b.even);
    add_scaled(a.odd, factor.odd, b.odd);
}

template <class Shape, class Value>
LBM_INLINE Shape times(const ByParity<Value>& factor, const Shape& b) {
    if constexpr (requires { b.drift; }) {
        return {scaled(b.even, factor.even), scaled(b.odd, factor.odd), b.drift};
    } else {
        return {scaled(b.even, factor.even), scaled(b.odd, factor.odd)};
    }
}

/// Returns f*/2, as `push` takes it. The source is optional.
template <class Collision, class Lattice, class Value, class Shape, class... Source>
LBM_INLINE Pairs<Lattice, Value> collide(const Pairs<Lattice, Value>& f, const Rates<Value>& rates,
                                         const Shape& equilibrium, const Source&... source) {
    const auto kept = affine(0.5, -0.5, Collision::by_parity(rates));
    // Taken from the rounded `kept`, so that the two add up exactly and drain no momentum.
    const auto relaxed = affine(0.5, -1, kept);
    Shape gained = times(relaxed, equilibrium);
    (add(gained, affine(0.5, -0.5, relaxed), source), ...);
    auto halves = expanded(gained);
    add(halves, kept, f);

    Shape goal = times(alike<Value>(1), equilibrium);
    (add(goal, alike<Value>(-0.5), source), ...);
    Collision::correct(halves, f, goal, rates);
    return halves;
}

}  // namespace lbm
