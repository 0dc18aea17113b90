// Checked calls and owning handles for the CUDA runtime.
#pragma once

#include <cuda_runtime.h>

#include <string>

#include "kernels/device/backend.hpp"

namespace lbm::cuda {

inline void check(cudaError_t status, const char* action) {
    if (status == cudaSuccess) return;
    static_cast<void>(cudaGetLastError());  // or the next launch would report it again
    std::string mend = "Check the GPU with nvidia-smi, or use --device cpu";
    if (status == cudaErrorMemoryAllocation)
        mend = "Use a larger grid.dx, --precision single or more GPUs";
    if (status == cudaErrorNoKernelImageForDevice || status == cudaErrorUnsupportedPtxVersion) {
        mend = "Build with this GPU in CMAKE_CUDA_ARCHITECTURES, or update the driver";
    }
    throw MachineError(std::string("CUDA failed to ") + action + ": " + cudaGetErrorString(status) +
                       ". " + mend);
}

/// Releases with `Release`. Its status is dropped, as a destructor cannot report it.
template <class Pointer, auto Release>
struct Releaser {
    using pointer = Pointer;
    void operator()(Pointer handle) const { static_cast<void>(Release(handle)); }
};

template <class Pointer, auto Release>
using Owned = std::unique_ptr<Pointer, Releaser<Pointer, Release>>;

template <class T>
using DeviceArray = Owned<T*, cudaFree>;
template <class T>
using PinnedArray = Owned<T*, cudaFreeHost>;
using Event = Owned<cudaEvent_t, cudaEventDestroy>;
using Graph = Owned<cudaGraphExec_t, cudaGraphExecDestroy>;

template <class T>
DeviceArray<T> allocate(std::size_t count) {
    void* memory = nullptr;
    if (count > 0) check(cudaMalloc(&memory, count * sizeof(T)), "allocate device memory");
    return DeviceArray<T>(static_cast<T*>(memory));
}

template <class T>
PinnedArray<T> allocate_pinned(std::size_t count) {
    void* memory = nullptr;
    if (count > 0) check(cudaMallocHost(&memory, count * sizeof(T)), "allocate pinned memory");
    return PinnedArray<T>(static_cast<T*>(memory));
}

/// Work that runs in order. Graphs cannot be captured on the default stream.
class Stream {
  public:
    explicit Stream(int card) {
        check(cudaSetDevice(card), "select the GPU");
        cudaStream_t stream = nullptr;
        check(cudaStreamCreate(&stream), "create a stream");
        stream_.reset(stream);
    }

    cudaStream_t get() const { return stream_.get(); }
    void wait() const { check(cudaStreamSynchronize(get()), "finish its work"); }

    /// One thread per item, in a one-dimensional grid: y and z would stop at 65,535 blocks.
    template <class... Parameter>
    void launch(void (*kernel)(Parameter...), std::int64_t items, int block,
                std::type_identity_t<Parameter>... arguments) const {
        if (items == 0) return;
        std::array<void*, sizeof...(Parameter)> addresses{&arguments...};
        const dim3 blocks(static_cast<unsigned>((items + block - 1) / block));
        check(cudaLaunchKernel(reinterpret_cast<const void*>(kernel), blocks, dim3(block),
                               addresses.data(), 0, get()),
              "launch a kernel");
    }

    template <class T>
    void copy(T* to, const T* from, std::size_t count, cudaMemcpyKind kind) const {
        if (count > 0)
            check(cudaMemcpyAsync(to, from, count * sizeof(T), kind, get()), "copy memory");
    }
    template <class T>
    void clear(T* array, std::size_t count) const {
        check(cudaMemsetAsync(array, 0, count * sizeof(T), get()), "clear memory");
    }
    template <class T>
    DeviceArray<T> upload(const std::vector<T>& values) const {
        auto array = allocate<T>(values.size());
        copy(array.get(), values.data(), values.size(), cudaMemcpyHostToDevice);
        wait();
        return array;
    }

    static Event make_event() {
        cudaEvent_t event = nullptr;
        check(cudaEventCreate(&event), "create an event");
        return Event(event);
    }
    void record(const Event& event) const {
        check(cudaEventRecord(event.get(), get()), "record an event");
    }
    /// What is added from now on starts after the event's latest record.
    void follow(const Event& event) const {
        check(cudaStreamWaitEvent(get(), event.get(), 0), "order its work");
    }

    template <class Work>
    double seconds_for(Work work) const {
        const Event start = make_event();
        const Event end = make_event();
        record(start);
        work();
        record(end);
        wait();
        float milliseconds = 0;
        check(cudaEventElapsedTime(&milliseconds, start.get(), end.get()), "time its work");
        return 1e-3 * milliseconds;
    }

    template <class Work>
    Graph capture(Work work) const {
        check(cudaStreamBeginCapture(get(), cudaStreamCaptureModeThreadLocal), "begin a graph");
        work();
        cudaGraph_t recorded = nullptr;
        check(cudaStreamEndCapture(get(), &recorded), "capture a graph");
        const Owned<cudaGraph_t, cudaGraphDestroy> owner(recorded);
        cudaGraphExec_t graph = nullptr;
        check(cudaGraphInstantiateWithFlags(&graph, recorded, 0), "build a graph");
        return Graph(graph);
    }
    void launch(const Graph& graph) const {
        check(cudaGraphLaunch(graph.get(), get()), "launch a graph");
    }

  private:
    Owned<cudaStream_t, cudaStreamDestroy> stream_;
};

__device__ inline std::uint32_t thread_index() {
    return blockIdx.x * blockDim.x + threadIdx.x;
}

}  // namespace lbm::cuda
