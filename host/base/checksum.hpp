#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

namespace lbm {

/// The finaliser of SplitMix64 (Steele, Lea and Flood 2014): every input bit moves every output
/// bit.
constexpr std::uint64_t mixed(std::uint64_t x) {
    x += 0x9E3779B97F4A7C15U;
    x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9U;
    x = (x ^ (x >> 27U)) * 0x94D049BB133111EBU;
    return x ^ (x >> 31U);
}

constexpr std::uint64_t checksum(std::string_view bytes) {
    std::uint64_t sum = 0;
    for (const char byte : bytes) sum = mixed(sum + static_cast<unsigned char>(byte));
    return sum;
}

/// Goes on from the digest of earlier numbers.
constexpr std::uint64_t digest_of(std::span<const double> numbers, std::uint64_t digest) {
    for (const double x : numbers) digest = mixed(digest + std::bit_cast<std::uint64_t>(x));
    return digest;
}

}  // namespace lbm
