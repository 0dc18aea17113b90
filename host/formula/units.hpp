#pragma once

#include <optional>
#include <string>
#include <vector>

namespace lbm {

/// For values whose dimension is their author's choice, such as constants.
inline constexpr const char* any_unit = nullptr;

/// The SI value of a number with or without a unit, such as "0.5 mm". Nothing if the text has
/// another shape and so is a formula. Throws `InputError` if the unit is not a kind of `si_unit`,
/// or could be meant in ways that differ in value.
std::optional<double> parse_quantity(const std::string& text, const char* si_unit);

/// The same for a difference, where 1 degC is 1 K.
std::optional<double> parse_difference(const std::string& text);

struct NamedProduct {
    std::string formula;
    std::vector<std::string> names;
};

/// "2 L" as the formula "2*L", which it could also be if L is a name.
std::optional<NamedProduct> as_product(const std::string& text);

}  // namespace lbm
