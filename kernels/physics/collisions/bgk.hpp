#pragma once

#include "kernels/physics/collisions/collide.hpp"

namespace lbm {

/// Bhatnagar, Gross and Krook (1954): every moment relaxes at 1/tau.
struct Bgk {
    template <class Lattice, class Value, class Series, class Source>
    static LBM_INLINE Pairs<Lattice, Value> collide(const Pairs<Lattice, Value>& f,
                                                    const Rates<Value>& rates,
                                                    const Series& equilibrium,
                                                    const Source& source) {
        const Value rate = conserving(rates.transport);
        return relax(f, {rate, rate}, equilibrium, source);
    }
};

}  // namespace lbm
