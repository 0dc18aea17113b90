#include "host/formula/table_file.hpp"

#include <map>

#include "host/base/errors.hpp"
#include "host/formula/heading.hpp"
#include "host/formula/table_cells.hpp"

namespace lbm {
namespace {

constexpr std::size_t column_limit = 1000;
constexpr std::size_t entry_limit = 50'000'000;
constexpr std::size_t message_limit = 20;

std::size_t count_numbers(const Strings& cells) {
    return std::ranges::count_if(cells, is_number);
}

std::string first_filled(const Strings& cells) {
    const auto found = std::ranges::find_if_not(cells, &std::string::empty);
    return found == cells.end() ? "" : *found;
}

/// Whether it is meant as a row of numbers, if perhaps with a slip.
bool seems_data(const Strings& cells) {
    return starts_as_number(first_filled(cells)) && count_numbers(cells) > 0;
}

bool stands_for_no_number(const std::string& cell) {
    const Strings words{"nan",       "-nan", "inf", "-inf", "infinity",
                        "-infinity", "n/a",  "na",  "null", "none"};
    return cell.starts_with('#') || std::ranges::count(words, lower_case(cell)) > 0;
}

/// East Asian keyboards give ASCII's signs a second time, from U+FF01 to U+FF5E.
std::string narrowed(const std::string& text) {
    std::string plain;
    plain.reserve(text.size());
    for (std::size_t k = 0; k < text.size(); ++k) {
        const auto bits = [&](std::size_t n) {
            return static_cast<unsigned char>(text[k + n]) & 63;
        };
        const int code =
            text[k] == '\xef' && k + 2 < text.size() ? bits(1) * 64 + bits(2) - 0xf00 : 0;
        const bool is_wide = code > 0 && code <= 0x5e;
        plain += is_wide ? static_cast<char>(code + 0x20) : text[k];
        k += is_wide ? 2 : 0;
    }
    return plain;
}

class TableParser {
  public:
    TableParser(const std::string& text, const std::string& name) : lines_(lines_of(text)) {
        table_.name = name;
        for (const TableLine& line : lines_) {
            if (!line.is_comment) rows_.push_back(line);
        }
        separator_ = separator_of(rows_);
    }

    TableFile parse() {
        std::size_t begin = 0;
        while (begin < rows_.size() && !starts_data(begin)) ++begin;
        if (begin == rows_.size()) {
            throw InputError(
                table_.name +
                ": has no rows of two or more numbers. Give a position and a value in each");
        }
        first_ = cells(begin);
        for (std::size_t k = 0; k < first_.size(); ++k)
            width_ = is_number(first_[k]) ? k + 1 : width_;
        std::size_t end = rows_.size();
        while (end > begin + 1 && !continues_data(cells(end - 1))) --end;

        read_preamble(begin);
        columns_.resize(separator_ == ' ' ? width_ : std::max(first_.size(), headings_.size()));
        if (columns_.size() > column_limit || columns_.size() * (end - begin) > entry_limit) {
            throw InputError(fmt::format(
                "{}: has more than the limit of {} columns or {} cells. Is it the right file?",
                table_.name, column_limit, entry_limit));
        }
        for (std::size_t row = begin; row < end; ++row) read_row(row);
        if (end < rows_.size()) {
            warn(rows_[end].number,
                 "is no row of numbers, so the table ends before it. Start such "
                 "lines with # if that is meant");
        }
        keep_numbers();
        if (errors_.empty()) return std::move(table_);
        Strings messages;
        for (const auto& [line, text] : errors_)
            messages.push_back(table_.where(line) + ": " + text);
        throw InputError(joined(messages, "\n"));
    }

  private:
    struct Column {
        std::vector<double> values;
        std::size_t numbers = 0;
        std::vector<int> text_lines;
    };

    Strings cells(std::size_t row) const {
        return cells_of(without_remark(rows_[row].text), separator_);
    }
    void warn(int line, const std::string& text) {
        table_.warnings.push_back(table_.where(line) + ": " + text);
    }
    void fail(int line, const std::string& text) {
        if (errors_.size() < message_limit) errors_.try_emplace(line, text);
    }
    void fail_row(int line) {
        fail(line, fmt::format("is not a row of {} numbers. Mend it, or start it with #",
                               count_numbers(first_)));
    }

