// The build names the precision (LBM_REAL) and the vector unit (LBM_UNIT) of each copy of this
// file. All that does arithmetic is inlined or private, so no copy can borrow another's code.
#include "kernels/cpu/sweeps.hpp"

#include <xsimd/xsimd.hpp>

#include "kernels/dispatch.hpp"

namespace lbm::cpu {
namespace {

using Real = LBM_REAL;

struct BatchCell {
    using Value = xsimd::batch<Real>;
    std::int64_t index;

    LBM_INLINE Value load(const Real* array) const { return Value::load_unaligned(array + index); }
    LBM_INLINE void store(Real* array, const Value& value) const {
        value.store_unaligned(array + index);
        // The processor follows too few streams by itself. This gains a fifth or more.
        __builtin_prefetch(array + index + 192 / sizeof(Real), 1);
    }
};

constexpr auto lanes = static_cast<std::int64_t>(BatchCell::Value::size);

template <class Kernel>
[[gnu::flatten]] void sweep(const Parameters<Real>& shared, std::int64_t begin, std::int64_t end) {
    const Parameters<Real> parameters = shared;  // a copy, which the stores cannot alias
    for (std::int64_t index = begin; index < end; index += lanes) {
        Kernel::apply(BatchCell{index}, parameters);
    }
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
    for (const Pass pass : {Pass::update, Pass::phase, Pass::normal}) {
        sweeps.pass[static_cast<int>(pass)] =
            with_pass(options, pass, []<class Kernel>(Kernel) { return &sweep<Kernel>; });
    }
    sweeps.observe =
        with_observer(options, []<class Observer>(Observer) { return &observe<Observer>; });
    return sweeps;
}

}  // namespace lbm::cpu
