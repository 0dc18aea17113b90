// The conservative Allen-Cahn model: h_i carries the phase, z_i (kg/m^3) pressure and momentum.
// The resting z_0 enters neither pressure nor velocity, so it is not evolved. Its slot may
// keep the pressure instead.
#pragma once

#include "kernels/physics/collisions/bgk.hpp"
#include "kernels/physics/models/flow.hpp"
#include "kernels/physics/models/interface.hpp"

namespace lbm {

template <class Lattice, class Value>
struct MixtureState {
    Pairs<Lattice, Value> z;
    PerPair<Lattice, Value> half_source;   ///< of the source in u . grad rho, which is even
    PerPair<Lattice, Value> link_inertia;  ///< 3 w_p/2 times the second difference of rho
    Vector<Lattice, Value> impulse;        ///< dt F/c, kg/m^3
    Drift<Lattice, Value> drift;           ///< u/c and 1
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

/// Solves (rho I + T) x = b by Cramer's rule, with T = sum of e_p e_p link_inertia_p.
template <class Lattice, class Value>
LBM_INLINE Vector<Lattice, Value> solve_inertia(const MixtureState<Lattice, Value>& state,
                                                const Vector<Lattice, Value>& b) {
    const auto entry = [&]<int A, int B>() {
        auto sum = nothing<Value>();
        unroll<Lattice::pairs>([&]<int P>() {
            add_times<component<Lattice, P, A> * component<Lattice, P, B>>(sum,
                                                                           state.link_inertia[P]);
        });
        return (A == B ? state.density : nothing<Value>()) + sum;
    };
    const Value xx = entry.template operator()<0, 0>();
    const Value xy = entry.template operator()<0, 1>();
    const Value yy = entry.template operator()<1, 1>();
    if constexpr (Lattice::dimensions == 2) {
        return scaled(Vector<Lattice, Value>{yy * b[0] - xy * b[1], xx * b[1] - xy * b[0]},
                      number<Value>(1) / (xx * yy - xy * xy));
    } else {
        using Row = Vector<Lattice, Value>;
        const Value xz = entry.template operator()<0, 2>();
        const Value yz = entry.template operator()<1, 2>();
        const Value zz = entry.template operator()<2, 2>();
        const Row first{yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy};
        const Row second{first[1], xx * zz - xz * xz, xy * xz - xx * yz};
        const Row third{first[2], second[2], xx * yy - xy * xy};
        return scaled(Row{dot(first, b), dot(second, b), dot(third, b)},
                      number<Value>(1) / dot(first, Row{xx, xy, xz}));
    }
}

template <class Lattice, Scheme Kind, class Cell, class Real, class Value = typename Cell::Value>
LBM_INLINE MixtureState<Lattice, Value> mixture_state(const Cell& cell,
                                                      const Parameters<Real>& parameters) {
    const PhaseConstants<Real>& phases = parameters.constants.phase;
    const auto around = phase_around<Lattice>(cell, parameters);
    const auto jump = Value(phases.density_jump);
    MixtureState<Lattice, Value> state;
    state.phi = around.centre;
    state.liquid = clamp_to_unit(state.phi);
    state.density = Value(phases.gas_density) + jump * state.liquid;

    Vector<Lattice, Value> surface;
    PerPair<Lattice, Value> rise;  // of rho, from the neighbour behind to the one ahead
    if constexpr (Kind == Scheme::liang) {
        const auto gradient = around.gradient();
        surface = potential_force(around, phases);
        state.normal = unit_normal(gradient);
        unroll<Lattice::pairs>(
            [&]<int P>() { rise[P] = (jump + jump) * along<Lattice, P>(gradient); });
    } else {
        const auto liquid = around.map([](const Value& phi) { return clamp_to_unit(phi); });
        surface = curvature_force(cell, parameters, liquid);
        unroll<Lattice::dimensions>(
            [&]<int A>() { state.normal[A] = cell.load(parameters.auxiliary[normal_x + A]); });
        unroll<Lattice::pairs>([&]<int P>() {
            rise[P] = jump * (liquid.ahead[P] - liquid.behind[P]);
            state.link_inertia[P] = number<Value>(1.5 * weight<Lattice, P>) * jump * liquid.bend(P);
        });
    }

    state.z = pull<Lattice>(cell, parameters.populations[0]);
    const auto prescribed = body_impulse<Lattice>(cell, parameters);
    auto momentum = first_moment<Lattice>(state.z.odd);
    unroll<Lattice::dimensions>([&]<int A>() {
        const Value force = surface[A] + state.density * Value(phases.gravity[A]);
        state.impulse[A] = prescribed[A] + Value(parameters.constants.flow.impulse) * force;
        momentum[A] += number<Value>(0.5) * state.impulse[A];
    });
    Vector<Lattice, Value>& u = state.drift.vector;
    state.drift.scale = number<Value>(1);
    if constexpr (Kind == Scheme::liang) {
        u = scaled(momentum, number<Value>(1) / state.density);
    } else {
        u = solve_inertia(state, momentum);
    }

    unroll<Lattice::pairs>([&]<int P>() {
        state.half_source[P] =
            number<Value>(1.5 * weight<Lattice, P>) * rise[P] * along<Lattice, P>(u);
    });
    // p = cs^2/(1 - w_0) [sum of moving z_i + dt/2 u.grad rho + rho s_0(u)]
    const Value at_rest = number<Value>(1.5 * rest_weight<Lattice>) * state.density * dot(u, u);
    state.excess = number<Value>(1 / (1 - rest_weight<Lattice>)) *
                   (total(state.z.even) + total(state.half_source) - at_rest);
    return state;
}

template <class Lattice, class Value, class Real>
LBM_INLINE Rates<Value> mixture_rates(const MixtureState<Lattice, Value>& state,
                                      const Parameters<Real>& parameters) {
    const PhaseConstants<Real>& phases = parameters.constants.phase;
    const Value viscosity =
        Value(phases.gas_viscosity) + Value(phases.viscosity_jump) * state.liquid;
    const Value mass = parameters.options.kinematic_mixing ? number<Value>(1) : state.density;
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

/// The terms in the density's differences are no series, so they shift z before the collision and
/// after it: a source by half each time, and a part of the equilibrium away and back.
template <class Collision, Scheme Kind, class Lattice, class Value, class Cell, class Real>
LBM_INLINE void advance_mixture(const Cell& cell, const Parameters<Real>& parameters,
                                const MixtureState<Lattice, Value>& state) {
    constexpr bool inertial = Kind == Scheme::consistent;
    const auto inertia = [&]<int P>() {
        return state.link_inertia[P] * along<Lattice, P>(state.drift.vector);
    };
    Pairs<Lattice, Value> z;
    unroll<Lattice::pairs>([&]<int P>() {
        z.even[P] = state.z.even[P] + state.half_source[P];
        z.odd[P] = state.z.odd[P];
        if constexpr (inertial) z.odd[P] -= inertia.template operator()<P>();
    });
    auto halves =
        Collision::collide(z, mixture_rates(state, parameters),
                           equilibrium(state.excess, state.drift.times(state.density), state.drift),
                           FluxSource<Lattice, Value>{copied(state.impulse)});
    unroll<Lattice::pairs>([&]<int P>() {
        halves.even[P] += number<Value>(0.5) * state.half_source[P];
        if constexpr (inertial)
            halves.odd[P] += number<Value>(0.5) * inertia.template operator()<P>();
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
