// Tables of numbers, as people and spreadsheets write them.
#pragma once

#include "host/base/text.hpp"

namespace lbm {

struct Table {
    static constexpr std::uintmax_t byte_limit = 16 << 20;

    Strings header;  ///< empty if the file has none
    std::vector<std::vector<double>> columns;

    std::size_t rows() const { return columns.empty() ? 0 : columns[0].size(); }
    void add_row(const std::vector<double>& row);
    std::string csv() const;
    /// Cubic between the rows of a table whose column `from` increases.
    double interpolate(std::size_t from, double at, std::size_t to) const;
};

/// Takes commas, semicolons, tabs or spaces between cells, and skips titles, comments and empty
/// rows. Throws `InputError` with the line of every bad row.
Table parse_table(const std::string& text, const std::string& name);

}  // namespace lbm
