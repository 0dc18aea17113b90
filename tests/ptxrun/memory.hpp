// Device memory. Its addresses mean nothing to the host, which crashes if it follows one.
#pragma once

#include <memory>

#include "tests/ptxrun/kernel.hpp"

namespace ptxrun {

inline constexpr int offset_bits = 36;
/// Byte k of allocation n has the address `address_of(n) + k`.
constexpr u64 address_of(u64 n) {
    return u64{1} << 62 | n << offset_bits;
}
/// The first allocations belong to the running launch.
enum Space : std::uint8_t { parameter_space, shared_space, local_space, global_space };

struct Memory {
    struct Visit {
        u64 reader = 0;  ///< the serial number of a thread
        u64 writer = 0;
    };
    struct Sector {
        u32 read = 0;  ///< a bit for each byte
        u32 written = 0;
    };
    /// Fresh memory holds NaN in every precision.
    explicit Memory(u64 size) : bytes(size, 0xff), defined(size) {}

    std::vector<std::uint8_t> bytes;
    std::vector<std::uint8_t> defined;
    std::vector<Visit> visits;  ///< one for each `grain` bytes
    u64 grain = 64;             ///< the smallest access so far
    std::vector<Sector> sectors;
};

u64 allocate(u64 size);
void release(u64 address);
u64 allocated_bytes();
/// Gives one of the launch's own spaces fresh memory.
Memory& renew(Space space, u64 size);
/// Checks the range, and turns the address into an offset within the result.
Memory& locate(u64& address, u64 size);

inline bool on_device(const void* pointer) {
    return std::bit_cast<u64>(pointer) >= address_of(0);
}
void copy(void* to, const void* from, u64 size);
void fill(void* to, int byte, u64 size);

}  // namespace ptxrun
