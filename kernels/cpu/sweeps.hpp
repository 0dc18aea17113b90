// The cell updates as loops over SIMD batches. `sweeps.cpp` is compiled once per instruction set.
#pragma once

#include "kernels/physics/parameters.hpp"

namespace lbm::cpu {

/// Both ends are multiples of a cache line, so every cell takes the same vector code and a result
/// cannot depend on how the cells were shared out.
template <class Real>
using Sweep = void (*)(const Parameters<Real>&, std::int64_t begin, std::int64_t end);

template <class Real>
using Observe = void (*)(const Parameters<Real>&, std::int64_t begin, std::int64_t end,
                         const FieldPointers<Real>&);

template <class Real>
struct Sweeps {
    std::array<Sweep<Real>, pass_count> pass;
    Observe<Real> observe;
};

enum class VectorUnit : std::uint8_t { baseline, avx2, avx512 };

template <class Real, VectorUnit Unit>
Sweeps<Real> sweeps_for(const Options& options);

/// The sweeps for the widest vector unit that both this build and this processor have.
template <class Real>
Sweeps<Real> best_sweeps(const Options& options);

const char* vector_unit_name();

}  // namespace lbm::cpu
