// One launch of a kernel.
#pragma once

#include <optional>

#include "tests/ptxrun/traffic.hpp"

namespace ptxrun {

using Index3 = std::array<u32, 3>;

struct Launch {
    const Kernel& kernel;
    Index3 grid;
    Index3 block;
    u64 dynamic_shared_bytes;
    std::vector<std::uint8_t> parameters;

    u64 threads() const { return u64{block[0]} * block[1] * block[2]; }
    u64 blocks() const { return u64{grid[0]} * grid[1] * grid[2]; }
};

/// What loads and stores need to know of the running launch.
struct Running {
    const Kernel* kernel = nullptr;
    const Instruction* instruction = nullptr;
    u64 instructions = 0;
    /// Threads get new serial numbers in each block and after each barrier. These are the first
    /// since the launch, the block and the last barrier began.
    u64 launch_serial = 0;
    u64 block_serial = 0;
    u64 serial = 1;
    std::optional<Traffic> traffic;

    /// The end of a fault's message.
    std::string where() const {
        return ": " + std::string(instruction->text) + " in " + kernel->name;
    }
};
inline Running running;

/// With `count`, returns the warp instructions and the traffic, as tab-separated key=value.
std::string execute(const Launch& launch, bool count);

}  // namespace ptxrun
