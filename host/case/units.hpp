#pragma once

#include <optional>
#include <string>

namespace lbm {

/// For values whose dimension is their author's choice, such as constants.
inline constexpr const char* any_unit = nullptr;

/// The SI value of a number with or without a unit, such as "0.5 mm". Nothing if the text has
/// another shape and so is a formula. Throws `InputError` if the unit is not a kind of `si_unit`.
std::optional<double> parse_quantity(const std::string& text, const char* si_unit);

/// The same for a difference, where 1 degC is 1 K.
std::optional<double> parse_difference(const std::string& text);

}  // namespace lbm
