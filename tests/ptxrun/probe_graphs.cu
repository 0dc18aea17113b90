// Thrust's loop, copies and a second stream, in and out of a graph, and how they are counted.
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>

#include <algorithm>
#include <cstdint>

#include "tests/ptxrun/counts.hpp"
#include "tests/ptxrun/probe.cuh"

namespace probe {
namespace {

constexpr int items = 700;
constexpr int item_bytes = items * sizeof(double);

struct AddWithIndex {
    const double* from;
    double* to;

    __device__ void operator()(std::int64_t k) const { to[k] += from[k] + static_cast<double>(k); }
};

/// Adds its index to each of the host's values, with the upload on a stream of its own.
struct RoundTrip {
    RoundTrip() {
        cudaMallocHost(&pinned, item_bytes);
        std::fill_n(pinned, items, 1.0);
        for (cudaStream_t* stream : {&origin, &side}) cudaStreamCreate(stream);
        cudaEventCreate(&event);
    }

    void order(cudaStream_t earlier, cudaStream_t later) const {
        cudaEventRecord(event, earlier);
        cudaStreamWaitEvent(later, event, 0);
    }

    void submit(bool joins) const {
        order(origin, side);
        cudaMemcpyAsync(terms, pinned, item_bytes, cudaMemcpyHostToDevice, side);
        cudaMemsetAsync(sums, 0, item_bytes, origin);
        if (joins) order(side, origin);
        thrust::for_each_n(thrust::cuda::par_nosync.on(origin),
                           thrust::counting_iterator<std::int64_t>(0), items,
                           AddWithIndex{terms, sums});
        cudaMemcpyAsync(pinned, sums, item_bytes, cudaMemcpyDeviceToHost, origin);
    }

    cudaGraphExec_t capture(bool joins) const {
        cudaStreamBeginCapture(origin, cudaStreamCaptureModeThreadLocal);
        submit(joins);
        cudaGraph_t captured = nullptr;
        cudaStreamEndCapture(origin, &captured);
        cudaGraphExec_t graph = nullptr;
        cudaGraphInstantiateWithFlags(&graph, captured, 0);
        return graph;
    }

    double* terms = on_card<double>(items);
    double* sums = on_card<double>(items);
    double* pinned = nullptr;
    cudaStream_t origin = nullptr;
    cudaStream_t side = nullptr;
    cudaEvent_t event = nullptr;
};

}  // namespace

bool graphs_are_right() {
    const RoundTrip trip;
    trip.submit(true);
    cudaGraphExec_t graph = trip.capture(true);
    for (int n = 0; n < 2; ++n) cudaGraphLaunch(graph, trip.origin);
    cudaStreamSynchronize(trip.origin);
    bool right = true;
    for (int k = 0; k < items; ++k) right &= trip.pinned[k] == 1 + 3 * k;
    return right;
}

bool counts_are_right() {
    cudaFree(upload(std::vector{1.0}));
    // Not by designators: nvcc 12.0 drops those that follow a skipped field.
    ptxrun::Counts first;
    first.bytes_to_device = sizeof(double);
    first.copies = first.pageable_copies = first.waits = first.device_allocations = first.frees = 1;
    ptxrun::Counts second;
    second.bytes_to_device = second.bytes_to_host = second.bytes_set = 3 * item_bytes;
    second.copies = 6;
    second.launches = 3;
    second.launches_in_graphs = second.graph_launches = second.device_allocations = 2;
    second.graph_builds = second.waits = second.pinned_allocations = 1;
    return ptxrun::take_counts() == first && graphs_are_right() && ptxrun::take_counts() == second;
}

void leave_stream_unjoined() {
    RoundTrip().capture(false);
}

}  // namespace probe
