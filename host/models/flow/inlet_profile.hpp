#pragma once

#include "host/models/patchwork.hpp"

namespace lbm {

/// Gives each inlet that has a flow rate its `profile` and `velocity`.
void shape_inlets(Case& setup, const Bodies& bodies, const Patchwork& patchwork);

}  // namespace lbm
