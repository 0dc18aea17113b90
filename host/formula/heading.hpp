// What a column's heading says of its quantity and its unit.
#pragma once

#include <functional>

#include "host/formula/table_file.hpp"
#include "host/formula/units.hpp"

namespace lbm {

struct Heading {
    enum Form : std::uint8_t {
        plain,
        stated,   ///< "y (mm)", "y [mm]", "y in mm" or "y, mm"
        ratio,    ///< "y/mm", or "y/L" with no unit at all
        trailing  ///< "y mm" or "y_mm", or "u_max" with no unit at all
    };

    explicit Heading(const std::string& text);

    std::string name;
    std::string unit;
    Form form = plain;

    /// The axis whose positions it heads, or -1.
    int axis() const;
};

bool is_unit(const std::string& text);

/// What is known of a column beside its heading.
struct ColumnUse {
    const char* si_unit = any_unit;
    /// The value of a constant of the case. A column headed y/L is multiplied by it.
    std::function<std::optional<double>(const std::string&)> constant;
    bool needs_known_unit = true;  ///< or else an unknown word in brackets is only a warning
};

/// Brings a column to SI, and returns whether its heading gave a unit or a constant. Adds a warning
/// for what may be a unit and is not applied. Throws `InputError` for a unit that cannot be right.
bool convert_to_si(TableFile& table, std::size_t column, const ColumnUse& use);

}  // namespace lbm
