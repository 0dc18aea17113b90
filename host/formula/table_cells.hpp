// The lines of a table's text, and the cells of a line.
#pragma once

#include <span>

#include "host/base/text.hpp"

namespace lbm {

struct TableLine {
    int number;
    std::string_view text;  ///< of a comment, without its mark
    bool is_comment;
};

/// Without those that hold nothing but separators.
std::vector<TableLine> lines_of(std::string_view text);
/// The one that gives most of these rows two clean numbers. A space stands for any blanks.
char separator_of(std::span<const TableLine> rows);
/// Up to a # that is no spreadsheet's error.
std::string_view without_remark(std::string_view row);
/// Without empty ones at the end.
Strings cells_of(std::string_view row, char separator);
/// Likewise, but between spaces a unit stays with its name.
Strings heading_cells(std::string_view row, char separator);

/// With a decimal point or comma, and perhaps Fortran's D for the exponent.
std::optional<double> number_in(const std::string& cell);
inline bool is_number(const std::string& cell) {
    return number_in(cell).has_value();
}
bool starts_as_number(const std::string& cell);

/// Whether the text has a unit in brackets.
bool names_a_unit(std::string_view text);
bool is_row_of_units(const Strings& cells);
/// The heading for a name and the cell of a row of units below it.
std::string with_unit(const std::string& name, const std::string& unit);

}  // namespace lbm
