// CUDA's mathematical functions, conversions and wide division, against the host's.
#include <cmath>
#include <cstdint>
#include <limits>

#include "tests/ptxrun/probe.cuh"

namespace probe {
namespace {

using Limits = std::numeric_limits<double>;

/// The first `exact_functions` are correctly rounded on both sides.
constexpr int exact_functions = 16;
constexpr int functions = 41;

__host__ __device__ double evaluate(int function, double x, double y) {
    // clang-format off
    switch (function) {
        case 0: return sqrt(x);
        case 1: return fabs(x);
        case 2: return floor(x);
        case 3: return ceil(x);
        case 4: return rint(x);
        case 5: return fmod(x, y);
        case 6: return fmin(x, y) + 0.0;  // C leaves the order of 0 and -0 open
        case 7: return fmax(x, y) + 0.0;
        case 8: return std::isfinite(x) ? 1 : 0;
        case 9: return std::isnan(x) ? 1 : 0;
        case 10: return fma(x, y, -x);
        case 11: return x / y;
        case 12: return round(x);
        case 13: return trunc(x);
        case 14: return copysign(x, y);
        case 15: return std::isinf(x) ? 1 : 0;
        case 16: return sin(x);
        case 17: return cos(x);
        case 18: return tan(x);
        case 19: return asin(x);
        case 20: return acos(x);
        case 21: return atan(x);
        case 22: return atan2(x, y);
        case 23: return sinh(x);
        case 24: return cosh(x);
        case 25: return tanh(x);
        case 26: return asinh(x);
        case 27: return acosh(x);
        case 28: return atanh(x);
        case 29: return exp(x);
        case 30: return log(x);
        case 31: return log2(x);
        case 32: return log10(x);
        case 33: return cbrt(x);
        case 34: return pow(x, y);
        case 35: return erf(x);
        case 36: return erfc(x);
        case 37: return hypot(x, y);
        case 38: return expm1(x);
        case 39: return log1p(x);
        default: return exp2(x);
    }
    // clang-format on
}

/// A block for each pair of arguments, so that every lane takes its own way.
__global__ void evaluate_all(const double* arguments, int count, double* answers) {
    answers[blockIdx.x * functions + threadIdx.x] =
        evaluate(threadIdx.x, arguments[blockIdx.x / count], arguments[blockIdx.x % count]);
}

bool is_within(double found, double expected, int last_places) {
    if (std::isnan(expected)) return std::isnan(found);
    const double unit = std::max(std::abs(expected) * Limits::epsilon(), Limits::denorm_min());
    return std::signbit(found) == std::signbit(expected) &&
           (found == expected ||
            (std::isfinite(expected) && std::abs(found - expected) <= last_places * unit));
}

constexpr int conversions = 12;

/// For an `x` that every type can hold, since C++ defines no others.
__host__ __device__ double converted(int conversion, double x) {
    const auto wide = static_cast<std::int64_t>(x * 4e9) | 1;
    const auto single = static_cast<float>(x);
    // clang-format off
    switch (conversion) {
        case 0: return single;
        case 1: return static_cast<int>(x);
        case 2: return static_cast<int>(single);
        case 3: return static_cast<unsigned>(fabs(x));
        case 4: return static_cast<double>(wide);
        case 5: return static_cast<float>(wide);
        case 6: return static_cast<double>(static_cast<std::uint64_t>(wide));
        case 7: return static_cast<float>(static_cast<int>(wide));
        case 8: return static_cast<double>(static_cast<std::int64_t>(single * 4e9F) % 1000);
        case 9: return static_cast<double>(static_cast<std::uint64_t>(fabs(x) * 8e9) % 1000);
        case 10: return static_cast<double>(llrint(x));
        default: return static_cast<float>(x * 1e-40);
    }
    // clang-format on
}

__global__ void convert_all(const double* arguments, double* answers) {
    answers[blockIdx.x * conversions + threadIdx.x] = converted(threadIdx.x, arguments[blockIdx.x]);
}

constexpr int divisions = 8;

__host__ __device__ std::uint64_t divided(int division, std::int64_t a, std::int64_t b) {
    const auto positive = static_cast<std::uint64_t>(a);
    // clang-format off
    switch (division) {
        case 0: return a / b;
        case 1: return a % b;
        case 2: return positive / b;
        case 3: return positive % b;
        case 4: return a / 1000;
        case 5: return a % -7;
        case 6: return positive / 7;
        default: return positive % 1000003;
    }
    // clang-format on
}

__global__ void divide_all(const std::int64_t* arguments, int count, std::uint64_t* answers) {
    answers[blockIdx.x * divisions + threadIdx.x] =
        divided(threadIdx.x, arguments[blockIdx.x / count], arguments[blockIdx.x % count]);
}

}  // namespace

bool functions_are_right() {
    std::vector<double> arguments{Limits::quiet_NaN()};
    for (const double x : {0.0,        Limits::denorm_min(),
                           1e-310,     1e-200,
                           1e-9,       0.3,
                           0.5,        0.999,
                           1.0,        1.0001,
                           M_PI / 2,   2.0,
                           2.5,        3.0,
                           5.7,        26.0,
                           709.5,      740.0,
                           123456.789, 3e9,
                           1e22,       1e300,
                           1.7e308,    Limits::infinity()})
        arguments.insert(arguments.end(), {x, -x});
    const int count = static_cast<int>(arguments.size());
    auto* answers = on_card<double>(count * count * functions);
    launch(evaluate_all, count * count, functions, upload(arguments), count, answers);
    bool right = true;
    for (int k = 0; const double found : download(answers, count * count * functions)) {
        const int function = k % functions;
        const double x = arguments[k / functions / count];
        const double y = arguments[k++ / functions % count];
        const double expected = evaluate(function, x, y);
        if (is_within(found, expected, function < exact_functions ? 0 : 4)) continue;
        std::fprintf(stderr, "function %d of %g, %g is %.17g, not %.17g\n", function, x, y, found,
                     expected);
        right = false;
    }
    return right;
}

bool conversions_are_right() {
    const std::vector<double> arguments{0, 0.1, -0.5, 1.5, 2.5, -2.7, 16777217, -2e9, 2.1e9 + 0.5};
    const int count = static_cast<int>(arguments.size());
    auto* answers = on_card<double>(count * conversions);
    launch(convert_all, count, conversions, upload(arguments), answers);
    return agree(answers, count * conversions,
                 [&](int k) { return converted(k % conversions, arguments[k / conversions]); });
}

bool divisions_are_right() {
    const std::vector<std::int64_t> arguments{
        1, -1, 7, -1000, 4294967295, 1LL << 32, -(3LL << 40), INT64_MAX, -INT64_MAX};
    const int count = static_cast<int>(arguments.size());
    auto* answers = on_card<std::uint64_t>(count * count * divisions);
    launch(divide_all, count * count, divisions, upload(arguments), count, answers);
    return agree(answers, count * count * divisions, [&](int k) {
        const int pair = k / divisions;
        return divided(k % divisions, arguments[pair / count], arguments[pair % count]);
    });
}

}  // namespace probe
