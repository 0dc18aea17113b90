// Loads, stores and atomics.
#include <algorithm>
#include <cstring>

#include "tests/ptxrun/checks.hpp"
#include "tests/ptxrun/launch.hpp"

namespace ptxrun {
namespace {

/// A step that calls `move(registers, mask, places)`.
template <class Move>
Step access_step(Syntax& s, Use use, int address, u64 size, Move move) {
    const std::string space = s.take_any({"param", "shared", "local", "global", "const"});
    const u64 window = space == "param"    ? address_of(parameter_space)
                       : space == "shared" ? address_of(shared_space)
                       : space == "local"  ? address_of(local_space)
                                           : 0;
    return
        [=, offset = s.offset, is_counted = window == 0 && space != "const"](Warp& warp, u32 mask) {
            Lanes addresses;
            const u64 kept = window != 0 ? ~u32{0} : ~u64{0};
            for (int lane = 0; lane < warp_size; ++lane)
                addresses[lane] = window + ((warp.registers[address][lane] + offset) & kept);
            move(warp.registers, mask, checked(addresses, mask, size, warp.first_thread, use));
            if (running.traffic && is_counted)
                running.traffic->add(addresses, mask, size, use >= Use::store);
        };
}

template <class T>
Step transfer(Syntax& s) {
    const bool stores = s.name == "st";
    const std::vector<int> values = s.operands.at(stores ? 1 : 0);
    const Use use = stores ? Use::store : s.take("nc") ? Use::cached_load : Use::load;
    const auto move = [=](Lanes* registers, u32 mask, const Places& places) {
        for (std::size_t k = 0; k < values.size(); ++k) {
            Lanes& held = registers[values[k]];
            const auto store = [&](int lane) {
                const auto value = static_cast<T>(held[lane]);
                std::memcpy(places[lane] + k * sizeof value, &value, sizeof value);
            };
            const auto load = [&](int lane) {
                T value{};
                std::memcpy(&value, places[lane] + k * sizeof value, sizeof value);
                held[lane] = static_cast<u64>(static_cast<std::int64_t>(value));
            };
            stores ? for_lanes(mask, store) : for_lanes(mask, load);
        }
    };
    return access_step(s, use, s[stores ? 0 : 1], values.size() * sizeof(T), move);
}

template <class T>
Step modify(Syntax& s) {
    const std::string op = s.take_any({"add", "min", "max", "exch", "cas"});
    const int address = s.name == "atom" ? 1 : 0;  // `red` has no result
    const auto change = [=](Lanes* registers, int lane, std::uint8_t* bytes) {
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
    const auto move = [=](Lanes* registers, u32 mask, const Places& places) {
        for_lanes(mask, [&](int lane) { change(registers, lane, places[lane]); });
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
