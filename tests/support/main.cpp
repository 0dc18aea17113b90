#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdio>

#include "kernels/cuda/cuda.hpp"

/// Linked with the real CUDA back end, the tests count as skipped where there is no GPU.
int main(int count, char** arguments) {
    const lbm::cuda::Inventory found = lbm::cuda::inventory();
    if (!found.cards.empty()) return doctest::Context(count, arguments).run();
    std::printf("skipped: %s\n", found.absence.c_str());
    return 77;
}
