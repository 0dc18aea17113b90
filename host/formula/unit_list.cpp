#include "host/formula/unit_list.hpp"

#include <udunits2.h>

#include <map>

#include "host/base/errors.hpp"

namespace lbm {
namespace {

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

struct Prefix {
    std::string symbol;
    std::string name;
    double factor;
};

const std::vector<Prefix> unit_prefixes{
    {"f", "femto", 1e-15}, {"p", "pico", 1e-12}, {"n", "nano", 1e-9}, {"u", "micro", 1e-6},
    {"m", "milli", 1e-3},  {"c", "centi", 1e-2}, {"d", "deci", 1e-1}, {"da", "deka", 1e1},
    {"h", "hecto", 1e2},   {"k", "kilo", 1e3},   {"M", "mega", 1e6},  {"G", "giga", 1e9},
    {"T", "tera", 1e12}};

const std::map<std::string, Unit>& unit_symbols() {
    static const std::map<std::string, Unit> symbols = [] {
        std::map<std::string, Unit> all;
        for (const ListedUnit& listed : listed_units()) {
            const Unit unit(listed.definition);
            const Strings allowed = split(listed.prefixes, ' ');
            for (const std::string& symbol : split(listed.symbols, ' ')) {
                all.insert_or_assign(symbol, unit);
                for (const Prefix& prefix : unit_prefixes) {
                    if (std::ranges::find(allowed, prefix.symbol) != allowed.end())
                        all.emplace(prefix.symbol + symbol, unit.scaled(prefix.factor));
                }
            }
        }
        return all;
    }();
    return symbols;
}

std::optional<Unit> unit_of_name(const std::string& name) {
    // These have several meanings in common use. The list has the usual one of "gal" and "mil".
    for (const std::string unclear : {"ton", "cycle", "gal", "mil"}) {
        if (lower_case(name) == unclear || lower_case(name) == unclear + "s") return std::nullopt;
    }
    ut_unit* const unit = ut_get_unit_by_name(unit_system(), name.c_str());
    return unit == nullptr ? std::nullopt : std::optional(Unit(unit));
}

}  // namespace

Unit::Unit(const std::string& definition)
    : Unit(ut_parse(unit_system(), definition.c_str(), UT_ASCII)) {}

Unit::Unit(ut_unit* unit) : unit_(unit, ut_free) {}

Unit Unit::operator*(const Unit& other) const {
    return Unit(ut_multiply(unit_.get(), other.unit_.get()));
}

Unit Unit::raised(int power) const {
    return power == 1 ? *this : Unit(ut_raise(unit_.get(), power));
}

Unit Unit::scaled(double factor) const {
    return Unit(ut_scale(factor, unit_.get()));
}

bool Unit::has_dimension_of(const Unit& other) const {
    // ut_are_convertible would also accept the reciprocal.
    const Unit ratio = *this * other.raised(-1);
    return ratio.unit_ && ut_is_dimensionless(ratio.unit_.get()) != 0;
}

std::optional<Dimension> Unit::dimension() const {
    std::array<char, 200> definition{};  // as in "0.001 m.kg.s-2"
    if (ut_format(unit_.get(), definition.data(), definition.size() - 1, UT_ASCII | UT_DEFINITION) <
        0)
        return std::nullopt;
    std::map<std::string, int> powers;
    for (const std::string& term : split(replaced(definition.data(), ".", " "), ' ')) {
        const std::size_t end = std::min(term.find_first_of("-0123456789@"), term.size());
        powers[term.substr(0, end)] = static_cast<int>(parse_number(term.substr(end)).value_or(1));
    }
    const Dimension found{powers["m"], powers["kg"], powers["s"], powers["K"]};
    const Unit rebuilt(fmt::format("m{} kg{} s{} K{}", found.m, found.kg, found.s, found.kelvin));
    return has_dimension_of(rebuilt) ? std::optional(found) : std::nullopt;
}

double Unit::in_si(double value) const {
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
    const ut_unit* base = unit_.get();
    if (!unit_ || ut_accept_visitor(unit_.get(), &visitor, &base) != UT_SUCCESS) return undefined;
    const Unit coherent(ut_clone(base));
    cv_converter* converter = ut_get_converter(unit_.get(), coherent.unit_.get());
    if (converter == nullptr) return undefined;
    value = cv_convert_double(converter, value);
    cv_free(converter);
    return value;
}

const std::vector<ListedUnit>& listed_units() {
    constexpr const char* metric = "f p n u m k M G T";
    static const std::vector<ListedUnit> units{{"m", "m", "f p n u m c d da h k M"},
                                               {"in", "inch", "u"},
                                               {"ft", "foot", "k"},
                                               {"yd", "yard"},
                                               {"mi", "mile"},
                                               {"mil mils thou", "0.001 inch"},
                                               {"s", "s", "f p n u m k M"},
                                               {"sec secs", "s", "n u m"},
                                               {"min mins", "minute"},
                                               {"h hr hrs", "hour"},
                                               {"d", "day"},
                                               {"yr", "year"},
                                               {"g", "g", "p n u m k M"},
                                               {"gm", "g"},
                                               {"t", "tonne"},
                                               {"lb lbs lbm", "pound"},
                                               {"K", "K", "n u m k"},
                                               {"degC", "degC"},
                                               {"degF", "degF"},
                                               {"degR R rankine", "degR"},
                                               {"ha", "hectare"},
                                               {"L l", "liter", "p n u m c d h k M"},
                                               {"cc", "cm^3"},
                                               {"gal", "231 inch^3"},
                                               {"bbl", "barrel"},
                                               {"lps LPS", "liter/s"},
                                               {"lpm Lpm LPM", "liter/minute"},
                                               {"lph LPH", "liter/hour"},
                                               {"gpm GPM", "231 inch^3/minute"},
                                               {"gph GPH", "231 inch^3/hour"},
                                               {"cfs CFS", "foot^3/s"},
                                               {"cfm CFM", "foot^3/minute"},
                                               {"kph KPH kmph", "km/hour"},
                                               {"mph MPH", "mile/hour"},
                                               {"fps FPS", "foot/s"},
                                               {"fpm FPM", "foot/minute"},
                                               {"kn kt kts", "knot"},
                                               {"Hz", "Hz", metric},
                                               {"rad", "rad", "u m"},
                                               {"deg", "degree"},
                                               {"sr", "sr"},
                                               {"rev", "revolution"},
                                               {"rps RPS", "rps"},
                                               {"rpm RPM", "rpm"},
                                               {"N", "N", "f p n u m c da k M G"},
                                               {"dyn", "dyne"},
                                               {"gf", "gf", "m"},
                                               {"kgf", "kgf"},
                                               {"lbf", "lbf"},
                                               {"Pa", "Pa", "n u m d h k M G"},
                                               {"bar", "bar", "u m d k"},

                                               {"atm", "atm"},
                                               {"at", "at"},
                                               {"Torr torr", "torr", "m"},
                                               {"psi PSI psid", "psi"},
                                               {"ksi", "ksi"},
                                               {"psf", "lbf/foot^2"},
                                               {"H2O h2o WC wc Aq", "H2O"},
                                               {"Hg hg", "Hg"},
                                               {"P", "poise", "u m c"},
                                               {"cp", "centipoise"},
                                               {"St", "St", "m c"},
                                               {"cst", "cSt"},
                                               {"J", "J", metric},
                                               {"Wh", "W hour", "m k M G"},
                                               {"cal", "cal", "m k M G"},
                                               {"Btu BTU btu", "Btu", "k"},
                                               {"eV", "eV", "m k M G"},
                                               {"W", "W", metric},
                                               {"hp", "hp"},
                                               {"mol", "mol", "p n u m k"},
                                               {"A", "A", "p n u m k M"},
                                               {"V", "V", "n u m k M"},
                                               {"VA", "VA", "m k M"},
                                               {"ohm Ohm", "ohm", "n u m k M G"},
                                               {"S", "S", "n u m k M"},
                                               {"T", "T", "n u m"},
                                               {"Wb", "Wb", "u m"},
                                               {"C", "C", "p n u m k"},
                                               {"F", "F", "p n u m"},
                                               {"H", "H", "n u m"},
                                               {"%", "0.01"},
                                               {"ppm", "1e-6"},
                                               {"ppb", "1e-9"}};
    return units;
}

std::optional<Unit> unit_of_symbol(const std::string& word) {
    const auto found = unit_symbols().find(word);
    return found == unit_symbols().end() ? std::nullopt : std::optional(found->second);
}

std::optional<Unit> unit_of_word(const std::string& word) {
    if (auto unit = unit_of_symbol(word)) return unit;
    if (auto unit = unit_of_name(word)) return unit;
    for (const Prefix& prefix : unit_prefixes) {
        std::optional<Unit> unit;
        if (lower_case(word).starts_with(prefix.name)) {
            const std::string rest = word.substr(prefix.name.size());
            unit = unit_of_symbol(rest) ? unit_of_symbol(rest) : unit_of_name(rest);
        } else if (word.starts_with(prefix.symbol) && word.size() > prefix.symbol.size() + 3) {
            unit = unit_of_name(word.substr(prefix.symbol.size()));
        }
        // A prefix would scale the origin of a temperature scale.
        if (unit && unit->in_si(0) == 0) return unit->scaled(prefix.factor);
    }
    return std::nullopt;
}

Strings symbols_like(const std::string& word) {
    Strings alike;
    for (const auto& entry : unit_symbols()) {
        if (lower_case(entry.first) == lower_case(word)) alike.push_back(entry.first);
    }
    return alike;
}

}  // namespace lbm
