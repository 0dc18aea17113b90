// The cell updates as kernels. `sweeps.cu` is compiled once per precision.
#pragma once

#include "kernels/device/cells.hpp"

namespace lbm::cuda {

inline constexpr int largest_block = 256;

/// With `chunks`, block b sweeps the cells of block `chunks[b]`.
template <class Real>
using Sweep = void (*)(Parameters<Real>, std::uint32_t cells, const std::uint32_t* chunks);

/// Item i is cell `first` + i of the box, or with a list its entry i.
struct ObservedCells {
    Cells box;
    std::uint32_t first;
    std::uint32_t count;
    const std::uint32_t* list;
};

template <class Real>
using Observe = void (*)(Parameters<Real>, ObservedCells, FieldPointers<Real>);

template <class Real>
Sweep<Real> sweep_for(const Options& options, Pass pass);

template <class Real>
Observe<Real> observer_for(const Options& options);

}  // namespace lbm::cuda
