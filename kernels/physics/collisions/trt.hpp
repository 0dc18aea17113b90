// Two relaxation times (Ginzburg 2005): one rate for all that is even, and one for all that is odd.
// A steady state depends only on the product of their lags, and so not on dt.
#pragma once

#include "kernels/physics/collisions/collide.hpp"

namespace lbm {

struct FlowTrt {
    template <class Lattice, class Value, class Series, class Source>
    static LBM_INLINE Pairs<Lattice, Value> collide(const Pairs<Lattice, Value>& f,
                                                    const Rates<Value>& rates,
                                                    const Series& equilibrium,
                                                    const Source& source) {
        return relax(f, {rates.transport, conserving(rates.energy_flux)}, equilibrium, source);
    }
};

/// The heat flux is odd, so here the odd rate is 1/tau.
struct HeatTrt {
    template <class Lattice, class Value, class Series, class Source>
    static LBM_INLINE Pairs<Lattice, Value> collide(const Pairs<Lattice, Value>& f,
                                                    const Rates<Value>& rates,
                                                    const Series& equilibrium,
                                                    const Source& source) {
        return relax(f, {rates.energy, rates.transport}, equilibrium, source);
    }
};

}  // namespace lbm
