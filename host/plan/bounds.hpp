#pragma once

#include "host/models/samples.hpp"

namespace lbm {

/// The temperatures that the start, the boundaries and the sources allow, in K. An end is infinite
/// where a source or a flux pushes that way. It does not depend on when the case stops.
Spread temperature_bounds(const Case& setup, const Samples& samples);

}  // namespace lbm
