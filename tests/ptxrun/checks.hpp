// The checks on a warp's use of memory: bounds, alignment, uninitialised reads and races.
#pragma once

#include "tests/ptxrun/kernel.hpp"

namespace ptxrun {

enum class Use : std::uint8_t { load, cached_load, store, atomic };

/// Where the host keeps each lane's bytes.
using Places = std::array<std::uint8_t*, warp_size>;

/// Only the places of the lanes in `mask` have a meaning.
Places checked(const Lanes& addresses, u32 mask, u64 size, u32 first_thread, Use use);

}  // namespace ptxrun
