// The conservative Allen-Cahn model: h_i carries the phase, z_i (kg/m^3) pressure and momentum.
// The resting z_0 enters neither pressure nor velocity, so it is not evolved. Its slot may
// keep the pressure instead.
#pragma once

#include "kernels/physics/collisions/bgk.hpp"
#include "kernels/physics/models/flow.hpp"
#include "kernels/physics/models/link_density.hpp"

namespace lbm {

template <class Lattice, class Value>
struct MixtureState {
    Pairs<Lattice, Value> z;  ///< at the cell's own density
    LinkDensities<Lattice, Value> leaving;
    Vector<Lattice, Value> impulse;  ///< dt F/c, kg/m^3
    Drift<Lattice, Value> drift;     ///< u/c and 1
    Vector<Lattice, Value> normal;
    Value phi;
    Value liquid;   ///< phi within [0, 1], for the properties
    Value density;  ///< kg/m^3
    Value excess;   ///< p/cs^2, kg/m^3
};

/// What the interface needs of the mixture.
template <class Lattice, class Value>
struct InterfaceState {
    Value phi;
    Vector<Lattice, Value> normal;
    Vector<Lattice, Value> velocity;  ///< u/c
};

/// Finds the velocity, and brings the populations from the densities of the links that they crossed
/// in the last step to the cell's own.
template <class Lattice, class Value, class Real>
LBM_INLINE void arrive(MixtureState<Lattice, Value>& state,
                       const LinkDensities<Lattice, Value>& crossed,
                       const PhaseConstants<Real>& phases) {
    const LinkInertia<Lattice, Value> inertia(state.density, crossed);
    auto momentum = first_moment<Lattice>(state.z.odd);
    add_scaled(momentum, number<Value>(0.5), state.impulse);
    // The quadratic part needs the velocity too. After one iteration a drop would still feel a drag
    // of the order of u^3, so there are two.
    state.drift.vector = inertia.velocity_of(momentum);
    unroll<2>([&]<int Iteration>() {
        const auto guess = scaled(state.drift.vector, Value(phases.link_convection));
        PerPair<Lattice, Value> odd;
        unroll<Lattice::pairs>([&]<int P>() {
            const Value part = quadratic_part<Lattice, P>(guess);
            odd[P] = crossed.rise[P] * part;
            if constexpr (Iteration == 1) {
                state.z.even[P] -= crossed.sum[P] * part;
                state.z.odd[P] += odd[P];
            }
        });
        auto shifted = first_moment<Lattice>(odd);
        add_scaled(shifted, number<Value>(1), momentum);
        state.drift.vector = inertia.velocity_of(shifted);
    });
    unroll<Lattice::pairs>([&]<int P>() {
        const Value part = linear_part<Lattice, P>(state.drift.vector);
        state.z.even[P] += crossed.rise[P] * part;
        state.z.odd[P] -= crossed.sum[P] * part;
    });
}

template <class Lattice, Scheme Kind, class Cell, class Real, class Value = typename Cell::Value>
LBM_INLINE MixtureState<Lattice, Value> mixture_state(const Cell& cell,
                                                      const Parameters<Real>& parameters) {
    const PhaseConstants<Real>& phases = parameters.constants.phase;
    const auto around = phase_around<Lattice>(cell, parameters, phase_field);
    const auto jump = Value(phases.density_jump);
    MixtureState<Lattice, Value> state;
    state.phi = around.centre;
    state.liquid = clamp_to_unit(state.phi);
    state.density = Value(phases.gas_density) + jump * state.liquid;

    Vector<Lattice, Value> surface;
    if constexpr (Kind == Scheme::liang) {
        const auto gradient = around.gradient();
        surface = potential_force(around, phases);
        state.normal = unit_normal(gradient);
        unroll<Lattice::pairs>(
            [&]<int P>() { state.leaving.rise[P] = jump * along<Lattice, P>(gradient); });
    } else {
        const auto liquid = around.clamped();
        surface = curvature_force(cell, parameters, liquid);
        unroll<Lattice::dimensions>(
            [&]<int A>() { state.normal[A] = cell.load(parameters.auxiliary[normal_x + A]); });
        state.leaving.set(liquid, state.liquid, jump);
    }

    state.z = pull<Lattice>(cell, parameters.populations[0]);
    const auto prescribed = body_impulse<Lattice>(cell, parameters);
    unroll<Lattice::dimensions>([&]<int A>() {
        const Value force = surface[A] + state.density * Value(phases.gravity[A]);
        state.impulse[A] = prescribed[A] + Value(parameters.constants.flow.impulse) * force;
    });
    Vector<Lattice, Value>& u = state.drift.vector;
    state.drift.scale = number<Value>(1);
    if constexpr (Kind == Scheme::liang) {
        auto momentum = first_moment<Lattice>(state.z.odd);
        add_scaled(momentum, number<Value>(0.5), state.impulse);
        u = scaled(momentum, number<Value>(1) / state.density);
        unroll<Lattice::pairs>([&]<int P>() {
            state.z.even[P] += state.leaving.rise[P] * linear_part<Lattice, P>(u);
        });
    } else {
        LinkDensities<Lattice, Value> crossed;
        crossed.set(phase_around<Lattice>(cell, parameters, phase_before).clamped(), state.liquid,
                    jump);
        arrive(state, crossed, phases);
    }

    // p = cs^2/(1 - w_0) [sum of moving z_i + rho s_0(u)]
    const Value at_rest = number<Value>(1.5 * rest_weight<Lattice>) * state.density * dot(u, u);
    state.excess = number<Value>(1 / (1 - rest_weight<Lattice>)) * (total(state.z.even) - at_rest);
    return state;
}

/// The lag of the viscosity C dx^3 |S| |grad rho|/rho. The rate of strain S follows from the stress
/// that is out of equilibrium, as in Smagorinsky's model.
template <class Lattice, class Value, class Real>
LBM_INLINE Value least_lag(const MixtureState<Lattice, Value>& state,
                           const PhaseConstants<Real>& phases) {
    const Value squares = stress_squares<Lattice>(state.z.even, state.density, state.drift.vector);
    const auto slope = state.leaving.gradient();
    const Value load = Value(phases.interface_damping) * square_root(squares * dot(slope, slope)) /
                       (state.density * state.density);
    return square_root(number<Value>(1.0 / 16) + load) - number<Value>(0.25);
}

template <class Lattice, class Value, class Real>
LBM_INLINE Rates<Value> mixture_rates(const MixtureState<Lattice, Value>& state,
                                      const Parameters<Real>& parameters, const Value& least_lag) {
    const PhaseConstants<Real>& phases = parameters.constants.phase;
    const Value mass = parameters.options.kinematic_mixing ? number<Value>(1) : state.density;
    const Value viscosity =
        larger(Value(phases.gas_viscosity) + Value(phases.viscosity_jump) * state.liquid,
               mass * least_lag);
    auto rates = broadcast<Value>(parameters.constants.flow.rates);
    rates.transport = mass / (viscosity + number<Value>(0.5) * mass);
    if (parameters.options.tied_flux_rate) {
        // 3 (2 - omega)/(3 - omega), in a form that does not cancel as omega nears 2.
        rates.energy_flux =
            viscosity / (number<Value>(0.5) * viscosity + number<Value>(1.0 / 12) * mass);
    }
    return rates;
}

/// The source is dt w_i c_i . [d(phi u)/dt + cs^2 4 phi (1 - phi) n/W]/cs^2.
template <class Lattice, class Value, class Cell, class Real>
LBM_INLINE void advance_interface(const Cell& cell, const Parameters<Real>& parameters,
                                  const InterfaceState<Lattice, Value>& state) {
    const Constants<Real>& constants = parameters.constants;
    const auto flux = scaled(state.velocity, state.phi);
    auto steering = scaled(state.normal, Value(constants.phase.sharpening) * state.phi *
                                             (number<Value>(1) - state.phi));
    unroll<Lattice::dimensions>([&]<int A>() {
        const Value before = cell.load(parameters.auxiliary[phase_flux_x + A]);
        steering[A] += flux[A] - Value(constants.slowness) * before;
    });
    const auto halves = Bgk::collide(pull<Lattice>(cell, parameters.populations[1]),
                                     broadcast<Value>(constants.phase.rates),
                                     Linear<Lattice, Value>{state.phi, copied(flux)},
                                     FluxSource<Lattice, Value>{copied(steering)});
    push_conserving(cell, parameters.populations[1], halves, state.phi);
    // Last, as every load that follows a store has to wait for memory once more.
    unroll<Lattice::dimensions>([&]<int A>() {
        cell.store(parameters.auxiliary[phase_flux_x + A], Value(constants.speed) * flux[A]);
    });
}

template <class Collision, Scheme Kind, class Lattice, class Value, class Cell, class Real>
LBM_INLINE void advance_mixture(const Cell& cell, const Parameters<Real>& parameters,
                                const MixtureState<Lattice, Value>& state) {
    const PhaseConstants<Real>& phases = parameters.constants.phase;
    auto lag = number<Value>(0);
    if constexpr (Kind == Scheme::consistent) lag = least_lag(state, phases);
    auto halves =
        Collision::collide(state.z, mixture_rates(state, parameters, lag),
                           equilibrium(state.excess, state.drift.times(state.density), state.drift),
                           FluxSource<Lattice, Value>{copied(state.impulse)});
    const auto convected = state.drift.times(Value(phases.link_convection));
    unroll<Lattice::pairs>([&]<int P>() {
        const LinkDensities<Lattice, Value>& links = state.leaving;
        const Value linear = number<Value>(0.5) * linear_part<Lattice, P>(state.drift.vector);
        halves.even[P] += links.rise[P] * linear;
        if constexpr (Kind == Scheme::consistent) {
            const Value quadratic = number<Value>(0.5) * quadratic_part<Lattice, P>(convected);
            halves.even[P] += links.sum[P] * quadratic;
            halves.odd[P] += links.sum[P] * linear + links.rise[P] * quadratic;
        }
    });
    push(cell, parameters.populations[0], halves);
    if (parameters.options.keeps_pressure) cell.store(parameters.populations[0][0], state.excess);
}

template <class Lattice, class Collision, Scheme Kind>
struct TwoPhaseUpdate {
    template <class Cell, class Real, class Value = typename Cell::Value>
    static LBM_INLINE InterfaceState<Lattice, Value> first_half(
        const Cell& cell, const Parameters<Real>& parameters) {
        const auto state = mixture_state<Lattice, Kind>(cell, parameters);
        advance_mixture<Collision, Kind>(cell, parameters, state);
        return {state.phi, copied(state.normal), copied(state.drift.vector)};
    }

    template <class Cell, class Real, class Value>
    static LBM_INLINE void second_half(const Cell& cell, const Parameters<Real>& parameters,
                                       const InterfaceState<Lattice, Value>& state) {
        advance_interface(cell, parameters, state);
    }

    template <class Cell, class Real>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Real>& parameters) {
        second_half(cell, parameters, first_half(cell, parameters));
    }
};

template <class Lattice, Scheme Kind>
struct TwoPhaseObserver {
    template <class Cell, class Real>
    static LBM_INLINE auto observe(const Cell& cell, const Parameters<Real>& parameters) {
        const auto state = mixture_state<Lattice, Kind>(cell, parameters);
        auto seen = observe_fluid<Lattice>(state.drift, state.excess, parameters.constants);
        seen[phase] = state.phi;
        return seen;
    }
};

}  // namespace lbm
