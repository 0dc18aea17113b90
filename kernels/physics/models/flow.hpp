// A single-phase fluid. Populations are f_i - w_i rho_0, in kg/m^3.
#pragma once

#include "kernels/physics/collisions/cumulant.hpp"

namespace lbm {

template <class Value>
using Observation = std::array<Value, field_count>;

template <class Lattice, class Value>
struct FluidState {
    Pairs<Lattice, Value> f;
    Value excess;                 ///< rho - rho_0, kg/m^3
    Drift<Lattice, Value> drift;  ///< rho u/c and 1/rho, with rho_0 for He and Luo (1997)
};

/// dt F/c of the prescribed force, kg/m^3.
template <class Lattice, class Cell, class Stored>
LBM_INLINE auto body_impulse(const Cell& cell, const Parameters<Stored>& parameters) {
    const auto& fluid = parameters.constants.flow;
    return scaled(input_vector<Lattice>(cell, parameters, force_x, fluid.force),
                  typename Cell::Value(fluid.impulse));
}

template <class Lattice, class Value, class Cell, class Stored>
LBM_INLINE void pull_fluid(const Cell& cell, const Parameters<Stored>& parameters,
                           FluidState<Lattice, Value>& state) {
    state.f = pull<Lattice>(cell, parameters.populations[0]);
    state.excess = cell.load(parameters.populations[0][0]) + total(state.f.even);
}

/// rho u = sum of c_i f_i + dt F/2
template <bool Forced, class Lattice, class Value, class Stored>
LBM_INLINE void find_drift(const Parameters<Stored>& parameters,
                           const Vector<Lattice, Value>& impulse,
                           FluidState<Lattice, Value>& state) {
    const auto& fluid = parameters.constants.flow;
    state.drift.scale = Value(fluid.inverse_density);
    if (parameters.options.compressible)
        state.drift.scale = number<Value>(1) / (Value(fluid.density) + state.excess);
    auto momentum = first_moment<Lattice>(state.f.odd);
    if constexpr (Forced) add_scaled(momentum, number<Value>(0.5), impulse);
    state.drift.vector = copied(momentum);
}

template <class Lattice, bool Forced, class Cell, class Stored, class Value = typename Cell::Value>
LBM_INLINE FluidState<Lattice, Value> fluid_state(const Cell& cell,
                                                  const Parameters<Stored>& parameters,
                                                  const Vector<Lattice, Value>& impulse) {
    FluidState<Lattice, Value> state;
    pull_fluid(cell, parameters, state);
    find_drift<Forced>(parameters, impulse, state);
    return state;
}

/// Guo, Zheng and Shi (2002): dt w_i [(c_i - u)/cs^2 + (c_i.u) c_i/cs^4] . F
template <class Lattice, bool Forced, class Value>
LBM_INLINE auto guo_source(const Vector<Lattice, Value>& impulse) {
    if constexpr (Forced) {
        return ForceSource<Lattice, Value>{copied(impulse), scaled(impulse, number<Value>(2))};
    } else {
        return NoSource{};
    }
}

/// P:P of the traceless part P of the second moment less `factor` v v.
template <class Lattice, class Value>
LBM_INLINE Value stress_squares(const PerPair<Lattice, Value>& even, const Value& factor,
                                const Vector<Lattice, Value>& v) {
    const auto stress = [&]<int A, int B>() {
        return second_moment<Lattice, A, B>(even) - factor * v[A] * v[B];
    };
    auto squares = nothing<Value>();
    unroll<Lattice::dimensions>([&]<int B>() {
        unroll<B>([&]<int A>() {
            const Value shear = stress.template operator()<A, B>();
            const Value normal =
                stress.template operator()<A, A>() - stress.template operator()<B, B>();
            squares += number<Value>(2) * shear * shear +
                       number<Value>(1.0 / Lattice::dimensions) * normal * normal;
        });
    });
    return squares;
}

/// The rate of the fluid's own viscosity, or of Smagorinsky's (C dx)^2 |S| where that is larger.
/// A stress that alternates from cell to cell moves no fluid, but strain stretches it, and only
/// viscosity holds it down. The lag is small enough to count to first order.
template <class Lattice, class Value, class Real>
LBM_INLINE Value strained_rate(const FluidState<Lattice, Value>& state,
                               const FlowConstants<Real>& fluid) {
    const auto& drift = state.drift;
    const Value stress =
        drift.scale * square_root(stress_squares<Lattice>(state.f.even, drift.scale, drift.vector));
    return number<Value>(2) -
           larger(Value(2 - fluid.rates.transport), Value(fluid.strain_damping) * stress);
}

/// Returns the halves that it stored.
template <class Collision, bool Forced, class Lattice, class Value, class Cell, class Stored>
LBM_INLINE auto advance_fluid(const Cell& cell, const Parameters<Stored>& parameters,
                              const FluidState<Lattice, Value>& state,
                              const Vector<Lattice, Value>& impulse) {
    const auto& fluid = parameters.constants.flow;
    auto rates = broadcast<Value>(fluid.rates);
    if constexpr (std::is_same_v<Collision, Cumulant>) {
        if (fluid.strain_damping > 0) rates.transport = strained_rate(state, fluid);
    }
    auto halves = Collision::collide(state.f, rates,
                                     equilibrium(state.excess, state.drift.vector, state.drift),
                                     guo_source<Lattice, Forced>(impulse));
    push_conserving(cell, parameters.populations[0], halves, state.excess);
    return halves;
}

template <class Lattice, class Value, class Real>
LBM_INLINE Observation<Value> observe_fluid(const Drift<Lattice, Value>& drift, const Value& excess,
                                            const Constants<Real>& constants) {
    Observation<Value> seen{};
    const auto velocity = drift.times(Value(constants.speed));
    unroll<Lattice::dimensions>([&]<int A>() { seen[ux + A] = velocity[A]; });
    seen[pressure] = Value(constants.flow.sound_speed_squared) * excess;
    return seen;
}

template <class Lattice, class Collision, bool Forced>
struct FlowUpdate {
    using FlowLattice = Lattice;

    template <class Cell, class Stored>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Stored>& parameters) {
        Vector<Lattice, typename Cell::Value> impulse{};
        if constexpr (Forced) impulse = body_impulse<Lattice>(cell, parameters);
        const auto state = fluid_state<Lattice, Forced>(cell, parameters, impulse);
        advance_fluid<Collision, Forced>(cell, parameters, state, impulse);
    }
};

template <class Lattice>
struct FlowObserver {
    template <class Cell, class Stored>
    static LBM_INLINE auto observe(const Cell& cell, const Parameters<Stored>& parameters) {
        const auto impulse = body_impulse<Lattice>(cell, parameters);
        const auto state = fluid_state<Lattice, true>(cell, parameters, impulse);
        return observe_fluid<Lattice>(state.drift, state.excess, parameters.constants);
    }
};

}  // namespace lbm
