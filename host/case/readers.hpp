// The parts of `read_case`, a file for each group of keys.
#pragma once

#include "host/case/case.hpp"
#include "host/case/node.hpp"

namespace lbm {

enum class Varies : std::uint8_t { in_space, in_time, with_fields };

/// The variables open to a formula in this case, with an empty name for each that is not.
Strings variables_for(const Case& setup, Varies varies);

/// A file named in the case, which is looked for beside the case.
Path file_beside(const Node& name);

Material read_material(const Node& node, const Options& options, bool buoyant);
void read_physics(Section& top, Case& setup);
void read_surfaces(Section& top, Case& setup);
void read_measures(Section& top, Case& setup);

}  // namespace lbm
