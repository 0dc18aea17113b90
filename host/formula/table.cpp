#include "host/formula/table.hpp"

namespace lbm {

void Table::add_row(const std::vector<double>& row) {
    columns.resize(row.size());
    for (std::size_t k = 0; k < row.size(); ++k) columns[k].push_back(row[k]);
}

std::string Table::csv() const {
    Strings cells;
    for (const std::string& heading : header) cells.push_back(csv_cell(heading));
    std::string text = joined(cells, ",") + "\n";
    for (std::size_t row = 0; row < rows(); ++row) {
        for (std::size_t k = 0; k < columns.size(); ++k) cells[k] = csv_cell(columns[k][row]);
        text += joined(cells, ",") + "\n";
    }
    return text;
}

double Table::interpolate(std::size_t from, double at, std::size_t to) const {
    const std::vector<double>& x = columns[from];
    const std::ptrdiff_t count = std::min<std::ptrdiff_t>(4, std::ssize(x));
    const std::ptrdiff_t first = std::clamp<std::ptrdiff_t>(
        std::ranges::upper_bound(x, at) - x.begin() - 2, 0, std::ssize(x) - count);
    double sum = 0;
    for (std::ptrdiff_t k = first; k < first + count; ++k) {
        double term = columns[to][k];
        for (std::ptrdiff_t j = first; j < first + count; ++j) {
            if (j != k) term *= (at - x[j]) / (x[k] - x[j]);
        }
        sum += term;
    }
    return sum;
}

}  // namespace lbm
