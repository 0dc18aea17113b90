// The dimension of a value, and the unit in which it is shown.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>

namespace lbm {

/// Powers of the SI base units.
struct Dimension {
    int m = 0;
    int kg = 0;
    int s = 0;
    int kelvin = 0;

    bool operator==(const Dimension&) const = default;
    Dimension operator*(const Dimension& other) const {
        return {m + other.m, kg + other.kg, s + other.s, kelvin + other.kelvin};
    }
    /// Its SI unit, as in "W/(m K)", or "1".
    std::string text() const;
};

/// Of a number with a unit, such as "2 mm". Nothing for a plain number or a formula.
std::optional<Dimension> dimension_of_quantity(const std::string& text);

using DimensionOfName = std::function<std::optional<Dimension>(const std::string&)>;

/// Nothing if a name has none, if the formula adds unlike things, or if it holds a number that may
/// stand for a value with a unit.
std::optional<Dimension> dimension_of_formula(const std::string& text, const DimensionOfName& of);

/// A value in SI is `origin` plus `size` times that in this unit.
struct ShownUnit {
    std::string text;  ///< empty for a plain number, or if it is not known
    double size = 1;
    double origin = 0;

    double value(double si) const { return (si - origin) / size; }
    std::string after(const std::string& number) const {
        return text.empty() ? number : number + " " + text;
    }
    /// As in "drag (N)".
    std::string heading(const std::string& name) const {
        return text.empty() ? name : name + " (" + text + ")";
    }
};

/// Nothing if the text is no unit. Throws `InputError` if it is not a kind of `si_unit`.
std::optional<ShownUnit> unit_named(const std::string& text, const char* si_unit);

/// The multiple of an SI unit that suits a value of this size.
ShownUnit fitting_unit(double size, const std::string& si_unit = "m");

}  // namespace lbm
