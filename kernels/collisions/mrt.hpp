// Multiple relaxation times, in the bases of Lallemand and Luo (2000) and d'Humieres et al. (2002).
//
// A row of the dimensional matrix carries c^n and its inverse c^-n, so the powers of c cancel in
// M^-1 Lambda M. The rows are orthogonal, so a moment is corrected without touching the others.
#pragma once

#include "kernels/collisions/collide.hpp"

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

    static constexpr double norm(int moment) {
        int sum = row(moment, {}) * row(moment, {});
        for (const Direction& e : Lattice::forward) sum += 2 * row(moment, e) * row(moment, e);
        return sum;
    }

    /// The departure holds no mass, which gives the resting population's share to the others.
    static constexpr int factor(int moment, int pair) {
        return row(moment, Lattice::forward[pair]) - row(moment, {});
    }

    template <int K, class Value>
    static LBM_INLINE Value of(const Pairs<Lattice, Value>& f) {
        auto sum = nothing<Value>();
        unroll<Lattice::pairs>([&]<int P>() { add_times<factor(K, P)>(sum, f.even[P]); });
        return sum;
    }

    template <int K, class Value>
    static LBM_INLINE Value departure(const Pairs<Lattice, Value>& f,
                                      const Pairs<Lattice, Value>& goal) {
        auto difference = times(alike<Value>(-1), goal);
        add(difference, alike<Value>(1), f);
        return of<K>(difference);
    }

    /// The moment of a series follows from its coefficients, as products of two axes cancel.
    template <int K, class Value>
    static LBM_INLINE Value departure(const Pairs<Lattice, Value>& f,
                                      const Quadratic<Lattice, Value>& goal) {
        auto sum = of<K>(f);
        unroll<1 + Lattice::dimensions>([&]<int C>() {
            constexpr double share = share_of(K, C);
            if constexpr (C == 0 && share != 0) sum -= number<Value>(share) * goal.even[0];
            if constexpr (C > 0 && share != 0)
                sum -= number<Value>(share) * (goal.drift[C - 1] * goal.even[C]);
        });
        return sum;
    }

    /// The moment of a unit level (0), or of a unit drift times stress along an axis (1 to 3).
    static constexpr double share_of(int moment, int coefficient) {
        double sum = 0;  // whole numbers of 108ths, so that a zero is exact
        for (int pair = 0; pair < Lattice::pairs; ++pair) {
            const Direction& e = Lattice::forward[pair];
            const double in_36ths = 36 * Lattice::weight_by_length[length_squared(e)];
            sum += in_36ths * factor(moment, pair) *
                   (coefficient == 0 ? 6 : 3 * e[coefficient - 1] * e[coefficient - 1] - 1);
        }
        return sum / 108;
    }
};

struct FlowMrt {
    /// The departure from equilibrium holds no momentum, so one rate serves all that is odd.
    template <class Value>
    static LBM_INLINE ByParity<Value> by_parity(const Rates<Value>& rates) {
        return {rates.transport, rates.energy_flux};
    }

    template <class Lattice, class Value, class Goal>
    static LBM_INLINE void correct(Pairs<Lattice, Value>& halves, const Pairs<Lattice, Value>& f,
                                   const Goal& goal, const Rates<Value>& rates) {
        using Moments = EvenMoments<Lattice>;
        std::array<Value, Moments::count> changes;
        unroll<Moments::count>([&]<int K>() {
            constexpr double scale = 1 / Moments::norm(K);
            const Value rate = K == 0 ? rates.energy : rates.energy_square;
            changes[K] = Moments::template departure<K>(f, goal) *
                         ((rates.transport - rate) * number<Value>(scale));
        });
        unroll<Lattice::pairs>([&]<int P>() {
            auto sum = nothing<Value>();  // apart, as pairs of one length share it
            unroll<Moments::count>(
                [&]<int K>() { add_times<Moments::row(K, Lattice::forward[P])>(sum, changes[K]); });
            halves.even[P] += sum;
        });
    }
};

/// The heat flux relaxes at 1/tau, and every other moment at 1/dt.
struct HeatMrt {
    /// The sum of e_x^2 over all directions: the norm of a flux row.
    static constexpr double flux_norm(int dimensions) { return 4.0 * dimensions - 2; }

    template <class Value>
    static LBM_INLINE ByParity<Value> by_parity(const Rates<Value>& /*rates*/) {
        return alike<Value>(1);
    }

    template <class Lattice, class Value, class Goal>
    static LBM_INLINE void correct(Pairs<Lattice, Value>& halves, const Pairs<Lattice, Value>& f,
                                   const Goal& goal, const Rates<Value>& rates) {
        constexpr double scale = 1 / flux_norm(Lattice::dimensions);
        const Value keep = (number<Value>(1) - rates.transport) * number<Value>(scale);
        auto kept = first_moment<Lattice>(f.odd);
        unroll<Lattice::dimensions>(
            [&]<int A>() { kept[A] = keep * (kept[A] - number<Value>(1.0 / 3) * goal.odd[A]); });
        unroll<Lattice::pairs>([&]<int P>() { halves.odd[P] += along<Lattice, P>(kept); });
    }
};

}  // namespace lbm
