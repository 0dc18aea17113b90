#include "tests/ptxrun/traffic.hpp"

#include <algorithm>
#include <utility>

namespace ptxrun {
namespace {

Memory::Sector& sector_at(u64 address) {
    Memory& memory = locate(address, 1);
    memory.sectors.resize(memory.bytes.size() / 32 + 1);
    return memory.sectors[address / 32];
}

std::string entry(const std::string& key, u64 count) {
    return "\t" + key + "=" + std::to_string(count);
}

}  // namespace

void Traffic::add(const Lanes& addresses, u32 mask, u64 size, bool writes) {
    Lanes seen;
    auto* end = seen.data();
    for_lanes(mask, [&](int lane) {
        const u64 start = addresses[lane] / 32 * 32;
        if (start < address_of(global_space)) return;
        if (std::find(seen.data(), end, start) == end) *end++ = start;
        Memory::Sector& sector = sector_at(start);
        if ((sector.read | sector.written) == 0) touched_.push_back(start);
        (writes ? sector.written : sector.read) |= ((1ULL << size) - 1) << addresses[lane] % 32;
    });
    Way& way = writes ? stores_ : loads_;
    way.requests += end != seen.data() ? 1 : 0;
    way.request_sectors += end - seen.data();
}

std::string Traffic::finish() {
    std::ranges::sort(touched_);
    u64 partial = 0;  // written in part and never read, so that the cache must fill them
    for (const u64 address : touched_) {
        const Memory::Sector sector = std::exchange(sector_at(address), {});
        loads_.add_sector(address, sector.read);
        stores_.add_sector(address, sector.written);
        partial += sector.read == 0 && sector.written != ~0U ? 1 : 0;
    }
    return loads_.text("load_") + stores_.text("store_") + entry("partial_sectors", partial);
}

void Traffic::Way::add_sector(u64 address, u32 used_bytes) {
    if (used_bytes == 0) return;
    bytes += std::popcount(used_bytes);
    sectors += 1;
    pairs += std::exchange(last_pair, address / 64) != address / 64 ? 1 : 0;
}

std::string Traffic::Way::text(const std::string& prefix) const {
    return entry(prefix + "requests", requests) +
           entry(prefix + "request_sectors", request_sectors) + entry(prefix + "bytes", bytes) +
           entry(prefix + "sectors", sectors) + entry(prefix + "pairs", pairs);
}

}  // namespace ptxrun
