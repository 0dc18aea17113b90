// Tables as functions for formulas, and as references for results.
#include "host/base/checksum.hpp"
#include "host/base/errors.hpp"
#include "host/case/readers.hpp"
#include "host/formula/heading.hpp"

namespace lbm {
namespace {

constexpr std::size_t curve_row_limit = 200'000;

TableFile table_named_by(const Node& name) {
    const Path file = file_beside(name);
    return parse_table(read_text(file, Table::byte_limit), file.string());
}

std::string labels_of(const TableFile& table, const std::vector<std::size_t>& columns) {
    Strings labels;
    for (const std::size_t k : columns) labels.push_back(table.label(k));
    return joined(labels, ", ");
}

std::vector<std::size_t> columns_but(const TableFile& table,
                                     const std::vector<std::size_t>& taken) {
    std::vector<std::size_t> rest;
    for (std::size_t k = 0; k < table.columns.size(); ++k) {
        if (std::ranges::count(taken, k) == 0) rest.push_back(k);
    }
    return rest;
}

/// By its whole heading, or else by its heading without the unit, or else by its place.
std::optional<std::size_t> chosen_column(const Node& node, const TableFile& table) {
    if (!node) return std::nullopt;
    const std::string word = node.is_text() ? trimmed(node.text()) : std::to_string(node.count(0));
    const std::array<std::function<bool(std::size_t)>, 4> tests{
        [&](std::size_t k) { return node.is_text() && table.header[k] == word; },
        [&](std::size_t k) { return node.is_text() && Heading(table.header[k]).name == word; },
        [&](std::size_t k) { return node.is_word(lower_case(Heading(table.header[k]).name)); },
        [&](std::size_t k) { return std::to_string(table.places[k]) == word; }};
    for (const auto& fits : tests) {
        std::vector<std::size_t> found;
        std::ranges::copy_if(columns_but(table, {}), std::back_inserter(found), fits);
        if (found.size() == 1) return found[0];
        if (found.empty()) continue;
        throw InputError(fmt::format(
            R"({}: several columns are headed "{}". Set "column" to the number of one, from 1)",
            table.where(table.header_line), word));
    }
    throw InputError(fmt::format(
        R"({}: "column" is {}, but the columns of numbers are {}. Name one of those)",
        table.where(table.header_line), word, labels_of(table, columns_but(table, {}))));
}

std::size_t only_column(const TableFile& table, const std::vector<std::size_t>& candidates) {
    if (candidates.size() == 1) return candidates[0];
    if (candidates.empty())
        throw InputError(table.where(table.header_line) + ": has no column of values. Add one");
    throw InputError(fmt::format(
        R"({}: has several columns of values: {}. Choose one with "column", by its heading or its number from 1)",
        table.where(table.header_line == 0 ? table.lines[0] : table.header_line),
        labels_of(table, candidates)));
}

/// Whether the headings are X, Y, X, Y and so on: the axes of a plot, and not of the domain.
bool is_digitised(const TableFile& table) {
    for (std::size_t k = 0; k < table.header.size(); ++k) {
        if (Heading(table.header[k]).axis() != static_cast<int>(k % 2)) return false;
    }
    return table.header.size() % 2 == 0;
}

/// The first row at which a column turns back, or the number of rows.
std::size_t first_turn(const std::vector<double>& column, std::size_t from) {
    double way = 0;
    for (std::size_t row = from + 1; row < column.size(); ++row) {
        const double step = column[row] - column[row - 1];
        if (step * way < 0) return row;
        if (step != 0) way = std::copysign(1.0, step);
    }
    return column.size();
}

/// Two curves one below the other would be compared as one.
void check_one_series(TableFile& table) {
    const std::vector<double>& positions = table.columns[0];
    std::size_t row = first_turn(positions, 0);
    bool is_back_at_start = row < table.rows() && positions[row] == positions[0];
    if (table.columns.size() > 2) {
        const auto is_first_point = [&] {
            return std::all_of(table.columns.begin(), table.columns.end() - 1,
                               [&](const auto& column) { return column[row] == column[0]; });
        };
        for (row = 1; row < table.rows() && !is_first_point();) ++row;
        is_back_at_start = true;
    }
    if (row >= table.rows()) return;
    const std::string text =
        table.where(table.lines[row]) +
        ": the positions start again here, as if a second series began. Keep one "
        "series in a file, or put them side by side and choose with \"column\"";
    const int gap = table.lines[row] - table.lines[row - 1];
    if (gap > table.lines[1] - table.lines[0]) throw InputError(text);
    if (is_back_at_start) table.warnings.push_back(text);
}

class ReferenceReader {
  public:
    ReferenceReader(const Node& name, const Node& column, const ReferenceUse& use, int dimensions)
        : table_(table_named_by(name)),
          value_(chosen_column(column, table_)),
          use_(use),
          dimensions_(dimensions),
          reading_(name.reading()) {
        for (int field = 0; field < field_count; ++field) {
            if (use.of && use.of->is_variable(first_field + field)) field_ = field;
        }
    }

