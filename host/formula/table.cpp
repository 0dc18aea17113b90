#include "host/formula/table.hpp"

#include "host/base/errors.hpp"

namespace lbm {
namespace {

struct Row {
    int line;
    std::string text;
};

Strings cells_of(const std::string& row, char separator) {
    Strings cells(1);
    bool quoted = false;
    for (const char letter : row) {
        if (letter == '"') {
            quoted = !quoted;
        } else if (letter != separator || quoted) {
            cells.back() += letter;
        } else if (separator != ' ' || !cells.back().empty()) {
            cells.emplace_back();
        }
    }
    for (std::string& cell : cells) cell = trimmed(cell);
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    return cells;
}

std::optional<double> number_in(const std::string& cell) {
    return parse_number(replaced(replaced(cell, ",", "."), "−", "-"));
}

/// The last row is data in any table, so it tells the separator.
char separator_of(const std::string& row) {
    for (const char separator : {';', '\t', ',', ' '}) {
        const Strings cells = cells_of(row, separator);
        if (cells.size() > 1 && number_in(cells[0]) && number_in(cells[1])) return separator;
    }
    const std::size_t first = row.find_first_of(";\t,");
    return first == std::string::npos ? ' ' : row[first];
}

std::vector<Row> rows_of(const std::string& text) {
    std::vector<Row> rows;
    int line = 0;
    for (const std::string& row : split(text, '\n')) {
        ++line;
        const std::size_t first = row.find_first_not_of(" \t,;\"");
        if (first != std::string::npos && row[first] != '#') rows.push_back({line, row});
    }
    return rows;
}

}  // namespace

Table parse_table(const std::string& text, const std::string& name) {
    const std::vector<Row> rows = rows_of(text);
    const char separator = rows.empty() ? ',' : separator_of(rows.back().text);
    Table table;
    Strings errors;
    bool decimal_point = false;
    int decimal_comma_line = 0;
    for (const Row& row : rows) {
        const Strings cells = cells_of(row.text, separator);
        const auto numbers = static_cast<std::size_t>(std::ranges::count_if(
            cells, [](const std::string& cell) { return number_in(cell).has_value(); }));
        if (table.columns.empty() && (cells.size() < 2 || !number_in(cells[0]))) {
            table.header = cells;
            continue;
        }
        if (table.columns.empty()) table.columns.resize(cells.size());
        if (numbers != cells.size() || numbers != table.columns.size()) {
            errors.push_back(
                fmt::format("{}:{}: is not a row of {} numbers. Mend it, or start it with #", name,
                            row.line, table.columns.size()));
            if (errors.size() > 20) break;
            continue;
        }
        for (std::size_t k = 0; k < cells.size(); ++k) {
            table.columns[k].push_back(*number_in(cells[k]));
            decimal_point |= cells[k].find('.') != std::string::npos;
            if (cells[k].find(',') != std::string::npos) decimal_comma_line = row.line;
        }
    }
    if (table.columns.empty())
        errors.push_back(
            name + ": has no rows of two or more numbers. Give a position and a value in each");
    if (decimal_point && decimal_comma_line != 0) {
        errors.push_back(
            fmt::format("{}:{}: mixes points and commas in numbers. Use one for decimals, and no "
                        "thousands separator",
                        name, decimal_comma_line));
    }
    if (errors.empty() && table.header.size() > 1 && table.header.size() < table.columns.size() &&
        separator == ',') {
        errors.push_back(name +
                         ": has more cells than headings in a row. Write decimals with a point, or "
                         "separate cells with semicolons");
    }
    if (!errors.empty()) throw InputError(joined(errors, "\n"));
    if (table.header.size() != table.columns.size()) table.header.clear();
    return table;
}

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
