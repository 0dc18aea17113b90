#include "kernels/cuda/cuda.hpp"
#include "kernels/cuda/runtime.cuh"

namespace lbm::cuda {
namespace {

__global__ void update_in_place(double* values, std::uint32_t count) {
    const std::uint32_t k = thread_index();
    if (k < count) values[k] += 1;
}

int attribute(cudaDeviceAttr which, int card) {
    int value = 0;
    check(cudaDeviceGetAttribute(&value, which, card), "describe the GPU");
    return value;
}

int driver_version() {
    int version = 0;
    check(cudaDriverGetVersion(&version), "find the driver's version");
    return version;
}

std::string version_text(int version) {
    return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

std::string why_none(cudaError_t status) {
    const int driver = driver_version();
    if (driver == 0 || status == cudaErrorStubLibrary) return "no NVIDIA driver is installed";
    if (status == cudaSuccess || status == cudaErrorNoDevice)
        return "the NVIDIA driver sees no GPU";
    if (status != cudaErrorInsufficientDriver)
        return std::string("CUDA does not start: ") + cudaGetErrorString(status);
    return "the NVIDIA driver is for CUDA " + std::to_string(driver / 1000) +
           " and this build needs " + std::to_string(CUDART_VERSION / 1000) +
           ", so update it or build with its toolkit";
}

}  // namespace

Inventory inventory() {
    int count = 0;
    const cudaError_t status = cudaGetDeviceCount(&count);
    if (status != cudaSuccess || count == 0) return {{}, why_none(status)};
    Inventory found;
    for (int card = 0; card < count; ++card) {
        cudaDeviceProp properties{};
        check(cudaGetDeviceProperties(&properties, card), "describe the GPU");
        const double transfers = 2e3 * attribute(cudaDevAttrMemoryClockRate, card);
        found.cards.push_back({properties.name, 10 * properties.major + properties.minor,
                               static_cast<double>(properties.totalGlobalMem),
                               transfers * attribute(cudaDevAttrGlobalMemoryBusWidth, card) / 8,
                               attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio, card),
                               std::to_array(properties.uuid.bytes)});
    }
    return found;
}

std::string versions() {
    return "built with CUDA " + version_text(CUDART_VERSION) + ", driver for CUDA " +
           version_text(driver_version());
}

std::string missing_code(int card) {
    check(cudaSetDevice(card), "select the GPU");
    cudaFuncAttributes attributes{};
    const cudaError_t status =
        cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(update_in_place));
    static_cast<void>(cudaGetLastError());  // or a later call would report it
    if (status == cudaErrorUnsupportedPtxVersion || status == cudaErrorJitCompilerNotFound ||
        status == cudaErrorJitCompilationDisabled) {
        return "the driver cannot compile this build's code for it (" + versions() +
               "). Update the driver, or build with this GPU in CMAKE_CUDA_ARCHITECTURES";
    }
    if (status == cudaErrorNoKernelImageForDevice || status == cudaErrorInvalidDeviceFunction) {
        const int major = attribute(cudaDevAttrComputeCapabilityMajor, card);
        const int architecture = 10 * major + attribute(cudaDevAttrComputeCapabilityMinor, card);
        return "this build has no code for it. Build with -DCMAKE_CUDA_ARCHITECTURES=" +
               std::to_string(architecture) +
               (architecture < 75 && CUDART_VERSION >= 13000 ? " and CUDA 12" : "");
    }
    check(status, "load a kernel");
    return "";
}

double free_bytes(int card) {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaSetDevice(card), "select the GPU");
    check(cudaMemGetInfo(&free, &total), "measure free memory");
    return static_cast<double>(free);
}

double measure_bandwidth(int card) {
    const auto count = static_cast<std::uint32_t>(std::min(0x1p27, free_bytes(card) / 32));
    const Stream stream(card);
    const auto values = allocate<double>(count);
    stream.clear(values.get(), count);
    double best = 0;
    for (int round = 0; round < 5; ++round) {
        const double seconds = stream.seconds_for(
            [&] { stream.launch(update_in_place, count, 256, values.get(), count); });
        best = std::max(best, 2.0 * sizeof(double) * count / seconds);
    }
    return best;
}

}  // namespace lbm::cuda
