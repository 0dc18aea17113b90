#pragma once

#include <cuda_runtime.h>

namespace thrust::cuda {

struct Policy {
    cudaStream_t stream = nullptr;
    static Policy on(cudaStream_t stream) { return {stream}; }
};

inline constexpr Policy par;

}  // namespace thrust::cuda
