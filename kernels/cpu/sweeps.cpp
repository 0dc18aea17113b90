// The build names the precision (LBM_REAL) and the vector unit (LBM_UNIT) of each copy of this
// file. All that does arithmetic is inlined or private, so no copy can borrow another's code.
#include "kernels/cpu/sweeps.hpp"

#include <new>

#include "kernels/cpu/batch.hpp"
#include "kernels/physics/dispatch.hpp"

namespace lbm::cpu {
namespace {

using Real = LBM_REAL;

struct BatchCell {
    using Value = Batch<Real, vector_bytes>;
    std::int64_t index;

    LBM_INLINE Value load(const Real* array) const { return Value::load(array + index); }
    LBM_INLINE void store(Real* array, const Value& value) const {
        value.store(array + index);
        // With AVX-512 the processor follows too few streams by itself, and this gains a fifth.
        // A narrower batch would ask for each line more than once, and lose a tenth.
        if constexpr (sizeof(Value) == 64)
            __builtin_prefetch(array + index + 192 / sizeof(Real), 1);
    }
};

constexpr auto lanes = static_cast<std::int64_t>(BatchCell::Value::size);

/// Each half of a long kernel in a loop of its own. The processor then sees far enough ahead to
/// overlap one batch with the next, which gains about 10 % in two-phase flow.
template <class Kernel>
LBM_INLINE void sweep_by_halves(const Parameters<Real>& parameters, std::int64_t begin,
                                std::int64_t end) {
    constexpr std::int64_t batches = 64;
    std::array<decltype(Kernel::first_half(BatchCell{}, parameters)), batches> between;
    for (; begin < end; begin += batches * lanes) {
        const std::int64_t count = std::min(batches, (end - begin) / lanes);
        // Built in place: GCC would assign it through a copy on the stack, and lose the gain.
        for (std::int64_t k = 0; k < count; ++k)
            new (&between[k]) auto(Kernel::first_half(BatchCell{begin + k * lanes}, parameters));
        for (std::int64_t k = 0; k < count; ++k)
            Kernel::second_half(BatchCell{begin + k * lanes}, parameters, between[k]);
    }
}

template <class Kernel, bool Plain = false>
[[gnu::flatten]] void sweep(const Parameters<Real>& shared, std::int64_t begin, std::int64_t end) {
    Parameters<Real> parameters = shared;  // a copy, which the stores cannot alias
    if constexpr (Plain) {
        parameters.auxiliary = {};
        parameters.options.compressible = parameters.options.quadratic_heat = false;
    }
    if constexpr (requires { Kernel::first_half(BatchCell{}, parameters); }) {
        sweep_by_halves<Kernel>(parameters, begin, end);
    } else {
        for (std::int64_t index = begin; index < end; index += lanes)
            Kernel::apply(BatchCell{index}, parameters);
    }
}

/// These gain up to 14 % from a loop that tests no option, and so has constant weights.
template <class Kernel>
constexpr bool has_plain_loop = false;
template <class Lattice, class Collision, bool Forced>
constexpr bool has_plain_loop<FlowUpdate<Lattice, Collision, Forced>> = true;
// Of flow with heat, only the pairs that a case gets by naming both collisions or neither.
template <class Flow>
constexpr bool is_papers = std::is_same_v<Flow, Bgk> || std::is_same_v<Flow, FlowMrt>;
template <class Lattice, class Flow, class Heat>
constexpr bool has_plain_loop<ThermalUpdate<Lattice, Flow, Heat>> = is_papers<Flow>;
template <class Lattice, class Flow>
constexpr bool has_plain_loop<CarriedUpdate<Lattice, Flow>> = !is_papers<Flow>;

template <class Kernel>
Sweep<Real> sweep_of(Kernel /*kernel*/) {
    if constexpr (!has_plain_loop<Kernel>) return &sweep<Kernel>;
    return [](const Parameters<Real>& parameters, std::int64_t begin, std::int64_t end) {
        bool plain = !parameters.options.compressible && !parameters.options.quadratic_heat;
        for (int input = force_x; input <= heating; ++input)
            plain &= parameters.auxiliary[input] == nullptr;
        (plain ? sweep<Kernel, has_plain_loop<Kernel>> : sweep<Kernel>)(parameters, begin, end);
    };
}

template <class Observer>
[[gnu::flatten]] void observe(const Parameters<Real>& parameters, std::int64_t begin,
                              std::int64_t end, const FieldPointers<Real>& fields) {
    for (std::int64_t index = begin; index < end; index += lanes) {
        observe_into<Observer>(BatchCell{index}, parameters, BatchCell{index - begin}, fields);
    }
}

}  // namespace

template <>
Sweeps<Real> sweeps_for<Real, VectorUnit::LBM_UNIT>(const Options& options) {
    Sweeps<Real> sweeps{};
    for (int pass = 0; pass < pass_count; ++pass) {
        sweeps.pass[pass] = with_pass(options, static_cast<Pass>(pass),
                                      [](auto kernel) { return sweep_of(kernel); });
    }
    sweeps.observe =
        with_observer(options, []<class Observer>(Observer) { return &observe<Observer>; });
    return sweeps;
}

}  // namespace lbm::cpu
