#include "host/case/units.hpp"

#include <udunits2.h>

#include <charconv>
#include <memory>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace lbm {
namespace {

using Unit = std::unique_ptr<ut_unit, decltype(&ut_free)>;

ut_system* unit_system() {
    static ut_system* const system = [] {
        ut_set_error_message_handler(ut_ignore);
        return ut_read_xml(nullptr);
    }();
    if (system == nullptr) {
        throw MachineError("cannot read the UDUNITS database. Install libudunits2-data");
    }
    return system;
}

Unit parse_unit(const std::string& text) {
    return {ut_parse(unit_system(), text.c_str(), UT_ASCII), ut_free};
}

std::string in_ascii(std::string text) {
    static const std::vector<std::pair<const char*, const char*>> spellings{
        {"\u00B5", "u"}, {"\u03BC", "u"},   {"⁻¹", "^-1"},     {"⁻²", "^-2"},   {"⁻³", "^-3"},
        {"²", "^2"},     {"³", "^3"},       {"·", " "},        {"⋅", " "},      {"−", "-"},
        {"º", "°"},      {"° ", "°"},       {"°C", "degC"},    {"℃", "degC"},   {"°F", "degF"},
        {"°K", "K"},     {"deg C", "degC"}, {"deg F", "degF"}, {"\u202F", " "}, {"\u2009", " "}};
    for (const auto& [typed, plain] : spellings) text = replaced(text, typed, plain);
    return trimmed(text);
}

/// The grammar of UDUNITS also has dates, logarithms and origins, which no value here needs.
bool is_product_of_powers(const std::string& unit) {
    const std::string_view allowed =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_ ^*/().-%";
    if (unit.size() > 60 || unit.find_first_not_of(allowed) != std::string::npos) return false;
    for (std::size_t k = 0; k + 1 < unit.size(); ++k) {
        const bool digit_follows = std::isdigit(unit[k + 1]) != 0;
        if (digit_follows && (unit[k] == ' ' || unit[k] == '.' || std::isdigit(unit[k]) != 0))
            return false;
        // "mm - dx" is arithmetic, not a product.
        if (unit[k] == '-' && !digit_follows) return false;
    }
    for (const char* word : {"since", "after", "from", "ref", "(re"}) {
        if (lower_case(unit).find(word) != std::string::npos) return false;
    }
    return true;
}

/// "W/m^2K" as engineers mean it: all that follows the one slash is below it.
std::string with_denominator(std::string unit) {
    const std::size_t slash = unit.find('/');
    if (slash == std::string::npos || slash != unit.rfind('/')) return unit;
    for (const std::string_view degree : {"K", "degC"}) {
        if (unit.ends_with(degree)) unit.insert(unit.size() - degree.size(), " ");
    }
    return unit.substr(0, slash) + "/(" + trimmed(unit.substr(slash + 1)) + ")";
}

/// The same dimension without a scale or an origin.
Unit coherent(const Unit& unit) {
    ut_visitor visitor{};
    visitor.visit_basic = [](const ut_unit*, void*) { return UT_SUCCESS; };
    visitor.visit_product = [](const ut_unit*, int, const ut_unit* const*, const int*, void*) {
        return UT_SUCCESS;
    };
    visitor.visit_galilean = [](const ut_unit*, double, const ut_unit* base, double, void* found) {
        *static_cast<const ut_unit**>(found) = base;
        return UT_SUCCESS;
    };
    visitor.visit_timestamp = [](const ut_unit*, const ut_unit*, double, void*) {
        return UT_BAD_ARG;
    };
    visitor.visit_logarithmic = [](const ut_unit*, double, const ut_unit*, void*) {
        return UT_BAD_ARG;
    };
    const ut_unit* base = unit.get();
    const bool linear = unit && ut_accept_visitor(unit.get(), &visitor, &base) == UT_SUCCESS;
    return {linear ? ut_clone(base) : nullptr, ut_free};
}

std::optional<double> convert(double value, const std::string& name, const char* si_unit) {
    const Unit from = parse_unit(name);
    const Unit to = coherent(from);
    if (!to) return std::nullopt;
    if (si_unit != any_unit) {
        // UDUNITS would also convert a unit to its reciprocal.
        const Unit ratio(ut_divide(to.get(), parse_unit(si_unit).get()), ut_free);
        if (!ratio || ut_is_dimensionless(ratio.get()) == 0) return std::nullopt;
    }
    cv_converter* converter = ut_get_converter(from.get(), to.get());
    if (converter == nullptr) return std::nullopt;
    value = cv_convert_double(converter, value);
    cv_free(converter);
    return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

double in_si(double value, const std::string& unit, const char* si_unit, const std::string& text) {
    if (unit == "C" || unit == "F") {
        throw InputError(fmt::format("in \"{0}\", {1} is the {2}. Write \"{3} deg{1}\"", text, unit,
                                     unit == "C" ? "coulomb" : "farad", value));
    }
    if (is_product_of_powers(unit)) {
        const bool millikelvin = unit.ends_with("/mK");
        if (const auto si = convert(value, unit, si_unit); si && !millikelvin) return *si;
        if (const auto si = convert(value, with_denominator(unit), si_unit)) return *si;
        if (si_unit != any_unit && convert(value, unit, any_unit)) {
            throw InputError(
                fmt::format("\"{}\" has the wrong dimension. Give {}", text,
                            std::string_view(si_unit) == "1"
                                ? "a plain number"
                                : fmt::format("it in {} or a unit of that kind", si_unit)));
        }
    }
    throw InputError(fmt::format(
        "\"{}\" in \"{}\" is not a unit. Write a unit such as mm or W/(m K), or a formula in SI "
        "with * between its factors",
        unit, text));
}

/// A leading number and what follows it.
std::optional<std::pair<double, std::string>> number_and_rest(const std::string& typed) {
    const std::string text = in_ascii(typed);
    const char* begin = text.c_str() + (text.starts_with('+') ? 1 : 0);
    double value = 0;
    const auto [end, error] = std::from_chars(begin, text.c_str() + text.size(), value);
    if (error != std::errc{} || !std::isfinite(value)) return std::nullopt;
    return std::pair(value, std::string(end));
}

}  // namespace

std::optional<double> parse_quantity(const std::string& text, const char* si_unit) {
    const auto parts = number_and_rest(text);
    if (!parts) return std::nullopt;
    const auto& [value, rest] = *parts;
    const std::string unit = trimmed(rest);
    if (unit.empty()) return value;
    if (rest[0] == ',') {
        throw InputError(fmt::format(
            "the comma in \"{}\" could mark decimals or thousands. Write a decimal point and no "
            "separators, as in \"0.5 mm\"",
            text));
    }
    if (rest.starts_with(" /") && convert(value, "1" + unit, si_unit) && si_unit != any_unit &&
        std::string_view(si_unit).starts_with("1/")) {
        return convert(value, "1" + unit, si_unit);
    }
    const bool named = std::isalpha(static_cast<unsigned char>(unit[0])) != 0 || unit[0] == '%';
    if (!named && !rest.starts_with(" 1/")) return std::nullopt;
    return in_si(value, unit, si_unit, text);
}

std::optional<double> parse_difference(const std::string& text) {
    const auto value = parse_quantity(text, any_unit);
    if (!value) return std::nullopt;
    return *value - parse_quantity("0" + number_and_rest(text)->second, any_unit).value_or(0);
}

}  // namespace lbm
