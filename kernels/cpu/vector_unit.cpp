#include "kernels/cpu/batch.hpp"
#include "kernels/cpu/sweeps.hpp"

namespace lbm::cpu {

#ifdef LBM_X86_DISPATCH

namespace {

/// The levels x86-64-v3 and v4, by their parts: GCC 11 does not know their names here.
VectorUnit widest_unit() {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2") ||
        !__builtin_cpu_supports("f16c"))
        return VectorUnit::baseline;
    const bool has_avx512 =
        __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl");
    return has_avx512 ? VectorUnit::avx512 : VectorUnit::avx2;
}

}  // namespace

template <class Stored>
Sweeps<Stored> best_sweeps(const Options& options) {
    if (widest_unit() == VectorUnit::avx512) return sweeps_for<Stored, VectorUnit::avx512>(options);
    if (widest_unit() == VectorUnit::avx2) return sweeps_for<Stored, VectorUnit::avx2>(options);
    return sweeps_for<Stored, VectorUnit::baseline>(options);
}

const char* vector_unit_name() {
    return std::array{"sse2", "avx2", "avx512"}[static_cast<int>(widest_unit())];
}

#else

template <class Stored>
Sweeps<Stored> best_sweeps(const Options& options) {
    return sweeps_for<Stored, VectorUnit::baseline>(options);
}

const char* vector_unit_name() {
#if defined(__AVX__) && !defined(__AVX2__)
    return "avx";
#elif defined(__x86_64__)
    return vector_bytes == 64 ? "avx512" : vector_bytes == 32 ? "avx2" : "sse2";
#elif defined(__aarch64__)
    return "neon";
#else
    return "128-bit vectors";
#endif
}

#endif

template Sweeps<Half> best_sweeps(const Options&);
template Sweeps<float> best_sweeps(const Options&);
template Sweeps<double> best_sweeps(const Options&);

}  // namespace lbm::cpu
