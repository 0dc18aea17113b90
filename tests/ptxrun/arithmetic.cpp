// The instructions that touch only registers.
#include <algorithm>
#include <cfenv>
#include <cmath>
#include <limits>

#include "kernels/physics/storage.hpp"
#include "tests/ptxrun/memory.hpp"

namespace ptxrun {
namespace {

using std::int16_t, std::int32_t, std::int64_t, std::uint16_t, std::is_integral_v;

template <class T>
using Bits =
    std::conditional_t<sizeof(T) == 8, u64, std::conditional_t<sizeof(T) == 4, u32, uint16_t>>;

template <class T>
T as(u64 bits) {
    if constexpr (is_integral_v<T>) {
        return static_cast<T>(bits);
    } else {
        return std::bit_cast<T>(static_cast<Bits<T>>(bits));
    }
}

template <class T>
u64 bits_of(T value) {
    if constexpr (is_integral_v<T>) {
        return static_cast<u64>(value);
    } else {
        return std::bit_cast<Bits<T>>(value);
    }
}

/// d = f(a, b, c) in each lane, where f takes one to three arguments.
template <class A, class B = A, class C = A, class F>
Step lanewise(const Syntax& s, F f) {
    constexpr int arity = std::is_invocable_v<F, A> ? 1 : std::is_invocable_v<F, A, B> ? 2 : 3;
    if (s.operands.size() != arity + 1 || s.operands[0].size() != 1) throw Error("unknown form");
    return [f, d = s[0], a = s[1], b = s[2], c = s[3]](Warp& warp, u32 mask) {
        Lanes* r = warp.registers;
        const auto compute = [&](int k) {
            if constexpr (arity == 1) r[d][k] = bits_of(f(as<A>(r[a][k])));
            if constexpr (arity == 2) r[d][k] = bits_of(f(as<A>(r[a][k]), as<B>(r[b][k])));
            if constexpr (arity == 3)
                r[d][k] = bits_of(f(as<A>(r[a][k]), as<B>(r[b][k]), as<C>(r[c][k])));
        };
        if (mask != all_lanes) return for_lanes(mask, compute);
#pragma omp simd
        for (int k = 0; k < warp_size; ++k) compute(k);
    };
}

template <class F>
Step with_type(const std::string& type, F f) {
    if (type == "f32") return f(float{});
    if (type == "f64") return f(double{});
    if (type == "s16") return f(int16_t{});
    if (type == "s32") return f(int32_t{});
    if (type == "s64") return f(int64_t{});
    if (type == "u16" || type == "b16") return f(uint16_t{});
    if (type == "u32" || type == "b32" || type == "pred") return f(u32{});
    if (type == "u64" || type == "b64") return f(u64{});
    throw Error("unknown type ." + type);
}

template <class T>
Step compare(Syntax& s) {
    // Bits for less, equal, greater and unordered.
    static const std::pair<const char*, int> tests[]{
        {"lt", 1},  {"lo", 1},   {"eq", 2},   {"le", 3},   {"ls", 3},   {"gt", 4},
        {"hi", 4},  {"ne", 5},   {"ge", 6},   {"hs", 6},   {"num", 7},  {"nan", 8},
        {"ltu", 9}, {"equ", 10}, {"leu", 11}, {"gtu", 12}, {"neu", 13}, {"geu", 14}};
    for (const auto& [name, outcomes] : tests) {
        if (!s.take(name)) continue;
        return lanewise<T>(s, [wanted = outcomes](T a, T b) {
            return (wanted & (a < b ? 1 : a == b ? 2 : a > b ? 4 : 8)) != 0;
        });
    }
    return {};
}

/// A hardware estimate, which libdevice then refines. One of a double uses only the upper words.
template <class T>
Step approximate(Syntax& s) {
    const bool flushes = s.take("ftz");
    const auto coarse = [flushes](T x) {
        if (!flushes || std::isnan(x)) return x;
        if (std::fpclassify(x) == FP_SUBNORMAL) return std::copysign(T{0}, x);
        return sizeof(T) == 8 ? as<T>(bits_of(x) >> 32 << 32) : x;
    };
    const auto estimate = [&](T (*f)(T)) {
        return lanewise<T>(s, [=](T a) { return coarse(f(coarse(a))); });
    };
    if (s.name == "div")
        return lanewise<T>(s, [=](T a, T b) { return coarse(coarse(a) / coarse(b)); });
    if (s.name == "rcp") return estimate([](T a) { return 1 / a; });
    if (s.name == "sqrt") return estimate([](T a) { return std::sqrt(a); });
    if (s.name == "rsqrt") return estimate([](T a) { return 1 / std::sqrt(a); });
    if (s.name == "ex2") return estimate([](T a) { return std::exp2(a); });
    if (s.name == "lg2") return estimate([](T a) { return std::log2(a); });
    return {};
}

/// Unlike `<`, it puts -0 before 0.
template <class T>
bool precedes(T a, T b) {
    return a < b || (a == b && bits_of(a) > bits_of(b));
}

template <class T>
Step real(Syntax& s) {
    const std::string& op = s.name;
    if (op == "add") return lanewise<T>(s, [](T a, T b) { return a + b; });
    if (op == "sub") return lanewise<T>(s, [](T a, T b) { return a - b; });
    if (op == "mul") return lanewise<T>(s, [](T a, T b) { return a * b; });
    if (op == "div") return lanewise<T>(s, [](T a, T b) { return a / b; });
    if (op == "fma") return lanewise<T>(s, [](T a, T b, T c) { return std::fma(a, b, c); });
    if (op == "min")
        return lanewise<T>(s, [](T a, T b) { return std::isnan(b) || precedes(a, b) ? a : b; });
    if (op == "max")
        return lanewise<T>(s, [](T a, T b) { return std::isnan(b) || precedes(b, a) ? a : b; });
    if (op == "copysign") return lanewise<T>(s, [](T a, T b) { return std::copysign(b, a); });
    if (op == "neg") return lanewise<T>(s, [](T a) { return -a; });
    if (op == "abs") return lanewise<T>(s, [](T a) { return std::fabs(a); });
    if (op == "rcp") return lanewise<T>(s, [](T a) { return 1 / a; });
    if (op == "sqrt") return lanewise<T>(s, [](T a) { return std::sqrt(a); });
    if (op != "testp") return {};
    if (s.take("finite")) return lanewise<T>(s, [](T a) { return std::isfinite(a); });
    if (s.take("infinite")) return lanewise<T>(s, [](T a) { return std::isinf(a); });
    if (s.take("notanumber")) return lanewise<T>(s, [](T a) { return std::isnan(a); });
    return {};
}

template <class T>
Step integer(Syntax& s, bool predicate) {
    constexpr u32 width = 8 * sizeof(T);
    const std::string op = s.name + s.take_any({"lo", "hi", "wide"});
    // Operands are extended to 64 bits, and whoever reads the result takes the bits of its type.
    if (op == "add") return lanewise<T>(s, [](u64 a, u64 b) { return a + b; });
    if (op == "sub") return lanewise<T>(s, [](u64 a, u64 b) { return a - b; });
    if (op == "mullo" || op == "mulwide") return lanewise<T>(s, [](u64 a, u64 b) { return a * b; });
    if (op == "madlo" || op == "madwide")
        return lanewise<T, T, u64>(s, [](u64 a, u64 b, u64 c) { return a * b + c; });
    if (op == "mulhi")
        return lanewise<T>(s, [](T a, T b) { return T(__uint128_t(a) * __uint128_t(b) >> width); });
    // Wide, as the host traps where the lowest number is divided by -1.
    if (op == "div")
        return lanewise<T>(s, [](T a, T b) { return b == 0 ? T(-1) : T(__int128_t{a} / b); });
    if (op == "rem")
        return lanewise<T>(s, [](T a, T b) { return b == 0 ? T(-1) : T(__int128_t{a} % b); });
    if (op == "min") return lanewise<T>(s, [](T a, T b) { return std::min(a, b); });
    if (op == "max") return lanewise<T>(s, [](T a, T b) { return std::max(a, b); });
    if (op == "neg") return lanewise<T>(s, [](u64 a) { return -a; });
    if (op == "abs") return lanewise<T>(s, [](T a) { return a > 0 ? u64(a) : -u64(a); });
    if (op == "and") return lanewise<T>(s, [](u64 a, u64 b) { return a & b; });
    if (op == "or") return lanewise<T>(s, [](u64 a, u64 b) { return a | b; });
    if (op == "xor") return lanewise<T>(s, [](u64 a, u64 b) { return a ^ b; });
    if (op == "not") return lanewise<T>(s, [predicate](u64 a) { return predicate ? a ^ 1 : ~a; });
    if (op == "popc") return lanewise<T>(s, [](u64 a) { return std::popcount(a); });
    if (op == "clz") return lanewise<T>(s, [](Bits<T> a) { return std::countl_zero(a); });
    if (op == "shl")
        return lanewise<T, u32>(s, [](u64 a, u32 n) { return n < width ? a << n : 0; });
    if (op == "shr")
        return lanewise<T, u32>(
            s, [](T a, u32 n) { return n < width ? a >> n : a >> (width - 1) >> 1; });
    return {};
}

template <class To, class From>
Step convert(Syntax& s) {
    const std::string whole = s.take_any({"rni", "rzi", "rmi", "rpi"});
    const auto round = [mode = whole.empty() ? ' ' : whole[1]](double a) {
        if (mode == 'n' || mode == 'z') return mode == 'n' ? std::nearbyint(a) : std::trunc(a);
        return mode == 'm' ? std::floor(a) : mode == 'p' ? std::ceil(a) : a;
    };
    if constexpr (is_integral_v<From>) {
        return lanewise<From>(s, [](From a) { return static_cast<To>(a); });
    } else if constexpr (is_integral_v<To>) {
        using Limits = std::numeric_limits<To>;
        constexpr bool is_wide = sizeof(From) == 8 || sizeof(To) == 8;
        constexpr auto from_nan = static_cast<To>(is_wide ? u64{1} << (8 * sizeof(To) - 1) : 0);
        return lanewise<From>(s, [round](From a) {
            const auto x = std::clamp<long double>(round(a), Limits::min(), Limits::max());
            return std::isnan(x) ? from_nan : static_cast<To>(x);
        });
    } else {
        if (s.take("sat"))
            return lanewise<From>(s, [](From a) { return To(a > 0 ? a < 1 ? a : 1 : 0); });
        return lanewise<From>(s, [round](From a) { return static_cast<To>(round(a)); });
    }
}

/// Runs the step in the rounding mode that the instruction names.
Step rounded(Syntax& s, Step step) {
    const std::string name = s.take_any({"rn", "rz", "rm", "rp"});
    if (!step || name.empty() || name == "rn") return step;
    const int mode = name == "rz" ? FE_TOWARDZERO : name == "rm" ? FE_DOWNWARD : FE_UPWARD;
    return [mode, step = std::move(step)](Warp& warp, u32 mask) {
        std::fesetround(mode);
        step(warp, mask);
        std::fesetround(FE_TONEAREST);
    };
}

}  // namespace

Step decode_arithmetic(Syntax& s) {
    const std::string type = s.take_type();
    if (s.name == "mov") return lanewise<u64>(s, [](u64 a) { return a; });
    if (s.name == "selp")
        return lanewise<u64>(s, [](u64 a, u64 b, u64 p) { return p & 1 ? a : b; });
    if (s.name == "cvta") {
        const u64 base = s.take("shared")  ? address_of(shared_space)
                         : s.take("local") ? address_of(local_space)
                         : s.take("param") ? address_of(parameter_space)
                                           : 0;
        s.take_any({"global", "const"});
        return lanewise<u64>(s, [shift = s.take("to") ? -base : base](u64 a) { return a + shift; });
    }
    if (s.name == "cvt") {
#ifndef __FLT16_MAX__
        if (type == "f16" && s.take("f32") && s.take("rn"))
            return lanewise<float>(s, [](float a) { return lbm::narrowed_in_software(a).bits; });
        if (type == "f32" && s.take("f16"))
            return lanewise<uint16_t>(s, [](uint16_t a) { return lbm::widened_in_software({a}); });
#endif
        const auto with_any = [](const std::string& name, auto f) {
            if (name == "s8") return f(std::int8_t{});
            if (name == "u8") return f(std::uint8_t{});
#ifdef __FLT16_MAX__  // GCC 11 has no such type on x86
            if (name == "f16") return f(_Float16{});
#endif
            return with_type(name, f);
        };
        return with_any(type, [&]<class To>(To) {
            return with_any(s.take_type(),
                            [&]<class From>(From) { return rounded(s, convert<To, From>(s)); });
        });
    }
    return with_type(type, [&]<class T>(T) {
        if (s.name == "setp") return compare<T>(s);
        if constexpr (is_integral_v<T>) {
            return integer<T>(s, type == "pred");
        } else {
            return s.take("approx") || s.take("full") ? approximate<T>(s) : rounded(s, real<T>(s));
        }
    });
}

}  // namespace ptxrun
