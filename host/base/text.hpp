#pragma once

#include <fmt/core.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/grid.hpp"
#include "kernels/physics/parameters.hpp"

namespace lbm {

using Path = std::filesystem::path;
using Strings = std::vector<std::string>;

/// A file's bytes as UTF-8, from UTF-8, UTF-16 or Windows-1252, with plain line ends.
std::string decode_text(std::string_view bytes, const std::string& name);
std::string read_text(const Path& file, std::uintmax_t byte_limit);

std::string trimmed(std::string_view text);
std::string lower_case(std::string text);
std::string replaced(std::string_view text, std::string_view old, std::string_view with);
Strings split(std::string_view text, char separator);
std::string joined(const Strings& parts, std::string_view separator);

/// A finite number that is the whole text, whatever the locale.
std::optional<double> parse_number(std::string_view text);
/// Likewise a whole number from 0 to `most`.
std::optional<int> parse_count(std::string_view text, int most);

/// `Did you mean "x"?` if one of the choices is close, and a list of them otherwise.
std::string suggestion(const std::string& word, const Strings& choices);

std::string point_text(const Point& p, int dimensions);
std::string cells_text(const Index3& cells, int dimensions);
std::string lattice_name(int dimensions, bool lean = false);
/// As the command line and the results have it.
std::string precision_name(Precision precision);
/// Double, unless the name is another's.
Precision precision_named(std::string_view name);
std::string bytes_text(double bytes);
std::string duration_text(double seconds);
std::string csv_cell(const std::string& text);
/// Every digit of a number, and nothing for one that is not finite.
std::string csv_cell(double value);
/// "2.24480 ± 0.00031": two digits of the error, and the value to the same place.
std::string with_error(double value, double error);

/// Columns padded to line up in a terminal. The last one wraps, or else those that do not fit
/// follow in a table of their own, beside the `keys` first ones.
std::string aligned(const std::vector<Strings>& rows, std::size_t keys = 1);

}  // namespace lbm
