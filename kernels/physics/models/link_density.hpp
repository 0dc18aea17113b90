// In two-phase flow a population carries its velocity at the mean density of its link, and a cell
// collides at its own. These are the differences, by which populations shift on arrival and on
// departure. They make a uniform velocity an exact solution, however the density varies.
#pragma once

#include "kernels/physics/models/interface.hpp"

namespace lbm {

/// Of the two links of each pair, less the cell's own density, in kg/m^3.
template <class Lattice, class Value>
struct LinkDensities {
    PerPair<Lattice, Value> sum;
    PerPair<Lattice, Value> rise;  ///< from the link behind to the one ahead

    /// `liquid` is that of the step in which the links are crossed, and `own` is the cell's now.
    LBM_INLINE void set(const Neighbourhood<Lattice, Value>& liquid, const Value& own,
                        const Value& jump) {
        const Value half = number<Value>(0.5) * jump;
        const Value gap = (liquid.centre - own) * jump;
        unroll<Lattice::pairs>([&]<int P>() {
            sum[P] = half * (liquid.ahead[P] + liquid.behind[P] - (own + own)) + gap;
            rise[P] = half * (liquid.ahead[P] - liquid.behind[P]);
        });
    }

    /// dx grad rho
    LBM_INLINE Vector<Lattice, Value> gradient() const {
        PerPair<Lattice, Value> weighted;
        unroll<Lattice::pairs>(
            [&]<int P>() { weighted[P] = number<Value>(6 * weight<Lattice, P>) * rise[P]; });
        return first_moment<Lattice>(weighted);
    }
};

/// The equilibrium's part that is linear in u/c, for a unit density.
template <class Lattice, int P, class Value>
LBM_INLINE Value linear_part(const Vector<Lattice, Value>& u) {
    return number<Value>(3 * weight<Lattice, P>) * along<Lattice, P>(u);
}

/// And its quadratic part.
template <class Lattice, int P, class Value>
LBM_INLINE Value quadratic_part(const Vector<Lattice, Value>& u) {
    const Value speed = along<Lattice, P>(u);
    return number<Value>(4.5 * weight<Lattice, P>) *
           (speed * speed - number<Value>(1.0 / 3) * dot(u, u));
}

/// The symmetric matrix rho I + sum of 3 w_p e_p e_p sum_p, which turns a velocity into the
/// momentum that arrives with it.
template <class Lattice, class Value>
class LinkInertia {
  public:
    LBM_INLINE LinkInertia(const Value& density, const LinkDensities<Lattice, Value>& links) {
        PerPair<Lattice, Value> weighted;
        unroll<Lattice::pairs>(
            [&]<int P>() { weighted[P] = number<Value>(3 * weight<Lattice, P>) * links.sum[P]; });
        const auto entry = [&]<int A, int B>() {
            return (A == B ? density : nothing<Value>()) + second_moment<Lattice, A, B>(weighted);
        };
        const Value xx = entry.template operator()<0, 0>();
        const Value xy = entry.template operator()<0, 1>();
        const Value yy = entry.template operator()<1, 1>();
        if constexpr (Lattice::dimensions == 2) {
            cofactors_ = {Row{yy, -xy}, Row{-xy, xx}};
            per_determinant_ = number<Value>(1) / (xx * yy - xy * xy);
        } else {
            const Value xz = entry.template operator()<0, 2>();
            const Value yz = entry.template operator()<1, 2>();
            const Value zz = entry.template operator()<2, 2>();
            const Row first{yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy};
            const Value mixed = xy * xz - xx * yz;
            cofactors_ = {copied(first), Row{first[1], xx * zz - xz * xz, mixed},
                          Row{first[2], mixed, xx * yy - xy * xy}};
            per_determinant_ = number<Value>(1) / dot(first, Row{xx, xy, xz});
        }
    }

    /// By Cramer's rule.
    LBM_INLINE Vector<Lattice, Value> velocity_of(const Vector<Lattice, Value>& momentum) const {
        Row u;
        unroll<Lattice::dimensions>(
            [&]<int A>() { u[A] = dot(cofactors_[A], momentum) * per_determinant_; });
        return u;
    }

  private:
    using Row = Vector<Lattice, Value>;

    std::array<Row, Lattice::dimensions> cofactors_;
    Value per_determinant_;
};

}  // namespace lbm
