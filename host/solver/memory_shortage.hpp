#pragma once

#include "host/solver/machine.hpp"

namespace lbm {

/// Why the plan does not fit in memory, and the mend. Empty if it fits. `level` is in a study.
std::string memory_shortage(const Plan& plan, const Machine& machine, std::size_t level = 0);

}  // namespace lbm
