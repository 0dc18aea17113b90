// Work is queued and runs only when the host waits, so a missing wait gives a wrong result here
// too. Device memory is unreadable at all other times, and ends at a guard page.
#include <cuda_runtime.h>
#include <sys/mman.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <map>
#include <numeric>
#include <random>
#include <string>
#include <vector>

using Work = std::function<void()>;

struct EmulatedGraph {
    std::vector<Work> work;
};

struct EmulatedStream {
    EmulatedGraph* capture = nullptr;
};

struct EmulatedEvent {
    std::size_t position = 0;
    std::chrono::steady_clock::time_point time;
};

dim3 threadIdx, blockIdx, blockDim;

namespace {

constexpr std::size_t page = 4096;
constexpr std::size_t device_bytes = std::size_t{1} << 30;

struct Allocation {
    char* pages;
    std::size_t page_bytes;
    std::size_t bytes;
};

std::map<const char*, Allocation> allocations;
std::map<const char*, std::vector<char>> pinned;
std::deque<Work> queue;
std::size_t finished = 0;

std::string setting(const char* name) {
    const char* value = std::getenv(name);
    return value == nullptr ? "" : value;
}

bool fails(const std::string& kind) {
    static std::map<std::string, int> calls;
    return setting("LBM_EMULATOR_FAIL") == kind + ":" + std::to_string(++calls[kind]);
}

bool on_device(const void* memory, std::size_t bytes) {
    const auto* start = static_cast<const char*>(memory);
    auto after = allocations.upper_bound(start);
    return after != allocations.begin() && start + bytes <= (--after)->first + after->second.bytes;
}

bool is_pinned(const void* memory) {
    const auto* start = static_cast<const char*>(memory);
    auto after = pinned.upper_bound(start);
    return after != pinned.begin() && start < (--after)->first + after->second.size();
}

void protect(int access) {
    for (const auto& entry : allocations)
        mprotect(entry.second.pages, entry.second.page_bytes, access);
}

void run_until(std::size_t position) {
    protect(PROT_READ | PROT_WRITE);
    for (; finished < position; ++finished) {
        queue.front()();
        queue.pop_front();
    }
    protect(PROT_NONE);
}

void run_all() {
    run_until(finished + queue.size());
}

cudaError_t enqueue(cudaStream_t stream, Work work) {
    if (stream->capture != nullptr) {
        stream->capture->work.push_back(std::move(work));
        return cudaSuccess;
    }
    queue.push_back(std::move(work));
    if (queue.size() > 1024) run_all();  // a real queue fills up too
    return cudaSuccess;
}

std::vector<unsigned> order_of(unsigned count) {
    static std::minstd_rand random(1);  // NOLINT(cert-msc51-cpp): the same shuffle in every run
    std::vector<unsigned> order(count);
    std::iota(order.begin(), order.end(), 0);
    if (setting("LBM_EMULATOR_ORDER") != "forward")
        std::shuffle(order.begin(), order.end(), random);
    return order;
}

template <class T>
cudaError_t give(T* place, T value) {
    *place = value;
    return cudaSuccess;
}

template <class T>
cudaError_t destroy(T* handle) {
    run_all();
    delete handle;
    return cudaSuccess;
}

}  // namespace

cudaError_t emulate_launch(dim3 blocks, dim3 threads, cudaStream_t stream, Work thread) {
    if (blocks.x == 0 || blocks.x > 0x7FFFFFFFU || threads.x == 0 || threads.x > 1024)
        return cudaErrorInvalidConfiguration;
    if (fails("launch")) return cudaErrorLaunchFailure;
    return enqueue(stream, [blocks, threads, thread = std::move(thread)] {
        blockDim = threads;
        const std::vector<unsigned> lanes = order_of(threads.x);
        for (const unsigned block : order_of(blocks.x)) {
            for (const unsigned lane : lanes) {
                blockIdx = block;
                threadIdx = lane;
                thread();
            }
        }
    });
}

const char* cudaGetErrorString(cudaError_t status) {
    if (status == cudaErrorMemoryAllocation) return "out of memory";
    return status == cudaErrorLaunchFailure ? "unspecified launch failure"
                                            : "invalid use of the runtime";
}

