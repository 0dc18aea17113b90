#include <xsimd/xsimd.hpp>

#include "kernels/cpu/sweeps.hpp"

namespace lbm::cpu {

#ifdef LBM_X86_DISPATCH

namespace {

VectorUnit widest_unit() {
    if (__builtin_cpu_supports("x86-64-v4")) return VectorUnit::avx512;
    return __builtin_cpu_supports("x86-64-v3") ? VectorUnit::avx2 : VectorUnit::baseline;
}

}  // namespace

template <class Real>
Sweeps<Real> best_sweeps(const Options& options) {
    if (widest_unit() == VectorUnit::avx512) return sweeps_for<Real, VectorUnit::avx512>(options);
    if (widest_unit() == VectorUnit::avx2) return sweeps_for<Real, VectorUnit::avx2>(options);
    return sweeps_for<Real, VectorUnit::baseline>(options);
}

const char* vector_unit_name() {
    return std::array{"sse2", "avx2", "avx512"}[static_cast<int>(widest_unit())];
}

#else

template <class Real>
Sweeps<Real> best_sweeps(const Options& options) {
    return sweeps_for<Real, VectorUnit::baseline>(options);
}

const char* vector_unit_name() {
    return xsimd::default_arch::name();
}

#endif

template Sweeps<float> best_sweeps(const Options&);
template Sweeps<double> best_sweeps(const Options&);

}  // namespace lbm::cpu
