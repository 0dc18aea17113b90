#include "kernels/cuda/runtime.cuh"
#include "kernels/cuda/sweeps.cuh"
#include "kernels/physics/dispatch.hpp"

namespace lbm::cuda {

using Real = LBM_REAL;

/// Neighbouring threads take neighbouring cells of each array, so every access is coalesced.
template <class Kernel, class Value>
__global__ void __launch_bounds__(largest_block)
    sweep(const Parameters<Value> parameters, std::uint32_t cells, const std::uint32_t* chunks) {
    const std::uint32_t block = chunks == nullptr ? blockIdx.x : chunks[blockIdx.x];
    const std::uint32_t index = block * blockDim.x + threadIdx.x;
    if (index < cells) Kernel::apply(ScalarCell<Value>{index}, parameters);
}

template <class Observer, class Value>
__global__ void __launch_bounds__(largest_block)
    observe(const Parameters<Value> parameters, const ObservedCells cells,
            const FieldPointers<Value> fields) {
    const std::uint32_t k = thread_index();
    if (k >= cells.count) return;
    const std::uint32_t index =
        cells.list != nullptr ? cells.list[k] : cells.box.flat(cells.box.position(cells.first + k));
    observe_into<Observer>(ScalarCell<Value>{index}, parameters, ScalarCell<Value>{k}, fields);
}

template <>
Sweep<Real> sweep_for<Real>(const Options& options, Pass pass) {
    return with_pass(options, pass,
                     []<class Kernel>(Kernel) -> Sweep<Real> { return sweep<Kernel, Real>; });
}

template <>
Observe<Real> observer_for<Real>(const Options& options) {
    return with_observer(
        options, []<class Observer>(Observer) -> Observe<Real> { return observe<Observer, Real>; });
}

}  // namespace lbm::cuda