    /// A row that starts with a label needs another like it, as headings may be numbers too.
    bool starts_data(std::size_t row) const {
        const Strings own = cells(row);
        if (count_numbers(own) < 2) return false;
        if (is_number(first_filled(own)) && !own[0].empty()) return true;
        if (row + 1 == rows_.size()) return is_number(first_filled(own));
        const Strings next = cells(row + 1);
        const auto leading = [](const Strings& all) {
            return std::ranges::find_if(all, is_number) - all.begin();
        };
        return leading(own) == leading(next) && count_numbers(next) >= 2;
    }

    bool continues_data(const Strings& own) const {
        if (seems_data(own)) return true;
        if (is_number(first_filled(first_))) return false;
        return count_numbers(own) >= count_numbers(first_);
    }

    /// The cells of a line, if they can head the columns.
    Strings as_headings(const TableLine& line) const {
        for (const char separator : {separator_, ';', '\t', ',', ' '}) {
            if (separator != separator_ && !line.is_comment) continue;
            Strings found = heading_cells(line.text, separator);
            const bool has_spare = separator != ' ' && found.size() > width_;
            if (line.is_comment && count_numbers(found) == found.size()) return {};
            if (found.size() == width_ || found.size() == first_.size() || has_spare) return found;
        }
        return {};
    }

    /// Titles, and then perhaps headings and a row of units.
    void read_preamble(std::size_t begin) {
        std::vector<TableLine> above;  // the nearest first
        for (const TableLine& line : lines_) {
            if (line.number >= rows_[begin].number) break;
            if (line.is_comment || !slips(line)) above.push_back(line);
        }
        std::ranges::reverse(above);
        // Comments may stand between the headings and the rows.
        auto head = std::ranges::find(above, false, &TableLine::is_comment);
        if (head == above.end() || as_headings(*head).empty()) {
            if (head != above.end()) refuse_short_headings(*head);
            head = std::find_if(above.begin(), head,
                                [&](const TableLine& line) { return !as_headings(line).empty(); });
        }
        if (head != above.end()) headings_ = as_headings(*head);
        if (headings_.empty()) {
            if (above.empty() || !names_a_unit(above[0].text)) return;
            return warn(above[0].number,
                        fmt::format("does not have a heading for each of the {} columns, so its "
                                    "units are not applied. Give each one, as in y (mm)",
                                    width_));
        }
        table_.header_line = head->number;
        Strings names = head + 1 == above.end() ? Strings{} : as_headings(head[1]);
        if (is_row_of_units(headings_)) {
            if (count_numbers(names) > 0) names.clear();
            names.resize(std::max(names.size(), headings_.size()));
            for (std::size_t k = 0; k < headings_.size(); ++k) add_unit(names[k], headings_[k]);
            headings_ = names;
        } else if (head->is_comment || count_numbers(headings_) == 0) {
            return;
        } else if ((!names.empty() && count_numbers(names) == 0 && !head[1].is_comment) ||
                   std::ranges::any_of(headings_, stands_for_no_number)) {
            fail_row(head->number);
        } else if (width_ == 2 || !names.empty()) {
            warn(head->number,
                 "is taken as the headings, though it holds numbers. If it is a row "
                 "of the table, mend it");
        }
    }

    /// From the row of units, to a heading that may have its own.
    void add_unit(std::string& name, const std::string& cell) {
        const Heading own(name);
        const std::string both = with_unit(name, cell);
        if (own.form != Heading::stated || !is_unit(own.unit)) {
            name = both;
        } else if (const std::string unit = Heading(both).unit;
                   !cell.empty() && unit != "-" && unit != own.unit) {
            fail(table_.header_line,
                 fmt::format("gives \"{}\" another unit, {}. Keep one of the two", name, unit));
        }
    }

    /// Whether a line above the first good row is a bad one, which it then reports.
    bool slips(const TableLine& line) {
        const Strings own = cells_of(line.text, separator_);
        if (!seems_data(own)) return false;
        if (own.size() == first_.size()) {
            fail_row(line.number);
        } else if (table_.warnings.size() < message_limit) {
            warn(line.number,
                 "starts with a number, but is taken as a title. Mend it, or start it "
                 "with #");
        }
        return true;
    }

    void refuse_short_headings(const TableLine& line) {
        const std::size_t count = cells_of(line.text, separator_).size();
        if (separator_ != ',' || count < 2 || count >= width_) return;
        fail(line.number,
             "the rows have more cells than these headings. Write decimals with a "
             "point, or separate cells with semicolons");
    }

