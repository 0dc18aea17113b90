// A stand-in for the CUDA runtime, for tests only. With it the host compiler builds the real `.cu`
// files and runs every thread of every launch.
//
// LBM_EMULATOR_ORDER=forward     threads in order; they are shuffled otherwise
// LBM_EMULATOR_FAIL=malloc:N     fails the Nth allocation, or with launch:N the Nth launch
#pragma once

#include <cstddef>
#include <functional>
#include <tuple>
#include <utility>

// NOLINTBEGIN: the names are CUDA's
#define __global__
#define __device__
#define __launch_bounds__(threads)
#define CUDART_VERSION 13000

struct dim3 {
    dim3(unsigned x = 1) : x(x) {}
    unsigned x;
};
extern dim3 threadIdx, blockIdx, blockDim;

enum cudaError_t {
    cudaSuccess = 0,
    cudaErrorInvalidValue = 1,
    cudaErrorMemoryAllocation = 2,
    cudaErrorInvalidConfiguration = 9,
    cudaErrorStubLibrary = 34,
    cudaErrorInsufficientDriver = 35,
    cudaErrorNoDevice = 100,
    cudaErrorInvalidDevice = 101,
    cudaErrorNoKernelImageForDevice = 209,
    cudaErrorUnsupportedPtxVersion = 222,
    cudaErrorLaunchFailure = 719,
    cudaErrorStreamCaptureUnsupported = 900,
};
enum cudaMemcpyKind {
    cudaMemcpyHostToDevice = 1,
    cudaMemcpyDeviceToHost,
    cudaMemcpyDeviceToDevice
};
enum cudaStreamCaptureMode { cudaStreamCaptureModeThreadLocal = 1 };
enum cudaDeviceAttr {
    cudaDevAttrMemoryClockRate,
    cudaDevAttrGlobalMemoryBusWidth,
    cudaDevAttrSingleToDoublePrecisionPerfRatio
};
struct cudaDeviceProp {
    const char* name;
    std::size_t totalGlobalMem;
    int major, minor;
};
using cudaStream_t = struct EmulatedStream*;
using cudaEvent_t = struct EmulatedEvent*;
using cudaGraph_t = struct EmulatedGraph*;
using cudaGraphExec_t = cudaGraph_t;

const char* cudaGetErrorString(cudaError_t status);
cudaError_t cudaDriverGetVersion(int* version);
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr which, int device);
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** memory, std::size_t bytes);
cudaError_t cudaFree(void* memory);
cudaError_t cudaMallocHost(void** memory, std::size_t bytes);
cudaError_t cudaFreeHost(void* memory);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaMemsetAsync(void* memory, int byte, std::size_t bytes, cudaStream_t stream);
cudaError_t cudaStreamCreate(cudaStream_t* stream);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaEventCreate(cudaEvent_t* event);
cudaError_t cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaEventSynchronize(cudaEvent_t event);
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end);
cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode mode);
cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph);
cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* runnable, cudaGraph_t graph, int flags);
cudaError_t cudaGraphLaunch(cudaGraphExec_t graph, cudaStream_t stream);
cudaError_t cudaGraphDestroy(cudaGraph_t graph);
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t graph);

/// Queues `thread` once for every thread of the grid.
cudaError_t emulate_launch(dim3 blocks, dim3 threads, cudaStream_t stream,
                           std::function<void()> thread);

template <class... Parameter>
cudaError_t cudaLaunchKernel(void (*kernel)(Parameter...), dim3 blocks, dim3 threads,
                             void** arguments, std::size_t /*shared_bytes*/, cudaStream_t stream) {
    static_assert((sizeof(Parameter) + ...) <= 4096, "CUDA limits a kernel's parameters to 4 KiB");
    const auto frozen = [&]<std::size_t... K>(std::index_sequence<K...>) {
        return std::tuple(*static_cast<Parameter*>(arguments[K])...);
    }
    (std::index_sequence_for<Parameter...>{});
    return emulate_launch(blocks, threads, stream,
                          [kernel, frozen] { std::apply(kernel, frozen); });
}
// NOLINTEND
