// The instructions in which a warp's lanes work together: votes and shuffles.
#include "tests/ptxrun/kernel.hpp"

namespace ptxrun {
namespace {

Step vote(Syntax& s) {
    const std::string mode = s.take_any({"all", "any", "ballot"});
    s.take_type();
    return [s, mode](Warp& warp, u32 mask) {
        u32 result = warp.lanes_where(s[1]) & mask;
        if (mode == "all") result = result == mask ? 1 : 0;
        if (mode == "any") result = result != 0 ? 1 : 0;
        for_lanes(mask, [&](int lane) { warp.registers[s[0]][lane] = result; });
    };
}

Step shuffle(Syntax& s) {
    const char mode = s.take_any({"up", "down", "bfly", "idx"}).at(0);
    return [s, mode](Warp& warp, u32 mask) {
        Lanes* registers = warp.registers;
        const Lanes values = registers[s[1]];
        for_lanes(mask, [&](int lane) {
            const auto b = static_cast<int>(registers[s[2]][lane] & 31);
            const auto bounds = static_cast<int>(registers[s[3]][lane]);
            const int segment = bounds >> 8 & 31;
            const int limit = (lane & segment) | (bounds & 31 & ~segment);
            int from = mode == 'u'   ? lane - b
                       : mode == 'd' ? lane + b
                       : mode == 'b' ? lane ^ b
                                     : (lane & segment) | (b & ~segment);
            const bool inside = mode == 'u' ? from >= limit : from <= limit;
            if (!inside) from = lane;
            registers[s[0]][lane] = (mask >> from & 1) != 0 ? values[from] : ~0ULL;
            if (s.operands[0].size() == 2) registers[s.operands[0][1]][lane] = inside ? 1 : 0;
        });
    };
}

}  // namespace

Step decode_collective(Syntax& s) {
    if (s.name == "bar" && s.take("warp") && s.take("sync")) return [](Warp&, u32) {};
    if (s.name == "vote" && s.take("sync")) return vote(s);
    if (s.name == "shfl" && s.take("sync") && s.take("b32")) return shuffle(s);
    return {};
}

}  // namespace ptxrun
