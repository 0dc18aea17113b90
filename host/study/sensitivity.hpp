// The steady test and round-off speak of the fields. This carries their errors to the measurements.
#pragma once

#include "host/study/level.hpp"

namespace lbm {

/// By which each field's errors are judged.
FieldValues scales_of(const Level& level);

/// For each measurement's name, how far it moves if each field is off by its own scale.
std::map<std::string, double> sensitivities(const Level& level);

/// Of each `time_mean`, and carried into the formulas of those. Zero for all other measurements.
std::map<std::string, double> sampling_errors(const Level& level);

}  // namespace lbm
