// The values of neighbouring cells in one vector register. The compiler's own vector types serve
// every processor alike, and the kernels need only these few operations.
#pragma once

#include "kernels/physics/storage.hpp"

namespace lbm::cpu {

#if defined(__AVX512F__)
inline constexpr int vector_bytes = 64;
#elif defined(__AVX__)
inline constexpr int vector_bytes = 32;
#else
inline constexpr int vector_bytes = 16;
#endif

using Words [[gnu::vector_size(vector_bytes)]] = std::uint32_t;

template <class Real, int Bytes>
class Batch {
    using Register [[gnu::vector_size(Bytes)]] = Real;

  public:
    using value_type = Real;
    static constexpr int size = Bytes / sizeof(Real);

    Batch() = default;
    /// Taking zero away copies a number to every lane, and keeps the sign of -0.
    LBM_INLINE Batch(Real value) : lanes_(value - Register{}) {}

    LBM_INLINE static Batch load(const Real* from) {
        Register lanes;
        __builtin_memcpy(&lanes, from, Bytes);
        return of(lanes);
    }
    LBM_INLINE void store(Real* to) const {
        const Register lanes = lanes_;
        __builtin_memcpy(to, &lanes, Bytes);
    }

    LBM_INLINE static Batch load(const Half* from) {
#if defined(__AVX512F__)
        return of(_mm512_cvtph_ps(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))));
#elif defined(__F16C__)
        return of(_mm256_cvtph_ps(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from))));
#else
        Register lanes{};
        for (int lane = 0; lane < size; ++lane) lanes[lane] = widened(from[lane]);
        return of(lanes);
#endif
    }
    /// Rounds as `dithered` does.
    LBM_INLINE void store(Half* to, const Words& salts) const {
        using Signed [[gnu::vector_size(vector_bytes)]] = std::int32_t;
        const auto lanes = (Register)dithered_bits<Signed>((Words)(lanes_ + dither_floor), salts);
#if defined(__AVX512F__)
        const __m256i halves = _mm512_cvtps_ph(lanes, _MM_FROUND_TO_NEAREST_INT);
        __builtin_memcpy(to, &halves, sizeof halves);
#elif defined(__F16C__)
        const __m128i halves = _mm256_cvtps_ph(lanes, _MM_FROUND_TO_NEAREST_INT);
        __builtin_memcpy(to, &halves, sizeof halves);
#else
        for (int lane = 0; lane < size; ++lane) to[lane] = narrowed<Half>(lanes[lane]);
#endif
    }

    LBM_INLINE Batch operator-() const {
        return of(-lanes_);
    }
    LBM_INLINE Batch& operator+=(const Batch& b) {
        return *this = *this + b;
    }
    LBM_INLINE Batch& operator-=(const Batch& b) {
        return *this = *this - b;
    }
    LBM_INLINE Batch& operator*=(const Batch& b) {
        return *this = *this * b;
    }
    LBM_INLINE friend Batch operator+(const Batch& a, const Batch& b) {
        return of(a.lanes_ + b.lanes_);
    }
    LBM_INLINE friend Batch operator-(const Batch& a, const Batch& b) {
        return of(a.lanes_ - b.lanes_);
    }
    LBM_INLINE friend Batch operator*(const Batch& a, const Batch& b) {
        return of(a.lanes_ * b.lanes_);
    }
    LBM_INLINE friend Batch operator/(const Batch& a, const Batch& b) {
        return of(a.lanes_ / b.lanes_);
    }

    LBM_INLINE friend Batch min(const Batch& a, const Batch& b) {
        return of(a.lanes_ < b.lanes_ ? a.lanes_ : b.lanes_);
    }
    LBM_INLINE friend Batch max(const Batch& a, const Batch& b) {
        return of(a.lanes_ > b.lanes_ ? a.lanes_ : b.lanes_);
    }
    LBM_INLINE bool has_positive() const {
        const auto signs = lanes_ > Register{};
        auto any = signs[0];
        for (int lane = 1; lane < size; ++lane) any |= signs[lane];
        return any != 0;
    }
    LBM_INLINE friend Batch blend(const Batch& test, const Batch& then, const Batch& otherwise) {
        return of(test.lanes_ > Register{} ? then.lanes_ : otherwise.lanes_);
    }
    /// One instruction, given -fno-math-errno and -ftree-slp-vectorize.
    LBM_INLINE friend Batch sqrt(const Batch& a) {
        return a.roots(std::make_integer_sequence<int, size>{});
    }

  private:
    LBM_INLINE static Batch of(const Register& lanes) {
        Batch batch;
        batch.lanes_ = lanes;
        return batch;
    }
    template <int... Lane>
    LBM_INLINE Batch roots(std::integer_sequence<int, Lane...> /*lanes*/) const {
        return of(Register{std::sqrt(lanes_[Lane])...});
    }

    Register lanes_;
};

}  // namespace lbm::cpu
