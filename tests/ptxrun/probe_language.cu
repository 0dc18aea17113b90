// Calls, jump tables, initialised arrays, pointers to every space, and large parameters.
#include "tests/ptxrun/probe.cuh"

namespace probe {
namespace {

constexpr int callers = 70;

struct Mixed {
    double real;
    float single;
    short small;
    bool odd;
    std::array<int, 3> list;
};

__host__ __device__ __noinline__ int triangle(int n) {
    std::array<int, 8> sums{};
    for (int k = 1; k <= n % 8; ++k) sums[k] = sums[k - 1] + k;
    if (n % 5 == 0) return -n;
    return sums[n % 8 / 2] + sums[n % 8];
}

__host__ __device__ __noinline__ Mixed stir(Mixed mixed, signed char by) {
    mixed.list[mixed.odd ? 2 : by & 1] += triangle(mixed.small & 63);
    if (by % 3 == 0) mixed.real += triangle(by + 40);
    return {mixed.real * by, mixed.single + 1, static_cast<short>(-mixed.small), !mixed.odd,
            mixed.list};
}

__host__ __device__ __noinline__ void add_to(double* total, const Mixed& mixed) {
    *total += mixed.real + mixed.single + mixed.small + mixed.list[0] + 3 * mixed.list[2];
}

/// Neighbouring lanes call from different places, and different numbers of times.
__host__ __device__ double stirred(int k) {
    Mixed mixed{0.5 * k, 0.25F, static_cast<short>(k), k % 2 == 1, {k, 2, 3}};
    double total = k % 3 == 0 ? triangle(k) : 1;
    for (int n = 0; n < k % 4; ++n) mixed = stir(mixed, static_cast<signed char>(k % 9 - 4 - n));
    add_to(&total, mixed);
    return total;
}

__device__ __noinline__ int from_opposite_thread(int value) {
    __shared__ int values[callers];
    __syncthreads();
    values[threadIdx.x] = value;
    __syncthreads();
    return values[callers - 1 - threadIdx.x];
}

__global__ void make_calls(double* answers) {
    const int k = threadIdx.x;
    answers[k] = stirred(from_opposite_thread(k)) + from_opposite_thread(2 * k);
}

__device__ std::array<double, 6> global_table{1.5, -2, 1e300, 4};
__constant__ std::array<short, 5> constant_table{-7, 300, 11, 0, 13};
__device__ int visitors = 100;

__device__ __noinline__ double element(const double* array, int k) {
    return array[k];
}

/// Whether nvcc makes a jump table of a switch depends on its version and the architecture.
__device__ int jump(int k) {
    int found = 0;
    asm("{\n"
        "ways: .branchtargets first, second, third;\n"
        "brx.idx %1, ways;\n"
        "second: add.s32 %0, %0, 10;\n"
        "first: add.s32 %0, %0, 100;\n"
        "third: add.s32 %0, %0, 1;\n"
        "}"
        : "+r"(found)
        : "r"(k));
    return found;
}

__host__ __device__ double choose(int k, double x) {
    // clang-format off
    switch (k) {
        case 0: return x + 1;
        case 1: return x * x;
        case 2: return 1 / x;
        case 3: return -x;
        case 4: return x / 3;
        case 5: return x > 20 ? 1 : x;
        case 6: return x * 7 - 2;
        case 7: return 9 - x;
        case 8: return x * x * x;
        case 9: return 5 / (x + 1);
        default: return 0;
    }
    // clang-format on
}

__global__ void look_up(double* answers, const double* argument) {
    __shared__ double shared[callers];
    const int k = threadIdx.x;
    std::array<double, 4> local{};
    local[k % 4] = k;
    shared[k] = 3 * k;
    atomicAdd(&visitors, 1);
    __syncthreads();
    const std::array<const double*, 4> spaces{local.data(), shared, global_table.data(), argument};
    answers[k] = element(spaces[k % 4], k / 4 % 4) + global_table[4 + k % 2] +
                 constant_table[k % 5] + choose(k % 11, k) + jump(k % 3) + visitors;
}

struct Large {
    std::array<unsigned char, 301> order;
    std::array<double, 300> values;
    int shift;
};

__host__ __device__ double pick(const Large& large, int k) {
    return large.values[large.order[(k * 7 + large.shift) % 301]];
}

__global__ void read_parameter(char offset, const Large large, double* answers) {
    answers[threadIdx.x] = pick(large, threadIdx.x) + offset;
}

__global__ void change_parameter(char offset, Large large, double* answers) {
    large.values[threadIdx.x + 1] += offset;
    answers[threadIdx.x] =
        pick(large, threadIdx.x) + element(&large.values[1], threadIdx.x) - (threadIdx.x + 1) * 0.5;
}

#if !defined(__CUDA_ARCH__) || __CUDA_ARCH__ >= 700
#define GRID_CONSTANT __grid_constant__
#else
#define GRID_CONSTANT
#endif

__global__ void point_at_parameter(char offset, const GRID_CONSTANT Large large, double* answers) {
    answers[threadIdx.x] = pick(large, threadIdx.x) + element(large.values.data(), 2 * offset);
}

}  // namespace

bool calls_are_right() {
    auto* answers = on_card<double>(callers);
    launch(make_calls, 1, callers, answers);
    return agree(answers, callers,
                 [](int k) { return stirred(callers - 1 - k) + 2 * (callers - 1 - k); });
}

bool tables_are_right() {
    auto* answers = on_card<double>(callers);
    const std::vector<double> argument{5, 6, 7, 8};
    for (int n = 0; n < 2; ++n) launch(look_up, 1, callers, answers, upload(argument));
    return agree(answers, callers, [&](int k) {
        const int n = k / 4 % 4;
        const std::array<double, 4> elements{n == 0 ? k : 0.0, 3.0 * n,
                                             std::array{1.5, -2.0, 1e300, 4.0}[n], argument[n]};
        return elements[k % 4] + std::array{-7, 300, 11, 0, 13}[k % 5] + choose(k % 11, k) +
               std::array{101, 111, 1}[k % 3] + (100 + 2 * callers);
    });
}

bool parameters_are_right() {
    Large large{{}, {}, 17};
    for (int k = 0; k < 301; ++k) large.order[k] = 100 + k * 13 % 150;
    for (int k = 0; k < 300; ++k) large.values[k] = 0.5 * k;
    bool right = true;
    for (const auto kernel : {read_parameter, change_parameter, point_at_parameter}) {
        auto* answers = on_card<double>(callers);
        launch(kernel, 1, callers, 3, large, answers);
        right &= agree(answers, callers, [&](int k) { return pick(large, k) + 3; });
    }
    return right;
}

}  // namespace probe
