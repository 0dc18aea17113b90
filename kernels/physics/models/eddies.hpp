// What eddies smaller than a cell do to heat: the QR model of Verstappen (2011). It needs only the
// rate of strain S, and it vanishes in plain shear, at walls and in two dimensions.
#pragma once

#include "kernels/physics/models/flow.hpp"

namespace lbm {

/// In cells^2 a step: max(-det S, 0)/(4 S:S). `rate` is that at which the stresses relax.
template <class Value>
LBM_INLINE Value eddy_viscosity(const FluidState<D3Q19, Value>& fluid, const Value& rate) {
    const auto u = fluid.drift.times(number<Value>(1));
    const auto stress = [&]<int A, int B>() {
        return fluid.drift.scale * second_moment<D3Q19, A, B>(fluid.f.even) - u[A] * u[B];
    };
    Vector<D3Q19, Value> normal;
    unroll<3>([&]<int A>() { normal[A] = stress.template operator()<A, A>(); });
    const Value mean = number<Value>(1.0 / 3) * total(normal);
    unroll<3>([&]<int A>() { normal[A] -= mean; });
    // Each is in the plane across its axis.
    const Vector<D3Q19, Value> shear{stress.template operator()<1, 2>(),
                                     stress.template operator()<0, 2>(),
                                     stress.template operator()<0, 1>()};
    Value determinant =
        normal[0] * normal[1] * normal[2] + number<Value>(2) * shear[0] * shear[1] * shear[2];
    unroll<3>([&]<int A>() { determinant -= normal[A] * shear[A] * shear[A]; });
    const Value squares = dot(normal, normal) + number<Value>(2) * dot(shear, shear);
    // S is -3/2 of the rate times that stress.
    return number<Value>(1.5 / 4) * rate * larger(determinant, number<Value>(0)) /
           (squares + number<Value>(1e-30));
}

}  // namespace lbm
