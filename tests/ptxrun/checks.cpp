#include "tests/ptxrun/checks.hpp"

#include <cstring>

#include "tests/ptxrun/launch.hpp"
#include "tests/ptxrun/report.hpp"

namespace ptxrun {
namespace {

/// Neighbouring threads that use neighbouring pieces of memory.
struct Run {
    u64 address;
    u64 size;  ///< of each piece
    u64 first_thread;
    u64 threads = 1;
};

bool is_in(Space space, u64 address) {
    return address >> offset_bits == address_of(space) >> offset_bits;
}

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
void check_races(Memory& memory, const Run& run, Use use, const char* fault) {
    if (run.size < memory.grain) refine_visits(memory, run.size);
    const int grain_bits = std::countr_zero(memory.grain);
    const int size_bits = std::countr_zero(run.size);
    const u64 launch = running.launch_serial;
    const u64 block = running.block_serial;
    const u64 barrier = running.serial;
    for (u64 done = 0; done < run.size * run.threads; done += u64{1} << grain_bits) {
        const u64 at = run.address + done;
        const u64 thread = barrier + run.first_thread + (done >> size_bits);
        const auto clashes = [&](u64 other) {
            return other >= launch && other != thread && (other < block || other >= barrier);
        };
        Memory::Visit& visit = memory.visits[at >> grain_bits];
        if (clashes(visit.writer) || (use == Use::store && clashes(visit.reader)))
            fault_at(fault, at);
        if (use == Use::cached_load && visit.writer >= launch) fault_at("stale read", at);
        if (use == Use::store) visit.writer = thread;
        if (use != Use::store && !clashes(visit.reader)) visit.reader = thread;
    }
}

/// The run's first byte, once its use has been checked.
std::uint8_t* check_run(Run run, Use use) {
    const u64 address = run.address;
    const u64 bytes = run.size * run.threads;
    if ((address & (run.size - 1)) != 0) throw Error("misaligned access");
    if (is_in(local_space, address)) {
        const u64 own = running.kernel->local_bytes;
        if (static_cast<u32>(address) + bytes > own) throw Error("out of local memory");
        run.address += run.first_thread * own;
    }
    Memory& memory = locate(run.address, bytes);
    std::uint8_t* defined = &memory.defined[run.address];
    if (const auto* gap = static_cast<std::uint8_t*>(std::memchr(defined, 0, bytes))) {
        if (use != Use::store) fault_at("uninitialised read", gap - memory.defined.data());
        if (use >= Use::store) std::memset(defined, 1, bytes);
    }
    if (use != Use::atomic && address >= address_of(global_space))
        check_races(memory, run, use, "race");
    if (use != Use::atomic && is_in(shared_space, address)) {
        run.first_thread /= warp_size;  // a warp's own lanes may take turns with __syncwarp
        check_races(memory, run, use, "race in shared memory");
    }
    return &memory.bytes[run.address];
}

}  // namespace

Places checked(const Lanes& addresses, u32 mask, u64 size, u32 first_thread, Use use) {
    Places places;
    const int first = std::countr_zero(mask);
    const int last = warp_size - 1 - std::countl_zero(mask);
    const auto check_lanes = [&](int lane, u64 count) {
        return check_run({addresses[lane], size, u64{first_thread} + lane, count}, use);
    };
    u64 differences = 0;
    for_lanes(mask, [&](int lane) { differences |= addresses[lane] ^ addresses[first]; });
    if (differences == 0 && !is_in(local_space, addresses[first])) {
        // At one place, two threads show every race that all of them would.
        places.fill(check_lanes(first, 1));
        if (addresses[first] >= address_of(global_space)) check_lanes(last, 1);
        return places;
    }
    while (mask != 0) {
        const int begin = std::countr_zero(mask);
        const int limit = addresses[begin] >= address_of(global_space)
                              ? begin + std::countr_one(mask >> begin)
                              : begin + 1;
        int end = begin + 1;
        while (end < limit && addresses[end] == addresses[end - 1] + size) ++end;
        std::uint8_t* place = check_lanes(begin, end - begin);
        for (int lane = begin; lane < end; ++lane, place += size) places[lane] = place;
        mask &= static_cast<u32>(~u64{0} << end);
    }
    return places;
}

}  // namespace ptxrun
