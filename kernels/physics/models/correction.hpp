// Changes a cell's fields, and leaves its populations' departure from equilibrium as it is.
#pragma once

#include "kernels/physics/models/start.hpp"

namespace lbm {

template <class Lattice, class Real, class Slots>
LBM_INLINE void add_to_set(const LaneCell<Real>& cell, const Slots& slots,
                           const Pairs<Lattice, Real>& change, Real sum) {
    unroll<Lattice::pairs>([&]<int P>() {
        cell.store(slots[2 * P + 1],
                   cell.load(slots[2 * P + 1]) + (change.even[P] + change.odd[P]) / 2);
        cell.store(slots[2 * P + 2],
                   cell.load(slots[2 * P + 2]) + (change.even[P] - change.odd[P]) / 2);
    });
    cell.store(slots[0], cell.load(slots[0]) + (sum - total(change.even)));
}

/// Every term is a multiple of a change, so no change leaves the populations exactly as they were.
template <class Lattice, class HeatLattice, Model Kind, bool Carried, class Real>
LBM_INLINE void change_fields(const LaneCell<Real>& cell, const Parameters<Real>& parameters,
                              const Observation<Real>& now, const Observation<Real>& change) {
    const Constants<Real>& constants = parameters.constants;
    const FlowConstants<Real>& fluid = constants.flow;
    const Real warming = Kind == Model::flow ? 0 : change[temperature];
    Real excess = 0;
    Pairs<Lattice, Real> flow{};
    if constexpr (Kind != Model::heat) {
        excess = change[pressure] / fluid.sound_speed_squared;
        Drift<Lattice, Real> both{{}, constants.slowness};  // the sum of the old and the new
        Vector<Lattice, Real> momentum;
        Vector<Lattice, Real> flux;
        unroll<Lattice::dimensions>([&]<int A>() {
            both.vector[A] = 2 * now[ux + A] + change[ux + A];
            momentum[A] = fluid.density * constants.slowness * change[ux + A];
            flux[A] = momentum[A] - fluid.impulse * fluid.buoyancy[A] * warming / 2;
        });
        flow = populations_of<Lattice, Real>(
            Quadratic<Lattice, Real>{excess, copied(flux), copied(momentum), both});
        add_to_set(cell, parameters.populations[0], flow, excess);
    }
    if constexpr (Kind != Model::flow) {
        Linear<HeatLattice, Real> own{warming * (1 + constants.heat.loss / 2), {}};
        unroll<Lattice::dimensions>([&]<int A>() {
            if constexpr (Kind == Model::heat) {
                own.flux[A] =
                    constants.slowness * warming *
                    input(cell, parameters.auxiliary[carrier_x + A], constants.heat.carrier[A]);
            } else if constexpr (!Carried) {
                own.flux[A] = constants.slowness * (warming * (now[ux + A] + change[ux + A]) +
                                                    now[temperature] * change[ux + A]);
            }
        });
        auto heat = populations_of<HeatLattice, Real>(own);
        Real sum = own.level;
        if constexpr (Carried) {  // of T F_i
            const auto f = pull<Lattice>(cell, parameters.populations[0]);
            const Real new_share = warming * fluid.inverse_density;
            const Real old_share = now[temperature] * fluid.inverse_density;
            add_scaled(heat.even, new_share, f.even);
            add_scaled(heat.odd, new_share, f.odd);
            add_scaled(heat.even, old_share, flow.even);
            add_scaled(heat.odd, old_share, flow.odd);
            sum += new_share * (now[pressure] / fluid.sound_speed_squared + excess) +
                   old_share * excess;
        }
        add_to_set(cell, parameters.populations[1], heat, sum);
    }
}

}  // namespace lbm
