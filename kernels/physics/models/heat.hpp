// Temperature, alone or carried by the flow. Populations are in K, and sum to T minus its origin.
#pragma once

#include "kernels/physics/models/flow.hpp"
#include "kernels/physics/models/solid.hpp"

namespace lbm {

template <class Lattice, class Value>
struct HeatState {
    Pairs<Lattice, Value> g;
    Value sum;          ///< K
    Value temperature;  ///< K
    Value gain;         ///< from source and loss, K per step
};

/// T = (sum of g_i + dt q/2) `per_sum`, which solves for T where the loss makes q depend on it.
template <class Lattice, class Value, class Cell, class Stored>
LBM_INLINE void pull_heat(const Cell& cell, const Parameters<Stored>& parameters,
                          const Value& per_sum, HeatState<Lattice, Value>& state) {
    const auto& heat = parameters.constants.heat;
    state.g = pull<Lattice>(cell, parameters.populations[1]);
    state.sum = cell.load(parameters.populations[1][0]) + total(state.g.even);
    const Value source = input(cell, parameters.auxiliary[heating], heat.heating);
    state.temperature = (state.sum + number<Value>(0.5) * source) * per_sum;
    state.gain = source - Value(heat.loss) * state.temperature;
}

template <class Lattice, class Cell, class Stored, class Value = typename Cell::Value>
LBM_INLINE HeatState<Lattice, Value> heat_state(const Cell& cell,
                                                const Parameters<Stored>& parameters) {
    HeatState<Lattice, Value> state;
    pull_heat(cell, parameters, Value(parameters.constants.heat.implicit_loss), state);
    return state;
}

/// A lean lattice cannot hold the u u T of a quadratic equilibrium. Without it, a profile that the
/// flow carries along diffuses too little in that direction, by the lag times u u. The flux q gives
/// the gradient, so each step makes that good by adding `gain` u (u . q).
template <class Lattice, class Value>
LBM_INLINE void add_streamwise_flux(Pairs<Lattice, Value>& halves, const Pairs<Lattice, Value>& g,
                                    const Linear<Lattice, Value>& linear,
                                    const Drift<Lattice, Value>& drift, const Value& gain) {
    auto flux = copied(g.odd);
    add_scaled(flux, number<Value>(-1), linear.flux);
    add_scaled(halves.odd,
               number<Value>(0.5) * gain * drift.scale * drift.scale * dot(drift.vector, flux),
               drift.vector);
}

template <class Collision, class Lattice, class Value, class Cell, class Stored>
LBM_INLINE void advance_heat(const Cell& cell, const Parameters<Stored>& parameters,
                             const HeatState<Lattice, Value>& state,
                             const Drift<Lattice, Value>& drift) {
    const auto rates = broadcast<Value>(parameters.constants.heat.rates);
    const Linear<Lattice, Value> linear{state.temperature, drift.times(state.temperature)};
    const LevelSource<Value> source{state.gain};
    if constexpr (is_lean<Lattice>) {
        auto halves = Collision::collide(state.g, rates, linear, source);
        add_streamwise_flux(halves, state.g, linear, drift,
                            Value(parameters.constants.heat.streamwise_gain));
        push_conserving(cell, parameters.populations[1], halves, state.sum + state.gain);
    } else {
        const auto halves =
            parameters.options.quadratic_heat
                ? Collision::collide(state.g, rates, equilibrium(linear.level, linear.flux, drift),
                                     source)
                : Collision::collide(state.g, rates, linear, source);
        push_conserving(cell, parameters.populations[1], halves, state.sum + state.gain);
    }
}

/// The prescribed force and Boussinesq's buoyancy.
template <class Lattice, class Cell, class Stored, class Value>
LBM_INLINE auto buoyant_impulse(const Cell& cell, const Parameters<Stored>& parameters,
                                const Value& warmth) {
    const auto& fluid = parameters.constants.flow;
    auto impulse = body_impulse<Lattice>(cell, parameters);
    unroll<Lattice::dimensions>(
        [&]<int A>() { impulse[A] += Value(fluid.impulse * fluid.buoyancy[A]) * warmth; });
    return impulse;
}

template <class Lattice, class Collision>
struct HeatUpdate {
    template <class Cell, class Stored>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Stored>& parameters) {
        const auto& constants = parameters.constants;
        const Drift<Lattice, typename Cell::Value> drift{
            input_vector<Lattice>(cell, parameters, carrier_x, constants.heat.carrier),
            constants.slowness};
        advance_heat<Collision>(cell, parameters, heat_state<Lattice>(cell, parameters), drift);
    }
};

template <class Lattice, class FlowCollision, class HeatCollision, class HeatLattice = Lattice>
struct ThermalUpdate {
    using FlowLattice = Lattice;

    template <class Cell, class Stored>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Stored>& parameters) {
        const auto heat = heat_state<HeatLattice>(cell, parameters);
        const auto impulse = buoyant_impulse<Lattice>(cell, parameters, heat.temperature);
        const auto fluid = fluid_state<Lattice, true>(cell, parameters, impulse);
        advance_heat<HeatCollision>(cell, parameters, heat,
                                    Drift<HeatLattice, typename Cell::Value>{
                                        copied(fluid.drift.vector), fluid.drift.scale});
        advance_fluid<FlowCollision, true>(cell, parameters, fluid, impulse);
    }
};

template <class Lattice, bool WithFlow, class HeatLattice = Lattice>
struct HeatObserver {
    template <class Cell, class Stored>
    static LBM_INLINE auto observe(const Cell& cell, const Parameters<Stored>& parameters) {
        const auto heat = heat_state<HeatLattice>(cell, parameters);
        Observation<typename Cell::Value> seen{};
        if constexpr (WithFlow) {
            const auto impulse = buoyant_impulse<Lattice>(cell, parameters, heat.temperature);
            const auto fluid = fluid_state<Lattice, true>(cell, parameters, impulse);
            seen = observe_fluid<Lattice>(fluid.drift, fluid.excess, parameters.constants);
        }
        seen[temperature] = temperature_in(cell, parameters, heat.temperature);
        return seen;
    }
};

}  // namespace lbm
