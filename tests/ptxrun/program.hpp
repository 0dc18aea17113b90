// The program's device code, as nvcc's start-up code registers it.
#pragma once

#include <optional>

#include "tests/ptxrun/source.hpp"

namespace ptxrun {

/// One source file's code, read from the fat binary that a driver would load.
struct Module {
    explicit Module(const void* wrapper);

    /// Machine code runs within its major version, and PTX on every later GPU.
    bool runs_on(int architecture) const;

    std::string_view ptx;
    int ptx_architecture = 0;  ///< 80 for sm_80
    std::vector<int> machine_architectures;
    std::optional<Source> source;  ///< from the first launch on
};

struct Entry {
    Module* module = nullptr;
    std::string name;
    bool launched = false;
    std::optional<Kernel> decoded{};

    const Kernel& kernel();
};

/// By the address of the kernel's stub on the host.
Entry& entry_of(const void* stub);
int ptx_architecture();
/// The names of the kernels that this process has not launched.
std::vector<std::string> idle_kernels();

}  // namespace ptxrun
