// Tables of numbers, as people, spreadsheets and digitisers save them.
#pragma once

#include "host/formula/table.hpp"

namespace lbm {

/// The columns of a file that hold numbers. An empty cell is NaN, and a missing heading is empty.
struct TableFile : Table {
    std::string name;
    int header_line = 0;      ///< zero if there is none
    std::vector<int> lines;   ///< of each row
    std::vector<int> places;  ///< of each column among all of the file's, from 1
    Strings warnings;

    std::string where(int line) const {
        return line == 0 ? name : fmt::format("{}:{}", name, line);
    }
    /// For a message: its heading in quotes, or else its place.
    std::string label(std::size_t column) const;
    /// Only these columns, without the rows in which all of them are empty. Throws `InputError` if
    /// a row has only some.
    TableFile select(const std::vector<std::size_t>& wanted) const;
};

/// Finds the separator and the headings, and passes over titles, comments, footers and columns of
/// text. Throws `InputError` with the line of every bad row.
TableFile parse_table(const std::string& text, const std::string& name);

}  // namespace lbm
