// The conservative Allen-Cahn model: h_i carries the phase, z_i (kg/m^3) pressure and momentum.
// The resting z_0 enters neither pressure nor velocity, so it is not evolved.
#pragma once

#include "kernels/collisions/bgk.hpp"
#include "kernels/models/flow.hpp"
#include "kernels/models/interface.hpp"

namespace lbm {

template <class Lattice, class Value>
struct MixtureState {
    Pairs<Lattice, Value> z;
    Pairs<Lattice, Value> source;
    PerPair<Lattice, Value> link_inertia;  ///< w_p/2 times the second difference of rho
    Vector<Lattice, Value> drift;          ///< u c/cs^2
    Vector<Lattice, Value> normal;
    Value phi;
    Value liquid;   ///< phi within [0, 1], for the properties
    Value density;  ///< kg/m^3
    Value excess;   ///< p/cs^2, kg/m^3
};

/// Solves (rho I + T) x = b by Cramer's rule, with T = 3 sum of e_p e_p link_inertia_p.
template <class Lattice, class Value>
LBM_INLINE Vector<Lattice, Value> solve_inertia(const MixtureState<Lattice, Value>& state,
                                                const Vector<Lattice, Value>& b) {
    const auto entry = [&]<int A, int B>() {
        auto sum = nothing<Value>();
        unroll<Lattice::pairs>([&]<int P>() {
            add_times<component<Lattice, P, A> * component<Lattice, P, B>>(sum,
                                                                           state.link_inertia[P]);
        });
        return (A == B ? state.density : nothing<Value>()) + number<Value>(3) * sum;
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
            state.link_inertia[P] = number<Value>(weight<Lattice, P> / 2) * jump * liquid.bend(P);
        });
    }

    state.z = pull<Lattice>(cell, parameters.populations[0]);
    auto impulse = body_impulse<Lattice>(cell, parameters);
    auto momentum = first_moment<Lattice>(state.z.odd);
    unroll<Lattice::dimensions>([&]<int A>() {
        const Value force = surface[A] + state.density * Value(phases.gravity[A]);
        impulse[A] += Value(parameters.constants.flow.impulse) * force;
        momentum[A] = number<Value>(3) * momentum[A] + number<Value>(0.5) * impulse[A];
    });
    if constexpr (Kind == Scheme::liang) {
        state.drift = scaled(momentum, number<Value>(1) / state.density);
    } else {
        state.drift = solve_inertia(state, momentum);
    }

    unroll<Lattice::pairs>([&]<int P>() {
        const auto w = number<Value>(weight<Lattice, P>);
        state.source.even[P] = w * rise[P] * along<Lattice, P>(state.drift);
        state.source.odd[P] = (w + w) * along<Lattice, P>(impulse);
    });
    // p = cs^2/(1 - w_0) [sum of moving z_i + dt/2 u.grad rho + rho s_0(u)]
    const Value at_rest = number<Value>(rest_weight<Lattice> / 6) * dot(state.drift, state.drift);
    state.excess = number<Value>(1 / (1 - rest_weight<Lattice>)) *
                   (total(state.z.even) + number<Value>(0.5) * total(state.source.even) -
                    state.density * at_rest);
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
                                  const MixtureState<Lattice, Value>& state) {
    const Constants<Real>& constants = parameters.constants;
    const auto flux = scaled(state.drift, state.phi);
    auto steering = scaled(state.normal, Value(constants.phase.sharpening) * state.phi *
                                             (number<Value>(1) - state.phi));
    unroll<Lattice::dimensions>([&]<int A>() {
        Real* before = parameters.auxiliary[phase_flux_x + A];
        steering[A] += flux[A] - Value(constants.slowness) * cell.load(before);
        cell.store(before, Value(constants.speed) * flux[A]);
    });
    const auto halves = collide<Bgk>(
        pull<Lattice>(cell, parameters.populations[1]), broadcast<Value>(constants.phase.rates),
        linear<Lattice>(state.phi, flux), linear<Lattice>(nothing<Value>(), steering));
    push_conserving(cell, parameters.populations[1], halves, state.phi);
}

template <class Lattice, class Collision, Scheme Kind>
struct TwoPhaseUpdate {
    template <class Cell, class Real>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Real>& parameters) {
        const auto state = mixture_state<Lattice, Kind>(cell, parameters);
        auto goal = expanded(equilibrium<Lattice>(state.excess, state.density, state.drift));
        if constexpr (Kind == Scheme::consistent) {
            // The density term differs between arrival and departure by this much.
            unroll<Lattice::pairs>([&]<int P>() {
                goal.odd[P] += state.link_inertia[P] * along<Lattice, P>(state.drift);
            });
        }
        push(cell, parameters.populations[0],
             collide<Collision>(state.z, mixture_rates(state, parameters), goal, state.source));
        advance_interface(cell, parameters, state);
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
