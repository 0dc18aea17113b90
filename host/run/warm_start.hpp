#pragma once

#include "host/solver/fields.hpp"

namespace lbm {

/// A block's fields that outlive their solver.
struct Solution {
    std::shared_ptr<const Plan> plan;
    Fields fields;
};

/// The steady state on a grid twice as coarse, itself started in this way, or nothing if there is
/// no such grid or it does not settle. With conductors, the plain steps that lead to a steady
/// state are taken here, with capacities that suit them. Adds the work to `cell_updates`.
/// Collective.
std::optional<Solution> coarse_solution(const Plan& fine, const Machine& machine,
                                        double& cell_updates);

}  // namespace lbm
