// From the options of a case to the type of its kernel. Every device picks its kernels here.
#pragma once

#include "kernels/physics/collisions/bgk.hpp"
#include "kernels/physics/collisions/cumulant.hpp"
#include "kernels/physics/collisions/mrt.hpp"
#include "kernels/physics/collisions/trt.hpp"
#include "kernels/physics/models/carried_heat.hpp"
#include "kernels/physics/models/filters.hpp"
#include "kernels/physics/models/two_phase.hpp"

namespace lbm {

template <class Observer, class Cell, class Stored>
LBM_INLINE void observe_into(const Cell& cell, const Parameters<Stored>& parameters,
                             const Cell& place, const FieldPointers<Computed<Stored>>& fields) {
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
auto with_flow_collision(Collision collision, Visitor visit) {
    if (collision == Collision::trt) return visit(FlowTrt{});
    if constexpr (Lattice::dimensions > 1) {
        if (collision == Collision::cumulant) return visit(Cumulant{});
    }
    return with_collision<FlowMrt>(collision, visit);
}

template <class Lattice, class Visitor>
auto with_single_phase_update(const Options& options, Visitor visit) {
    if (options.model == Model::heat) {
        if (options.has_lean_heat()) return visit(HeatUpdate<Lean<Lattice>, HeatTrt>{});
        const auto update = [&]<class Heat>(Heat) { return visit(HeatUpdate<Lattice, Heat>{}); };
        return options.heat_collision == Collision::trt
                   ? update(HeatTrt{})
                   : with_collision<HeatMrt>(options.heat_collision, update);
    }
    return with_flow_collision<Lattice>(options.flow_collision, [&]<class Flow>(Flow) {
        if (options.model == Model::flow) {
            return options.forced ? visit(FlowUpdate<Lattice, Flow, true>{})
                                  : visit(FlowUpdate<Lattice, Flow, false>{});
        }
        if (options.carries_heat()) return visit(CarriedUpdate<Lattice, Flow>{});
        if constexpr (Lattice::dimensions > 1) {
            if (options.has_lean_heat())
                return visit(ThermalUpdate<Lattice, Flow, HeatTrt, Lean<Lattice>>{});
        }
        return with_collision<HeatMrt>(options.heat_collision, [&]<class Heat>(Heat) {
            return visit(ThermalUpdate<Lattice, Flow, Heat>{});
        });
    });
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

/// Calls `visit` with the kernel of a pass. Half precision has neither conductors nor two phases.
template <class Stored, class Visitor>
auto with_pass(const Options& options, Pass pass, Visitor visit) {
    return with_lattice(options.dimensions, [&]<class Lattice>(Lattice) {
        if (pass == Pass::flips) return visit(FlipFilter<Lattice>{});
        if (pass == Pass::sound) return visit(SoundFilter<Lattice>{});
        if (pass == Pass::sponge) return visit(SpongeFilter<Lattice>{});
        if constexpr (!is_half<Stored>) {
            if (pass == Pass::solid) return visit(SolidUpdate<Lattice>{});
        }
        if constexpr (Lattice::dimensions > 1 && !is_half<Stored>) {
            if (options.model == Model::two_phase) {
                return with_two_phase_pass<Lattice>(options, pass, visit);
            }
        }
        return with_single_phase_update<Lattice>(options, visit);
    });
}

/// Calls `visit` with the kernel that turns populations into fields.
template <class Stored, class Visitor>
auto with_observer(const Options& options, Visitor visit) {
    return with_lattice(options.dimensions, [&]<class Lattice>(Lattice) {
        if constexpr (Lattice::dimensions > 1 && !is_half<Stored>) {
            if (options.model == Model::two_phase) {
                return options.scheme == Scheme::liang
                           ? visit(TwoPhaseObserver<Lattice, Scheme::liang>{})
                           : visit(TwoPhaseObserver<Lattice, Scheme::consistent>{});
            }
        }
        if (options.model == Model::flow) return visit(FlowObserver<Lattice>{});
        if (options.carries_heat()) return visit(CarriedObserver<Lattice>{});
        const auto with_heat = [&]<class Heat>(Heat) {
            return options.model == Model::heat ? visit(HeatObserver<Heat, false>{})
                                                : visit(HeatObserver<Lattice, true, Heat>{});
        };
        return options.has_lean_heat() ? with_heat(Lean<Lattice>{}) : with_heat(Lattice{});
    });
}

}  // namespace lbm
