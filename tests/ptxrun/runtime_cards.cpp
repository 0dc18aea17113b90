// The runtime's cards and errors. PTXRUN_CARDS lists architectures, as in 61,80, and PTXRUN_BYTES
// gives each card's memory. By default there is one A100, or the oldest GPU that can run the PTX.
#include <cstring>
#include <map>
#include <sstream>
#include <utility>
#include <vector>

#include "tests/ptxrun/program.hpp"
#include "tests/ptxrun/report.hpp"
#include "tests/ptxrun/runtime.hpp"

namespace ptxrun {
namespace {

cudaError_t last_error = cudaSuccess;
int selected_card = 0;

std::string setting(const char* name, const std::string& otherwise) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : otherwise;
}

std::vector<int> card_architectures() {
    std::vector<int> found;
    std::istringstream list(
        setting("PTXRUN_CARDS", std::to_string(std::max(80, ptx_architecture()))));
    for (std::string one; std::getline(list, one, ',');) found.push_back(std::stoi(one));
    return found;
}

}  // namespace

cudaError_t refuse(cudaError_t status) {
    return last_error = status;
}

bool fails(const std::string& kind) {
    static const std::string chosen = setting("PTXRUN_FAIL", "");
    static int calls = 0;
    return chosen.starts_with(kind + ":") &&
           ++calls % std::stoi(chosen.substr(kind.size() + 1)) == 0;
}

int architecture() {
    static const std::vector<int> all = card_architectures();
    return all.at(selected_card);
}

std::uint64_t card_bytes() {
    return static_cast<std::uint64_t>(std::stod(setting("PTXRUN_BYTES", "42949672960")));
}

}  // namespace ptxrun

using namespace ptxrun;

extern "C" {

cudaError_t cudaGetDeviceCount(int* count) {
    return give(count, card_architectures().size());
}
cudaError_t cudaGetDevice(int* device) {
    return give(device, selected_card);
}
cudaError_t cudaSetDevice(int device) {
    const bool exists = device >= 0 && device < std::ssize(card_architectures());
    return exists ? give(&selected_card, device) : refuse(cudaErrorInvalidDevice);
}
cudaError_t cudaDriverGetVersion(int* version) {
    return give(version, CUDART_VERSION);
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attr, int device) {
    const int sm = card_architectures().at(device);
    const std::map<cudaDeviceAttr, int> known{{cudaDevAttrComputeCapabilityMajor, sm / 10},
                                              {cudaDevAttrComputeCapabilityMinor, sm % 10},
                                              {cudaDevAttrMultiProcessorCount, 108},
                                              {cudaDevAttrMaxThreadsPerMultiProcessor, 2048},
                                              {cudaDevAttrMemoryClockRate, 1215000},
                                              {cudaDevAttrGlobalMemoryBusWidth, 5120},
                                              {cudaDevAttrL2CacheSize, 40 << 20},
                                              {cudaDevAttrMaxSharedMemoryPerBlock, 48 << 10},
                                              {cudaDevAttrMaxGridDimX, 0x7fffffff},
                                              {cudaDevAttrMaxThreadsPerBlock, 1024},
                                              {cudaDevAttrWarpSize, 32},
                                              {cudaDevAttrSingleToDoublePrecisionPerfRatio, 2}};
    if (!known.contains(attr)) stop("unknown attribute " + std::to_string(attr));
    return give(value, known.at(attr));
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* prop, int device) {
    const int sm = card_architectures().at(device);
    *prop = {};
    std::snprintf(prop->name, sizeof prop->name, "%s simulated by ptxrun",
                  sm == 80 ? "A100" : "GPU");
    prop->uuid.bytes[0] = static_cast<char>(device + 1);
    prop->totalGlobalMem = card_bytes();
    prop->multiProcessorCount = 108;
    prop->major = sm / 10;
    prop->minor = sm % 10;
    return cudaSuccess;
}

cudaError_t cudaGetLastError() {
    return std::exchange(last_error, cudaSuccess);
}
cudaError_t cudaPeekAtLastError() {
    return last_error;
}
const char* cudaGetErrorString(cudaError_t error) {
    switch (error) {
        case cudaErrorMemoryAllocation:
            return "out of memory";
        case cudaErrorLaunchFailure:
            return "unspecified launch failure";
        case cudaErrorNoKernelImageForDevice:
            return "no kernel image is available";
        default:
            return "invalid use of the runtime";
    }
}
const char* cudaGetErrorName(cudaError_t error) {
    return cudaGetErrorString(error);
}

}  // extern "C"
