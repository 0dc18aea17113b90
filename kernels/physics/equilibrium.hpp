// Equilibria and sources as the few coefficients of a series in the direction e_i. Adding two of
// them costs an operation per coefficient, where populations would cost one per direction.
//
// Arrays of values are copied element by element: GCC keeps one that is copied whole in memory,
// which costs a third of the speed.
#pragma once

#include "kernels/physics/populations.hpp"

namespace lbm {

template <class Value>
struct ByParity {
    Value even;
    Value odd;
};

/// u/c = scale vector. The two are kept apart so that a constant scale folds into the weights.
template <class Lattice, class Value>
struct Drift {
    Vector<Lattice, Value> vector;
    Value scale;

    LBM_INLINE Vector<Lattice, Value> times(const Value& factor) const {
        return scaled(vector, scale * factor);
    }
};

/// w_i (level + stiffness e_i . flux)
template <class Lattice, class Value>
struct Linear {
    Value level;
    Vector<Lattice, Value> flux;

    LBM_INLINE Linear copy() const { return {level, copied(flux)}; }
};

/// w_i [level + 3 e_i . flux + 9/2 (e_i . drift)(e_i . stress) - 3/2 drift . stress]
template <class Lattice, class Value>
struct Quadratic {
    Value level;
    Vector<Lattice, Value> flux;
    Vector<Lattice, Value> stress;
    const Drift<Lattice, Value>& drift;

    LBM_INLINE Quadratic copy() const { return {level, copied(flux), copied(stress), drift}; }
};

// A source names only the coefficients that it has, and shares the equilibrium's drift.
struct NoSource {};

template <class Value>
struct LevelSource {
    Value level;
};

template <class Lattice, class Value>
struct FluxSource {
    Vector<Lattice, Value> flux;
};

template <class Lattice, class Value>
struct ForceSource {
    Vector<Lattice, Value> flux;
    Vector<Lattice, Value> stress;
};

/// The second-order equilibrium whose first moment is c `flux`.
template <class Lattice, class Value>
LBM_INLINE Quadratic<Lattice, Value> equilibrium(const Value& level,
                                                 const Vector<Lattice, Value>& flux,
                                                 const Drift<Lattice, Value>& drift) {
    return {level, copied(flux), copied(flux), drift};
}

/// series + factor source
template <class Series, class Value, class Source>
LBM_INLINE Series plus(const Series& series, const ByParity<Value>& factor, const Source& source) {
    Series sum = series.copy();
    if constexpr (requires { source.level; }) sum.level += factor.even * source.level;
    if constexpr (requires { source.flux; }) add_scaled(sum.flux, factor.odd, source.flux);
    if constexpr (requires { source.stress; }) add_scaled(sum.stress, factor.even, source.stress);
    return sum;
}

/// kept f + gained series. The products with a weight recur, and the compiler shares them.
template <class Lattice, class Value>
LBM_INLINE Pairs<Lattice, Value> relax(const ByParity<Value>& kept, const Pairs<Lattice, Value>& f,
                                       const ByParity<Value>& gained,
                                       const Linear<Lattice, Value>& series) {
    Pairs<Lattice, Value> sum;
    unroll<Lattice::pairs>([&]<int P>() {
        constexpr double w = weight<Lattice, P>;
        sum.even[P] = kept.even * f.even[P] + number<Value>(2 * w) * gained.even * series.level;
        sum.odd[P] = number<Value>(2 * Lattice::stiffness * w) * gained.odd *
                         along<Lattice, P>(series.flux) +
                     kept.odd * f.odd[P];
    });
    return sum;
}

template <class Lattice, class Value>
LBM_INLINE Pairs<Lattice, Value> relax(const ByParity<Value>& kept, const Pairs<Lattice, Value>& f,
                                       const ByParity<Value>& gained,
                                       const Quadratic<Lattice, Value>& series) {
    const Drift<Lattice, Value>& drift = series.drift;
    const Value isotropic =
        series.level - number<Value>(1.5) * drift.scale * dot(drift.vector, series.stress);
    auto sum = relax(kept, f, gained, Linear<Lattice, Value>{isotropic, copied(series.flux)});
    unroll<Lattice::pairs>([&]<int P>() {
        sum.even[P] += number<Value>(9 * weight<Lattice, P>) * gained.even * drift.scale *
                       (along<Lattice, P>(drift.vector) * along<Lattice, P>(series.stress));
    });
    return sum;
}

}  // namespace lbm
