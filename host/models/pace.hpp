// How fast a case's inputs change, and whether they make sound.
#pragma once

#include "host/plan/scales.hpp"

namespace lbm {

/// Fills in the scales from `input_rate` to `rough_inputs`. The others must be known.
void find_pace(const Case& setup, const Samples& samples, Scales& scales);

}  // namespace lbm
