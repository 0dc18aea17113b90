// From the options of a case to the type of its kernel. Every device picks its kernels here.
#pragma once

#include "kernels/collisions/bgk.hpp"
#include "kernels/collisions/mrt.hpp"
#include "kernels/models/heat.hpp"
#include "kernels/models/two_phase.hpp"

namespace lbm {

template <class Observer, class Cell, class Real>
LBM_INLINE void observe_into(const Cell& cell, const Parameters<Real>& parameters,
                             const Cell& place, const FieldPointers<Real>& fields) {
    const auto seen = Observer::observe(cell, parameters);
    unroll<field_count>([&]<int F>() {
        if (fields[F] != nullptr) place.store(fields[F], seen[F]);
    });
}

template <class Mrt, class Visitor>
auto with_collision(Collision collision, Visitor visit) {
    return collision == Collision::bgk ? visit(Bgk{}) : visit(Mrt{});
}

template <class Lattice, class Visitor>
auto with_two_phase_pass(const Options& options, Pass pass, Visitor visit) {
    if (pass == Pass::phase) return visit(PhasePass<Lattice>{});
    if (pass == Pass::normal) return visit(NormalPass<Lattice>{});
    return with_collision<FlowMrt>(options.flow_collision, [&]<class Flow>(Flow) {
        return options.scheme == Scheme::liang
                   ? visit(TwoPhaseUpdate<Lattice, Flow, Scheme::liang>{})
                   : visit(TwoPhaseUpdate<Lattice, Flow, Scheme::consistent>{});
    });
}

/// Calls `visit` with the kernel of a pass.
template <class Visitor>
auto with_pass(const Options& options, Pass pass, Visitor visit) {
    return with_lattice(options.dimensions, [&]<class Lattice>(Lattice) {
        if constexpr (Lattice::dimensions > 1) {
            if (options.model == Model::two_phase) {
                return with_two_phase_pass<Lattice>(options, pass, visit);
            }
        }
        if (options.model == Model::flow) {
            return with_collision<FlowMrt>(options.flow_collision, [&]<class Flow>(Flow) {
                return options.forced ? visit(FlowUpdate<Lattice, Flow, true>{})
                                      : visit(FlowUpdate<Lattice, Flow, false>{});
            });
        }
        return with_collision<HeatMrt>(options.heat_collision, [&]<class Heat>(Heat) {
            if (options.model == Model::heat) return visit(HeatUpdate<Lattice, Heat>{});
            return with_collision<FlowMrt>(options.flow_collision, [&]<class Flow>(Flow) {
                return visit(ThermalUpdate<Lattice, Flow, Heat>{});
            });
        });
    });
}

/// Calls `visit` with the kernel that turns populations into fields.
template <class Visitor>
auto with_observer(const Options& options, Visitor visit) {
    return with_lattice(options.dimensions, [&]<class Lattice>(Lattice) {
        if constexpr (Lattice::dimensions > 1) {
            if (options.model == Model::two_phase) {
                return options.scheme == Scheme::liang
                           ? visit(TwoPhaseObserver<Lattice, Scheme::liang>{})
                           : visit(TwoPhaseObserver<Lattice, Scheme::consistent>{});
            }
        }
        if (options.model == Model::flow) return visit(FlowObserver<Lattice>{});
        return options.model == Model::heat ? visit(HeatObserver<Lattice, false>{})
                                            : visit(HeatObserver<Lattice, true>{});
    });
}

}  // namespace lbm
