#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

/// The plan of a case that has been put on a coarser grid than `fine`'s, with its own time step.
/// Null if `check` would refuse it, or a cell's Reynolds or Péclet number would pass the limit.
std::shared_ptr<const Plan> coarser_plan(const Plan& fine, double dx, double cell_number_limit,
                                         const std::function<void(Case&, Choices&)>& adapt);

/// Takes the heat out of a case whose flow it cannot move. Returns whether it did.
bool drop_passive_heat(Case& setup);

/// The same case, grid and time step, for plain steps.
std::shared_ptr<const Plan> plain_plan(const Plan& plan, bool drops_passive_heat = false);

}  // namespace lbm
