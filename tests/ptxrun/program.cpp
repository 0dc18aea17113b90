#include "tests/ptxrun/program.hpp"

#include <algorithm>
#include <cstring>
#include <map>

#include "tests/ptxrun/report.hpp"

namespace ptxrun {
namespace {

struct FatWrapper {
    u32 magic;
    u32 version;
    const char* binary;
};

struct FatHeader {
    u32 magic;
    std::uint16_t version;
    std::uint16_t header_bytes;
    u64 bytes;
};

struct ImageHeader {
    std::uint16_t kind;  ///< 1 for PTX, 2 for machine code
    std::uint16_t version;
    u32 header_bytes;
    u64 bytes;
    u32 compressed_bytes;
    std::array<u32, 2> unused;
    u32 architecture;
};

template <class T>
T read_as(const void* bytes) {
    T value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
}

auto& entries() {  // kernels are registered before this file's statics may be ready
    static auto& all = *new std::map<const void*, Entry>;
    return all;
}

}  // namespace

Module::Module(const void* wrapper) {
    const char* at = read_as<FatWrapper>(wrapper).binary;
    const auto header = read_as<FatHeader>(at);
    if (header.magic != 0xBA55ED50) stop("the fat binary has an unknown format");
    at += header.header_bytes;
    for (const char* end = at + header.bytes; at < end;) {
        const auto image = read_as<ImageHeader>(at);
        at += image.header_bytes;
        if (image.kind == 2) machine_architectures.push_back(static_cast<int>(image.architecture));
        if (image.kind == 1 && image.compressed_bytes == 0 && ptx.empty()) {
            ptx = {at, image.bytes};
            ptx_architecture = static_cast<int>(image.architecture);
        }
        at += image.bytes;
    }
}

bool Module::runs_on(int architecture) const {
    return (!ptx.empty() && ptx_architecture <= architecture) ||
           std::ranges::any_of(machine_architectures, [&](int built) {
               return built / 10 == architecture / 10 && built <= architecture;
           });
}

const Kernel& Entry::kernel() {
    if (module->ptx.empty())
        stop("the build has no plain PTX. Leave -real out of CMAKE_CUDA_ARCHITECTURES");
    try {
        if (!module->source) module->source.emplace(module->ptx);
        if (!decoded) decoded = parse(*module->source, name);
    } catch (const std::exception& error) {
        stop(error.what() + (" in " + name));
    }
    return *decoded;
}

Entry& entry_of(const void* stub) {
    return entries()[stub];
}

int ptx_architecture() {
    return entries().begin()->second.module->ptx_architecture;
}

std::vector<std::string> idle_kernels() {
    std::vector<std::string> names;
    for (const auto& [stub, entry] : entries()) {
        if (!entry.launched) names.push_back(demangled(entry.name.c_str()));
    }
    return names;
}

}  // namespace ptxrun
