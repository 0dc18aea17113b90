// The fields between nodes for `min` and `max`, which would seek out any overshoot of
// `Interpolation`.
#pragma once

#include "host/solver/fields.hpp"

namespace lbm {

/// The medium that a search is in, and all that it will go through.
struct Sought {
    Medium own = fluid_medium;
    Media all{};
};

/// Deviations at a point within a cell of the block. On an edge of the domain, the face that
/// `region` lies in counts before the other.
FieldValues interpolate_bounded(const Solver& solver, const Fields& fields, const Point& p,
                                const Region& region, Sought sought = {});

}  // namespace lbm
