#pragma once

#include <thrust/execution_policy.h>

#include <stdexcept>

namespace thrust {

/// A launch like any other, so the items are merged in shuffled order.
template <class Iterator, class Transform, class T, class Merge>
T transform_reduce(cuda::Policy policy, Iterator first, Iterator last, Transform transform, T sum,
                   Merge merge) {
    const auto thread = [&] { sum = merge(sum, transform(first.value + blockIdx.x)); };
    cudaError_t status = emulate_launch(last.value - first.value, 1, policy.stream, thread);
    if (status == cudaSuccess) status = cudaStreamSynchronize(policy.stream);
    if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
    return sum;
}

}  // namespace thrust
