// Populations as sums and differences of opposite directions. Even moments need only the sums and
// odd moments only the differences, which halves the arithmetic of every collision.
#pragma once

#include <algorithm>

#include "kernels/physics/lattice.hpp"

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

/// Sums by halves, which keeps the chain of dependent additions short.
template <std::size_t Begin = 0, std::size_t Taken = 0, class Value, std::size_t Count>
LBM_INLINE Value total(const std::array<Value, Count>& values) {
    constexpr std::size_t count = Taken == 0 ? Count : Taken;
    if constexpr (count == 1) {
        return values[Begin];
    } else {
        return total<Begin, count / 2>(values) +
               total<Begin + count / 2, count - count / 2>(values);
    }
}

/// The sum of e_p x_p over the pairs.
template <class Lattice, class Value>
LBM_INLINE Vector<Lattice, Value> first_moment(const PerPair<Lattice, Value>& odd) {
    Vector<Lattice, Value> moment;
    unroll<Lattice::dimensions>([&]<int A>() {
        PerPair<Lattice, Value> terms;
        unroll<Lattice::pairs>([&]<int P>() {
            terms[P] = nothing<Value>();
            add_times<component<Lattice, P, A>>(terms[P], odd[P]);
        });
        moment[A] = total(terms);
    });
    return moment;
}

/// Component A, B of the sum of e_p e_p x_p over the pairs.
template <class Lattice, int A, int B, class Value>
LBM_INLINE Value second_moment(const PerPair<Lattice, Value>& even) {
    auto sum = nothing<Value>();
    unroll<Lattice::pairs>([&]<int P>() {
        add_times<component<Lattice, P, A> * component<Lattice, P, B>>(sum, even[P]);
    });
    return sum;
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

template <class Value, std::size_t Count>
LBM_INLINE std::array<Value, Count> copied(const std::array<Value, Count>& v) {
    return scaled(v, number<Value>(1));
}

template <class Value, std::size_t Count>
LBM_INLINE void add_scaled(std::array<Value, Count>& sum, const Value& factor,
                           const std::array<Value, Count>& v) {
    unroll<Count>([&]<int A>() { sum[A] += factor * v[A]; });
}

template <auto Factors, int I>
inline constexpr int factor_at = Factors[I];

template <auto Factors, int I>
inline constexpr bool first_of_its_factor =
    std::find(Factors.begin(), Factors.end(), Factors[I]) - Factors.begin() == I;

/// sum += scale Factors . values, with one product for all the values that share a factor.
template <auto Factors, class Value, std::size_t Count>
LBM_INLINE void add_weighted(Value& sum, const Value& scale,
                             const std::array<Value, Count>& values) {
    unroll<Count>([&]<int I>() {
        if constexpr (factor_at<Factors, I> != 0 && first_of_its_factor<Factors, I>) {
            auto group = nothing<Value>();
            unroll<Count>([&]<int J>() {
                if constexpr (factor_at<Factors, J> == factor_at<Factors, I>) group += values[J];
            });
            sum += number<Value>(factor_at<Factors, I>) * scale * group;
        }
    });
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
