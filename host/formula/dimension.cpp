#include "host/formula/dimension.hpp"

#include "host/base/errors.hpp"
#include "host/formula/formula.hpp"
#include "host/formula/units.hpp"

namespace lbm {
namespace {

constexpr std::array base_powers{&Dimension::kg, &Dimension::m, &Dimension::s, &Dimension::kelvin};

/// Whether each number is an exponent, or one of the factors that formulas are made of.
bool has_only_pure_numbers(const std::string& formula) {
    const std::string text = replaced(replaced(formula, "**", "^"), " ", "");
    const auto is_in_word = [](unsigned char sign) {
        return std::isalnum(sign) != 0 || sign == '_' || sign == '.';
    };
    constexpr std::array<double, 9> pure{0, 0.25, 0.5, 1, 2, 3, 4, 6, 8};
    for (auto at = text.begin(); at != text.end();) {
        const auto end = std::max(at + 1, std::find_if_not(at, text.end(), is_in_word));
        const bool is_number = std::isdigit(static_cast<unsigned char>(*at)) != 0 || *at == '.';
        const double value = parse_number(std::string(at, end)).value_or(undefined);
        if (is_number && (at == text.begin() || at[-1] != '^') &&
            std::ranges::find(pure, value) == pure.end())
            return false;
        at = end;
    }
    return true;
}

}  // namespace

std::string Dimension::text() const {
    static const std::vector<std::pair<Dimension, const char*>> named{
        {{1, 1, -2}, "N"},          {{0, 1, -2}, "N/m"},           {{-1, 1, -2}, "Pa"},
        {{-2, 1, -2}, "Pa/m"},      {{-1, 1, -1}, "Pa s"},         {{2, 1, -2}, "J"},
        {{2, 1, -3}, "W"},          {{1, 1, -3}, "W/m"},           {{0, 1, -3}, "W/m^2"},
        {{-1, 1, -3}, "W/m^3"},     {{2, 1, -3, -1}, "W/K"},       {{1, 1, -3, -1}, "W/(m K)"},
        {{-2, -1, 3, 1}, "K/W"},    {{0, 1, -3, -1}, "W/(m^2 K)"}, {{-1, -1, 3, 1}, "m K/W"},
        {{0, -1, 3, 1}, "m^2 K/W"}, {{2, 0, -2, -1}, "J/(kg K)"}};
    for (const auto& [dimension, name] : named) {
        if (dimension == *this) return name;
    }
    std::array<Strings, 2> sides;
    for (std::size_t k = 0; k < base_powers.size(); ++k) {
        const int power = this->*base_powers[k];
        if (power == 0) continue;
        sides[power < 0 ? 1 : 0].push_back(
            std::array{"kg", "m", "s", "K"}[k] +
            (std::abs(power) > 1 ? fmt::format("^{}", std::abs(power)) : ""));
    }
    std::string above = sides[0].empty() ? "1" : joined(sides[0], " ");
    if (sides[1].empty()) return above;
    return above + (sides[1].size() > 1 ? "/(" + joined(sides[1], " ") + ")" : "/" + sides[1][0]);
}

/// It changes the size of each base unit, both ways, and sees by which power the value follows.
std::optional<Dimension> dimension_of_formula(const std::string& text, const DimensionOfName& of) {
    if (!has_only_pure_numbers(text)) return std::nullopt;
    const auto value = [&](int Dimension::*base, int doublings) {
        const auto resolve = [&](const std::string& name) {
            const std::optional<Dimension> own = of(name);
            if (!own) throw InputError("");
            const double any =
                0.6 + static_cast<double>(std::hash<std::string>{}(name) % 9973) / 3e4;
            return Meaning{std::ldexp(any, doublings * (*own).*base)};
        };
        return Formula(text, resolve, "")({});
    };
    Dimension found;
    try {
        const double plain = value(&Dimension::m, 0);
        for (const auto base : base_powers) {
            const double up = std::log2(value(base, 8) / plain) / 8;
            const double down = std::log2(plain / value(base, -8)) / 8;
            if (!(std::fabs(up - std::round(up)) + std::fabs(up - down) < 1e-9))
                return std::nullopt;
            found.*base = static_cast<int>(std::lround(up));
        }
    } catch (const InputError&) {
        return std::nullopt;
    }
    return found;
}

std::optional<ShownUnit> unit_named(const std::string& text, const char* si_unit) {
    const auto zero = parse_quantity("0 " + text, si_unit);
    const auto one = parse_quantity("1 " + text, si_unit);
    if (!zero || !one || text.empty()) return std::nullopt;
    return ShownUnit{text, *one - *zero, *zero};
}

ShownUnit fitting_unit(double size, const std::string& si_unit) {
    if (size >= 1 || si_unit.empty()) return {si_unit};
    return size < 1e-3 ? ShownUnit{"µ" + si_unit, 1e-6} : ShownUnit{"m" + si_unit, 1e-3};
}

}  // namespace lbm
