// The runtime's allocations and copies. An asynchronous copy reads and writes the host's buffer
// only when its turn comes, pinned or not.
#include <map>

#include "tests/ptxrun/counts.hpp"
#include "tests/ptxrun/memory.hpp"
#include "tests/ptxrun/report.hpp"
#include "tests/ptxrun/runtime.hpp"

using namespace ptxrun;

namespace {

auto& pinned_sizes = *new std::map<u64, u64>;  ///< by address

bool is_pageable(const void* pointer, u64 size) {
    if (on_device(pointer)) return false;
    const auto address = std::bit_cast<u64>(pointer);
    auto block = pinned_sizes.upper_bound(address);
    if (block == pinned_sizes.begin()) return true;
    const auto [start, length] = *--block;
    if (address >= start + length) return true;
    if (address + size > start + length) stop("a copy is out of bounds of pinned memory");
    return false;
}

}  // namespace

extern "C" {

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
    *total = card_bytes();
    return give(free, *total - allocated_bytes());
}

cudaError_t cudaMalloc(void** devPtr, size_t size) {
    if (fails("malloc") || size > card_bytes() - allocated_bytes())
        return refuse(cudaErrorMemoryAllocation);
    *devPtr = std::bit_cast<void*>(allocate(size));
    return blocking("malloc", size);
}

cudaError_t cudaFree(void* devPtr) try {
    Queue::finish_all();
    if (devPtr != nullptr) release(std::bit_cast<u64>(devPtr));
    return blocking("free");
} catch (const Error& error) {
    stop(error.what());
}

cudaError_t cudaMallocHost(void** ptr, size_t size) {
    *ptr = std::malloc(size);
    pinned_sizes[std::bit_cast<u64>(*ptr)] = size;
    return blocking("malloc_host", size);
}

cudaError_t cudaHostAlloc(void** pHost, size_t size, unsigned flags) {
    if ((flags & cudaHostAllocMapped) != 0) stop("mapped host memory is not simulated");
    return cudaMallocHost(pHost, size);
}

cudaError_t cudaFreeHost(void* ptr) {
    Queue::finish_all();
    pinned_sizes.erase(std::bit_cast<u64>(ptr));
    std::free(ptr);
    return blocking("free_host");
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, size_t count, cudaStream_t stream) {
    if (count == 0) return cudaSuccess;
    return submit(stream, [=](const std::string& from) {
        fill(devPtr, value, count);
        record("memset", count, from);
    });
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, size_t count, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    if (count == 0) return cudaSuccess;
    const int way = (on_device(src) ? 2 : 0) + (on_device(dst) ? 1 : 0);
    if (kind != cudaMemcpyDefault && kind != way) stop("a copy names the wrong direction");
    const bool pageable = is_pageable(src, count) || is_pageable(dst, count);
    return submit(stream, [=](const std::string& from) {
        copy(dst, src, count);
        record(std::array{"copy_h2h", "copy_h2d", "copy_d2h", "copy_d2d"}[way], count, from,
               pageable ? "pageable" : "");
    });
}

cudaError_t cudaMemcpy(void* dst, const void* src, size_t count, cudaMemcpyKind kind) {
    Queue::finish_all();
    cudaMemcpyAsync(dst, src, count, kind, nullptr);
    return cudaDeviceSynchronize();
}

}  // extern "C"