    Reference read(Strings& warnings) {
        std::vector<std::size_t> columns =
            is_digitised(table_) ? digitised_columns() : named_columns();
        table_ = table_.select(columns);
        if (table_.rows() == 0)
            throw InputError(table_.name + ": has no rows in that column. Choose another");
        for (std::size_t k = 0; k < axes_.size(); ++k)
            convert_to_si(table_, k, {"m", constants_of(reading_)});
        convert_values();
        check_one_series(table_);
        warnings = table_.warnings;
        return {static_cast<const Table&>(table_), axes_};
    }

  private:
    int line_axis() const {
        if (use_.axis >= 0) return use_.axis;
        throw InputError(
            table_.where(table_.header_line) +
            R"(: does not say where its values lie. Head the columns of positions x, y or z, )"
            R"(or give a line in "over")");
    }

    std::vector<std::size_t> digitised_columns() {
        std::vector<std::size_t> ordinates;
        for (std::size_t k = 1; k < table_.columns.size(); k += 2) ordinates.push_back(k);
        const std::size_t value = value_ ? *value_ : only_column(table_, ordinates);
        const int own_axis = value % 2 == 1 ? 0 : 1;
        axes_ = {own_axis < dimensions_ && !use_.fixed[own_axis] ? own_axis : line_axis()};
        if (!value_ && axes_[0] != 0) {
            table_.warnings.push_back(fmt::format(
                R"({}: X and Y are taken as the axes of a plot, with X the position along {}. Set "column" )"
                R"(to 2 if that is so, or to 1 if X holds the values)",
                table_.where(table_.header_line), axis_names[axes_[0]]));
        }
        return {value ^ 1U, value};
    }

    std::vector<std::size_t> named_columns() {
        std::vector<std::size_t> positions;
        std::vector<std::size_t> taken;
        if (value_) taken.push_back(*value_);
        for (const std::size_t k : columns_but(table_, taken)) {
            const int axis = Heading(table_.header[k]).axis();
            // In a table headed x, y and z on a plane, z is the value.
            const bool is_value = !value_ && k + 1 == table_.columns.size() && taken.size() == k;
            if (axis < 0 || is_value) continue;
            taken.push_back(k);
            if (axis >= dimensions_) continue;
            // Series side by side each have their positions on their left.
            if (const auto same = std::ranges::find(axes_, axis); same != axes_.end()) {
                if (value_ && k < *value_) positions[same - axes_.begin()] = k;
                continue;
            }
            positions.push_back(k);
            axes_.push_back(axis);
        }
        if (positions.empty()) {
            axes_ = {line_axis()};
            const std::vector<std::size_t> rest = columns_but(table_, taken);
            positions = {
                only_column(table_, {rest.begin(), rest.begin() + (rest.empty() ? 0 : 1)})};
            taken.push_back(positions[0]);
        }
        positions.push_back(value_ ? *value_ : value_among(columns_but(table_, taken)));
        return positions;
    }

