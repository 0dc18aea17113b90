// Columns of numbers.
#pragma once

#include "host/base/text.hpp"

namespace lbm {

struct Table {
    static constexpr std::uintmax_t byte_limit = 16 << 20;

    Strings header;
    std::vector<std::vector<double>> columns;

    std::size_t rows() const { return columns.empty() ? 0 : columns[0].size(); }
    void add_row(const std::vector<double>& row);
    std::string csv() const;
    /// Cubic between the rows of a table whose column `from` increases.
    double interpolate(std::size_t from, double at, std::size_t to) const;
};

}  // namespace lbm
