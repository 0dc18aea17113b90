#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdio>

#include "kernels/cuda/cuda.hpp"

/// The tests that are linked with the real CUDA runtime count as skipped where there is no GPU.
int main(int count, char** arguments) {
    const lbm::cuda::Inventory found = lbm::cuda::inventory();
    const bool needs_gpu = std::string_view(arguments[0]).ends_with("lbm-gpu-tests");
    if (!needs_gpu || !found.cards.empty()) return doctest::Context(count, arguments).run();
    std::printf("skipped: %s\n", found.absence.c_str());
    return 77;
}
