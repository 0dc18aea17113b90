// The method as its equations are printed: in SI, with explicit matrices and two buffers. It shares
// no arithmetic with the kernels, and takes only the case and the first populations from them.
#pragma once

#include "tests/support/harness.hpp"

namespace lbm::test {

/// The fields after `steps` steps from the solver's present state, which must be its first.
State literal_solution(const Solver& solver, int steps);

}  // namespace lbm::test
