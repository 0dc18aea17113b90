// What the probes of the simulator share. Each compares a kernel's answers with the host's.
#pragma once

#include <cuda_runtime.h>

#include <array>
#include <cstdio>
#include <vector>

namespace probe {

bool calls_are_right();
bool tables_are_right();
bool parameters_are_right();
bool functions_are_right();
bool conversions_are_right();
bool divisions_are_right();
bool reductions_are_right();
bool graphs_are_right();
bool counts_are_right();

void leave_stream_unjoined();
void reduce_without_barrier();

/// With an int of shared memory for each thread.
template <class... Parameter>
void launch(void (*kernel)(Parameter...), int grid, int block,
            std::type_identity_t<Parameter>... arguments) {
    std::array<void*, sizeof...(Parameter)> addresses{&arguments...};
    cudaLaunchKernel(reinterpret_cast<const void*>(kernel), grid, block, addresses.data(),
                     block * sizeof(int), nullptr);
}

template <class T>
T* on_card(std::size_t count) {
    void* memory = nullptr;
    cudaMalloc(&memory, count * sizeof(T));
    return static_cast<T*>(memory);
}

template <class T>
T* upload(const std::vector<T>& values) {
    T* array = on_card<T>(values.size());
    cudaMemcpy(array, values.data(), values.size() * sizeof(T), cudaMemcpyHostToDevice);
    return array;
}

template <class T>
std::vector<T> download(const T* array, std::size_t count) {
    std::vector<T> values(count);
    cudaMemcpy(values.data(), array, count * sizeof(T), cudaMemcpyDeviceToHost);
    return values;
}

/// Whether each answer on the card is `expected(k)`. Prints the first that is not.
template <class T, class Expected>
bool agree(const T* answers, int count, Expected expected) {
    const std::vector<T> found = download(answers, count);
    for (int k = 0; k < count; ++k) {
        if (found[k] == expected(k)) continue;
        std::fprintf(stderr, "answer %d is %.21Lg, not %.21Lg\n", k,
                     static_cast<long double>(found[k]), static_cast<long double>(expected(k)));
        return false;
    }
    return true;
}

}  // namespace probe
