// What lets one job serve a GPU thread, which takes one item, and a CPU thread, which takes a run
// of them in SIMD lanes.
#pragma once

#include "kernels/physics/portable.hpp"

#ifdef __CUDACC__
#define LBM_OUT_OF_LINE inline __host__ __device__ __noinline__
#define LBM_OPENMP(directive)
#define LBM_IVDEP
#else
#define LBM_OUT_OF_LINE inline
#define LBM_OPENMP(directive) _Pragma(#directive)
// For a long body: under `omp simd` its small arrays would stay in memory.
#ifdef __clang__
#define LBM_IVDEP _Pragma("clang loop unroll(disable)")
#else
#define LBM_IVDEP _Pragma("GCC ivdep")
#endif
#endif

namespace lbm {

/// Calls `body(i)` for each i below `count`, which is at most `Lanes`. No call may depend on
/// another.
template <int Lanes, class Body>
LBM_INLINE void for_lanes(int count, const Body& body) {
    if constexpr (Lanes == 1) {
        body(0);
    } else {
        LBM_OPENMP(omp simd)
        for (int i = 0; i < count; ++i) body(i);
    }
}

}  // namespace lbm
