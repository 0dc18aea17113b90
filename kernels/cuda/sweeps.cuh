// The cell updates as kernels. `sweeps.cu` is compiled once per precision.
#pragma once

#include "kernels/cuda/sweep_plan.hpp"
#include "kernels/device/cells.hpp"

namespace lbm::cuda {

/// The first two are those of `Roles`.
struct SweptCells {
    const std::uint32_t* pattern_of;
    const std::uint32_t* patterns;
    const std::uint32_t* chunks;  ///< unless null, block b sweeps the cells of block `chunks[b]`
    const std::uint32_t* step;    ///< its number, unless null. Only half precision reads it
};

template <class Stored>
using Sweep = void (*)(Parameters<Stored>, SweptCells);

/// Item i is cell `first` + i of the box, or with a list its entry i.
struct ObservedCells {
    Cells box;
    std::uint32_t first;
    std::uint32_t count;
    const std::uint32_t* list;
};

template <class Stored>
using Observe = void (*)(Parameters<Stored>, ObservedCells, FieldPointers<Computed<Stored>>);

template <class Stored>
Sweep<Stored> sweep_for(const Options& options, Pass pass);

/// What an update does for the cells whose roles ask for reflections, without the update. Null for
/// a model whose update leaves them to the links.
template <class Stored>
Sweep<Stored> reflector_for(const Options& options);

template <class Stored>
Observe<Stored> observer_for(const Options& options);

}  // namespace lbm::cuda
