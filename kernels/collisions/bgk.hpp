#pragma once

#include "kernels/parameters.hpp"
#include "kernels/populations.hpp"

namespace lbm {

/// Bhatnagar, Gross and Krook (1954): every moment relaxes at 1/tau.
struct Bgk {
    template <class Lattice, class Value>
    static LBM_INLINE void relax(Pairs<Lattice, Value>& f, const Pairs<Lattice, Value>& departure,
                                 const Rates<Value>& rates) {
        unroll<Lattice::pairs>([&]<int P>() {
            f.even[P] -= rates.transport * departure.even[P];
            f.odd[P] -= rates.transport * departure.odd[P];
        });
    }
};

}  // namespace lbm
