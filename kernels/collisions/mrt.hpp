// Multiple relaxation times, in the bases of Lallemand and Luo (2000) and d'Humieres et al. (2002).
//
// A row of the dimensional matrix carries c^n and its inverse c^-n, so the powers of c cancel in
// M^-1 Lambda M. The rows are orthogonal: relax everything at one rate, then correct the few
// moments that have another.
#pragma once

#include "kernels/parameters.hpp"
#include "kernels/populations.hpp"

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
};

struct FlowMrt {
    template <class Lattice, class Value>
    static LBM_INLINE void relax(Pairs<Lattice, Value>& f, const Pairs<Lattice, Value>& departure,
                                 const Rates<Value>& rates) {
        using Moments = EvenMoments<Lattice>;
        // The departure holds no momentum, so one rate serves all that is odd.
        unroll<Lattice::pairs>([&]<int P>() {
            f.even[P] -= rates.transport * departure.even[P];
            f.odd[P] -= rates.energy_flux * departure.odd[P];
        });
        unroll<Moments::count>([&]<int K>() {
            auto moment = nothing<Value>();
            unroll<Lattice::pairs>([&]<int P>() {
                // It holds no mass either, which gives the resting population's share.
                constexpr int factor = Moments::row(K, Lattice::forward[P]) - Moments::row(K, {});
                add_times<factor>(moment, departure.even[P]);
            });
            constexpr double scale = 2 / Moments::norm(K);
            const Value rate = K == 0 ? rates.energy : rates.energy_square;
            moment *= (rates.transport - rate) * number<Value>(scale);
            unroll<Lattice::pairs>([&]<int P>() {
                add_times<Moments::row(K, Lattice::forward[P])>(f.even[P], moment);
            });
        });
    }
};

/// The heat flux relaxes at 1/tau, and every other moment at 1/dt.
struct HeatMrt {
    /// The sum of e_x^2 over all directions: the norm of a flux row.
    static constexpr double flux_norm(int dimensions) { return 4.0 * dimensions - 2; }

    template <class Lattice, class Value>
    static LBM_INLINE void relax(Pairs<Lattice, Value>& f, const Pairs<Lattice, Value>& departure,
                                 const Rates<Value>& rates) {
        constexpr double scale = 2 / flux_norm(Lattice::dimensions);
        const Value keep = (number<Value>(1) - rates.transport) * number<Value>(scale);
        const auto kept = scaled(first_moment<Lattice>(departure.odd), keep);
        f = plus(f, -1, departure);
        unroll<Lattice::pairs>([&]<int P>() { f.odd[P] += along<Lattice, P>(kept); });
    }
};

}  // namespace lbm
