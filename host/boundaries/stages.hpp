// All the links of a block, for each sweep of a step.
#pragma once

#include "host/base/ranks.hpp"
#include "host/boundaries/solid_rules.hpp"

namespace lbm {

struct Stages {
    std::vector<Stage> stages;
    std::vector<std::vector<ranks::Route>> routes;  ///< per stage
    std::int64_t slots = 0;                         ///< arrays, corrections and halo buffers
    /// Per surface, over all ranks: the mass that a body's links add for a correction of one.
    std::vector<double> responses;
};

/// One for the mass of each surface, and one for its heat if that rides on the flow.
inline int count_corrections(const Case& setup) {
    return static_cast<int>(setup.surfaces.size()) * (setup.options.carries_heat() ? 2 : 1);
}

/// Collective.
Stages build_stages(const Plan& plan, const Layout& layout, const Walls& walls, const Rules& rules,
                    const SolidRules& solids, TimeInputs& inputs);

}  // namespace lbm
