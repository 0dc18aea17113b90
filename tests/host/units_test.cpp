// Units as engineers type them. The values come from the units' definitions.
#include <numbers>

#include "host/formula/unit_list.hpp"
#include "host/formula/units.hpp"
#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

struct Spellings {
    const char* si_unit;
    double value;
    const char* typed;  ///< with semicolons between them
};

constexpr double foot = 0.3048;
constexpr double pound = 0.45359237;
constexpr double btu = 1055.05585262;
constexpr double standard_gravity = 9.80665;

std::string unit_complaint(const std::string& text, const char* si_unit = any_unit) {
    return complaint_of([&] { parse_quantity(text, si_unit); });
}

Case rod_with(const std::string& constants, const Strings& settings = {}) {
    return case_of(R"({"constants": {)" + constants + R"(},
        "domain": {"size": ["5 m"]}, "grid": {"dx": 1}, "stop": {"time": "2 s"},
        "material": {"density": 1, "conductivity": 1, "specific_heat": 1},
        "heat": {"initial_temperature": "300 K"}, "boundaries": {"x_min": "wall", "x_max": "wall"}})",
                   settings);
}

}  // namespace

TEST_SUITE_BEGIN("reading");

TEST_CASE("a unit has the same value in a key and in a constant") {
    const std::vector<Spellings> table{
        {"W/(m K)", 1, "W/m°C;W/(mK);W/m-K;W/m.K;W/m*K;W/mC;W/m/K;Wm-1K-1;W·m⁻¹·K⁻¹;[W/m/K]"},
        {"W/(m K)", 1, "watts per metre kelvin;W / (m K);W/m deg C;W m^(-1) K^(-1)"},
        {"W/(m K)", 1e3, "W/mmK;kW/mK"},
        {"W/(m K)", 1.163, "kcal/m h degC;kcal/mh°C;kcal/hm°C"},
        {"W/(m K)", btu / 3600 / foot * 1.8, "Btu/h ft degF;Btu/hr-ft-F;BTU/h*ft*R"},
        {"W/(m^2 K)", 1, "W/m2K;W/(m2K);W/m²°C;W/m^2 K"},
        {"W/(m^2 K)", btu / 3600 / square(foot) * 1.8, "Btu/(h·ft²·°F);Btu/hft2F"},
        {"J/(kg K)", 1e3, "kJ/kgK;kJ/kg°C;J/gK"},
        {"Pa s", 1e-3, "cP;cp;mPas;mPa.s;mPa-s;centipoise;mNs/m2"},
        {"Pa s", 1, "kg/m s;Ns/m2;N/m^2*s;Pas"},
        {"Pa s", 1.0 / 3600, "kg/m h;kg/mh"},
        {"m^2/s", 1e-6, "cSt;mm2/s;mm²s⁻¹"},
        {"m/s", 0.44704, "mph;mi/h;miles per hour"},
        {"m/s", 1, "mm/ms;m s-1"},
        {"m/s^2", 1, "ms^-2;metres per second squared"},
        {"m", 1e-6, "micron;microns;µm;micrometres"},
        {"m", 1.5e-3, "mm/2*3;mm*3/2"},
        {"s", 1e-3, "ms;msec"},
        {"K", 274.15, "degrees Celsius;degrees C;° C;℃;oC;deg. C;centigrade"},
        {"K", 460.67 / 1.8, "°F;degrees Fahrenheit"},
        {"K", 1e-3, "mK"},
        {"K/s", 1e3, "K/ms"},
        {"1/K", 1e-6, "um/mK;µm/m°C;ppm/K"},
        {"1/K", 1.8, "1/F;in/in°F"},
        {"Pa", standard_gravity, "mmH2O;mm H2O;mmWC;mm of water"},
        {"Pa", standard_gravity * 25.4, "inH2O;inches of water"},
        {"Pa", standard_gravity * 13.5951, "mmHg;mm Hg"},
        {"Pa", standard_gravity * pound / square(0.0254), "psi;psig;lbf/sq in"},
        {"Pa", 1e5, "bar;barg;bar(g)"},
        {"N/m", 1e-3, "dyn/cm;mN/m;mNm-1"},
        {"J", 1, "Nm;N-m"},
        {"kg/m^3", 1e3, "g/cc;gcm-3"},
        {"m^3/s", 1e-3 / 60, "lpm;L/min;litres per minute"},
        {"m^3/s", foot * foot * foot / 60, "cfm;cubic feet per minute"},
        {"1/s", std::numbers::pi / 30, "rpm;rev/min"},
        {"1", std::numbers::pi / 180, "deg;°;degrees"},
        {"1", std::numbers::pi, "pi"},
        {"F/m", 1, "F/m"}};
    for (const Spellings& row : table) {
        for (const std::string& unit : split(row.typed, ';')) {
            INFO(unit);
            CHECK(parse_quantity("1 " + unit, row.si_unit).value_or(0) == near(row.value, 1e-12));
            CHECK(parse_quantity("1 " + unit, any_unit).value_or(0) == near(row.value, 1e-12));
        }
    }
}

