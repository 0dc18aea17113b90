// The phase field around a cell: its derivatives, the surface force, and the two small passes that
// prepare them. Differences are per cell, with the powers of dx folded into the constants.
#pragma once

#include "kernels/physics/parameters.hpp"
#include "kernels/physics/populations.hpp"

namespace lbm {

/// A scalar at a cell and at its neighbours.
template <class Lattice, class Value>
struct Neighbourhood {
    Value centre;
    PerPair<Lattice, Value> ahead;
    PerPair<Lattice, Value> behind;

    template <class Function>
    LBM_INLINE Neighbourhood map(Function function) const {
        Neighbourhood mapped;
        mapped.centre = function(centre);
        unroll<Lattice::pairs>([&]<int P>() {
            mapped.ahead[P] = function(ahead[P]);
            mapped.behind[P] = function(behind[P]);
        });
        return mapped;
    }

    LBM_INLINE Neighbourhood clamped() const {
        return map([](const Value& phi) { return clamp_to_unit(phi); });
    }

    LBM_INLINE Value bend(int pair) const { return ahead[pair] + behind[pair] - (centre + centre); }

    /// dx grad = 3 sum of w_i e_i phi(x + c_i dt)
    LBM_INLINE Vector<Lattice, Value> gradient() const {
        PerPair<Lattice, Value> rise;
        unroll<Lattice::pairs>([&]<int P>() {
            rise[P] = number<Value>(3 * weight<Lattice, P>) * (ahead[P] - behind[P]);
        });
        return first_moment<Lattice>(rise);
    }

    /// dx^2 laplacian = 6 sum of w_i (phi(x + c_i dt) - phi(x))
    LBM_INLINE Value laplacian() const {
        auto sum = nothing<Value>();
        unroll<Lattice::pairs>(
            [&]<int P>() { sum += number<Value>(6 * weight<Lattice, P>) * bend(P); });
        return sum;
    }
};

template <class Lattice, class Cell, class Real>
LBM_INLINE auto phase_around(const Cell& cell, const Parameters<Real>& parameters,
                             Auxiliary array) {
    const Real* phi = parameters.auxiliary[array];
    Neighbourhood<Lattice, typename Cell::Value> around;
    around.centre = cell.load(phi);
    unroll<Lattice::pairs>([&]<int P>() {
        around.ahead[P] = cell.load(phi + parameters.neighbour[P]);
        around.behind[P] = cell.load(phi - parameters.neighbour[P]);
    });
    return around;
}

/// The floor makes the normal vanish in the bulk, where the gradient is only round-off.
template <class Value, std::size_t Count>
LBM_INLINE std::array<Value, Count> unit_normal(const std::array<Value, Count>& gradient) {
    const Value length = square_root(dot(gradient, gradient)) + number<Value>(1e-12);
    return scaled(gradient, number<Value>(1) / length);
}

/// Liang et al. (2018): F_s = mu grad phi, mu = 4 beta phi (phi - 1)(phi - 1/2) - kappa lap phi.
template <class Lattice, class Value, class Real>
LBM_INLINE auto potential_force(const Neighbourhood<Lattice, Value>& around,
                                const PhaseConstants<Real>& constants) {
    const Value phi = around.centre;
    const Value wells = phi * (phi - number<Value>(1)) * (phi - number<Value>(0.5));
    return scaled(around.gradient(),
                  Value(constants.well) * wells - Value(constants.stiffness) * around.laplacian());
}

/// F_s = -sigma (div n) grad S, with S = phi^2 (3 - 2 phi). S is flat in both phases, so noise in
/// the bulk normals exerts no force.
template <class Lattice, class Value, class Cell, class Real>
LBM_INLINE auto curvature_force(const Cell& cell, const Parameters<Real>& parameters,
                                const Neighbourhood<Lattice, Value>& liquid) {
    auto divergence = nothing<Value>();
    unroll<Lattice::pairs>([&]<int P>() {
        auto rise = nothing<Value>();
        unroll<Lattice::dimensions>([&]<int A>() {
            if constexpr (component<Lattice, P, A> != 0) {
                const Real* normal = parameters.auxiliary[normal_x + A];
                const int step = parameters.neighbour[P];
                add_times<component<Lattice, P, A>>(
                    rise, cell.load(normal + step) - cell.load(normal - step));
            }
        });
        divergence += number<Value>(3 * weight<Lattice, P>) * rise;
    });
    const auto step = liquid.map(
        [](const Value& phi) { return phi * phi * (number<Value>(3) - number<Value>(2) * phi); });
    return scaled(step.gradient(), Value(-parameters.constants.phase.tension) * divergence);
}

/// phi = sum of h_i, written out because the neighbours need it. It keeps the last one too.
template <class Lattice>
struct PhasePass {
    template <class Cell, class Real>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Real>& parameters) {
        const auto h = pull<Lattice>(cell, parameters.populations[1]);
        const auto phi = cell.load(parameters.populations[1][0]) + total(h.even);
        if (parameters.auxiliary[phase_before] != parameters.auxiliary[phase_field])
            cell.store(parameters.auxiliary[phase_before],
                       cell.load(parameters.auxiliary[phase_field]));
        cell.store(parameters.auxiliary[phase_field], phi);
    }
};

template <class Lattice>
struct NormalPass {
    template <class Cell, class Real>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Real>& parameters) {
        const auto normal =
            unit_normal(phase_around<Lattice>(cell, parameters, phase_field).gradient());
        unroll<Lattice::dimensions>(
            [&]<int A>() { cell.store(parameters.auxiliary[normal_x + A], normal[A]); });
    }
};

}  // namespace lbm
