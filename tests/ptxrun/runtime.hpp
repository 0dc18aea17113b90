// What the CUDA runtime's entry points share. A call that they lack fails to link.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>

#include "tests/ptxrun/queue.hpp"

namespace ptxrun {

template <class T, class Value>
cudaError_t give(T* result, Value value) {
    *result = static_cast<T>(value);
    return cudaSuccess;
}

/// Keeps the status for `cudaGetLastError`, and returns it.
cudaError_t refuse(cudaError_t status);
/// Counts a call of this kind, and says whether PTXRUN_FAIL=kind:N picks it: each Nth one fails.
bool fails(const std::string& kind);

/// Of the selected card: 80 for sm_80.
int architecture();
std::uint64_t card_bytes();

/// Queues the work, or adds it to the graph that the stream is capturing.
cudaError_t submit(cudaStream_t stream, Work work);
bool is_captured(cudaStream_t stream);
/// Traces a call that holds up the host. No such call may come within a capture.
cudaError_t blocking(const char* call, std::uint64_t amount = 0);

}  // namespace ptxrun
