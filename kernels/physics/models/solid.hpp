// Conduction in bodies. On D3Q7, TRT with a product of lags of 1/4 is a scheme in the temperature
// alone (Ginzburg 2012), and this is that form of it. With L the sum of the differences to the
// neighbours along the axes, and the diffusivity r in cells^2 a step:
//
//     (lag + 1/2) J' = (lag - 1/2) J + L(T + lead dT),    dT' = r J' + source
//
// The lag makes it stable at any r. The lead damps the short waves which that would let ring.
#pragma once

#include "kernels/physics/parameters.hpp"

namespace lbm {

inline constexpr double largest_solid_lead = 0.25;

/// The lag for each unit of r: 15 % more than the shortest wave needs.
constexpr double solid_lag_per_rate(int dimensions) {
    return 1.15 * (1 + 2 * largest_solid_lead) * dimensions;
}

/// At a lag of one half the scheme has no memory, and no lead either.
template <class Value>
LBM_INLINE Value solid_lead(const Value& lag) {
    return -larger(number<Value>(0.5) - lag, number<Value>(-largest_solid_lead));
}

template <class Value, class Real>
LBM_INLINE Value solid_lag(int dimensions, const Value& rate, const Constants<Real>& constants) {
    return larger(Value(constants.least_solid_lag),
                  Value(static_cast<Real>(solid_lag_per_rate(dimensions))) * rate);
}

/// It is right for the cells within a body, and changes no temperature outside. Links redo those at
/// its rim.
template <class Lattice>
struct SolidUpdate {
    template <class Cell, class Real, class Value = typename Cell::Value>
    static LBM_INLINE void apply(const Cell& cell, const Parameters<Real>& parameters) {
        const auto& arrays = parameters.auxiliary;
        const Value rate = cell.load(arrays[solid_rate]);
        if (!any_positive(rate)) return;
        const Real* ahead = arrays[solid_now + int{solid_ahead}];
        const Value own = cell.load(ahead);
        auto differences = nothing<Value>();
        unroll<Lattice::pairs>([&]<int P>() {
            if constexpr (is_along_axis<P>) {
                differences += (cell.load(ahead + parameters.neighbour[P]) - own) +
                               (cell.load(ahead - parameters.neighbour[P]) - own);
            }
        });
        const Value lag = solid_lag(Lattice::dimensions, rate, parameters.constants);
        const Value before = cell.load(arrays[solid_now + int{solid_inflow}]);
        const Value inflow = before + (differences - before) / (lag + number<Value>(0.5));
        const Value rise = rate * inflow + input(cell, arrays[solid_heating], Real(0));
        const Value warmth = cell.load(arrays[solid_now + int{solid_warmth}]) + rise;
        cell.store(arrays[solid_next + int{solid_inflow}], inflow);
        cell.store(arrays[solid_next + int{solid_warmth}], warmth);
        cell.store(arrays[solid_next + int{solid_ahead}], warmth + solid_lead(lag) * rise);
    }

  private:
    template <int P>
    static constexpr bool is_along_axis = weight<Lattice, P> == weight<Lattice, 0>;
};

/// A cell's temperature: the solid's if it conducts, or else the fluid's.
template <class Cell, class Stored, class Value>
LBM_INLINE Value temperature_in(const Cell& cell, const Parameters<Stored>& parameters,
                                const Value& of_fluid) {
    const auto& arrays = parameters.auxiliary;
    if (arrays[solid_rate] == nullptr) return of_fluid;
    return if_positive(cell.load(arrays[solid_rate]),
                       cell.load(arrays[solid_now + int{solid_warmth}]), of_fluid);
}

}  // namespace lbm
