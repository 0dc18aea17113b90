// The fields between nodes: cubic, using what the faces prescribe, and a fit of the fluid's nodes
// beside a body.
#pragma once

#include "host/solver/fields.hpp"

namespace lbm {

/// Deviations, at a point of the domain that is within the fields' box.
FieldValues interpolate(const Fields& fields, const Point& p, double time);

/// The same for points anywhere, on every rank. NaN within a body. Collective.
std::vector<Variables> sample(const Fields& fields, const std::vector<Point>& points, double time);

}  // namespace lbm
