// What the names in a user's formula mean, in terms of the deviations that the kernels hold.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// The same formula with its fields as deviations. It has no density, and no field that the case
/// lacks.
Formula of_deviations(const Plan& plan, const Formula& formula);

inline Formula of_deviations(const Plan& plan, int variable) {
    return of_deviations(plan, Formula::variable(variable));
}

/// One component, as such a formula.
Formula vorticity_along(const Grid& grid, int axis);

/// What such a formula takes.
inline Variables variables_of(const Point& p, double time, const FieldValues& deviations) {
    Variables variables{p[0], p[1], p[2], time};
    std::ranges::copy(deviations, variables.begin() + first_field);
    return variables;
}

}  // namespace lbm
