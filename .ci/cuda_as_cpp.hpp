// Lets clang-tidy read the .cu files as plain C++, as it is older than the CUDA toolkit.
#pragma once

#include <cuda_runtime.h>
#include <device_launch_parameters.h>
#include <thrust/execution_policy.h>

#undef __launch_bounds__
#define __launch_bounds__(...)

void __syncthreads();
int __shfl_xor_sync(unsigned lanes, int value, int mask);
int __shfl_up_sync(unsigned lanes, int value, unsigned distance, int width);
unsigned __ballot_sync(unsigned lanes, int vote);
int __popc(unsigned bits);
int atomicAdd(int* total, int term);

// Thrust refuses to instantiate its device algorithms without nvcc.
namespace thrust {
template <class Iterator, class Transform, class Result, class Reduce>
Result transform_reduce(const cuda_cub::execute_on_stream& policy, Iterator first, Iterator last,
                        Transform transform, Result start, Reduce reduce);
}
