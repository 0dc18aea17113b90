// How fast a case's inputs change.
#pragma once

#include "host/models/scales.hpp"

namespace lbm {

/// Raises `input_rate`, `sound_rate` and `rough_inputs` to what the inputs ask for.
void find_pace(const Case& setup, const Samples& samples, Scales& scales);

}  // namespace lbm
