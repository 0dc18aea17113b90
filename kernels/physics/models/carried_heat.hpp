// Heat that rides on the flow's own populations, F_i = w_i + f_i/rho_0:
//
//     g*_i = T F*_i + (1 - omega)(g_i - T F_i),    T = sum of g_i/sum of F_i
//
// Every link then carries heat with exactly the mass that it carries. So g_i = T F_i at a uniform T
// is a solution in any flow, whatever the sound and the errors of the grid do to its divergence.
#pragma once

#include "kernels/physics/collisions/cumulant.hpp"
#include "kernels/physics/models/eddies.hpp"
#include "kernels/physics/models/heat.hpp"

namespace lbm {

template <class Lattice, class Value>
struct CarriedState {
    HeatState<Lattice, Value> heat;
    FluidState<Lattice, Value> fluid;
    Vector<Lattice, Value> impulse;
    Value mass;  ///< sum of F_i
};

template <class Lattice, class Cell, class Stored, class Value = typename Cell::Value>
LBM_INLINE CarriedState<Lattice, Value> carried_state(const Cell& cell,
                                                      const Parameters<Stored>& parameters) {
    const auto& constants = parameters.constants;
    CarriedState<Lattice, Value> state;
    pull_fluid(cell, parameters, state.fluid);
    state.mass = number<Value>(1) + state.fluid.excess * Value(constants.flow.inverse_density);
    pull_heat(cell, parameters,
              number<Value>(1) / (state.mass + Value(Computed<Stored>(0.5) * constants.heat.loss)),
              state.heat);
    state.impulse = buoyant_impulse<Lattice>(cell, parameters, state.heat.temperature);
    find_drift<true>(parameters, state.impulse, state.fluid);
    return state;
}

template <class Lattice, class FlowCollision>
struct CarriedUpdate {
    using FlowLattice = Lattice;

    template <class Cell, class Stored, class Value = typename Cell::Value>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Stored>& parameters) {
        const auto& constants = parameters.constants.heat;
        const auto state = carried_state<Lattice>(cell, parameters);
        const HeatState<Lattice, Value>& heat = state.heat;
        auto lag = Value(1 / constants.rates.transport - Computed<Stored>(0.5));
        if constexpr (Lattice::dimensions == 3 && std::is_same_v<FlowCollision, Cumulant>) {
            if (constants.eddy_gain > 0)
                lag +=
                    Value(3 * constants.eddy_gain) *
                    eddy_viscosity(state.fluid, Value(parameters.constants.flow.rates.transport));
        }
        const auto flow =
            advance_fluid<FlowCollision, true>(cell, parameters, state.fluid, state.impulse);

        const auto half = number<Value>(0.5);
        const auto per_density = Value(parameters.constants.flow.inverse_density);
        const Value per_mass = heat.temperature * per_density;
        Pairs<Lattice, Value> departure;
        unroll<Lattice::pairs>([&]<int P>() {
            departure.even[P] = heat.g.even[P] - per_mass * state.fluid.f.even[P];
            departure.odd[P] = heat.g.odd[P] - per_mass * state.fluid.f.odd[P];
        });

        // The diffusivity is the flux's lag times the mass, so its rate makes up for the mass.
        const Value flux_rate = state.mass / (lag + half * state.mass);
        const auto rates = broadcast<Value>(constants.rates);
        const ByParity<Value> kept{half - half * rates.energy, half - half * rates.energy_flux};
        const auto flux =
            scaled(first_moment<Lattice>(departure.odd), rates.energy_flux - flux_rate);
        const Quadratic<Lattice, Value> rest{
            rates.energy * heat.temperature + (half + kept.even) * heat.gain, copied(flux),
            scaled(flux, number<Value>(2)), state.fluid.drift};
        auto halves = relax(kept, departure, {half, half}, rest);
        unroll<Lattice::pairs>([&]<int P>() {
            halves.even[P] += per_mass * flow.even[P];
            halves.odd[P] += per_mass * flow.odd[P];
        });
        push_conserving(cell, parameters.populations[1], halves, heat.sum + heat.gain);
    }
};

template <class Lattice>
struct CarriedObserver {
    template <class Cell, class Stored>
    static LBM_INLINE auto observe(const Cell& cell, const Parameters<Stored>& parameters) {
        const auto state = carried_state<Lattice>(cell, parameters);
        auto seen =
            observe_fluid<Lattice>(state.fluid.drift, state.fluid.excess, parameters.constants);
        seen[temperature] = temperature_in(cell, parameters, state.heat.temperature);
        return seen;
    }
};

}  // namespace lbm
