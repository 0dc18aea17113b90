// The instructions that rearrange bits, and the sums that carry from one word to the next.
#include <algorithm>

#include "tests/ptxrun/kernel.hpp"

namespace ptxrun {
namespace {

/// d = f(a, b, c, e) in each lane. An operand that is not there has no meaning.
template <class F>
Step each_lane(const Syntax& s, F f) {
    return [f, d = s[0], a = s[1], b = s[2], c = s[3], e = s[4]](Warp& warp, u32 mask) {
        Lanes* r = warp.registers;
        for_lanes(mask, [&](int k) { r[d][k] = f(r[a][k], r[b][k], r[c][k], r[e][k]); });
    };
}

u64 low_bits(u64 count) {
    return count < 64 ? (u64{1} << count) - 1 : ~u64{0};
}

u64 joined_words(u64 low, u64 high) {
    return high << 32 | static_cast<u32>(low);
}

Step permute_bytes(const Syntax& s) {
    return each_lane(s, [](u64 a, u64 b, u64 choices, u64) {
        u64 result = 0;
        for (int k = 0; k < 4; ++k, choices >>= 4) {
            const u64 byte = joined_words(a, b) >> 8 * (choices & 7) & 0xff;
            result |= ((choices & 8) != 0 ? (byte >> 7) * 0xff : byte) << 8 * k;
        }
        return result;
    });
}

Step funnel_shift(Syntax& s) {
    const bool left = s.take_any({"l", "r"}) == "l";
    const bool wraps = s.take_any({"wrap", "clamp"}) == "wrap";
    return each_lane(s, [=](u64 a, u64 b, u32 count, u64) {
        const u32 shift = wraps ? count & 31 : std::min(count, 32U);
        return joined_words(a, b) >> (left ? 32 - shift : shift);
    });
}

Step extract_field(Syntax& s) {
    const std::string type = s.take_type();
    const u64 width = 8 * bytes_of(type);
    return each_lane(s,
                     [width, is_signed = type[0] == 's'](u64 a, std::uint8_t start,
                                                         std::uint8_t length, u64) -> u64 {
                         if (length == 0) return 0;
                         const u64 end = std::min<u64>(start + length, width);
                         const u64 sign = is_signed ? -(a >> (end - 1) & 1) : 0;
                         if (start >= width) return sign;
                         return (a >> start & low_bits(end - start)) |
                                (sign & ~low_bits(end - start));
                     });
}

Step insert_field(Syntax& s) {
    s.take_type();
    return each_lane(s, [](u64 field, u64 base, std::uint8_t start, std::uint8_t length) {
        if (start >= 64) return base;
        return (base & ~(low_bits(length) << start)) | (field & low_bits(length)) << start;
    });
}

/// add, sub and mad. A name that ends in c takes the carry, and .cc sets it.
Step with_carry(Syntax& s, bool sets) {
    const bool takes = s.name.ends_with('c');
    const bool subtracts = s.name.starts_with("sub");
    const std::string half = s.name.starts_with("mad") ? s.take_any({"lo", "hi"}) : "";
    const std::string type = s.take_type();
    if (half == "hi" && type[0] == 's') throw Error("unknown type ." + type);
    const int width = 8 * bytes_of(type);
    return [=, multiplies = !half.empty(), shift = half == "hi" ? width : 0](Warp& warp, u32 mask) {
        Lanes* r = warp.registers;
        for_lanes(mask, [&](int k) {
            const auto operand = [&](int n) { return __uint128_t{r[s[n]][k] & low_bits(width)}; };
            const auto a =
                multiplies ? operand(1) * operand(2) >> shift & low_bits(width) : operand(1);
            const auto b = operand(multiplies ? 3 : 2) + (takes ? r[carry][k] : 0);
            const auto result = subtracts ? a - b : a + b;
            r[s[0]][k] = static_cast<u64>(result);
            if (sets) r[carry][k] = result >> width & 1;
        });
    };
}

/// A move between one register and the list of its parts, from the lowest.
Step regroup(Syntax& s) {
    const int width = 8 * bytes_of(s.take_type());
    const std::vector<int>& to = s.operands[0];
    const std::vector<int>& from = s.operands[1];
    const u64 part = width / (to.size() * from.size());
    const u64 kept = low_bits(width / from.size());
    return [=](Warp& warp, u32 mask) {
        Lanes* r = warp.registers;
        Lanes whole{};
        for (std::size_t k = 0; k < from.size(); ++k) {
            const Lanes& piece = r[from[k]];
            for_lanes(all_lanes,
                      [&](int lane) { whole[lane] |= (piece[lane] & kept) << k * part; });
        }
        for (std::size_t k = 0; k < to.size(); ++k) {
            Lanes& piece = r[to[k]];
            for_lanes(mask, [&](int lane) { piece[lane] = whole[lane] >> k * part; });
        }
    };
}

}  // namespace

Step decode_bits(Syntax& s) {
    const std::string& op = s.name;
    if (op == "mov" && s.operands.at(0).size() + s.operands.at(1).size() > 2) return regroup(s);
    if (op == "prmt" && s.take("b32")) return permute_bytes(s);
    if (op == "shf" && s.take("b32")) return funnel_shift(s);
    if (op == "bfe") return extract_field(s);
    if (op == "bfi") return insert_field(s);
    if (op == "addc" || op == "subc" || op == "madc") return with_carry(s, s.take("cc"));
    if ((op == "add" || op == "sub" || op == "mad") && s.take("cc")) return with_carry(s, true);
    return {};
}

}  // namespace ptxrun
