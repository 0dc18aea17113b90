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
template <class Lattice, class Value, class Cell, class Slots>
LBM_INLINE void push(const Cell& cell, const Slots& slots, const Pairs<Lattice, Value>& f) {
    unroll<Lattice::pairs>([&]<int P>() {
        const Value mean = number<Value>(0.5) * f.even[P];
        cell.store(slots[2 * P + 2], mean + number<Value>(0.5) * f.odd[P]);
        cell.store(slots[2 * P + 1], mean - number<Value>(0.5) * f.odd[P]);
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
LBM_INLINE std::array<Value, Count> scaled(std::array<Value, Count> v, const Value& factor) {
    unroll<Count>([&]<int A>() { v[A] *= factor; });
    return v;
}

/// a + factor b
template <class Lattice, class Value>
LBM_INLINE Pairs<Lattice, Value> plus(Pairs<Lattice, Value> a, double factor,
                                      const Pairs<Lattice, Value>& b) {
    unroll<Lattice::pairs>([&]<int P>() {
        a.even[P] += number<Value>(factor) * b.even[P];
        a.odd[P] += number<Value>(factor) * b.odd[P];
    });
    return a;
}

/// w_i (level + e_i . flux): the linear equilibrium, and the shape of scalar sources.
template <class Lattice, class Value>
LBM_INLINE Pairs<Lattice, Value> linear(const Value& level, const Vector<Lattice, Value>& flux) {
    Pairs<Lattice, Value> f;
    unroll<Lattice::pairs>([&]<int P>() {
        const auto both = number<Value>(2 * weight<Lattice, P>);
        f.even[P] = both * level;
        f.odd[P] = both * along<Lattice, P>(flux);
    });
    return f;
}

/// w_i [level + carried (c_i.u/cs^2 + (c_i.u)^2/(2 cs^4) - u.u/(2 cs^2))], with drift = u c/cs^2.
template <class Lattice, class Value>
LBM_INLINE Pairs<Lattice, Value> quadratic(const Value& level, const Value& carried,
                                           const Vector<Lattice, Value>& drift) {
    const Value isotropic = level - number<Value>(1.0 / 6) * carried * dot(drift, drift);
    Pairs<Lattice, Value> f;
    unroll<Lattice::pairs>([&]<int P>() {
        const auto w = number<Value>(weight<Lattice, P>);
        const Value speed = along<Lattice, P>(drift);
        const Value flux = (w * carried) * speed;
        f.even[P] = (w + w) * isotropic + flux * speed;
        f.odd[P] = flux + flux;
    });
    return f;
}

/// f* = f - dt Lambda (f - f_eq)
template <class Collision, class Lattice, class Value, class Rates>
LBM_INLINE void collide(Pairs<Lattice, Value>& f, const Pairs<Lattice, Value>& equilibrium,
                        const Rates& rates) {
    Collision::relax(f, plus(f, -1, equilibrium), rates);
}

/// f* = f - dt Lambda (f - f_eq) + (I - dt Lambda/2) source, where the source holds its dt.
template <class Collision, class Lattice, class Value, class Rates>
LBM_INLINE void collide(Pairs<Lattice, Value>& f, const Pairs<Lattice, Value>& equilibrium,
                        const Pairs<Lattice, Value>& source, const Rates& rates) {
    const auto departure = plus(plus(f, -1, equilibrium), 0.5, source);
    f = plus(f, 1, source);
    Collision::relax(f, departure, rates);
}

/// Stores the populations, and at rest whatever is left of `conserved`. Taking the remainder keeps
/// the rounding of the weights from draining mass or heat step after step.
template <class Lattice, class Value, class Cell, class Slots>
LBM_INLINE void push_conserving(const Cell& cell, const Slots& slots,
                                const Pairs<Lattice, Value>& f, const Value& conserved) {
    cell.store(slots[0], conserved - total(f.even));
    push(cell, slots, f);
}

}  // namespace lbm
