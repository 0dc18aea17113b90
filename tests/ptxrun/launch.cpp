// The order in which lanes, warps and blocks run.
#include "tests/ptxrun/launch.hpp"

#include <algorithm>
#include <span>

namespace ptxrun {
namespace {

/// Lanes that are at one instruction, and the next instruction at which others wait for them.
struct Group {
    u32 lanes = 0;
    u32 pc = ~0U;
    u32 rejoin = ~0U;
};

/// The lanes that are furthest behind go first, so that a branch's two sides meet again.
Group hindmost(const Warp& warp, u32 awake, u32 parked) {
    Group group;
    for_lanes(awake & ~parked, [&](int lane) { group.pc = std::min(group.pc, warp.pc[lane]); });
    for_lanes(awake, [&](int lane) {
        if (warp.pc[lane] == group.pc) group.lanes |= 1U << lane;
        if (warp.pc[lane] > group.pc) group.rejoin = std::min(group.rejoin, warp.pc[lane]);
    });
    return group;
}

u32 target_of(const Instruction& branch, const Warp& warp, int lane) {
    if (branch.selector == sink) return branch.targets[0];
    const auto choice = static_cast<u32>(warp.registers[branch.selector][lane]);
    if (choice >= branch.targets.size()) throw Error("out of the jump table");
    return branch.targets[choice];
}

/// Runs a group up to a branch, a barrier, its end or the lanes ahead. Lanes are `parked` at a
/// collective instruction that others have yet to reach.
void advance(Warp& warp, Group group, u32& parked) {
    for (bool goes_on = true; goes_on && group.pc != group.rejoin; ++running.instructions) {
        const Instruction& in = running.kernel->code[group.pc++];
        running.instruction = &in;
        u32 on = group.lanes;
        if (in.guard != sink) on &= warp.lanes_where(in.guard) ^ (in.negated ? all_lanes : 0);
        if (on == 0) continue;
        if (in.flow == Instruction::collective &&
            (warp.registers[in.selector][std::countr_zero(on)] & warp.live & ~group.lanes) != 0) {
            parked |= group.lanes;
            --group.pc;
            break;
        }
        goes_on = static_cast<bool>(in.step);
        if (goes_on) {
            in.step(warp, on);
        } else if (in.flow == Instruction::barrier) {
            warp.at_barrier |= on;
        } else if (in.flow == Instruction::exit) {
            warp.live &= ~on;
            parked = 0;
        } else {
            for_lanes(on, [&](int lane) { warp.pc[lane] = target_of(in, warp, lane); });
            group.lanes &= ~on;
        }
    }
    for_lanes(group.lanes, [&](int lane) { warp.pc[lane] = group.pc; });
}

/// Until each lane has ended or waits at a barrier.
void run_warp(Warp& warp) {
    u32 parked = 0;
    while (const u32 awake = warp.live & ~warp.at_barrier) {
        if (awake == parked) throw Error("lanes wait for others that never come");
        const Group group = hindmost(warp, awake, parked);
        parked &= ~group.lanes;
        advance(warp, group, parked);
    }
}

void set_special_registers(Lanes* registers, const Launch& launch, Index3 index, u32 first_thread) {
    const Index3& block = launch.block;
    for (u32 lane = 0, thread = first_thread; lane < warp_size; ++lane, ++thread) {
        registers[laneid][lane] = lane;
        registers[tid][lane] = thread % block[0];
        registers[tid + 1][lane] = thread / block[0] % block[1];
        registers[tid + 2][lane] = thread / block[0] / block[1];
    }
    for (int axis = 0; axis < 3; ++axis) {
        registers[ntid + axis].fill(block[axis]);
        registers[ctaid + axis].fill(index[axis]);
        registers[nctaid + axis].fill(launch.grid[axis]);
    }
}

void run_block(const Launch& launch, Index3 index, std::span<std::vector<Lanes>> files) {
    const auto threads = static_cast<u32>(launch.threads());
    renew(shared_space, launch.kernel.shared_bytes + launch.dynamic_shared_bytes);
    renew(local_space, launch.kernel.local_bytes * threads);
    running.block_serial = running.serial;
    std::vector<Warp> warps;
    for (u32 first = 0; first < threads; first += warp_size) {
        Lanes* registers = files[first / warp_size % files.size()].data();
        set_special_registers(registers, launch, index, first);
        const u32 missing = warp_size - std::min<u32>(warp_size, threads - first);
        run_warp(warps.emplace_back(Warp{registers, first, all_lanes >> missing}));
    }
    running.serial += threads;
    for (; std::ranges::any_of(warps, &Warp::live); running.serial += threads) {
        for (Warp& warp : warps) {
            warp.at_barrier = 0;
            run_warp(warp);
        }
    }
}

}  // namespace

std::string execute(const Launch& launch, bool count) {
    const Kernel& kernel = launch.kernel;
    running.kernel = &kernel;
    running.instructions = 0;
    running.launch_serial = running.serial;
    running.traffic = count ? std::optional(Traffic{}) : std::nullopt;
    Memory& parameters = renew(parameter_space, launch.parameters.size());
    parameters.bytes = launch.parameters;
    std::ranges::fill(parameters.defined, 1);
    // Without a barrier each warp ends before the next begins, and they can share their registers.
    const u64 warps = (launch.threads() + warp_size - 1) / warp_size;
    static auto& files = *new std::vector<std::vector<Lanes>>;  // kept, as they can take megabytes
    files.resize(std::max<u64>(files.size(), warps));
    const std::span used(files.data(), kernel.has_barrier ? warps : 1);
    for (std::vector<Lanes>& file : used) {
        file.resize(std::max(file.size(), kernel.registers.size()));
        for (std::size_t k = 0; k < kernel.registers.size(); ++k) file[k].fill(kernel.registers[k]);
    }
    try {
        Index3 index{};
        for (index[2] = 0; index[2] < launch.grid[2]; ++index[2]) {
            for (index[1] = 0; index[1] < launch.grid[1]; ++index[1]) {
                for (index[0] = 0; index[0] < launch.grid[0]; ++index[0])
                    run_block(launch, index, used);
            }
        }
    } catch (const Error& error) {
        throw Error(error.what() + running.where());
    }
    if (!count) return "";
    return "\tinstructions=" + std::to_string(running.instructions) + running.traffic->finish();
}

}  // namespace ptxrun
