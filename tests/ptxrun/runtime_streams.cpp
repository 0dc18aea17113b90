// The runtime's streams, events and graphs.
#include <chrono>
#include <optional>
#include <utility>
#include <vector>

#include "tests/ptxrun/capture.hpp"
#include "tests/ptxrun/counts.hpp"
#include "tests/ptxrun/report.hpp"
#include "tests/ptxrun/runtime.hpp"

using namespace ptxrun;

struct CUgraph_st {
    std::vector<Work> work;
};
struct CUgraphExec_st : CUgraph_st {};

struct CUstream_st {
    std::shared_ptr<Queue> queue = Queue::make();
};

struct CUevent_st {
    using Clock = std::chrono::steady_clock;

    /// Where it was last recorded.
    std::shared_ptr<Queue> queue = std::make_shared<Queue>();
    std::size_t position = 0;
    std::shared_ptr<Clock::time_point> time;
    /// Likewise, if that was within a capture.
    std::optional<Capture::Tips> tips{};
    std::weak_ptr<Capture> capture{};
};

namespace ptxrun {
namespace {

/// Graphs are captured one at a time.
auto& capture = *new std::shared_ptr<Capture>;

const std::shared_ptr<Queue>& queue_of(cudaStream_t stream) {
    static auto& default_stream = *new CUstream_st;
    const bool is_default =
        stream == nullptr || stream == cudaStreamLegacy || stream == cudaStreamPerThread;
    return is_default ? default_stream.queue : stream->queue;
}

void finish(cudaStream_t stream) {
    queue_of(stream)->run_until(queue_of(stream)->end());
}

}  // namespace

bool is_captured(cudaStream_t stream) {
    return capture && capture->includes(stream);
}

cudaError_t submit(cudaStream_t stream, Work work) {
    if (is_captured(stream)) {
        capture->add(stream, std::move(work));
    } else {
        queue_of(stream)->add(std::move(work), callers());
    }
    return cudaSuccess;
}

cudaError_t blocking(const char* call, std::uint64_t amount) {
    if (capture) return refuse(cudaErrorStreamCaptureUnsupported);
    record(call, amount, callers());
    return cudaSuccess;
}

}  // namespace ptxrun

extern "C" {

cudaError_t cudaDeviceSynchronize() {
    Queue::finish_all();
    return blocking("sync");
}

cudaError_t cudaStreamCreate(cudaStream_t* pStream) {
    return give(pStream, new CUstream_st);
}
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned /*flags*/) {
    return cudaStreamCreate(pStream);
}
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    if (is_captured(stream)) capture.reset();
    finish(stream);
    delete stream;
    return cudaSuccess;
}
cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    finish(stream);
    return blocking("sync");
}
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
    if (event->tips) {
        if (event->capture.expired()) stop("a stream follows an event of a finished capture");
        capture->follow(stream, *event->tips);
        return cudaSuccess;
    }
    if (!event->time) return cudaSuccess;
    if (is_captured(stream)) stop("a capture follows an event that was recorded outside it");
    return submit(stream, [recorded = *event](const std::string&) {
        recorded.queue->run_until(recorded.position);
    });
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
    return give(event, new CUevent_st);
}
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
    return cudaEventCreate(event);
}
cudaError_t cudaEventDestroy(cudaEvent_t event) {
    delete event;
    return cudaSuccess;
}
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    if (is_captured(stream))
        return give(event,
                    CUevent_st{.time = nullptr, .tips = capture->tips(stream), .capture = capture});
    const auto time = std::make_shared<CUevent_st::Clock::time_point>();
    submit(stream, [time](const std::string&) { *time = CUevent_st::Clock::now(); });
    return give(event, CUevent_st{queue_of(stream), queue_of(stream)->end(), time});
}
cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    if (event->tips) stop("the host waits for an event that was recorded in a capture");
    event->queue->run_until(event->position);
    return blocking("sync");
}
cudaError_t cudaEventElapsedTime(float* ms, cudaEvent_t start, cudaEvent_t end) {
    for (const CUevent_st* event : {start, end}) {
        if (!event->time || !event->queue->has_reached(event->position))
            return refuse(cudaErrorNotReady);
    }
    return give(ms, std::chrono::duration<float, std::milli>(*end->time - *start->time).count());
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode /*mode*/) {
    if (stream == nullptr || capture) return refuse(cudaErrorIllegalState);
    capture = std::make_shared<Capture>(stream);
    return cudaSuccess;
}
cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* pGraph) {
    if (!capture || capture->origin() != stream) return refuse(cudaErrorIllegalState);
    return give(pGraph, new CUgraph_st{std::exchange(capture, nullptr)->in_order()});
}
cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* pGraphExec, cudaGraph_t graph,
                                          unsigned long long /*flags*/) {
    *pGraphExec = new CUgraphExec_st{*graph};
    return blocking("graph_build", graph->work.size());
}
cudaError_t cudaGraphLaunch(cudaGraphExec_t graphExec, cudaStream_t stream) {
    return submit(stream, [nodes = graphExec->work](const std::string& from) {
        record("graph_launch", nodes.size(), from);
        for (const Work& node : nodes) node(from);
    });
}
cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
    delete graph;
    return cudaSuccess;
}
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t graphExec) {
    delete graphExec;
    return cudaSuccess;
}

}  // extern "C"
