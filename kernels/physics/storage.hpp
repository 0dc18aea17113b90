// How arrays are stored, and how a cell reads them. In half precision they hold IEEE 754's 16-bit
// numbers in a unit of their own, and all arithmetic is in single precision (Lehmann et al. 2022).
#pragma once

#ifdef __F16C__
#include <immintrin.h>
#endif

#include <bit>
#include <cstddef>

#include "kernels/physics/portable.hpp"

namespace lbm {

struct Half {
    static constexpr double largest = 65504;
    std::uint16_t bits;
};

template <class Stored>
inline constexpr bool is_half = std::is_same_v<Stored, Half>;

template <class Stored>
using Computed = std::conditional_t<is_half<Stored>, float, Stored>;

/// For processors without the instruction. Neither meets a denormal float, which may be flushed.
constexpr float widened_in_software(Half half) {
    const std::uint32_t sign = (half.bits & 0x8000U) << 16;
    const std::uint32_t size = half.bits & 0x7fffU;
    const std::uint32_t bits =
        size < 0x400 ? std::bit_cast<std::uint32_t>(static_cast<float>(size) * 0x1p-24F)
                     : (size << 13) + (size < 0x7c00 ? 0x38000000U : 0x70000000U);
    return std::bit_cast<float>(sign | bits);
}

constexpr Half narrowed_in_software(float value) {
    const auto all = std::bit_cast<std::uint32_t>(value);
    const std::uint32_t size = all & 0x7fffffffU;
    std::uint32_t bits = size > 0x7f800000U ? 0x7e00 : 0x7c00;
    if (size < 0x38800000U) {  // beside a half, a float's last bit is the smallest 16-bit number
        bits = std::bit_cast<std::uint32_t>(std::bit_cast<float>(size) + 0.5F) - 0x3f000000U;
    } else if (size < 0x47800000U) {
        bits = (size - 0x38000000U + 0xfff + (size >> 13 & 1)) >> 13;
    }
    return {static_cast<std::uint16_t>((all >> 16 & 0x8000U) | bits)};
}

template <class Stored>
LBM_INLINE Computed<Stored> widened(Stored stored) {
    if constexpr (is_half<Stored>) {
#if defined(__CUDA_ARCH__)
        float value;
        asm("cvt.f32.f16 %0, %1;" : "=f"(value) : "h"(stored.bits));
        return value;
#elif defined(__F16C__)
        return _cvtsh_ss(stored.bits);
#elif defined(__aarch64__) && !defined(__CUDACC__)
        return std::bit_cast<__fp16>(stored.bits);
#else
        return widened_in_software(stored);
#endif
    } else {
        return stored;
    }
}

/// To the nearest. What is too large becomes infinite, so that the next check finds it.
template <class Stored>
LBM_INLINE Stored narrowed(Computed<Stored> value) {
    if constexpr (is_half<Stored>) {
#if defined(__CUDA_ARCH__)
        Half half;
        asm("cvt.rn.f16.f32 %0, %1;" : "=h"(half.bits) : "f"(value));
        return half;
#elif defined(__F16C__)
        return {_cvtss_sh(value, _MM_FROUND_TO_NEAREST_INT)};
#elif defined(__aarch64__) && !defined(__CUDACC__)
        return std::bit_cast<Half>(static_cast<__fp16>(value));
#else
        return narrowed_in_software(value);
#endif
    } else {
        return value;
    }
}

/// Rounding to the nearest would lose every change below half a last digit, and so hold back all
/// that changes slowly. This moves a float by up to that much, by a hash of its bits and a salt. It
/// then rounds up as often as its distance from the number below says, and is right on average.
/// A value that 16 bits hold stays as it is.
/// `Words` are unsigned 32-bit integers, one or a vector of them, and `Signed` their twins.
template <class Signed, class Words>
LBM_INLINE Words dithered_bits(Words bits, Words salt) {
    return bits + (Words)((Signed)(bits * 0x61c88647U + salt) >> 19 | 1);
}

/// Far below the least 16-bit number. Added first, it keeps the bits from wrapping round at zero.
inline constexpr float dither_floor = 1e-30F;

template <class Stored>
LBM_INLINE Stored dithered(Computed<Stored> value, [[maybe_unused]] std::uint32_t salt = 0) {
    if constexpr (is_half<Stored>) {
        const auto bits = std::bit_cast<std::uint32_t>(value + dither_floor);
        return narrowed<Half>(std::bit_cast<float>(dithered_bits<std::int32_t>(bits, salt)));
    } else {
        return value;
    }
}

/// A salt for each cell and step. Without it, a uniform field would round alike everywhere and for
/// ever. It depends on the cell's place in the whole grid, so that ranks change no result.
struct Salts {
    using Place = std::array<std::uint32_t, 3>;
    static constexpr std::uint32_t per_cell = 0x9e3779b1U;  ///< along x

    Place stride{1, ~0U, ~0U};  ///< the layout's, or the largest on an axis that it lacks
    Place origin{};

    LBM_INLINE Place place_of(std::uint32_t cell) const {
        const std::uint32_t in_layer = cell % stride[2];
        return {in_layer % stride[1], in_layer / stride[1], cell / stride[2]};
    }
    LBM_INLINE std::uint32_t seed(const Place& at, std::uint32_t step) const {
        return (origin[0] + at[0]) * per_cell + (origin[1] + at[1]) * 0x85ebca77U +
               (origin[2] + at[2]) * 0xc2b2ae3dU + step * 0x27d4eb2fU;
    }
    template <class Words>
    static LBM_INLINE Words from(Words seed) {
        return (seed ^ seed >> 15) * 0x2c1b3c6dU;
    }
};

struct HalfArray {
    Half* values = nullptr;
    float unit = 1;  ///< what a stored 1 stands for
    float per_unit = 1;

    LBM_INLINE bool operator==(std::nullptr_t) const { return values == nullptr; }
};

template <class Stored>
using ArrayOf = std::conditional_t<is_half<Stored>, HalfArray, Stored*>;

/// Only half precision has a unit other than 1.
template <class Stored>
ArrayOf<Stored> array_at(Stored* values, [[maybe_unused]] double unit) {
    if constexpr (is_half<Stored>) {
        return {values, static_cast<float>(unit), static_cast<float>(1 / unit)};
    } else {
        return values;
    }
}

template <class Stored>
LBM_INLINE Stored* slots_of(Stored* array) {
    return array;
}
LBM_INLINE Half* slots_of(const HalfArray& array) {
    return array.values;
}

/// One cell's view of the arrays. The CPU has a twin that spans a SIMD batch of cells. With an
/// index that cannot overflow, a compiler can run a loop over such cells in lanes.
template <class Real, class Index = std::uint32_t>
struct ScalarCell {
    using Value = Real;
    Index index;
    std::uint32_t salt = 0;

    LBM_INLINE Real load(const Real* array) const { return array[index]; }
    LBM_INLINE void store(Real* array, Real value) const { array[index] = value; }
    LBM_INLINE Real load(const HalfArray& array) const {
        return array.unit * widened(array.values[index]);
    }
    LBM_INLINE void store(const HalfArray& array, Real value) const {
        array.values[index] = dithered<Half>(array.per_unit * static_cast<float>(value), salt);
    }
};

template <class Real>
using LaneCell = ScalarCell<Real, std::size_t>;

}  // namespace lbm
