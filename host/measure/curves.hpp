// Results that are curves. Both calls are collective.
#pragma once

#include "host/measure/tally.hpp"
#include "host/solver/fields.hpp"

namespace lbm {

/// The station, the Nusselt number, and the wall's temperature, bulk temperature and heat flux.
Table nusselt_curve(const Solver& solver, const Fields& fields, const Measure& measure,
                    const Tally& wall);

/// The distance along the line, the position, the fields, and any formula and exact solution.
Table profile_curve(const Fields& fields, const Profile& profile, double time);

}  // namespace lbm
