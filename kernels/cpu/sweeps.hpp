// The cell updates as loops over SIMD batches. `sweeps.cpp` is compiled once per instruction set.
#pragma once

#include "kernels/physics/parameters.hpp"

namespace lbm::cpu {

/// Both ends are multiples of a cache line, so every cell takes the same vector code and a result
/// cannot depend on how the cells were shared out. Only half precision needs the step.
template <class Stored>
using Sweep = void (*)(const Parameters<Stored>&, std::int64_t begin, std::int64_t end,
                       std::uint32_t step);

template <class Stored>
using Observe = void (*)(const Parameters<Stored>&, std::int64_t begin, std::int64_t end,
                         const FieldPointers<Computed<Stored>>&);

template <class Stored>
struct Sweeps {
    std::array<Sweep<Stored>, pass_count> pass;
    Observe<Stored> observe;
};

enum class VectorUnit : std::uint8_t { baseline, avx2, avx512 };

template <class Stored, VectorUnit Unit>
Sweeps<Stored> sweeps_for(const Options& options);

/// The sweeps for the widest vector unit that both this build and this processor have.
template <class Stored>
Sweeps<Stored> best_sweeps(const Options& options);

const char* vector_unit_name();

}  // namespace lbm::cpu
