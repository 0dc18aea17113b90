// Loads, stores and atomics, with the checks on bounds, uninitialised reads and races.
#include <algorithm>
#include <cstring>

#include "tests/ptxrun/launch.hpp"
#include "tests/ptxrun/report.hpp"

namespace ptxrun {
namespace {

enum class Use : std::uint8_t { load, cached_load, store, atomic };

void fault_at(const char* what, u64 offset) {
    complain(what + running.where(),
             ", first at byte " + std::to_string(offset) + " of its allocation");
}

/// Makes the record of visits fine enough for accesses of this size.
void refine_visits(Memory& memory, u64 size) {
    std::vector<Memory::Visit> finer(memory.bytes.size() / size);
    const u64 parts = memory.grain / size;
    for (u64 k = 0; k < memory.visits.size() * parts; ++k) finer[k] = memory.visits[k / parts];
    memory.visits = std::move(finer);
    memory.grain = size;
}

/// Two threads race if they meet at one place, one writes, and no barrier is between them.
void check_races(Memory& memory, u64 offset, u64 size, u64 thread, Use use, const char* fault) {
    if (size < memory.grain) refine_visits(memory, size);
    const auto clashes = [&](u64 other) {
        return other >= running.launch_serial && other != thread &&
               (other < running.block_serial || other >= running.serial);
    };
    for (u64 at = offset; at < offset + size; at += memory.grain) {
        Memory::Visit& visit = memory.visits[at >> std::countr_zero(memory.grain)];
        if (clashes(visit.writer) || (use == Use::store && clashes(visit.reader)))
            fault_at(fault, at);
        if (use == Use::cached_load && visit.writer >= running.launch_serial)
            fault_at("stale read", at);
        if (use == Use::store) visit.writer = thread;
        if (use != Use::store && !clashes(visit.reader)) visit.reader = thread;
    }
}

/// The bytes at an address, once this thread's use of them has been checked.
std::uint8_t* checked(u64 address, u64 size, u64 thread, Use use) {
    if ((address & (size - 1)) != 0) throw Error("misaligned access");
    u64 at = address;
    if (at >> offset_bits == address_of(local_space) >> offset_bits) {
        const u64 own = running.kernel->local_bytes;
        if (static_cast<u32>(at) + size > own) throw Error("out of local memory");
        at += thread * own;
    }
    Memory& memory = locate(at, size);
    std::uint8_t* defined = &memory.defined[at];
    if (std::memchr(defined, 0, size) != nullptr) {
        if (use != Use::store) fault_at("uninitialised read", at);
        if (use >= Use::store) std::memset(defined, 1, size);
    }
    if (use == Use::atomic) return &memory.bytes[at];
    if (address >= address_of(global_space)) {
        check_races(memory, at, size, running.serial + thread, use, "race");
    } else if (address >> offset_bits == address_of(shared_space) >> offset_bits) {
        // A warp counts as one thread here, as its lanes may take turns with __syncwarp.
        check_races(memory, at, size, running.serial + thread / warp_size, use,
                    "race in shared memory");
    }
    return &memory.bytes[at];
}

/// A step that calls `move(registers, lane, bytes)` for each lane's address.
template <class Move>
Step access_step(Syntax& s, Use use, int address, u64 size, Move move) {
    const std::string space = s.take_any({"param", "shared", "local", "global", "const"});
    const u64 window = space == "param"    ? address_of(parameter_space)
                       : space == "shared" ? address_of(shared_space)
                       : space == "local"  ? address_of(local_space)
                                           : 0;
    return
        [=, offset = s.offset, is_counted = window == 0 && space != "const"](Warp& warp, u32 mask) {
            Lanes addresses = warp.registers[address];
            for (u64& at : addresses)
                at = window != 0 ? window + static_cast<u32>(at + offset) : at + offset;
            if (window == address_of(parameter_space) &&
                std::ranges::count(addresses, addresses[0]) == warp_size) {
                std::uint8_t* bytes = checked(addresses[0], size, 0, use);
                return for_lanes(mask, [&](int lane) { move(warp.registers, lane, bytes); });
            }
            for_lanes(mask, [&](int lane) {
                move(warp.registers, lane,
                     checked(addresses[lane], size, warp.first_thread + lane, use));
            });
            if (running.traffic && is_counted)
                running.traffic->add(addresses, mask, size, use >= Use::store);
        };
}

template <class T>
Step transfer(Syntax& s) {
    const bool stores = s.name == "st";
    const std::vector<int> values = s.operands.at(stores ? 1 : 0);
    const Use use = stores ? Use::store : s.take("nc") ? Use::cached_load : Use::load;
    const auto move = [=](Lanes* registers, int lane, std::uint8_t* bytes) {
        for (const int index : values) {
            u64& held = registers[index][lane];
            T value = static_cast<T>(held);
            if (stores) {
                std::memcpy(bytes, &value, sizeof value);
            } else {
                std::memcpy(&value, bytes, sizeof value);
                held = static_cast<u64>(static_cast<std::int64_t>(value));
            }
            bytes += sizeof value;
        }
    };
    return access_step(s, use, s[stores ? 0 : 1], values.size() * sizeof(T), move);
}

template <class T>
Step modify(Syntax& s) {
    const std::string op = s.take_any({"add", "min", "max", "exch", "cas"});
    const int address = s.name == "atom" ? 1 : 0;  // `red` has no result
    const auto move = [=](Lanes* registers, int lane, std::uint8_t* bytes) {
        T old{};
        T b{};
        T c{};
        std::memcpy(&old, bytes, sizeof(T));
        std::memcpy(&b, &registers[s[address + 1]][lane], sizeof(T));
        std::memcpy(&c, &registers[s[address + 2]][lane], sizeof(T));
        std::memcpy(&(registers[address == 1 ? s[0] : sink][lane] = 0), &old, sizeof(T));
        const T result = op == "cas"   ? (old == b ? c : old)
                         : op == "add" ? old + b
                         : op == "min" ? std::min(old, b)
                         : op == "max" ? std::max(old, b)
                                       : b;
        std::memcpy(bytes, &result, sizeof(T));
    };
    return access_step(s, Use::atomic, s[address], sizeof(T), move);
}

template <class Unsigned>
Step transfer_of(Syntax& s, bool is_signed) {
    return is_signed ? transfer<std::make_signed_t<Unsigned>>(s) : transfer<Unsigned>(s);
}

}  // namespace

Step pass(const std::vector<Kernel::Place>& from, const std::vector<Kernel::Place>& to) {
    if (!std::ranges::equal(from, to, {}, &Kernel::Place::size, &Kernel::Place::size))
        throw Error("the call does not match the function");
    return [=](Warp& warp, u32 mask) {
        u64 start = address_of(local_space);
        Memory& memory = locate(start, 0);
        for_lanes(mask, [&](int lane) {
            const u64 own = (warp.first_thread + lane) * running.kernel->local_bytes;
            for (std::size_t k = 0; k < to.size(); ++k) {
                std::memcpy(&memory.bytes[own + to[k].offset], &memory.bytes[own + from[k].offset],
                            to[k].size);
                std::memset(&memory.defined[own + to[k].offset], 1, to[k].size);  // padding too
            }
        });
    };
}

Step decode_access(Syntax& s) {
    if (s.name != "ld" && s.name != "st" && s.name != "atom" && s.name != "red") return {};
    const std::string type = s.take_type();
    for (const char* hint : {"v2", "v4", "volatile", "ca", "cg", "cs"}) s.take(hint);
    const int size = bytes_of(type);
    const bool is_signed = type[0] == 's';
    if (s.name == "atom" || s.name == "red") {
        if (size < 4) return {};
        if (type[0] == 'f') return size == 8 ? modify<double>(s) : modify<float>(s);
        if (is_signed) return size == 8 ? modify<std::int64_t>(s) : modify<std::int32_t>(s);
        return size == 8 ? modify<u64>(s) : modify<u32>(s);
    }
    if (size == 1) return transfer_of<std::uint8_t>(s, is_signed);
    if (size == 2) return transfer_of<std::uint16_t>(s, is_signed);
    return size == 4 ? transfer_of<u32>(s, is_signed) : transfer<u64>(s);
}

}  // namespace ptxrun
