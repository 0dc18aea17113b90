// Equilibria and sources as the few coefficients of a series in the direction e_i. Adding two of
// them costs an operation per coefficient, where populations would cost one per direction.
#pragma once

#include "kernels/populations.hpp"

namespace lbm {

/// w_i level
template <class Value>
struct Level {
    std::array<Value, 1> even;
    std::array<Value, 0> odd;
};

/// w_i (level + e_i . flux)
template <class Lattice, class Value>
struct Linear {
    std::array<Value, 1> even;   ///< the level
    Vector<Lattice, Value> odd;  ///< the flux
};

/// w_i [level + e_i . flux + (e_i . drift)(e_i . stress)/2 - drift . stress/6]
template <class Lattice, class Value>
struct Quadratic {
    std::array<Value, 1 + Lattice::dimensions> even;  ///< the level, then the stress
    Vector<Lattice, Value> odd;                       ///< the flux
    const Vector<Lattice, Value>& drift;              ///< u c/cs^2; shared by series that are added
};

template <class Lattice, class Value>
LBM_INLINE Linear<Lattice, Value> linear(const Value& level, const Vector<Lattice, Value>& flux) {
    return {{level}, scaled(flux, number<Value>(1))};
}

template <class Lattice, class Value>
LBM_INLINE Quadratic<Lattice, Value> quadratic(const Value& level,
                                               const Vector<Lattice, Value>& flux,
                                               const Vector<Lattice, Value>& stress,
                                               const Vector<Lattice, Value>& drift) {
    Quadratic<Lattice, Value> series{{level}, scaled(flux, number<Value>(1)), drift};
    unroll<Lattice::dimensions>([&]<int A>() { series.even[1 + A] = stress[A]; });
    return series;
}

/// w_i [level + carried (c_i.u/cs^2 + (c_i.u)^2/(2 cs^4) - u.u/(2 cs^2))]
template <class Lattice, class Value>
LBM_INLINE Quadratic<Lattice, Value> equilibrium(const Value& level, const Value& carried,
                                                 const Vector<Lattice, Value>& drift) {
    const auto flux = scaled(drift, carried);
    return quadratic<Lattice>(level, flux, flux, drift);
}

template <class Lattice, class Value>
LBM_INLINE Pairs<Lattice, Value> expanded(const Pairs<Lattice, Value>& f) {
    return f;
}

/// The products with a weight recur from pair to pair, and the compiler shares them.
template <class Lattice, class Value>
LBM_INLINE Pairs<Lattice, Value> expanded(const Linear<Lattice, Value>& series) {
    Pairs<Lattice, Value> f;
    unroll<Lattice::pairs>([&]<int P>() {
        const auto both = number<Value>(2 * weight<Lattice, P>);
        f.even[P] = both * series.even[0];
        f.odd[P] = along<Lattice, P>(scaled(series.odd, both));
    });
    return f;
}

template <class Lattice, class Value>
LBM_INLINE Pairs<Lattice, Value> expanded(const Quadratic<Lattice, Value>& series) {
    Vector<Lattice, Value> stress;
    unroll<Lattice::dimensions>([&]<int A>() { stress[A] = series.even[1 + A]; });
    const Value isotropic = series.even[0] - number<Value>(1.0 / 6) * dot(series.drift, stress);
    auto f = expanded(linear<Lattice>(isotropic, series.odd));
    unroll<Lattice::pairs>([&]<int P>() {
        f.even[P] += along<Lattice, P>(series.drift) *
                     along<Lattice, P>(scaled(stress, number<Value>(weight<Lattice, P>)));
    });
    return f;
}

}  // namespace lbm
