#include "kernels/cuda/runtime.cuh"
#include "kernels/cuda/sweeps.cuh"
#include "kernels/physics/dispatch.hpp"

namespace lbm::cuda {

using Stored = LBM_STORED;

/// Copies what a cell has just sent into a wall to where it will arrive from there. The cell beyond
/// is not swept, and the slots are in the cache, so this costs a link's work and no traffic.
template <class Lattice, class Slot>
__device__ __forceinline__ void reflect(const Parameters<Slot>& parameters, std::uint32_t index,
                                        std::uint32_t role) {
    const auto& arrays = parameters.populations[0];
    std::array<Slot, 2 * Lattice::pairs> sent{};
    unroll<2 * Lattice::pairs>([&]<int K>() {
        if ((role >> (K + 1) & 1) != 0) sent[K] = slots_of(arrays[K + 1])[index];
    });
    unroll<2 * Lattice::pairs>([&]<int K>() {
        const int step = K % 2 == 0 ? -parameters.neighbour[K / 2] : parameters.neighbour[K / 2];
        if ((role >> (K + 1) & 1) != 0) (slots_of(arrays[opposite(K + 1)]) + step)[index] = sent[K];
    });
}

template <class Lattice>
struct NoUpdate {
    using FlowLattice = Lattice;

    template <class Cell, class Slot>
    static LBM_INLINE void apply(const Cell& /*cell*/, const Parameters<Slot>& /*parameters*/) {}
};

/// Left to itself (0), ptxas spills a kernel that is only just too large for one more block. The
/// others take fewer registers without a bound.
template <class Kernel, class Slot>
constexpr int least_blocks = 0;
template <>
constexpr int least_blocks<FlowUpdate<D2Q9, Cumulant, true>, double> = 4;

/// Neighbouring threads take neighbouring cells of each array, so every access is coalesced.
template <class Kernel, class Slot>
__global__ void __launch_bounds__(largest_block, least_blocks<Kernel, Slot>)
    sweep(const Parameters<Slot> parameters, const SweptCells cells) {
    const std::uint32_t block = cells.chunks == nullptr ? blockIdx.x : cells.chunks[blockIdx.x];
    const std::uint32_t index = block * blockDim.x + threadIdx.x;
    const std::uint32_t pattern = cells.pattern_of[index / warp_size];
    const std::uint32_t role =
        pattern == 0 ? 1 : cells.patterns[pattern * warp_size + index % warp_size];
    if (role == 0) return;
    ScalarCell<Computed<Slot>> cell{index};
    if constexpr (is_half<Slot>) {
        const Salts& salts = parameters.salts;
        cell.salt =
            Salts::from(salts.seed(salts.place_of(index), cells.step == nullptr ? 0 : *cells.step));
    }
    Kernel::apply(cell, parameters);
    if constexpr (requires { typename Kernel::FlowLattice; }) {
        if (role > 1) reflect<typename Kernel::FlowLattice>(parameters, index, role);
    }
}

template <class Observer, class Slot>
__global__ void __launch_bounds__(largest_block)
    observe(const Parameters<Slot> parameters, const ObservedCells cells,
            const FieldPointers<Computed<Slot>> fields) {
    using Cell = ScalarCell<Computed<Slot>>;
    const std::uint32_t k = thread_index();
    if (k >= cells.count) return;
    const std::uint32_t index =
        cells.list != nullptr ? cells.list[k] : cells.box.flat(cells.box.position(cells.first + k));
    observe_into<Observer>(Cell{index}, parameters, Cell{k}, fields);
}

template <>
Sweep<Stored> sweep_for<Stored>(const Options& options, Pass pass) {
    return with_pass<Stored>(
        options, pass, []<class Kernel>(Kernel) -> Sweep<Stored> { return sweep<Kernel, Stored>; });
}

template <>
Sweep<Stored> reflector_for<Stored>(const Options& options) {
    if (options.model != Model::flow && options.model != Model::thermal) return nullptr;
    return with_lattice(options.dimensions, []<class Lattice>(Lattice) -> Sweep<Stored> {
        return sweep<NoUpdate<Lattice>, Stored>;
    });
}

template <>
Observe<Stored> observer_for<Stored>(const Options& options) {
    return with_observer<Stored>(options, []<class Observer>(Observer) -> Observe<Stored> {
        return observe<Observer, Stored>;
    });
}

}  // namespace lbm::cuda
