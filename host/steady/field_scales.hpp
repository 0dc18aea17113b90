// What a distance to the steady state is relative to.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

FieldValues field_scales(const Plan& plan, const FieldExtremes& survey);

/// Of any field in a comparing survey, over its scale.
double largest_change(const FieldExtremes& survey, const FieldValues& scales);

}  // namespace lbm