cudaError_t cudaDriverGetVersion(int* version) {
    return give(version, CUDART_VERSION);
}
cudaError_t cudaGetDeviceCount(int* count) {
    return give(count, 2);
}
cudaError_t cudaSetDevice(int device) {
    return device == 0 || device == 1 ? cudaSuccess : cudaErrorInvalidDevice;
}
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
    return give(properties, {"emulated GPU", device_bytes, 8, 0});
}
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr /*which*/, int /*device*/) {
    return give(value, 2);
}
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
    return give(free, *total = device_bytes);
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
    if (fails("malloc") || bytes > device_bytes) return cudaErrorMemoryAllocation;
    const std::size_t page_bytes = (bytes + page - 1) / page * page;
    auto* pages = static_cast<char*>(
        mmap(nullptr, page_bytes + page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    mprotect(pages, page_bytes, PROT_WRITE);
    std::memset(pages, 0xFF, page_bytes);  // fresh device memory holds anything: here, NaN
    mprotect(pages, page_bytes, PROT_NONE);
    char* start = pages + (page_bytes - bytes) / 16 * 16;
    allocations[start] = {pages, page_bytes, bytes};
    return give<void*>(memory, start);
}

cudaError_t cudaFree(void* memory) {
    run_all();
    const Allocation allocation = allocations.extract(static_cast<char*>(memory)).mapped();
    munmap(allocation.pages, allocation.page_bytes + page);
    return cudaSuccess;
}

cudaError_t cudaMallocHost(void** memory, std::size_t bytes) {
    std::vector<char> buffer(bytes);
    *memory = buffer.data();
    pinned[static_cast<char*>(*memory)] = std::move(buffer);
    return cudaSuccess;
}

cudaError_t cudaFreeHost(void* memory) {
    run_all();
    return pinned.erase(static_cast<char*>(memory)) == 1 ? cudaSuccess : cudaErrorInvalidValue;
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    if (on_device(to, bytes) == (kind == cudaMemcpyDeviceToHost) ||
        on_device(from, bytes) == (kind == cudaMemcpyHostToDevice)) {
        return cudaErrorInvalidValue;
    }
    if (kind != cudaMemcpyHostToDevice || is_pinned(from))
        return enqueue(stream, [=] { std::memcpy(to, from, bytes); });
    if (stream->capture != nullptr) return cudaErrorStreamCaptureUnsupported;
    const std::string staged(static_cast<const char*>(from), bytes);
    return enqueue(stream, [to, staged] { staged.copy(static_cast<char*>(to), staged.size()); });
}

cudaError_t cudaMemsetAsync(void* memory, int byte, std::size_t bytes, cudaStream_t stream) {
    if (!on_device(memory, bytes)) return cudaErrorInvalidValue;
    return enqueue(stream, [=] { std::memset(memory, byte, bytes); });
}

cudaError_t cudaStreamCreate(cudaStream_t* stream) {
    return give(stream, new EmulatedStream);
}
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    delete stream->capture;
    return destroy(stream);
}
cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    if (stream->capture != nullptr) return cudaErrorStreamCaptureUnsupported;
    run_all();
    return cudaSuccess;
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
    return give(event, new EmulatedEvent);
}
cudaError_t cudaEventDestroy(cudaEvent_t event) {
    return destroy(event);
}
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    event->position = finished + queue.size() + 1;
    return enqueue(stream, [event] { event->time = std::chrono::steady_clock::now(); });
}
cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    run_until(event->position);
    return cudaSuccess;
}
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
    if (finished < end->position) return cudaErrorInvalidValue;
    return give(milliseconds,
                std::chrono::duration<float, std::milli>(end->time - start->time).count());
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode /*mode*/) {
    return stream == nullptr ? cudaErrorStreamCaptureUnsupported
                             : give(&stream->capture, new EmulatedGraph);
}
cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph) {
    return give(graph, std::exchange(stream->capture, nullptr));
}
cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* runnable, cudaGraph_t graph,
                                          int /*flags*/) {
    return give(runnable, new EmulatedGraph(*graph));
}
cudaError_t cudaGraphLaunch(cudaGraphExec_t graph, cudaStream_t stream) {
    for (const Work& work : graph->work) enqueue(stream, work);
    return cudaSuccess;
}
cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
    return destroy(graph);
}
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t graph) {
    return destroy(graph);
}
