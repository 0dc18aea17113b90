// Small passes that take sound and flipping modes out of the flow. None changes a steady state, and
// where heat rides on the flow, none changes the temperature.
#pragma once

#include "kernels/physics/parameters.hpp"
#include "kernels/physics/populations.hpp"

namespace lbm {

template <class Lattice, class Cell, class Slots>
LBM_INLINE auto sum_of_set(const Cell& cell, const Slots& slots) {
    return cell.load(slots[0]) + total(pull<Lattice>(cell, slots).even);
}

/// Calls `take(slots, amount)` on the flow, and on the heat that so much of it carries.
template <class Lattice, class Cell, class Stored, class Value, class Take>
LBM_INLINE void take_with_heat(const Cell& cell, const Parameters<Stored>& parameters,
                               const Value& amount, Take take) {
    const auto& sets = parameters.populations;
    if (parameters.options.carries_heat()) {
        const Value density =
            Value(parameters.constants.flow.density) + sum_of_set<Lattice>(cell, sets[0]);
        take(sets[1], amount * sum_of_set<Lattice>(cell, sets[1]) / density);
    }
    take(sets[0], amount);
}

/// Momentum that changes sign from cell to cell and from step to step solves streaming, collision
/// and bounce-back exactly. A sudden start leaves some behind, and nothing else would remove it.
///
/// Over four steps this sums d = (j_3 - 3 j_2 + 3 j_1 - j_0)/8 in each cell, and then takes d from
/// j. That is all of such a mode, and only the third time derivative of a smooth flow.
///
/// As tau nears dt/2, a stress may flip too. It moves no fluid, but it grows wherever the strain
/// outruns the viscosity. So further passes take half of its change over a step from each
/// component.
template <class Lattice>
struct FlipFilter {
    template <class Cell, class Stored>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Stored>& parameters) {
        unroll<Lattice::dimensions>([&]<int A>() {
            if (parameters.filtering.sample / flip_samples == A) sample<A>(cell, parameters);
        });
        const int stage = parameters.filtering.sample - flip_samples * Lattice::dimensions;
        if (stage < 0) return;
        const auto f = pull<Lattice>(cell, parameters.populations[0]);
        const auto before = cell.load(parameters.auxiliary[flip_sum]);
        unroll<stress_components(Lattice::dimensions)>([&]<int K>() {
            if (stage == K) cell.store(parameters.auxiliary[flip_sum], stress<K>(f, parameters));
            if (stage == K + 1) take_stress<K>(cell, parameters, stress<K>(f, parameters) - before);
        });
    }

  private:
    /// The polynomial of a component: xy, xx - yy, xz, yz and xx + yy - 2 zz.
    template <int K, class Vector>
    static constexpr LBM_INLINE auto form(const Vector& v) {
        if constexpr (K == 0) return v[0] * v[1];
        if constexpr (K == 1) return v[0] * v[0] - v[1] * v[1];
        if constexpr (K == 2 || K == 3) return v[K - 2] * v[2];
        if constexpr (K == 4) return v[0] * v[0] + v[1] * v[1] - (v[2] + v[2]) * v[2];
    }
    template <int K, int P>
    static constexpr int shape = form<K>(Lattice::forward[P]);

    /// Less what the momentum carries.
    template <int K, class Value, class Stored>
    static LBM_INLINE Value stress(const Pairs<Lattice, Value>& f,
                                   const Parameters<Stored>& parameters) {
        Value sum = Value(-parameters.constants.flow.inverse_density) *
                    form<K>(first_moment<Lattice>(f.odd));
        unroll<Lattice::pairs>([&]<int P>() {
            if constexpr (shape<K, P> != 0) sum += number<Value>(shape<K, P>) * f.even[P];
        });
        return sum;
    }

    template <int K, class Cell, class Stored, class Value>
    static LBM_INLINE void take_stress(const Cell& cell, const Parameters<Stored>& parameters,
                                       const Value& change) {
        // The sum of w_i times the polynomial's square.
        constexpr double norm = K == 1 ? 4.0 / 9 : K == 4 ? 4.0 / 3 : 1.0 / 9;
        take_with_heat<Lattice>(
            cell, parameters, change, [&](const auto& slots, const Value& amount) {
                unroll<2 * Lattice::pairs>([&]<int I>() {
                    constexpr int pair = I / 2;
                    if constexpr (shape<K, pair> != 0) {
                        const Value part =
                            number<Value>(0.5 * weight<Lattice, pair> * shape<K, pair> / norm) *
                            amount;
                        cell.store(slots[I + 1], cell.load(slots[I + 1]) - part);
                    }
                });
            });
    }

