// Populations as sums and differences of opposite directions. Even moments need only the sums and
// odd moments only the differences, which halves the arithmetic of every collision.
#pragma once

#include "kernels/lattice.hpp"

namespace lbm {

template <class Lattice, class Value>
using Vector = std::array<Value, Lattice::dimensions>;

template <class Lattice, class Value>
using PerPair = std::array<Value, Lattice::pairs>;

template <class Lattice, class Value>
struct Pairs {
    PerPair<Lattice, Value> even;  ///< f_i + f_-i
    PerPair<Lattice, Value> odd;   ///< f_i - f_-i
};

/// Reads the moving populations that have streamed into a cell.
template <class Lattice, class Cell, class Slots>
LBM_INLINE auto pull(const Cell& cell, const Slots& slots) {
    Pairs<Lattice, typename Cell::Value> f;
    unroll<Lattice::pairs>([&]<int P>() {
        const auto forward = cell.load(slots[2 * P + 1]);
        const auto backward = cell.load(slots[2 * P + 2]);
        f.even[P] = forward + backward;
        f.odd[P] = forward - backward;
    });
    return f;
}

/// Writes each population where its opposite came from: that is the streaming step, in place.
/// It takes half the sums and differences, as a collision gets the factor for nothing.
template <class Lattice, class Value, class Cell, class Slots>
LBM_INLINE void push(const Cell& cell, const Slots& slots, const Pairs<Lattice, Value>& halves) {
    unroll<Lattice::pairs>([&]<int P>() {
        cell.store(slots[2 * P + 2], halves.even[P] + halves.odd[P]);
        cell.store(slots[2 * P + 1], halves.even[P] - halves.odd[P]);
    });
}

template <class Value, std::size_t Count>
LBM_INLINE Value total(const std::array<Value, Count>& values) {
    // Two partial sums halve the chain of dependent additions.
    std::array<Value, 2> sums{nothing<Value>(), nothing<Value>()};
    unroll<Count>([&]<int I>() { sums[I % 2] += values[I]; });
    return sums[0] + sums[1];
}

/// The sum of e_p x_p over the pairs.
template <class Lattice, class Value>
LBM_INLINE Vector<Lattice, Value> first_moment(const PerPair<Lattice, Value>& odd) {
    Vector<Lattice, Value> moment;
    unroll<Lattice::dimensions>([&]<int A>() {
        moment[A] = nothing<Value>();
        unroll<Lattice::pairs>(
            [&]<int P>() { add_times<component<Lattice, P, A>>(moment[A], odd[P]); });
    });
    return moment;
}

/// e_p . v
template <class Lattice, int Pair, class Value>
LBM_INLINE Value along(const Vector<Lattice, Value>& v) {
    auto sum = nothing<Value>();
    unroll<Lattice::dimensions>(
        [&]<int A>() { add_times<component<Lattice, Pair, A>>(sum, v[A]); });
    return sum;
}

template <class Value, std::size_t Count>
LBM_INLINE Value dot(const std::array<Value, Count>& a, const std::array<Value, Count>& b) {
    auto sum = nothing<Value>();
    unroll<Count>([&]<int A>() { sum += a[A] * b[A]; });
    return sum;
}

template <class Value, std::size_t Count>
LBM_INLINE std::array<Value, Count> scaled(const std::array<Value, Count>& v, const Value& factor) {
    std::array<Value, Count> product;
    unroll<Count>([&]<int A>() { product[A] = v[A] * factor; });
    return product;
}

template <class Value, std::size_t Room, std::size_t Count>
LBM_INLINE void add_scaled(std::array<Value, Room>& sum, const Value& factor,
                           const std::array<Value, Count>& v) {
    static_assert(Count <= Room);
    unroll<Count>([&]<int A>() { sum[A] += factor * v[A]; });
}

/// Stores the populations, and at rest whatever is left of `conserved`. Taking the remainder keeps
/// the rounding of the weights from draining mass or heat step after step.
template <class Lattice, class Value, class Cell, class Slots>
LBM_INLINE void push_conserving(const Cell& cell, const Slots& slots,
                                const Pairs<Lattice, Value>& halves, const Value& conserved) {
    push(cell, slots, halves);
    cell.store(slots[0], conserved - number<Value>(2) * total(halves.even));
}

}  // namespace lbm
