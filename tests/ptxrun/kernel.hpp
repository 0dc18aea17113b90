// A PTX kernel, decoded into steps that each work on the 32 lanes of a warp.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace ptxrun {

using u32 = std::uint32_t;
using u64 = std::uint64_t;
using Error = std::runtime_error;

inline constexpr int warp_size = 32;
inline constexpr u32 all_lanes = ~0U;
/// One register of a warp. A value is in the low bits.
using Lanes = std::array<u64, warp_size>;

template <class Visitor>
void for_lanes(u32 mask, Visitor visit) {
    if (mask == all_lanes) {  // a loop that the compiler can vectorise
        for (int lane = 0; lane < warp_size; ++lane) visit(lane);
    } else {
        for (; mask != 0; mask &= mask - 1) visit(std::countr_zero(mask));
    }
}

/// The first registers of every kernel. Each of the last four has x, y and z.
enum Special : std::uint8_t {
    sink,
    carry,
    laneid,
    tid,
    ntid = 6,
    ctaid = 9,
    nctaid = 12,
    specials = 15
};

struct Warp {
    Lanes* registers;
    u32 first_thread;  ///< within the block
    u32 live;
    u32 at_barrier = 0;
    std::array<u32, warp_size> pc{};

    u32 lanes_where(int predicate) const {
        u32 mask = 0;
        for (int lane = 0; lane < warp_size; ++lane)
            mask |= static_cast<u32>(registers[predicate][lane] & 1) << lane;
        return mask;
    }
};

using Step = std::function<void(Warp&, u32 mask)>;

/// An instruction as it is written. Its operands are registers, and so are its literals.
struct Syntax {
    std::string name;
    std::vector<std::string> modifiers;      ///< any that decoding leaves make it unknown
    std::vector<std::vector<int>> operands;  ///< several registers for {a, b} and a|b
    std::int64_t offset = 0;                 ///< of the address

    int operator[](std::size_t k) const { return k < operands.size() ? operands[k].at(0) : sink; }
    bool take(std::string_view modifier) { return std::erase(modifiers, modifier) > 0; }
    std::string take_any(std::initializer_list<const char*> choices);
    /// The first type that is left among the modifiers.
    std::string take_type();
};

struct Instruction {
    enum Flow : std::uint8_t { plain, collective, branch, barrier, exit } flow = plain;
    bool negated = false;
    int guard = sink;
    int selector = sink;  ///< the register that picks a branch's target, or a collective's lanes
    Step step{};
    std::vector<u32> targets{};
    std::string_view text;
};

struct Kernel {
    struct Place {
        u64 offset;
        u64 size;
    };

    std::string name;
    std::vector<Instruction> code;
    std::vector<u64> registers;  ///< as each lane starts
    std::vector<Place> parameters;
    u64 parameter_bytes = 0;
    u64 shared_bytes = 0;
    u64 local_bytes = 0;
    u64 max_threads = 1024;
    bool has_barrier = false;
};

int bytes_of(const std::string& type);

// Each of these gives no step for an instruction of another kind.
Step decode_arithmetic(Syntax& syntax);
Step decode_collective(Syntax& syntax);
Step decode_access(Syntax& syntax);
Step decode_bits(Syntax& syntax);

/// Copies the arguments or the results of a call, within each thread's local memory.
Step pass(const std::vector<Kernel::Place>& from, const std::vector<Kernel::Place>& to);

}  // namespace ptxrun
