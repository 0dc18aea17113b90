// Multiple relaxation times, in the bases of Lallemand and Luo (2000) and d'Humieres et al. (2002).
//
// A row of the dimensional matrix carries c^n and its inverse c^-n, so the powers of c cancel in
// M^-1 Lambda M. The rows are orthogonal, so a moment is corrected without touching the others.
#pragma once

#include "kernels/physics/collisions/collide.hpp"

namespace lbm {

/// The even moments that are neither mass nor shear stress: energy, its square, and in 3D the two
/// fourth-order partners of the normal stresses.
template <class Lattice>
struct EvenMoments {
    static constexpr int count = 2 * (Lattice::dimensions - 1);

    static constexpr int row(int moment, const Direction& e) {
        const int e2 = length_squared(e);
        if (Lattice::dimensions == 2)
            return moment == 0 ? 3 * e2 - 4 : (9 * e2 * e2 - 21 * e2 + 8) / 2;
        if (moment == 0) return 19 * e2 - 30;
        if (moment == 1) return (21 * e2 * e2 - 53 * e2 + 24) / 2;
        return (3 * e2 - 5) * (moment == 2 ? 3 * e[0] * e[0] - e2 : e[1] * e[1] - e[2] * e[2]);
    }

    /// What measures a moment, where `row` spreads its change. The last two must be orthogonal to
    /// the normal stresses with the lattice's weights, or a fluid at rest is unstable.
    static constexpr int gauge(int moment, const Direction& e) {
        const int e2 = length_squared(e);
        return moment < 2 ? row(moment, e) : row(moment, e) / (3 * e2 - 5) * (2 * e2 - 3);
    }

    static constexpr double norm(int moment) {
        int sum = gauge(moment, {}) * row(moment, {});
        for (const Direction& e : Lattice::forward) sum += 2 * gauge(moment, e) * row(moment, e);
        return sum;
    }

    /// The departure holds no mass, which gives the resting population's share to the others.
    static constexpr int factor(int moment, int pair) {
        return gauge(moment, Lattice::forward[pair]) - gauge(moment, {});
    }

    static constexpr std::array<int, Lattice::pairs> factors(int moment) {
        std::array<int, Lattice::pairs> all{};
        for (int pair = 0; pair < Lattice::pairs; ++pair) all[pair] = factor(moment, pair);
        return all;
    }

    /// The moment of w_i times an even polynomial in e_i, in 18ths, so that a zero is exact.
    template <class Polynomial>
    static constexpr int share(int moment, Polynomial polynomial) {
        int sum = 0;
        for (int pair = 0; pair < Lattice::pairs; ++pair) {
            const Direction& e = Lattice::forward[pair];
            const auto in_36ths =
                static_cast<int>(36 * Lattice::weight_by_length[length_squared(e)]);
            sum += in_36ths * factor(moment, pair) * polynomial(e);
        }
        return sum;
    }

    static constexpr int level_share(int moment) {
        return share(moment, [](const Direction& /*e*/) { return 1; });
    }

    /// In 36ths, for a unit drift times stress along each axis. Products of two axes cancel.
    static constexpr std::array<int, Lattice::dimensions> stress_shares(int moment) {
        std::array<int, Lattice::dimensions> all{};
        for (int a = 0; a < Lattice::dimensions; ++a)
            all[a] = share(moment, [a](const Direction& e) { return 9 * e[a] * e[a] - 3; });
        return all;
    }

    template <int K, class Value>
    static LBM_INLINE Value departure(const Pairs<Lattice, Value>& f,
                                      const Quadratic<Lattice, Value>& goal) {
        Vector<Lattice, Value> products;
        unroll<Lattice::dimensions>(
            [&]<int A>() { products[A] = goal.drift.vector[A] * goal.stress[A]; });
        auto sum = nothing<Value>();
        add_weighted<factors(K)>(sum, number<Value>(1), f.even);
        constexpr int level = level_share(K);
        if constexpr (level != 0) sum -= number<Value>(level / 18.0) * goal.level;
        add_weighted<stress_shares(K)>(sum, number<Value>(-1.0 / 36) * goal.drift.scale, products);
        return sum;
    }
};

/// The departure from equilibrium holds no momentum, so one rate serves all that is odd.
struct FlowMrt {
    template <class Lattice, class Value, class Source>
    static LBM_INLINE Pairs<Lattice, Value> collide(const Pairs<Lattice, Value>& f,
                                                    const Rates<Value>& rates,
                                                    const Quadratic<Lattice, Value>& equilibrium,
                                                    const Source& source) {
        using Moments = EvenMoments<Lattice>;
        const auto goal = goal_of<Value>(equilibrium, source);
        std::array<Value, Moments::count> changes;
        unroll<Moments::count>([&]<int K>() {
            constexpr double scale = 1 / Moments::norm(K);
            const Value rate = K == 0 ? rates.energy : rates.energy_square;
            changes[K] = Moments::template departure<K>(f, goal) *
                         ((rates.transport - rate) * number<Value>(scale));
        });
        auto halves =
            relax(f, {rates.transport, conserving(rates.energy_flux)}, equilibrium, source);
        unroll<Lattice::pairs>([&]<int P>() {
            auto sum = nothing<Value>();  // apart, as pairs of one length share it
            unroll<Moments::count>(
                [&]<int K>() { add_times<Moments::row(K, Lattice::forward[P])>(sum, changes[K]); });
            halves.even[P] += sum;
        });
        return halves;
    }
};

/// The heat flux relaxes at 1/tau, and every other moment at 1/dt.
struct HeatMrt {
    /// The sum of e_x^2 over all directions: the norm of a flux row.
    static constexpr double flux_norm(int dimensions) { return 4.0 * dimensions - 2; }

    template <class Lattice, class Value, class Series, class Source>
    static LBM_INLINE Pairs<Lattice, Value> collide(const Pairs<Lattice, Value>& f,
                                                    const Rates<Value>& rates,
                                                    const Series& equilibrium,
                                                    const Source& source) {
        const auto one = number<Value>(1);
        Pairs<Lattice, Value> forgotten;  // the compiler may not drop a product of 0 and f
        unroll<Lattice::pairs>(
            [&]<int P>() { forgotten.even[P] = forgotten.odd[P] = nothing<Value>(); });
        auto halves = relax(forgotten, {one, one}, equilibrium, source);

        constexpr double scale = 1 / flux_norm(Lattice::dimensions);
        const Value keep = (one - rates.transport) * number<Value>(scale);
        auto departure = first_moment<Lattice>(f.odd);
        add_scaled(departure, -one, goal_of<Value>(equilibrium, source).flux);
        unroll<Lattice::pairs>(
            [&]<int P>() { halves.odd[P] += keep * along<Lattice, P>(departure); });
        return halves;
    }
};

}  // namespace lbm
