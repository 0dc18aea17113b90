#include "host/formula/table_cells.hpp"

#include "host/formula/heading.hpp"

namespace lbm {
namespace {

bool is_spreadsheet_error(std::string_view text) {
    return std::ranges::any_of(std::array{"#N/A", "#DIV/", "#VALUE!", "#REF!", "#NUM!", "#NAME?"},
                               [&](const char* error) { return text.starts_with(error); });
}

bool is_bracketed(const std::string& cell) {
    return cell.size() > 1 &&
           ((cell[0] == '(' && cell.back() == ')') || (cell[0] == '[' && cell.back() == ']'));
}

std::string unbracketed(const std::string& cell) {
    return is_bracketed(cell) ? cell.substr(1, cell.size() - 2) : cell;
}

}  // namespace

std::vector<TableLine> lines_of(std::string_view text) {
    std::vector<TableLine> lines;
    for (int number = 1; !text.empty(); ++number) {
        const std::string_view line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(text.size(), line.size() + 1));
        const std::size_t first = line.find_first_not_of(" \t,;\"|");
        if (first == std::string_view::npos) continue;
        const std::string_view rest = line.substr(first);
        if ((rest[0] == '#' && !is_spreadsheet_error(rest)) || rest[0] == '%' ||
            rest.starts_with("//")) {
            const std::size_t mark = std::min(rest.find_first_not_of("#%/"), rest.size());
            lines.push_back({number, rest.substr(mark), true});
        } else if (line.find_first_not_of(" \t-=|:+") != std::string_view::npos) {  // not a rule
            lines.push_back({number, line, false});
        }
    }
    return lines;
}

char separator_of(std::span<const TableLine> rows) {
    std::pair<int, char> best{0, ','};
    const std::size_t stride = rows.size() / 200 + 1;
    for (const char separator : {';', '\t', ',', '|', ' '}) {
        int score = 0;
        for (std::size_t k = 0; k < rows.size(); k += stride) {
            const Strings cells = cells_of(without_remark(rows[k].text), separator);
            const auto numbers = std::ranges::count_if(cells, is_number);
            if (numbers >= 2)
                score += numbers == std::ranges::count_if(cells, starts_as_number) ? 3 : 2;
        }
        if (score > best.first) best = {score, separator};
    }
    return best.second;
}

std::string_view without_remark(std::string_view row) {
    bool quoted = false;
    for (std::size_t k = 0; k < row.size(); ++k) {
        quoted ^= row[k] == '"';
        if (row[k] == '#' && !quoted && !is_spreadsheet_error(row.substr(k)))
            return row.substr(0, k);
    }
    return row;
}

Strings cells_of(std::string_view row, char separator) {
    Strings cells(1);
    bool quoted = false;
    for (const char letter : row) {
        const bool separates = letter == separator || (separator == ' ' && letter == '\t');
        if (letter == '"') {
            quoted = !quoted;
        } else if (!separates || quoted) {
            cells.back() += letter;
        } else if (separator != ' ' || !cells.back().empty()) {
            cells.emplace_back();
        }
    }
    for (std::string& cell : cells) cell = trimmed(cell);
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    return cells;
}

Strings heading_cells(std::string_view row, char separator) {
    Strings words = cells_of(row, separator);
    if (separator != ' ' || std::ranges::all_of(words, is_bracketed)) return words;
    Strings cells;
    std::ptrdiff_t depth = 0;
    bool wants_more = false;
    for (const std::string& word : words) {
        const bool joins = word == "in" || word == "/";
        const bool opens = word.starts_with('(') || word.starts_with('[');
        if (!cells.empty() && (depth > 0 || wants_more || joins || opens)) {
            cells.back() += " " + word;
        } else {
            cells.push_back(word);
        }
        wants_more = joins;
        for (const char letter : word)
            depth += letter == '(' || letter == '[' ? 1 : letter == ')' || letter == ']' ? -1 : 0;
    }
    return cells;
}

std::optional<double> number_in(const std::string& cell) {
    if (!starts_as_number(cell)) return std::nullopt;
    if (const auto plain = parse_number(cell)) return plain;
    return parse_number(
        replaced(replaced(replaced(lower_case(cell), ",", "."), "−", "-"), "d", "e"));
}

bool starts_as_number(const std::string& cell) {
    const std::size_t digit = cell.find_first_not_of("+-.,", cell.starts_with("−") ? 3 : 0);
    return digit != std::string::npos && cell[digit] >= '0' && cell[digit] <= '9';
}

bool names_a_unit(std::string_view text) {
    return std::ranges::any_of(heading_cells(text, ' '), [](std::string cell) {
        cell.erase(cell.find_last_not_of(",;") + 1);
        const Heading heading(cell);
        return heading.form == Heading::stated && is_unit(heading.unit);
    });
}

/// Most letters are the symbol of some unit, so alone only the commonest count.
bool is_row_of_units(const Strings& cells) {
    return std::ranges::all_of(cells, [](const std::string& cell) {
        if (cell.empty() || cell == "-" || is_bracketed(cell)) return true;
        // "t (s)" and "T/K" are headings, and hold no tonne or tesla.
        const Heading heading(cell);
        const bool is_named = heading.form == Heading::stated
                                  ? cell.find("/(") == std::string::npos
                                  : cell.size() > 1 && cell.find_first_of("tTdhuR") == 0 &&
                                        cell.find_first_of("/ _") == 1;
        if (is_named) return false;
        return cell.size() == 1 ? cell.find_first_of("msK%") == 0 : is_unit(cell);
    });
}

std::string with_unit(const std::string& name, const std::string& unit) {
    return unit.empty() ? name : trimmed(fmt::format("{} ({})", name, unbracketed(unit)));
}

}  // namespace lbm
