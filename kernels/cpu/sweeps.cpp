// The build names the precision (LBM_STORED) and the vector unit (LBM_UNIT) of each copy of this
// file. All that does arithmetic is inlined or private, so no copy can borrow another's code.
#include "kernels/cpu/sweeps.hpp"

#include <concepts>
#include <new>

#include "kernels/cpu/batch.hpp"
#include "kernels/physics/dispatch.hpp"

namespace lbm::cpu {
namespace {

using Stored = LBM_STORED;
using Real = Computed<Stored>;

struct BatchCell {
    using Value = Batch<Real, vector_bytes>;
    std::int64_t index;
    Words salts{};

    LBM_INLINE Value load(const Real* array) const { return Value::load(array + index); }
    LBM_INLINE void store(Real* array, const Value& value) const {
        value.store(array + index);
        // With AVX-512 the processor follows too few streams by itself, and this gains a fifth.
        // A narrower batch would ask for each line more than once, and lose a tenth.
        if constexpr (sizeof(Value) == 64)
            __builtin_prefetch(array + index + 192 / sizeof(Real), 1);
    }
    template <std::same_as<HalfArray> Array>
    LBM_INLINE auto load(const Array& array) const {
        return Value(array.unit) * Value::load(array.values + index);
    }
    template <std::same_as<HalfArray> Array>
    LBM_INLINE void store(const Array& array, const Value& value) const {
        (Value(array.per_unit) * value).store(array.values + index, salts);
    }
};

constexpr auto lanes = static_cast<std::int64_t>(BatchCell::Value::size);

/// Each half of a long kernel in a loop of its own. The processor then sees far enough ahead to
/// overlap one batch with the next, which gains about 10 % in two-phase flow.
template <class Kernel>
LBM_INLINE void sweep_by_halves(const Parameters<Stored>& parameters, std::int64_t begin,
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

/// The seeds of a few hundred cells are written first, as a batch may span rows.
template <class Kernel>
LBM_INLINE void sweep_with_salts(const Parameters<Stored>& parameters, std::int64_t begin,
                                 std::int64_t end, std::uint32_t step) {
    constexpr std::int64_t most = 512;
    const Salts& salts = parameters.salts;
    Words rise;
    for (int lane = 0; lane < lanes; ++lane) rise[lane] = lane * Salts::per_cell;
    std::array<std::uint32_t, most + lanes> seeds;
    for (; begin < end; begin += most) {
        const std::int64_t count = std::min(most, end - begin);
        for (std::int64_t done = 0; done < count;) {
            const auto cell = static_cast<std::uint32_t>(begin + done);
            const Salts::Place at = salts.place_of(cell);
            const std::int64_t row_end = std::min<std::int64_t>(
                count,
                done + std::min(salts.stride[1] - at[0], salts.stride[2] - cell % salts.stride[2]));
            Words next = rise + salts.seed(at, step);
            for (; done < row_end;
                 done += lanes, next += static_cast<std::uint32_t>(lanes) * Salts::per_cell)
                __builtin_memcpy(&seeds[done], &next, sizeof next);
            done = row_end;
        }
        for (std::int64_t k = 0; k < count; k += lanes) {
            Words own;
            __builtin_memcpy(&own, &seeds[k], sizeof own);
            Kernel::apply(BatchCell{begin + k, Salts::from(own)}, parameters);
        }
    }
}

/// Lets the compiler see that a set's arrays have one unit, so that it takes one register.
template <class Array>
LBM_INLINE void share_unit(std::array<Array, max_directions>& set) {
    if constexpr (std::is_same_v<Array, HalfArray>)
        unroll<max_directions>([&]<int I>() {
            set[I] = {set[I].values, set[0].unit, set[0].per_unit};
        });
}

template <class Kernel, bool Plain = false>
[[gnu::flatten]] void sweep(const Parameters<Stored>& shared, std::int64_t begin, std::int64_t end,
                            [[maybe_unused]] std::uint32_t step) {
    Parameters<Stored> parameters = shared;  // a copy, which the stores cannot alias
    share_unit(parameters.populations[0]);
    share_unit(parameters.populations[1]);
    if constexpr (Plain) {
        parameters.auxiliary = {};
        parameters.options.compressible = parameters.options.quadratic_heat = false;
        parameters.constants.flow.strain_damping = parameters.constants.heat.eddy_gain = 0;
    }
    if constexpr (is_half<Stored>) {
        sweep_with_salts<Kernel>(parameters, begin, end, step);
    } else if constexpr (requires { Kernel::first_half(BatchCell{}, parameters); }) {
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
template <class Lattice, class Flow, class Heat, class HeatLattice>
constexpr bool has_plain_loop<ThermalUpdate<Lattice, Flow, Heat, HeatLattice>> =
    is_papers<Flow> != is_lean<HeatLattice>;
template <class Lattice, class Flow>
constexpr bool has_plain_loop<CarriedUpdate<Lattice, Flow>> = !is_papers<Flow>;

template <class Kernel>
Sweep<Stored> sweep_of(Kernel /*kernel*/) {
    if constexpr (!has_plain_loop<Kernel>) return &sweep<Kernel>;
    return [](const Parameters<Stored>& parameters, std::int64_t begin, std::int64_t end,
              std::uint32_t step) {
        bool plain = !parameters.options.compressible && !parameters.options.quadratic_heat &&
                     parameters.constants.flow.strain_damping == 0 &&
                     parameters.constants.heat.eddy_gain == 0;
        for (int input = force_x; input <= heating; ++input)
            plain &= parameters.auxiliary[input] == nullptr;
        (plain ? sweep<Kernel, has_plain_loop<Kernel>> : sweep<Kernel>)(parameters, begin, end,
                                                                        step);
    };
}

template <class Observer>
[[gnu::flatten]] void observe(const Parameters<Stored>& parameters, std::int64_t begin,
                              std::int64_t end, const FieldPointers<Real>& fields) {
    for (std::int64_t index = begin; index < end; index += lanes) {
        observe_into<Observer>(BatchCell{index}, parameters, BatchCell{index - begin}, fields);
    }
}

}  // namespace

template <>
Sweeps<Stored> sweeps_for<Stored, VectorUnit::LBM_UNIT>(const Options& options) {
    Sweeps<Stored> sweeps{};
    for (int pass = 0; pass < pass_count; ++pass) {
        sweeps.pass[pass] = with_pass<Stored>(options, static_cast<Pass>(pass),
                                              [](auto kernel) { return sweep_of(kernel); });
    }
    sweeps.observe =
        with_observer<Stored>(options, []<class Observer>(Observer) { return &observe<Observer>; });
    return sweeps;
}

}  // namespace lbm::cpu