TEST_CASE("a key's dimension settles two readings, and a constant is told how to write each") {
    const std::vector<std::tuple<const char*, const char*, double>> unclear{
        {"1 kg/ms", "Pa s", 1e3}, {"1 ms^-1", "m/s", 1e3}, {"1 mK/W", "m K/W", 1e-3}};
    for (const auto& [text, si_unit, other_value] : unclear) {
        CHECK(parse_quantity(text, si_unit).value_or(0) == near(1, 1e-12));
        const Strings quoted = split(unit_complaint(text), '"');
        REQUIRE(quoted.size() == 7);
        CHECK(parse_quantity(quoted[3], any_unit).value_or(0) == near(other_value, 1e-12));
        CHECK(parse_quantity(quoted[5], any_unit).value_or(0) == near(1, 1e-12));
    }
}

TEST_CASE("what only looks like a product of units is refused") {
    for (const std::string& unit :
         split("KW;J/Kg;KJ/kgK;Mpa;kmh;kms/h;mls/min;Nm3/h;m3/H;mps;cps;psia;sccm;ccm;ton;cycles/s;"
               "MBtu;hW;mdegC;degC*2;cal/g deg;lb/in2;kg/cm2;lb s/ft2;W mK^-1;mm - dx;m/0;m^0.5",
               ';')) {
        CHECK_MESSAGE(!unit_complaint("1 " + unit).empty(), unit);
    }
    CHECK(contains(unit_complaint("1 KPa", "Pa"), "write kPa"));
    CHECK(contains(unit_complaint("1 mph", "m"), "wrong dimension"));
    CHECK(contains(unit_complaint("1 W/mmK", "W/(m^2 K)"), "wrong dimension"));
    CHECK(contains(unit_complaint("30 degrees", "K"), "wrong dimension"));
}

TEST_CASE("a unit that is also a constant's name is refused only where both could be meant") {
    const auto said = [](const std::string& constants, const Strings& settings = {}) {
        return complaint_of([&] { rod_with(constants, settings); });
    };
    CHECK(contains(said(R"("L": 3, "a": "2 L")"), "constants.a: in \"2 L\", L could be the unit"));
    CHECK(contains(said(R"("L": 3, "h": 2, "a": "2 L/h")"), "Write \"2*L/h\""));
    CHECK(contains(said(R"("L": 3, "a": "2 pi L")"), "Write \"2*pi*L\""));
    CHECK(contains(said(R"("L": 3)", {R"(domain.size=["2 L"])"}), "Write \"2*L\""));
    CHECK(contains(said("", {R"(measure={"a": {"mean": "2 T"}})"}), "Write \"2*T\""));

    const Case keys = rod_with(R"("m": 7, "K": 7, "s": 7)");
    CHECK(keys.grid.size[0] == 5);
    CHECK(keys.stop.time == 2);
    CHECK(keys.heat.initial_temperature.at({}) == 300);
    CHECK(rod_with(R"("L": "2 L")").constants.at("L") == near(2e-3, 1e-12));
    CHECK(rod_with(R"("L": 3, "a": "2 L/s")").constants.at("a") == near(2e-3, 1e-12));
    CHECK(rod_with(R"("L": 3, "a": "2 litres")").constants.at("a") == near(2e-3, 1e-12));
    CHECK(rod_with(R"("P": "10 W", "W": "2*P")").constants.at("W") == 20);
    const Case same = rod_with(R"("mm": 0.001, "a": "2 mm")", {"heat.source=1e3*a"});
    CHECK(same.constants.at("a") == near(2e-3, 1e-12));
    CHECK(!same.physical_constants.contains("mm"));
}

TEST_CASE("the manual lists the reader's symbols, with their values and prefixes") {
    const std::string page = read_text(source_folder / "docs/units.md", 1 << 20);
    const Strings lines = split(trimmed(page.substr(page.find("| Symbols |"))), '\n');
    REQUIRE(lines.size() == listed_units().size() + 2);
    const std::map<std::string, int> decades{
        {"f", -15}, {"p", -12}, {"n", -9}, {"u", -6}, {"m", -3}, {"c", -2}, {"d", -1},
        {"", 0},    {"da", 1},  {"h", 2},  {"k", 3},  {"M", 6},  {"G", 9},  {"T", 12}};
    for (std::size_t k = 0; k < listed_units().size(); ++k) {
        const Strings cells = split(lines[k + 2], '|');
        CHECK(trimmed(cells[1]) == listed_units()[k].symbols);
        CHECK(trimmed(cells[4]) == listed_units()[k].prefixes);
        const std::string in_si = trimmed(cells[3]) + " ";
        const double size = parse_number(in_si.substr(0, in_si.find(' '))).value_or(0);
        const Unit si_unit(trimmed("1" + in_si.substr(in_si.find(' '))));
        for (const std::string& symbol : split(trimmed(cells[1]), ' ')) {
            for (const std::string& prefix : split(" " + trimmed(cells[4]), ' ')) {
                INFO(prefix, symbol);
                const Unit unit = unit_of_symbol(prefix + symbol).value_or(Unit("1"));
                CHECK(unit.has_dimension_of(si_unit));
                CHECK(unit.in_si(1) - unit.in_si(0) ==
                      near(size * std::pow(10, decades.at(prefix)), 1e-6));
            }
        }
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