    void read_row(std::size_t row) {
        const int line = rows_[row].number;
        const Strings own = cells(row);
        // Between spaces, a missing cell would move the others.
        const bool is_short = separator_ == ' ' && own.size() < width_;
        const bool is_long = own.size() > columns_.size() && is_number(own[columns_.size()]);
        if (is_short || is_long || count_numbers(own) == 0) return fail_row(line);
        table_.lines.push_back(line);
        for (std::size_t k = 0; k < columns_.size(); ++k) {
            Column& column = columns_[k];
            const std::optional<double> value = k < own.size() ? number_in(own[k]) : std::nullopt;
            column.values.push_back(value.value_or(undefined));
            if (!value) {
                if (k < own.size() && !own[k].empty()) column.text_lines.push_back(line);
                continue;
            }
            ++column.numbers;
            has_point_ |= own[k].find('.') != std::string::npos;
            const std::size_t comma = own[k].find(',');
            if (comma == std::string::npos) continue;
            comma_line_ = line;
            may_be_thousands_ &= comma + 4 == own[k].size() && !own[k].starts_with("0,");
        }
    }

    /// The row numbers that data frames write.
    bool is_index(std::size_t k) const {
        const std::vector<double>& values = columns_[k].values;
        const auto skips = [](double a, double b) { return b != a + 1; };
        const std::string heading = lower_case(headings_[k]);
        return k == 0 && table_.header_line != 0 && count_numbers(first_) > 2 &&
               (heading.empty() || heading == "index" || heading == "unnamed: 0") &&
               std::ranges::adjacent_find(values, skips) == values.end();
    }

    void keep_numbers() {
        headings_.resize(columns_.size());
        for (std::size_t k = 0; k < columns_.size(); ++k) {
            Column& column = columns_[k];
            const bool began_as_number = k < first_.size() && is_number(first_[k]);
            if (!began_as_number && column.numbers <= column.text_lines.size()) continue;
            for (const int line : column.text_lines) fail_row(line);
            if (is_index(k)) continue;
            table_.header.push_back(headings_[k]);
            table_.places.push_back(static_cast<int>(k) + 1);
            table_.columns.push_back(std::move(column.values));
        }
        if (has_point_ && comma_line_ != 0) {
            fail(comma_line_,
                 "mixes points and commas in numbers. Use one for decimals, and no "
                 "thousands separator");
        } else if (comma_line_ != 0 && may_be_thousands_ && separator_ == ',') {
            fail(comma_line_,
                 "has a comma that may mark thousands or decimals. Write decimals with a point, "
                 "and no thousands separator");
        }
    }

    std::vector<TableLine> lines_;
    std::vector<TableLine> rows_;  ///< the lines that are no comments
    char separator_ = ',';
    Strings first_;          ///< the cells of the first row of numbers
    std::size_t width_ = 0;  ///< up to its last number
    Strings headings_;
    std::vector<Column> columns_;
    bool has_point_ = false;
    int comma_line_ = 0;
    bool may_be_thousands_ = true;
    std::map<int, std::string> errors_;  ///< by line
    TableFile table_;
};

}  // namespace

TableFile parse_table(const std::string& text, const std::string& name) {
    return TableParser(narrowed(text), name).parse();
}

std::string TableFile::label(std::size_t column) const {
    return header[column].empty() ? std::to_string(places[column]) : '"' + header[column] + '"';
}

TableFile TableFile::select(const std::vector<std::size_t>& wanted) const {
    TableFile part{{}, name, header_line, {}, {}, warnings};
    part.columns.resize(wanted.size());
    for (const std::size_t k : wanted) {
        part.header.push_back(header[k]);
        part.places.push_back(places[k]);
    }
    for (std::size_t row = 0; row < rows(); ++row) {
        const auto is_empty = [&](std::size_t k) { return std::isnan(columns[k][row]); };
        if (std::ranges::all_of(wanted, is_empty)) continue;
        if (const auto gap = std::ranges::find_if(wanted, is_empty); gap != wanted.end()) {
            throw InputError(
                fmt::format("{}: has no number in column {}. Fill it in, or start the line with #",
                            where(lines[row]), label(*gap)));
        }
        part.lines.push_back(lines[row]);
        for (std::size_t k = 0; k < wanted.size(); ++k)
            part.columns[k].push_back(columns[wanted[k]][row]);
    }
    return part;
}

}  // namespace lbm
