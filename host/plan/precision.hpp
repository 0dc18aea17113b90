#pragma once

#include "host/plan/check.hpp"

namespace lbm {

/// Throws `InputError` for a model that the case's precision has no kernels for.
void require_precision_fits(const Case& setup);
/// It needs the plan's constants.
Units units_of(const Plan& plan);
void check_precision(Findings& findings);

}  // namespace lbm