    template <int Axis, class Cell, class Stored, class Value = typename Cell::Value>
    static LBM_INLINE void sample(const Cell& cell, const Parameters<Stored>& parameters) {
        const int index = parameters.filtering.sample % flip_samples;
        const Computed<Stored> share = index == 0 ? -1 : index == 1 ? 3 : index == 2 ? -3 : 1;
        const auto f = pull<Lattice>(cell, parameters.populations[0]);
        Value sum = Value(share / 8) * first_moment<Lattice>(f.odd)[Axis];
        if (index > 0) sum += cell.load(parameters.auxiliary[flip_sum]);
        if (index + 1 < flip_samples) return cell.store(parameters.auxiliary[flip_sum], sum);

        take_with_heat<Lattice>(cell, parameters, sum, [&](const auto& slots, const Value& amount) {
            unroll<Lattice::pairs>([&]<int P>() {
                if constexpr (component<Lattice, P, Axis> != 0) {
                    const Value part =
                        number<Value>(3 * weight<Lattice, P> * component<Lattice, P, Axis>) *
                        amount;
                    cell.store(slots[2 * P + 1], cell.load(slots[2 * P + 1]) - part);
                    cell.store(slots[2 * P + 2], cell.load(slots[2 * P + 2]) + part);
                }
            });
        });
    }
};

/// Draws the density towards its own running mean. Sound loses its energy, and the slow part of the
/// pressure, which is all that an incompressible flow has, stays.
template <class Lattice>
struct SoundFilter {
    template <class Cell, class Stored, class Value = typename Cell::Value>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Stored>& parameters) {
        const auto& filtering = parameters.filtering;
        const ArrayOf<Stored> means = parameters.auxiliary[mean_density];
        const Value density = sum_of_set<Lattice>(cell, parameters.populations[0]);
        if (filtering.sample == 0) return cell.store(means, density);
        const Value mean = cell.load(means);
        cell.store(means, mean + Value(filtering.mean_share) * (density - mean));
        const Value taken = Value(filtering.density_share) * (density - mean);
        take_with_heat<Lattice>(
            cell, parameters, taken, [&](const auto& slots, const Value& amount) {
                cell.store(slots[0],
                           cell.load(slots[0]) - number<Value>(rest_weight<Lattice>) * amount);
                unroll<2 * Lattice::pairs>([&]<int I>() {
                    const Value part = number<Value>(weight<Lattice, I / 2>) * amount;
                    cell.store(slots[I + 1], cell.load(slots[I + 1]) - part);
                });
            });
    }
};

/// Draws the density and the momentum towards their running means, both at one rate. So a wave
/// meets no change of impedance, and dies away without an echo. Sample 1 only starts the means.
template <class Lattice>
struct SpongeFilter {
    template <class Cell, class Stored, class Value = typename Cell::Value>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Stored>& parameters) {
        const Value rate = cell.load(parameters.auxiliary[sponge_rate]);
        const bool starts = parameters.filtering.sample == 1;
        const Value share =
            if_positive(rate, starts ? number<Value>(1) : Value(parameters.constants.sponge_share),
                        number<Value>(0));
        const auto f = pull<Lattice>(cell, parameters.populations[0]);
        const Value density = cell.load(parameters.populations[0][0]) + total(f.even);
        const auto momentum = first_moment<Lattice>(f.odd);
        std::array<Value, Lattice::dimensions + 1> means;
        unroll<Lattice::dimensions + 1>(
            [&]<int K>() { means[K] = cell.load(parameters.auxiliary[sponge_mean + K]); });
        const auto gap = [&]<int K>(const Value& now) {
            cell.store(parameters.auxiliary[sponge_mean + K], means[K] + share * (now - means[K]));
            return rate * (now - means[K]);
        };
        const Value level = gap.template operator()<0>(density);
        Vector<Lattice, Value> flux;
        unroll<Lattice::dimensions>(
            [&]<int A>() { flux[A] = gap.template operator()<A + 1>(momentum[A]); });
        if (starts) return;
        take_with_heat<Lattice>(
            cell, parameters, number<Value>(1), [&](const auto& slots, const Value& amount) {
                std::array<Value, 2 * Lattice::pairs + 1> left;
                left[0] =
                    cell.load(slots[0]) - number<Value>(rest_weight<Lattice>) * amount * level;
                unroll<2 * Lattice::pairs>([&]<int I>() {
                    const Value odd =
                        number<Value>(I % 2 == 0 ? 3 : -3) * along<Lattice, I / 2>(flux);
                    left[I + 1] = cell.load(slots[I + 1]) -
                                  number<Value>(weight<Lattice, I / 2>) * amount * (level + odd);
                });
                unroll<2 * Lattice::pairs + 1>([&]<int I>() { cell.store(slots[I], left[I]); });
            });
    }
};

}  // namespace lbm
