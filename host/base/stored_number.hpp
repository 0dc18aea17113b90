// The kinds of number that binary files hold.
#pragma once

#include <bit>
#include <cstdint>

namespace lbm {

struct StoredNumber {
    enum Kind : std::uint8_t { whole, signed_whole, real };

    Kind kind = whole;
    int bytes = 1;
    bool big_endian = false;

    bool exists() const {
        return std::has_single_bit(static_cast<unsigned>(bytes)) && bytes <= 8 &&
               (kind != real || bytes >= 4);
    }

    double at(const char* stored) const {
        std::uint64_t bits = 0;
        for (int k = 0; k < bytes; ++k)
            bits = bits << 8U | static_cast<unsigned char>(stored[big_endian ? k : bytes - 1 - k]);
        if (kind == whole) return static_cast<double>(bits);
        if (kind == real)
            return bytes == 8 ? std::bit_cast<double>(bits)
                              : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
        const int unused = 64 - 8 * bytes;
        return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
    }
};

}  // namespace lbm