    std::size_t value_among(const std::vector<std::size_t>& columns) const {
        std::vector<std::size_t> named;
        std::ranges::copy_if(columns, std::back_inserter(named), [&](std::size_t k) {
            const Heading heading(table_.header[k]);
            return field_ >= 0 && heading.form <= Heading::stated &&
                   heading.name == variable_names[first_field + field_];
        });
        return only_column(table_, named.size() == 1 ? named : columns);
    }

    /// Only a field has a known unit. Against a formula, u/U is what the formula gives.
    void convert_values() {
        const std::size_t last = table_.columns.size() - 1;
        if (field_ >= 0) {
            const char* unit = field_ <= uz            ? "m/s"
                               : field_ == pressure    ? "Pa"
                               : field_ == temperature ? "K"
                                                       : "1";
            convert_to_si(table_, last, {unit, constants_of(reading_), false});
            return;
        }
        const Heading heading(table_.header[last]);
        if (heading.form == Heading::ratio &&
            (reading_.defines(heading.unit) || heading.unit.size() == 1 || !is_unit(heading.unit)))
            return;
        const std::vector<double> given = table_.columns[last];
        convert_to_si(table_, last, {any_unit, constants_of(reading_), false});
        if (given == table_.columns[last] || !use_.of) return;
        table_.warnings.push_back(
            fmt::format("{}: the values were converted from {} to SI, and the formula must give SI "
                        "too. If it gives "
                        "{}, take the unit out of the heading",
                        table_.where(table_.header_line), heading.unit, heading.unit));
    }

