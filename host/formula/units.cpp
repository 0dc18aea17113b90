#include "host/formula/units.hpp"

#include <charconv>

#include "host/base/errors.hpp"
#include "host/formula/unit_readings.hpp"

namespace lbm {
namespace {

using UnitReadings = std::vector<UnitReading>;

struct Quantity {
    std::string typed;
    double value = 0;
    std::string number;  ///< as it was typed
    std::string rest;
};

/// A leading number and what follows it.
std::optional<Quantity> split_quantity(const std::string& typed) {
    const std::string text = in_ascii(typed);
    const char* begin = text.c_str() + (text.starts_with('+') ? 1 : 0);
    double value = 0;
    const auto [end, error] = std::from_chars(begin, text.c_str() + text.size(), value);
    if (error != std::errc{} || !std::isfinite(value)) return std::nullopt;
    return Quantity{typed, value, std::string(text.c_str(), end), std::string(end)};
}

[[noreturn]] void refuse_unknown_unit(const Quantity& quantity,
                                      const std::vector<UnitTerm>& terms) {
    std::string culprit = trimmed(quantity.rest);
    std::string mend =
        "Write a unit such as mm or W/(m K), or a formula in SI with * between its factors";
    for (const UnitTerm& term : terms) {
        const std::string word = lower_case(term.word);
        if (term.word == "H") {
            mend = "Write h for the hour, or * before a constant";
        } else if (word == "deg" || word == "degree" || word == "degrees") {
            mend = "Write K for a degree of temperature, or rad for an angle";
        } else if (unit_of_word(term.word) || parse_number(word)) {
            continue;
        } else if (const Strings alike = symbols_like(word); !alike.empty()) {
            culprit = term.word;
            mend = "Capitals matter: write " + joined(alike, " or ");
        }
    }
    throw InputError(
        fmt::format("\"{}\" in \"{}\" is not a unit. {}", culprit, quantity.typed, mend));
}

/// Where no dimension is asked for, nothing else would catch a weight that stands for a force.
void refuse_weight_per_area(const Quantity& quantity, const std::vector<UnitTerm>& terms,
                            const Unit& unit) {
    const bool per_square_metre =
        std::ranges::any_of(terms, [](const UnitTerm& term) { return term.word == "m"; });
    if (per_square_metre ||
        !(unit.has_dimension_of(Unit("kg/m^2")) || unit.has_dimension_of(Unit("kg s/m^2"))))
        return;
    const std::string word = lower_case(terms[0].word);
    const bool pound = word.starts_with("lb") || word.starts_with("pound");
    if (word == "lbm" || !(pound || word.starts_with("kg") || word.starts_with("kilogram"))) return;
    throw InputError(fmt::format(
        "in \"{}\", {} could be a mass or a force. Write {} for the force, or give a mass per m^2",
        quantity.typed, terms[0].word, pound ? "lbf" : "kgf"));
}

/// Those with the dimension that is asked for. Without one, words are cut only to get a usual
/// quantity, so that "kmh" or "Nm3/h" is never taken for a product.
UnitReadings plausible(const UnitReadings& readings, const char* si_unit) {
    UnitReadings kept;
    std::ranges::copy_if(readings, std::back_inserter(kept), [&](const UnitReading& reading) {
        return si_unit == any_unit ? is_usual_quantity(reading.unit)
                                   : reading.unit.has_dimension_of(Unit(si_unit));
    });
    if (kept.empty() && si_unit == any_unit) {
        std::ranges::copy_if(readings, std::back_inserter(kept),
                             [](const UnitReading& reading) { return reading.cuts == 0; });
    }
    // "mPas" is mPa s, and not m Pa s.
    int fewest = std::numeric_limits<int>::max();
    for (const UnitReading& reading : kept) {
        if (reading.cuts > 0) fewest = std::min(fewest, reading.cuts);
    }
    std::erase_if(kept, [&](const UnitReading& reading) { return reading.cuts > fewest; });
    return kept;
}

bool agree(double a, double b) {
    return std::fabs(a - b) <= 1e-12 * std::fabs(a);
}

double in_si(const Quantity& quantity, const char* si_unit) {
    const std::vector<UnitTerm> terms = unit_terms(trimmed(quantity.rest));
    if (terms.size() == 1 && terms[0].exponent * terms[0].power == 1 &&
        (terms[0].word == "C" || terms[0].word == "F")) {
        throw InputError(fmt::format("in \"{0}\", {1} is the {2}. Write \"{3} deg{1}\"",
                                     quantity.typed, terms[0].word,
                                     terms[0].word == "C" ? "coulomb" : "farad", quantity.number));
    }
    const UnitReadings readings = readings_of(terms);
    const UnitReadings kept = plausible(readings, si_unit);
    if (plausible(readings, any_unit).empty() && kept.empty()) refuse_unknown_unit(quantity, terms);
    if (kept.empty()) {
        throw InputError(
            fmt::format("\"{}\" has the wrong dimension. Give {}", quantity.typed,
                        std::string_view(si_unit) == "1"
                            ? "a plain number"
                            : fmt::format("it in {} or a unit of that kind", si_unit)));
    }
    const Unit& unit = kept[0].unit;
    for (const UnitReading& other : kept) {
        if (agree(unit.in_si(1), other.unit.in_si(1))) continue;
        throw InputError(
            fmt::format("\"{0}\" could be \"{1} {2}\" or \"{1} {3}\". Write the one that you mean",
                        quantity.typed, quantity.number, kept[0].text, other.text));
    }
    if (si_unit == any_unit) refuse_weight_per_area(quantity, terms, unit);
    const auto has_origin = [](const UnitTerm& term) {
        const auto scale = unit_of_word(term.word);
        return scale && scale->in_si(0) != 0;
    };
    if (terms.size() > 1 && unit.has_dimension_of(Unit("K")) &&
        std::ranges::any_of(terms, has_origin)) {
        throw InputError(fmt::format(
            "\"{}\" could be a temperature or a difference of two. Give it in K", quantity.typed));
    }
    const double value = unit.in_si(quantity.value);
    if (std::isfinite(value)) return value;
    throw InputError(fmt::format("\"{}\" is too large. Check its unit", quantity.typed));
}

/// "3e-3 /K" is a unit, but "1 /L" is more likely a formula.
bool is_per_kelvin(const std::string& rest, const char* si_unit) {
    return rest.starts_with(" /") && si_unit != any_unit &&
           Unit(si_unit).has_dimension_of(Unit("1/K")) &&
           !plausible(readings_of(unit_terms(trimmed(rest))), si_unit).empty();
}

}  // namespace

std::optional<double> parse_quantity(const std::string& text, const char* si_unit) {
    const auto quantity = split_quantity(text);
    if (!quantity) return std::nullopt;
    const std::string& rest = quantity->rest;
    const std::string unit = trimmed(rest);
    if (unit.empty()) return quantity->value;
    if (rest[0] == ',') {
        throw InputError(fmt::format(
            "the comma in \"{}\" could mark decimals or thousands. Write a decimal point and no "
            "separators, as in \"0.5 mm\"",
            text));
    }
    const bool named = std::isalpha(static_cast<unsigned char>(unit[0])) != 0 || unit[0] == '%';
    const bool bracketed = unit[0] == '(' && !readings_of(unit_terms(unit)).empty();
    if (!named && !bracketed && !rest.starts_with(" 1/") && !is_per_kelvin(rest, si_unit))
        return std::nullopt;
    return in_si(*quantity, si_unit);
}

std::optional<double> parse_difference(const std::string& text) {
    const auto quantity = split_quantity(text);
    const auto value = parse_quantity(text, any_unit);
    if (!quantity || !value) return std::nullopt;
    return *value - parse_quantity("0" + quantity->rest, any_unit).value_or(0);
}

std::optional<Dimension> dimension_of_quantity(const std::string& text) {
    const auto quantity = split_quantity(text);
    if (!quantity || trimmed(quantity->rest).empty()) return std::nullopt;
    try {
        if (!parse_quantity(text, any_unit)) return std::nullopt;
    } catch (const InputError&) {
        return std::nullopt;
    }
    return plausible(readings_of(unit_terms(trimmed(quantity->rest))), any_unit)[0]
        .unit.dimension();
}

std::optional<NamedProduct> as_product(const std::string& text) {
    const auto quantity = split_quantity(text);
    if (!quantity || trimmed(quantity->rest).starts_with('/')) return std::nullopt;
    NamedProduct product{quantity->number, {}};
    std::string factors = trimmed(quantity->rest);
    const auto is_name_sign = [](unsigned char sign) {
        return std::isalnum(sign) != 0 || sign == '_';
    };
    if (factors.empty() || (!is_name_sign(factors[0]) && factors[0] != '(')) return std::nullopt;
    bool after_value = true;
    for (auto at = factors.begin(); at != factors.end();) {
        const auto end = std::max(at + 1, std::find_if_not(at, factors.end(), is_name_sign));
        const std::string token(at, end);
        at = end;
        if (token == " ") continue;
        const bool word = is_name_sign(token[0]);
        if (!word && token.find_first_of("*/^()+-") != 0) return std::nullopt;
        if (after_value && (word || token == "(")) product.formula += '*';
        product.formula += token;
        after_value = word || token == ")";
        if (word && !parse_number(token) && token != "pi") product.names.push_back(token);
    }
    return product.names.empty() ? std::nullopt : std::optional(product);
}

}  // namespace lbm
