// Lets clang-tidy read the .cu files as plain C++, as it is older than the CUDA toolkit.
#pragma once

#include <cuda_runtime.h>
#include <device_launch_parameters.h>
#include <thrust/execution_policy.h>

#include <type_traits>

#undef __launch_bounds__
#define __launch_bounds__(...)
#undef __noinline__
#define __noinline__  // empty, as libstdc++ writes __attribute__((__noinline__))

void __syncthreads();
[[noreturn]] void __trap();
int __shfl_xor_sync(unsigned lanes, int value, int mask);
int __shfl_up_sync(unsigned lanes, int value, unsigned distance, int width);
unsigned __ballot_sync(unsigned lanes, int vote);
int __popc(unsigned bits);
template <class T>
T atomicAdd(T* total, std::type_identity_t<T> term);
template <class T>
T atomicMin(T* least, std::type_identity_t<T> value);
template <class T>
T atomicMax(T* greatest, std::type_identity_t<T> value);

// CUB's own headers hold PTX, so tidy.py puts empty ones in their place.
namespace cub {
template <class T, int threads>
struct BlockReduce {
    struct TempStorage {};

    explicit BlockReduce(TempStorage& storage);
    T Sum(T value, int valid = threads);
    template <class Merge>
    T Reduce(T value, Merge merge, int /*valid*/ = threads) {
        return merge(value, value);
    }
};
}  // namespace cub

// Thrust refuses to instantiate its device algorithms without nvcc.
namespace thrust {
template <class Iterator, class Transform, class Result, class Reduce>
Result transform_reduce(const cuda_cub::execute_on_stream& policy, Iterator first, Iterator last,
                        Transform transform, Result start, Reduce reduce);

template <class Iterator, class Size, class Function>
Iterator for_each_n(const cuda_cub::execute_on_stream_nosync& /*policy*/, Iterator first,
                    Size count, Function function) {
    function(*first);
    return first + count;
}
}  // namespace thrust