    TableFile table_;
    std::optional<std::size_t> value_;
    const ReferenceUse& use_;
    int dimensions_;
    Reading& reading_;
    int field_ = -1;  ///< if the values are compared with just that
    std::vector<int> axes_;
};

/// The arguments, which rise, and the values, both in SI.
TableFile curve_points(const Node& name, const Node& column, bool allows_jumps) {
    TableFile table = table_named_by(name);
    const std::optional<std::size_t> chosen = chosen_column(column, table);
    const std::size_t value = chosen ? *chosen : only_column(table, columns_but(table, {0}));
    std::size_t argument = value == 0 ? only_column(table, columns_but(table, {0})) : 0;
    // Series side by side each have their arguments on their left.
    for (std::size_t k = 1; k < value && !table.header[0].empty(); ++k) {
        if (table.header[k] == table.header[0]) argument = k;
    }
    table = table.select({argument, value});
    if (table.rows() < 2 || table.rows() > curve_row_limit) {
        throw InputError(fmt::format("{}: has {} rows. Give from 2 up to the limit of {}",
                                     table.name, table.rows(), curve_row_limit));
    }
    for (const std::size_t k : {0, 1})
        convert_to_si(table, k, {any_unit, constants_of(name.reading())});
    std::vector<double>& x = table.columns[0];
    std::size_t row = first_turn(x, 0);
    if (!allows_jumps)
        row = std::min<std::size_t>(row, std::ranges::adjacent_find(x) - x.begin() + 1);
    if (row < x.size() || x.front() == x.back()) {
        throw InputError(
            fmt::format("{}: column {} must only rise or only fall, and here it does not. Sort the "
                        "rows, and keep one series in a file",
                        table.where(table.lines[std::min(row, x.size() - 1)]), table.label(0)));
    }
    if (x.front() > x.back()) {
        std::ranges::reverse(x);
        std::ranges::reverse(table.columns[1]);
    }
    return table;
}

/// Makes the last point the first one's repeat, and returns the period.
double close_period(TableFile& table, const Node& periodic, const Node& period) {
    std::vector<double>& x = table.columns[0];
    std::vector<double>& y = table.columns[1];
    const double span = x.back() - x.front();
    const double length = period.positive(any_unit, span);
    if (length < span * (1 - 1e-9))
        period.fail(fmt::format(
            "is shorter than the {:.6g} that the table spans. Cut the table to one period", span));
    if (length > span * (1 + 1e-9)) table.add_row({x.front() + length, y.front()});
    const auto [least, most] = std::ranges::minmax(y);
    if (!period && std::fabs(y.back() - y.front()) > 0.01 * (most - least)) {
        periodic.warn(fmt::format(
            "the table ends at {:.4g} and starts at {:.4g}, so it jumps every {:.6g}. If its last "
            "row comes before the period's end, give \"period\"",
            y.back(), y.front(), span));
    }
    return length;
}

void read_curve(const std::string& name, const Node& node, Case& setup) {
    Section section(node, "table");
    const Node file = section["file"].required(R"("inflow.csv")");
    const Node column = section["column"];
    const Node period = section["period"];
    const bool periodic = section["periodic"].flag(bool{period});
    if (!periodic) period.forbid(R"(contradicts "periodic": false. Keep one of the two)");
    const bool cubic = section["interpolation"].choice({"linear", "cubic"}) == 1;
    // A stand-in after an error, so that the formulas which use it bring no more.
    auto& curve = node.reading().curves[name] =
        make_curve(name, std::array{0.0, 1.0}, std::array{1.0, 1.0}, false, 1);
    if (!file.is_text()) return void(file.text());
    try {
        TableFile table = curve_points(file, column, !cubic);
        for (const std::string& warning : table.warnings) file.warn(warning);
        const double length = periodic ? close_period(table, section["periodic"], period) : 0;
        if (const Heading values(table.header[1]);
            values.form == Heading::stated && is_unit(values.unit))
            node.reading().curve_units[name] = values.unit;
        curve = make_curve(name, table.columns[0], table.columns[1], cubic, length);
        setup.digests.push_back({{"tables", name}, digest_of(curve->data, 0)});
    } catch (const InputError& error) {
        file.fail(error.what());
    }
}

}  // namespace

void read_tables(const Node& tables, Case& setup) {
    for (const auto& [name, node] : tables.named()) {
        if (!is_identifier(name)) {
            node.fail("cannot be used in a formula. Name it with letters, digits and _");
        } else if (Formula::is_reserved(name) || node.reading().defines(name) ||
                   std::ranges::count(variable_names, name) > 0) {
            node.fail("already has a meaning in formulas. Choose another name");
        } else {
            read_curve(name, node, setup);
        }
    }
}

std::optional<Reference> read_reference(const Node& name, const Node& column,
                                        const ReferenceUse& use, const Grid& grid) {
    if (!name) {
        column.forbid(R"(needs "table" beside it)");
        return std::nullopt;
    }
    try {
        Strings warnings;
        Reference reference = ReferenceReader(name, column, use, grid.dimensions).read(warnings);
        for (const std::string& warning : warnings) name.warn(warning);
        for (std::size_t k = 0; k < reference.axes.size(); ++k) {
            const int axis = reference.axes[k];
            const auto [low, high] = std::ranges::minmax(reference.table.columns[k]);
            for (const double end : {low, high})
                within_domain(end, axis, grid, name,
                              R"x(, or give the heading its unit, as in "y (mm)")x");
            const double at = use.fixed[axis].value_or(undefined);
            if (!(std::max(high - at, at - low) > 1e-3 * grid.size[axis])) continue;
            name.warn(fmt::format(
                "has positions with {0} from {1:.6g} to {2:.6g} m, which are used in place of "
                "{0} = {3:.6g} m. If that column is no {0}, give it another heading",
                axis_names[axis], low, high, at));
        }
        return reference;
    } catch (const InputError& error) {
        name.fail(error.what());
        return std::nullopt;
    }
}

}  // namespace lbm
