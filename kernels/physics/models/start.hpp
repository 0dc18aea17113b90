// One cell's populations for given fields: the equilibrium, and the first-order Chapman-Enskog
// term.
#pragma once

#include "kernels/physics/models/filters.hpp"
#include "kernels/physics/models/heat.hpp"
#include "kernels/physics/models/two_phase.hpp"

namespace lbm {

template <class Lattice, class Real>
struct FieldState {
    Observation<Real> value;
    std::array<Vector<Lattice, Real>, field_count> slope;  ///< per cell
};

template <class Lattice, class Real, class Series>
LBM_INLINE Pairs<Lattice, Real> populations_of(const Series& series) {
    return relax(ByParity<Real>{0, 0}, Pairs<Lattice, Real>{}, ByParity<Real>{1, 1}, series);
}

/// Writes the moving populations as those that arrive, where `pull` finds them.
template <class Lattice, class Real, class Slots>
LBM_INLINE void place(const ScalarCell<Real>& cell, const Slots& slots,
                      const Pairs<Lattice, Real>& f) {
    unroll<Lattice::pairs>([&]<int P>() {
        cell.store(slots[2 * P + 1], (f.even[P] + f.odd[P]) / 2);
        cell.store(slots[2 * P + 2], (f.even[P] - f.odd[P]) / 2);
    });
}

/// u/c
template <class Lattice, class Real>
LBM_INLINE Drift<Lattice, Real> drift_of(const FieldState<Lattice, Real>& state,
                                         const Constants<Real>& constants) {
    Drift<Lattice, Real> drift{{}, 1};
    unroll<Lattice::dimensions>(
        [&]<int A>() { drift.vector[A] = constants.slowness * state.value[ux + A]; });
    return drift;
}

/// f_eq - tau rho w_i (3 e_i e_i - I) : grad u
template <class Lattice, class Real>
LBM_INLINE Pairs<Lattice, Real> sheared_equilibrium(const FieldState<Lattice, Real>& state,
                                                    const Constants<Real>& constants, Real excess,
                                                    Real density, Real rate) {
    const auto drift = drift_of(state, constants);
    auto f = populations_of<Lattice, Real>(equilibrium(excess, drift.times(density), drift));
    Real divergence = 0;
    unroll<Lattice::dimensions>([&]<int A>() { divergence += state.slope[ux + A][A]; });
    unroll<Lattice::pairs>([&]<int P>() {
        Vector<Lattice, Real> rise;
        unroll<Lattice::dimensions>(
            [&]<int A>() { rise[A] = along<Lattice, P>(state.slope[ux + A]); });
        f.even[P] -= number<Real>(2 * weight<Lattice, P>) * density * constants.slowness / rate *
                     (3 * along<Lattice, P>(rise) - divergence);
    });
    return f;
}

/// The velocity holds half a step of the force, so the populations must lack it.
template <class Lattice, class Real, class Stored>
LBM_INLINE void start_fluid(const ScalarCell<Real>& cell, const Parameters<Stored>& parameters,
                            const FieldState<Lattice, Real>& state) {
    const FlowConstants<Real>& fluid = parameters.constants.flow;
    const Real excess = state.value[pressure] / fluid.sound_speed_squared;
    const Real density = fluid.density + (parameters.options.compressible ? excess : 0);
    auto f =
        sheared_equilibrium(state, parameters.constants, excess, density, fluid.rates.transport);
    const auto impulse = buoyant_impulse<Lattice>(cell, parameters, state.value[temperature]);
    unroll<Lattice::pairs>([&]<int P>() {
        f.odd[P] -= number<Real>(3 * weight<Lattice, P>) * along<Lattice, P>(impulse);
    });
    place(cell, parameters.populations[0], f);
    cell.store(parameters.populations[0][0], excess - total(f.even));
}

/// Takes from the populations of a scalar their lag behind its slope, and writes them.
template <class Lattice, class Real, class Stored>
LBM_INLINE void place_scalar(const ScalarCell<Real>& cell, const Parameters<Stored>& parameters,
                             Pairs<Lattice, Real> g, Real sum, const Vector<Lattice, Real>& slope,
                             Real lag_per_weight, Real lag_offset) {
    unroll<Lattice::pairs>([&]<int P>() {
        const Real lag = lag_per_weight * number<Real>(weight<Lattice, P>) + lag_offset;
        g.odd[P] -= 2 * lag * along<Lattice, P>(slope);
    });
    place(cell, parameters.populations[1], g);
    cell.store(parameters.populations[1][0], sum - total(g.even));
}

/// After the flow. The temperature holds half a step of its source, so the populations lack that.
template <class Lattice, class Real, class Stored>
LBM_INLINE void start_heat(const ScalarCell<Real>& cell, const Parameters<Stored>& parameters,
                           const FieldState<Lattice, Real>& state, Real lag_per_weight,
                           Real lag_offset) {
    const Constants<Real>& constants = parameters.constants;
    const Real warmth = state.value[temperature];
    const Real source = input(cell, parameters.auxiliary[heating], constants.heat.heating);
    Real sum = warmth - (source - constants.heat.loss * warmth) / 2;
    auto drift = drift_of(state, constants);
    if (parameters.options.model == Model::heat)
        drift = {input_vector<Lattice>(cell, parameters, carrier_x, constants.heat.carrier),
                 constants.slowness};

    if (parameters.options.has_lean_heat()) {
        const Linear<Lean<Lattice>, Real> linear{sum, drift.times(warmth)};
        return place_scalar(cell, parameters, populations_of<Lean<Lattice>, Real>(linear), sum,
                            state.slope[temperature], lag_per_weight, lag_offset);
    }
    Pairs<Lattice, Real> g;
    if (parameters.options.carries_heat()) {
        g = populations_of<Lattice, Real>(Linear<Lattice, Real>{sum, {}});
        const auto f = pull<Lattice>(cell, parameters.populations[0]);
        const Real per_mass = sum * constants.flow.inverse_density;
        add_scaled(g.even, per_mass, f.even);
        add_scaled(g.odd, per_mass, f.odd);
        sum += per_mass * sum_of_set<Lattice>(cell, parameters.populations[0]);
    } else if (parameters.options.quadratic_heat) {
        g = populations_of<Lattice, Real>(equilibrium(sum, drift.times(warmth), drift));
    } else {
        g = populations_of<Lattice, Real>(Linear<Lattice, Real>{sum, drift.times(warmth)});
    }
    place_scalar(cell, parameters, g, sum, state.slope[temperature], lag_per_weight, lag_offset);
}

/// All that needs no neighbour's phase. An interface's sharpening balances its diffusion, which
/// leaves a lag of half a step.
template <class Lattice, class Real>
LBM_INLINE void start_phases(const ScalarCell<Real>& cell, const Parameters<Real>& parameters,
                             const FieldState<Lattice, Real>& state) {
    const Constants<Real>& constants = parameters.constants;
    const Real phi = state.value[phase];
    MixtureState<Lattice, Real> mixture;
    mixture.liquid = clamp_to_unit(phi);
    mixture.density = constants.phase.gas_density + constants.phase.density_jump * mixture.liquid;
    place(cell, parameters.populations[0],
          sheared_equilibrium(
              state, constants, state.value[pressure] / constants.flow.sound_speed_squared,
              mixture.density, mixture_rates(mixture, parameters, Real(0)).transport));

    const Linear<Lattice, Real> carried{phi, drift_of(state, constants).times(phi)};
    place_scalar(cell, parameters, populations_of<Lattice, Real>(carried), phi, state.slope[phase],
                 Real(0.5), Real(0));
    unroll<Lattice::dimensions>([&]<int A>() {
        cell.store(parameters.auxiliary[phase_flux_x + A], phi * state.value[ux + A]);
    });
}

/// Once the phase and its normals are known everywhere, takes out of the populations what the
/// forces and the differences of density will add to the velocity and the pressure.
template <class Lattice, Scheme Kind, class Real>
LBM_INLINE void balance_phases(const ScalarCell<Real>& cell, const Parameters<Real>& parameters) {
    const auto state = mixture_state<Lattice, Kind>(cell, parameters);
    const LinkDensities<Lattice, Real>& links = state.leaving;
    auto z = pull<Lattice>(cell, parameters.populations[0]);
    const Real volume = 1 / state.density;
    const auto u = scaled(first_moment<Lattice>(z.odd), volume);
    auto unforced = copied(u);
    if constexpr (Kind == Scheme::liang) {
        add_scaled(unforced, -volume / 2, state.impulse);
    } else {
        add_scaled(unforced, Real(-0.5),
                   LinkInertia<Lattice, Real>(state.density, links).velocity_of(state.impulse));
    }
    unroll<Lattice::pairs>([&]<int P>() {
        z.odd[P] = 2 * state.density * linear_part<Lattice, P>(unforced);
        z.even[P] -= links.rise[P] * linear_part<Lattice, P>(u);
        if constexpr (Kind == Scheme::consistent) {
            const Real quadratic =
                parameters.constants.phase.link_convection * quadratic_part<Lattice, P>(u);
            z.odd[P] +=
                links.sum[P] * linear_part<Lattice, P>(unforced) - links.rise[P] * quadratic;
            z.even[P] += links.sum[P] * quadratic;
        }
    });
    place(cell, parameters.populations[0], z);
}

/// Adds momentum over c, in kg/m^3, with the heat that rides on it.
template <class Lattice, class Real, class Stored>
LBM_INLINE void add_momentum(const ScalarCell<Real>& cell, const Parameters<Stored>& parameters,
                             const Vector<Lattice, Real>& momentum) {
    take_with_heat<Lattice>(cell, parameters, Real(1), [&](const auto& slots, Real share) {
        unroll<Lattice::pairs>([&]<int P>() {
            const Real part =
                number<Real>(3 * weight<Lattice, P>) * share * along<Lattice, P>(momentum);
            cell.store(slots[2 * P + 1], cell.load(slots[2 * P + 1]) + part);
            cell.store(slots[2 * P + 2], cell.load(slots[2 * P + 2]) - part);
        });
    });
}

template <class Lattice, class Real, class Stored>
LBM_INLINE void add_warmth(const ScalarCell<Real>& cell, const Parameters<Stored>& parameters,
                           Real warmth) {
    const auto& slots = parameters.populations[1];
    cell.store(slots[0], cell.load(slots[0]) + number<Real>(rest_weight<Lattice>) * warmth);
    unroll<2 * Lattice::pairs>([&]<int I>() {
        cell.store(slots[I + 1],
                   cell.load(slots[I + 1]) + number<Real>(weight<Lattice, I / 2>) * warmth);
    });
}

}  // namespace lbm
