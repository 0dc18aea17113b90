#include "host/formula/heading.hpp"

#include "host/base/errors.hpp"
#include "host/formula/dimension.hpp"

namespace lbm {
namespace {

constexpr std::size_t longest_unit = 40;

/// value in SI = offset + scale * value in the unit
struct Conversion {
    double scale = 1;
    double offset = 0;

    bool changes() const { return scale != 1 || offset != 0; }
};

std::optional<Conversion> conversion_from(const std::string& unit, const char* si_unit) {
    if (unit.empty() || unit.size() > longest_unit) return std::nullopt;
    try {
        if (const auto found = unit_named(unit, si_unit))
            return Conversion{found->size, found->origin};
    } catch (const InputError&) {
        return std::nullopt;
    }
    return std::nullopt;
}

/// Where the bracket opens that the text ends with.
std::size_t last_bracket(const std::string& text) {
    int depth = 0;
    for (std::size_t k = text.size(); k-- > 0;) {
        depth += text[k] == ')' || text[k] == ']' ? 1 : text[k] == '(' || text[k] == '[' ? -1 : 0;
        if (depth <= 0) return k + 1 == text.size() ? std::string::npos : k;
    }
    return std::string::npos;
}

class ColumnUnit {
  public:
    ColumnUnit(TableFile& table, std::size_t column, const ColumnUse& use)
        : table_(table),
          text_(table.header[column]),
          heading_(text_),
          use_(use),
          fitting_(conversion_from(heading_.unit, use.si_unit)) {}

    std::optional<Conversion> find() {
        if (heading_.form == Heading::stated) return stated();
        if (heading_.form == Heading::ratio) return ratio();
        return heading_.form == Heading::trailing ? trailing() : std::nullopt;
    }

  private:
    std::string message(const std::string& text) const {
        return fmt::format("{}: in the heading \"{}\", {}", table_.where(table_.header_line), text_,
                           text);
    }
    std::nullopt_t leave(const std::string& why, const std::string& mend) {
        table_.warnings.push_back(
            message(fmt::format("{}, so the column is taken as SI. {}", why, mend)));
        return std::nullopt;
    }
    std::string in_brackets() const {
        return fmt::format("\"{} ({})\"", heading_.name, heading_.unit);
    }

    std::optional<Conversion> stated() {
        const std::string& unit = heading_.unit;
        if (unit.empty() || unit == "-" || unit == "1") return std::nullopt;
        if (fitting_) return fitting_;
        if (is_unit(unit)) {
            throw InputError(message(
                fmt::format("{} has the wrong dimension. The column should be in {} or a unit of "
                            "that kind",
                            unit, use_.si_unit)));
        }
        const std::string why = unit + " is no unit that has one meaning";
        const std::string mend = "Write it as in \"mL/min\", or take it out of the brackets";
        if (use_.needs_known_unit) throw InputError(message(why + ". " + mend));
        return leave(why, mend);
    }

    std::optional<Conversion> ratio() {
        const std::string& unit = heading_.unit;
        const bool is_letter = unit.size() == 1 && unit.find_first_of("smKNW") != 0;
        const bool fits = fitting_ && (use_.si_unit != any_unit || !is_letter);
        const std::optional<double> constant = use_.constant(unit);
        if (constant && fits && *constant != fitting_->scale && *constant != 1) {
            throw InputError(message(
                fmt::format("{} could be the unit or the constant. Write {} for the unit, or "
                            "rename the constant",
                            unit, in_brackets())));
        }
        if (constant) return Conversion{*constant};
        if (fits) return fitting_;
        return leave(
            unit + " is neither a fitting unit nor a constant of the case",
            fmt::format(R"(Add {} to "constants", or head the column "{}")", unit, heading_.name));
    }

    std::optional<Conversion> trailing() {
        const bool known = use_.si_unit != any_unit;
        if (!fitting_ || (!known && heading_.unit == "in")) return std::nullopt;
        if (!fitting_->changes() || (known && heading_.unit.size() > 1)) return fitting_;
        return leave(heading_.unit + " may or may not be a unit",
                     fmt::format("If it is one, write {}", in_brackets()));
    }

    TableFile& table_;
    const std::string& text_;
    Heading heading_;
    const ColumnUse& use_;
    std::optional<Conversion> fitting_;
};

}  // namespace

bool is_unit(const std::string& text) {
    return conversion_from(text, any_unit).has_value();
}

Heading::Heading(const std::string& text) : name(text) {
    const auto split_at = [&](std::size_t at, std::size_t gap, std::size_t end, Form found) {
        name = trimmed(text.substr(0, at));
        unit = trimmed(text.substr(at + gap, end - at - gap));
        form = found;
    };
    if (const std::size_t at = last_bracket(text); at != std::string::npos) {
        split_at(at, 1, text.size() - 1, stated);
        if (name.ends_with('/')) name = trimmed(name.substr(0, name.size() - 1));
        // As in u(y) and Q(t).
        if (unit.size() == 1 && unit.find_first_of("xyzrt") == 0) unit.clear();
    } else if (const std::size_t in = text.rfind(" in ");
               in != std::string::npos && is_unit(trimmed(text.substr(in + 4)))) {
        split_at(in, 4, text.size(), stated);
    } else if (const std::size_t comma = text.rfind(", ");
               comma != std::string::npos && is_unit(trimmed(text.substr(comma + 2)))) {
        split_at(comma, 2, text.size(), stated);
    } else if (const std::size_t slash = text.find('/');
               slash != std::string::npos &&
               (text.find_last_of(" _", slash) == std::string::npos ||
                !is_unit(text.substr(text.find_last_of(" _", slash) + 1)))) {
        split_at(slash, 1, text.size(), ratio);
    } else if (const std::size_t gap = text.find_last_of(" _", text.find('/'));
               gap != std::string::npos) {
        split_at(gap, 1, text.size(), trailing);
        // As in u_mm_s and Q_mL_per_min.
        const std::size_t first = text.find('_');
        const std::string whole =
            replaced(replaced(text.substr(first + 1), "_per_", "/"), "_", "/");
        if (first < gap && is_unit(whole)) {
            name = text.substr(0, first);
            unit = whole;
        }
    }
}

int Heading::axis() const {
    std::string word =
        lower_case(form == trailing && !conversion_from(unit, "m") ? name + unit : name);
    std::erase_if(word, [](char sign) { return sign == ' ' || sign == '_' || sign == '-'; });
    for (const char* filler : {"coordinate", "position", "coord", "pos"})
        word = replaced(word, filler, "");
    for (int axis = 0; axis < 3; ++axis) {
        const std::string number = std::to_string(axis);  // as ParaView has it
        if (word == std::string(1, "xyz"[axis]) || word == "points:" + number ||
            word == "points" + number)
            return axis;
    }
    return -1;
}

bool convert_to_si(TableFile& table, std::size_t column, const ColumnUse& use) {
    const std::optional<Conversion> conversion = ColumnUnit(table, column, use).find();
    if (!conversion) return false;
    for (double& value : table.columns[column]) {
        value = conversion->offset + conversion->scale * value;
        if (std::isinf(value))
            throw InputError(table.name + ": holds a number that is too large. Check its unit");
    }
    return true;
}

}  // namespace lbm
