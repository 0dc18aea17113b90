#include "host/formula/unit_readings.hpp"

namespace lbm {
namespace {

constexpr std::size_t run_together_limit = 16;  ///< letters
constexpr std::size_t reading_limit = 200;

struct UnitFactor {
    std::string text;
    Unit unit;
    int exponent = 1;
};
using UnitFactors = std::vector<UnitFactor>;

/// Symbols whose prefix could as well be a unit: "ms" is also a metre second.
bool is_two_faced(const std::string& word) {
    static const Strings words{"ms", "msec", "hm", "mK", "mC", "mF"};
    return std::ranges::find(words, word) != words.end();
}

bool is_a(const std::string& word, const char* si_unit) {
    const auto unit = unit_of_word(word);
    return unit && unit->has_dimension_of(Unit(si_unit));
}

bool another_is_a(const std::vector<UnitTerm>& terms, const UnitTerm& term, const char* si_unit) {
    return std::ranges::any_of(
        terms, [&](const UnitTerm& other) { return &other != &term && is_a(other.word, si_unit); });
}

/// C and F are degrees wherever a thermal unit could hold them.
std::string as_degrees(const std::string& symbol) {
    return symbol == "C" || symbol == "F" ? "deg" + symbol : symbol;
}

/// Nobody runs these together with others, and some are also prefixes, as in "dW".
bool stands_alone(const std::string& symbol) {
    static const Strings symbols{"d", "t", "H", "P", "S", "T", "at", "hp", "kn", "kt", "deg"};
    return std::ranges::find(symbols, symbol) != symbols.end();
}

/// Adds each way to cut `rest` into symbols, no two of which measure the same thing.
void cut_into_symbols(const std::string& rest, const UnitFactors& so_far,
                      std::vector<UnitFactors>& ways) {
    if (rest.empty() && so_far.size() > 1) ways.push_back(so_far);
    for (std::size_t size = 1; size <= rest.size(); ++size) {
        const std::string symbol = as_degrees(rest.substr(0, size));
        const auto unit = unit_of_symbol(symbol);
        // A K before other letters is more often a mistyped kilo, as in "J/Kg", than a kelvin.
        if (symbol == "K" && size < rest.size()) continue;
        if (!unit || is_two_faced(symbol) || stands_alone(symbol)) continue;
        const auto repeats = [&](const UnitFactor& f) { return f.unit.has_dimension_of(*unit); };
        if (std::ranges::any_of(so_far, repeats)) continue;
        UnitFactors longer = so_far;
        longer.push_back({symbol, *unit});
        cut_into_symbols(rest.substr(size), longer, ways);
    }
}

std::optional<UnitFactor> as_one_unit(const std::vector<UnitTerm>& terms, const UnitTerm& term) {
    const std::string& word = term.word;
    if (const auto number = parse_number(word)) {
        if (*number == 0) return std::nullopt;
        return UnitFactor{word, Unit("1").scaled(*number)};
    }
    const bool below = term.power * term.exponent < 0;
    // The farad and the henry come in F/m and H/m. Elsewhere Fahrenheit or the hour is meant.
    const bool per_metre = terms.size() == 2 && !below && terms[1].word.ends_with('m') &&
                           terms[1].exponent * terms[1].power < 0;
    if (word == "H" && !per_metre) return std::nullopt;
    // "cal/g deg" is per kelvin, and not per degree of angle.
    if (below && (word == "deg" || lower_case(word) == "degree" || lower_case(word) == "degrees"))
        return std::nullopt;
    if (below && (word == "mK" || word == "mC" || word == "mF")) {  // nothing is per millikelvin
        const std::string degree = as_degrees(word.substr(1));
        if (term.exponent != 1) return std::nullopt;
        return UnitFactor{"(m " + degree + ")", Unit("m") * Unit(degree)};
    }
    const std::string symbol = per_metre ? word : as_degrees(word);
    const auto unit = unit_of_word(symbol);
    if (!unit) return std::nullopt;
    if (word == "ms" || word == "msec") return UnitFactor{"millisecond", *unit};
    return UnitFactor{word == "mK" ? "millikelvin" : symbol, *unit};
}

std::vector<UnitFactors> ways_to_read(const std::vector<UnitTerm>& terms, const UnitTerm& term) {
    std::vector<UnitFactors> ways;
    const std::string& word = term.word;
    const auto whole = as_one_unit(terms, term);
    if (word == "ccm") ways = {{{"(cm^3/min)", Unit("cm^3/min")}}, {{"cc", Unit("cm^3")}}};
    if (whole) ways.push_back({*whole});
    const bool may_be_cut = whole ? is_two_faced(word) && !whole->text.starts_with('(') &&
                                        !another_is_a(terms, term, "m")
                                  : ways.empty() && word.size() <= run_together_limit;
    if (may_be_cut) cut_into_symbols(word, {}, ways);
    // An hour comes first only below the slash, as in "Btu/hft". Above, h is more likely hecto.
    std::erase_if(ways, [&](const UnitFactors& w) {
        return w.size() > 1 && w[0].text == "h" && term.power > 0;
    });
    // The s of "kms/h" makes a plural.
    if (term.exponent == 1 && term.power > 0 && another_is_a(terms, term, "s")) {
        std::erase_if(ways,
                      [](const UnitFactors& w) { return w.size() > 1 && w.back().text == "s"; });
    }
    for (UnitFactors& way : ways) way.back().exponent = term.exponent;
    return ways;
}

UnitReading product_of(const UnitFactors& factors, int cuts) {
    std::optional<Unit> product;
    Strings above;
    Strings below;
    for (const UnitFactor& factor : factors) {
        const int size = std::abs(factor.exponent);
        const Unit unit = factor.unit.raised(size).raised(factor.exponent / size);
        product = product ? *product * unit : unit;
        if (factor.text == "1") continue;
        (factor.exponent > 0 ? above : below)
            .push_back(size == 1 ? factor.text : fmt::format("{}^{}", factor.text, size));
    }
    std::string text = above.empty() ? "1" : joined(above, " ");
    if (!below.empty())
        text += below.size() == 1 ? "/" + below[0] : "/(" + joined(below, " ") + ")";
    return {product.value_or(Unit("1")), text, cuts};
}

}  // namespace

std::vector<UnitReading> readings_of(const std::vector<UnitTerm>& terms) {
    std::vector<UnitReading> readings;
    if (terms.empty()) return readings;
    for (const auto power : {&UnitTerm::power, &UnitTerm::arithmetic_power}) {
        std::vector<UnitFactors> products(1);
        for (const UnitTerm& term : terms) {
            std::vector<UnitFactors> longer;
            for (UnitFactors way : ways_to_read(terms, term)) {
                for (UnitFactor& factor : way) factor.exponent *= term.*power;
                for (UnitFactors product : products) {
                    product.insert(product.end(), way.begin(), way.end());
                    longer.push_back(std::move(product));
                }
            }
            if (longer.size() > reading_limit) return {};
            products = std::move(longer);
        }
        for (const UnitFactors& factors : products)
            readings.push_back(
                product_of(factors, static_cast<int>(factors.size() - terms.size())));
        const auto same = [](const UnitTerm& term) { return term.power == term.arithmetic_power; };
        if (std::ranges::all_of(terms, same)) break;
    }
    return readings;
}

bool is_usual_quantity(const Unit& unit) {
    static const std::vector<Unit> usual = [] {
        std::vector<Unit> units;
        for (const char* text :
             {"m",           "m^2",       "m^3",    "s",    "1/s",        "m/s",   "m/s^2",
              "m^2/s",       "m^3/s",     "kg/m^3", "kg/s", "kg/(m^2 s)", "N",     "N/m",
              "N/m^3",       "Pa",        "Pa s",   "Pa/s", "J",          "J/kg",  "J/(kg K)",
              "J/(m^3 K)",   "J/(mol K)", "W",      "W/m",  "W/m^2",      "W/kg",  "W/(m K)",
              "W/(m^2 K)",   "W/(m^3 K)", "1/K",    "K/s",  "K/W",        "m K/W", "m^2 K/W",
              "W/(m^2 K^4)", "ohm m",     "S/m"})
            units.emplace_back(text);
        return units;
    }();
    return std::ranges::any_of(usual, [&](const Unit& u) { return unit.has_dimension_of(u); });
}

}  // namespace lbm
