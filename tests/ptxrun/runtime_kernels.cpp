// The runtime's launches, and the calls that nvcc's generated code makes.
#include <cstring>

#include "tests/ptxrun/counts.hpp"
#include "tests/ptxrun/launch.hpp"
#include "tests/ptxrun/program.hpp"
#include "tests/ptxrun/report.hpp"
#include "tests/ptxrun/runtime.hpp"

using namespace ptxrun;

namespace {

cudaLaunchConfig_t pushed_configuration;

bool is_within_limits(const Launch& launch) {
    return launch.threads() * launch.blocks() > 0 &&
           launch.threads() <= launch.kernel.max_threads && launch.block[2] <= 64 &&
           launch.grid[0] <= 0x7fffffff && launch.grid[1] <= 65535 && launch.grid[2] <= 65535 &&
           launch.kernel.shared_bytes + launch.dynamic_shared_bytes <= 48 << 10;
}

}  // namespace

extern "C" {

cudaError_t cudaLaunchKernel(const void* func, dim3 gridDim, dim3 blockDim, void** args,
                             size_t sharedMem, cudaStream_t stream) {
    Entry& entry = entry_of(func);
    if (!entry.module->runs_on(architecture())) return refuse(cudaErrorNoKernelImageForDevice);
    Launch launch{entry.kernel(),
                  {gridDim.x, gridDim.y, gridDim.z},
                  {blockDim.x, blockDim.y, blockDim.z},
                  sharedMem,
                  std::vector<std::uint8_t>(entry.kernel().parameter_bytes)};
    if (!is_within_limits(launch)) return refuse(cudaErrorInvalidConfiguration);
    if (fails("launch")) return refuse(cudaErrorLaunchFailure);
    if (fails("silently")) return cudaSuccess;
    for (const auto& [offset, size] : launch.kernel.parameters)
        std::memcpy(&launch.parameters[offset], *args++, size);
    const char* call = is_captured(stream) ? "graph_node" : "launch";
    return submit(stream, [launch, call, &entry](const std::string& from) {
        const std::string counts = execute(launch, is_tracing());
        entry.launched = true;
        record(call, launch.threads() * launch.blocks(), from,
               is_tracing() ? demangled(entry.name.c_str()) + counts : "");
    });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attr, const void* func) {
    Entry& entry = entry_of(func);
    if (!entry.module->runs_on(architecture())) return refuse(cudaErrorNoKernelImageForDevice);
    *attr = {};
    attr->sharedSizeBytes = entry.kernel().shared_bytes;
    attr->maxThreadsPerBlock = static_cast<int>(entry.kernel().max_threads);
    attr->ptxVersion = entry.module->ptx_architecture;
    attr->binaryVersion = architecture();
    return cudaSuccess;
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* numBlocks,
                                                                   const void* /*func*/,
                                                                   int blockSize, size_t /*shared*/,
                                                                   unsigned /*flags*/) {
    return give(numBlocks, std::min(32, 2048 / blockSize));
}

// From CUDA 13 on, <<<>>> launches through a handle. Here that is the stub's own address.
cudaError_t __cudaGetKernel(const void** kernel, const void* stub) {
    return give(kernel, stub);
}
cudaError_t __cudaLaunchKernel(const void* kernel, dim3 grid, dim3 block, void** arguments,
                               size_t shared, cudaStream_t stream) {
    return cudaLaunchKernel(kernel, grid, block, arguments, shared, stream);
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared, cudaStream_t stream) {
    pushed_configuration = {grid, block, shared, stream, nullptr, 0};
    return 0;
}
cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared,
                                       cudaStream_t* stream) {
    *grid = pushed_configuration.gridDim;
    *block = pushed_configuration.blockDim;
    *shared = pushed_configuration.dynamicSmemBytes;
    return give(stream, pushed_configuration.stream);
}

Module* __cudaRegisterFatBinary(const void* wrapper) {
    return new Module(wrapper);
}
void __cudaRegisterFunction(Module* module, const char* stub, char* /*device_name*/,
                            const char* name) {
    entry_of(stub) = {module, name};
}
void __cudaRegisterFatBinaryEnd() {}
void __cudaUnregisterFatBinary() {}
void __cudaRegisterVar() {}
char __cudaInitModule() {
    return 1;
}

}  // extern "C"
