// What lets one cell update compile for a CUDA thread and for a SIMD batch.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <type_traits>
#include <utility>

#ifdef __CUDACC__
#define LBM_INLINE __host__ __device__ __forceinline__
#else
#define LBM_INLINE inline __attribute__((always_inline))
#endif

namespace lbm {

template <class Body, int... I>
LBM_INLINE void unroll_over(Body& body, std::integer_sequence<int, I...> /*indices*/) {
    (body.template operator()<I>(), ...);
}

/// Calls `body<0>()` to `body<Count - 1>()`, so that lattice tables fold into the code.
template <int Count, class Body>
LBM_INLINE void unroll(Body body) {
    unroll_over(body, std::make_integer_sequence<int, Count>{});
}

/// A constant in every lane, rounded to the run's precision at compile time.
template <class Value>
LBM_INLINE Value number(double x) {
    if constexpr (std::is_floating_point_v<Value>) {
        return static_cast<Value>(x);
    } else {
        return Value(static_cast<typename Value::value_type>(x));
    }
}

/// The start of a sum. Compilers may drop an addition of -0, but not one of +0.
template <class Value>
LBM_INLINE Value nothing() {
    return number<Value>(-0.0);
}

/// sum += Factor * x, at no cost when the factor is 0.
template <int Factor, class Value>
LBM_INLINE void add_times(Value& sum, const Value& x) {
    if constexpr (Factor == 1) {
        sum += x;
    } else if constexpr (Factor == -1) {
        sum -= x;
    } else if constexpr (Factor != 0) {
        sum += number<Value>(Factor) * x;
    }
}

template <class Value>
LBM_INLINE Value square_root(const Value& x) {
    using std::sqrt;
    return sqrt(x);
}

template <class Value>
LBM_INLINE Value larger(const Value& a, const Value& b) {
    if constexpr (std::is_floating_point_v<Value>) {
        return std::fmax(a, b);
    } else {
        return max(a, b);
    }
}

template <class Value>
LBM_INLINE bool any_positive(const Value& x) {
    if constexpr (std::is_floating_point_v<Value>) {
        return x > 0;
    } else {
        return x.has_positive();
    }
}

/// The value that is not taken may be NaN.
template <class Value>
LBM_INLINE Value if_positive(const Value& test, const Value& then, const Value& otherwise) {
    if constexpr (std::is_floating_point_v<Value>) {
        return test > 0 ? then : otherwise;
    } else {
        return blend(test, then, otherwise);
    }
}

template <class Value>
LBM_INLINE Value clamp_to_unit(const Value& x) {
    if constexpr (std::is_floating_point_v<Value>) {
        return std::fmin(std::fmax(x, Value(0)), Value(1));
    } else {
        return min(max(x, number<Value>(0)), number<Value>(1));
    }
}

}  // namespace lbm
