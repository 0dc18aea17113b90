// CUB's reduction within a block, and an atomic minimum across blocks.
#include <cmath>
#include <cstdint>
#include <cub/block/block_reduce.cuh>

#include "tests/ptxrun/probe.cuh"

namespace probe {
namespace {

constexpr int block_threads = 256;
constexpr int reduced_blocks = 3;
constexpr int rounds = 4;

struct Summary {
    double sum;
    double lowest;
    double highest;
    std::int64_t highest_at;
    int count;
    bool any;

    bool operator==(const Summary&) const = default;
};

struct Merge {
    __host__ __device__ Summary operator()(const Summary& a, const Summary& b) const {
        const Summary& higher = b.highest > a.highest ? b : a;
        return {a.sum + b.sum,     fmin(a.lowest, b.lowest), higher.highest,
                higher.highest_at, a.count + b.count,        a.any || b.any};
    }
};

/// Its sums are exact, and so the same in any order.
__host__ __device__ Summary summary_of(int k) {
    const double x = 0.25 * (k * 7919 % 3079) - 300;
    return {x, x, x, k * 0x100000001LL, k % 3, k == 777};
}

__host__ __device__ unsigned long long key_of(int k) {
    return (k + 1) * 0x9e3779b97f4a7c15ULL;
}

/// The last round leaves some threads out.
__host__ __device__ int valid_threads(int round) {
    return round + 1 < rounds ? block_threads : 77;
}

__global__ void summarise(int count, bool waits, Summary* summaries, unsigned long long* least) {
    using Reduce = cub::BlockReduce<Summary, block_threads>;
    __shared__ Reduce::TempStorage storage;
    for (int round = 0; round < count; ++round) {
        const int row = blockIdx.x * rounds + round;
        const Summary own = summary_of(row * block_threads + threadIdx.x);
        const int valid = valid_threads(round);
        const Summary all = valid == block_threads ? Reduce(storage).Reduce(own, Merge{})
                                                   : Reduce(storage).Reduce(own, Merge{}, valid);
        if (threadIdx.x == 0) summaries[row] = all;
        if (waits) __syncthreads();
    }
    atomicMin(least, key_of(blockIdx.x * block_threads + threadIdx.x));
}

}  // namespace

bool reductions_are_right() {
    // Written first, as the kernel may leave the padding uninitialised.
    auto* summaries = upload(std::vector<Summary>(reduced_blocks * rounds));
    unsigned long long lowest = ~0ULL;
    auto* least = upload(std::vector{lowest});
    launch(summarise, reduced_blocks, block_threads, rounds, true, summaries, least);
    bool right = true;
    for (int row = 0; const Summary& found : download(summaries, reduced_blocks * rounds)) {
        Summary expected = summary_of(row * block_threads);
        for (int k = 1; k < valid_threads(row % rounds); ++k)
            expected = Merge{}(expected, summary_of(row * block_threads + k));
        right &= found == expected;
        ++row;
    }
    for (int k = 0; k < reduced_blocks * block_threads; ++k) lowest = std::min(lowest, key_of(k));
    return right && download(least, 1)[0] == lowest;
}

void reduce_without_barrier() {
    launch(summarise, 1, block_threads, rounds, false, on_card<Summary>(rounds),
           upload(std::vector{0ULL}));
}

}  // namespace probe
