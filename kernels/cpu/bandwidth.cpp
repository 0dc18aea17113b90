#include <chrono>

#include "kernels/cpu/cpu.hpp"
#include "kernels/cpu/memory.hpp"

namespace lbm::cpu {

double measure_bandwidth(int threads) {
    constexpr std::int64_t count = std::int64_t{1} << 27;
    const Pages<double> array(count);
    double* values = array.get();
    double best = 0;
    for (int round = 0; round < 5; ++round) {
        const auto start = std::chrono::steady_clock::now();
#pragma omp parallel for simd num_threads(threads) schedule(static)
        for (std::int64_t i = 0; i < count; ++i) values[i] = 0.5 * values[i] + 1;
        const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
        best = std::max(best, 2.0 * sizeof(double) * count / took.count());
    }
    return best;
}

}  // namespace lbm::cpu
