// The method as its equations are printed: in SI, with explicit matrices and two buffers. It shares
// no arithmetic with the kernels or the links. It takes only the plan, the geometry and the first
// populations from the solver.
#pragma once

#include "tests/support/harness.hpp"

namespace lbm::test {

/// The fields after `steps` steps from the solver's present state, which must be its first. There
/// may be one body, which must be convex, at rest and three cells clear of the faces.
State literal_solution(const Solver& solver, int steps);

}  // namespace lbm::test
