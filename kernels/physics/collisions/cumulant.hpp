// The cumulant collision (Geier et al. 2015) with every cumulant above the second set to zero. Only
// the stresses outlive it, and the higher moments are those of a Gaussian with these stresses. That
// is what keeps it stable in fast flow.
#pragma once

#include "kernels/physics/collisions/collide.hpp"

namespace lbm {

struct Cumulant {
    /// The pair that holds e_a + sign e_b, or its opposite.
    template <class Lattice>
    static constexpr int diagonal(int a, int b, int sign) {
        int pair = 0;
        while (Lattice::forward[pair][a] * Lattice::forward[pair][b] != sign) ++pair;
        return pair;
    }

    /// Calls `body<A, B>()` for each plane of two axes, A < B.
    template <class Lattice, class Body>
    static LBM_INLINE void for_each_plane(Body body) {
        unroll<Lattice::dimensions>(
            [&]<int B>() { unroll<B>([&]<int A>() { body.template operator()<A, B>(); }); });
    }

    /// Moments are in kg/m^3, and leave out what the fluid at rest has. `equilibrium.flux` is
    /// rho u/c, and the drift's scale is 1/rho.
    template <class Lattice, class Value, class Source>
    static LBM_INLINE Pairs<Lattice, Value> collide(const Pairs<Lattice, Value>& f,
                                                    const Rates<Value>& rates,
                                                    const Quadratic<Lattice, Value>& equilibrium,
                                                    const Source& source) {
        constexpr int d = Lattice::dimensions;
        const auto half = number<Value>(0.5);
        const auto quarter = number<Value>(0.25);
        const auto twelfth = number<Value>(1.0 / 12);
        const auto two = number<Value>(2);
        const auto before = goal_of<Value>(equilibrium, source);
        const auto after = plus(equilibrium, ByParity<Value>{half, half}, source);
        const auto u = scaled(equilibrium.drift.vector, equilibrium.drift.scale);
        const auto quarter_u = equilibrium.drift.times(quarter);
        const Value level = number<Value>(1.0 / 3) * equilibrium.level;
        const Value kept = number<Value>(1) - rates.transport;

        Vector<Lattice, Value> normal;  // M_aa - level; first its departure, and an isotropic part
        unroll<d>([&]<int A>() {
            auto moment = nothing<Value>();
            unroll<Lattice::pairs>([&]<int P>() {
                if constexpr (component<Lattice, P, A> != 0) moment += f.even[P];
            });
            normal[A] = moment - u[A] * before.stress[A];
        });
        // The trace is not kept: that bulk viscosity is needed for stability.
        const Value bulk = total(normal) * (kept * number<Value>(-1.0 / d));
        Vector<Lattice, Value> stress;
        Pairs<Lattice, Value> halves;
        unroll<d>([&]<int A>() {
            stress[A] = kept * normal[A] + bulk;
            normal[A] = stress[A] + u[A] * after.stress[A];
            halves.even[A] = half * (normal[A] + level);
            halves.odd[A] = half * after.flux[A];
        });

        for_each_plane<Lattice>([&]<int A, int B>() {
            constexpr int rising = diagonal<Lattice>(A, B, 1);
            constexpr int falling = diagonal<Lattice>(A, B, -1);  // (-1, 1) in this plane
            const auto carried = [&](const Quadratic<Lattice, Value>& series) {
                if constexpr (std::is_same_v<Source, NoSource>) return u[A] * series.stress[B];
                return half * (u[A] * series.stress[B] + u[B] * series.stress[A]);
            };
            const Value shear = kept * (f.even[rising] - f.even[falling] - carried(before));
            const Value twice = shear + shear;
            const Value ab = shear + carried(after);
            // The moments above the second are in quarters, as the diagonal populations take them.
            const Value aab =
                twelfth * after.flux[B] + normal[A] * quarter_u[B] + twice * quarter_u[A];
            const Value abb =
                twelfth * after.flux[A] + normal[B] * quarter_u[A] + twice * quarter_u[B];
            Value even = level + normal[A] + normal[B];
            // D3Q19's weights tie the third axis's stress to this moment. Without that, a fluid at
            // rest is unstable as tau nears dt/2.
            if constexpr (d == 3) even -= half * stress[3 - A - B];
            const Value aabb =
                twelfth * even + quarter * equilibrium.drift.scale *
                                     (normal[A] * normal[B] + twice * (ab + carried(after)));
            halves.even[rising] = aabb + quarter * ab;
            halves.even[falling] = aabb - quarter * ab;
            halves.odd[rising] = aab + abb;
            halves.odd[falling] = aab - abb;
            halves.even[A] -= two * aabb;
            halves.even[B] -= two * aabb;
            halves.odd[A] -= two * abb;
            halves.odd[B] -= two * aab;
        });
        return halves;
    }
};

}  // namespace lbm
