// Case files and tables as people write them, and what `check` makes of them.
#include <iconv.h>

#include "host/base/resources.hpp"
#include "host/formula/table_file.hpp"
#include "host/formula/units.hpp"
#include "host/plan/check.hpp"
#include "tests/support/part_files.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace {

const std::string heated_channel = shipped("start/heated_channel");

/// All that the reader and `check` say against a case.
std::string objections(const std::string& text, const Strings& settings = {}) {
    Verdict found;
    const std::string error =
        complaint_of([&] { found = check_plan(Plan(case_of(text, settings), {})); });
    return error + joined(found.refusals, "\n") +
           (found.warnings.empty() ? "" : "warning: " + joined(found.warnings, "\n"));
}

std::string encoded(std::string text, const char* encoding) {
    std::string bytes(4 * text.size(), '\0');
    char* in = text.data();
    char* out = bytes.data();
    std::size_t in_left = text.size();
    std::size_t out_left = bytes.size();
    iconv_t converter = iconv_open(encoding, "UTF-8");
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    return bytes.substr(0, bytes.size() - out_left);
}

}  // namespace

TEST_SUITE_BEGIN("reading");

TEST_CASE("units are converted however they are spelt") {
    const std::vector<std::tuple<const char*, const char*, double>> spellings{
        {"0.5 mm", "m", 5e-4},         {"5µm", "m", 5e-6},
        {"5 μm", "m", 5e-6},           {" 2e-3 ", "m", 2e-3},
        {"20 °C", "K", 293.15},        {"68 degF", "K", 293.15},
        {"1e-6 m²/s", "m^2/s", 1e-6},  {"1 cSt", "m^2/s", 1e-6},
        {"1 mPa·s", "Pa s", 1e-3},     {"4.18 kJ/(kg °C)", "J/(kg K)", 4180},
        {"0.6 W/mK", "W/(m K)", 0.6},  {"0.6 W/mK", any_unit, 0.6},
        {"10 W/m²K", "W/(m^2 K)", 10}, {"3e-3 1/K", "1/K", 3e-3},
        {"10 min", "s", 600},          {"0.1%", "1", 1e-3}};
    for (const auto& spelling : spellings) {
        INFO(std::string(std::get<0>(spelling)));
        CHECK(parse_quantity(std::get<0>(spelling), std::get<1>(spelling)).value_or(0) ==
              near(std::get<2>(spelling), 1e-12));
    }
    CHECK(parse_difference("0.5 degC").value_or(0) == near(0.5, 1e-12));
}

TEST_CASE("encodings, line ends, comments and trailing commas change nothing") {
    const std::string text =
        "{ // a rod, with a comma, \r\n\"title\": \"é, ]\", \"domain\": {\"size\": [\"1 mm\",],}, "
        "\"grid\": {\"dx\": \"50 µm\"}, /* , */\r\n"
        R"("material": {"name": "Water", "at": "28 °C"}, "heat": {"collision": "BGK", "initial_temperature": "300"},
        "boundaries": {"x_min": "Wall", "x_max": "wall",}, "stop": {"steps": "10"}, })";
    for (const std::string& bytes : {text, "\xEF\xBB\xBF" + text, encoded(text, "UTF-16"),
                                     encoded(text, "UTF-16BE"), encoded(text, "WINDOWS-1252")}) {
        const Case setup = case_of(decode_text(bytes, "case.json"));
        CHECK(setup.title == "é, ]");
        CHECK(setup.grid.cells[0] == 20);
        CHECK(setup.options.heat_collision == Collision::bgk);
        CHECK(setup.material.density == near(996.24, 1e-4));
    }
}

TEST_CASE("named gases have an ideal gas's density, and a named solid conducts but cannot flow") {
    const auto named = [](const std::string& name, Strings settings = {}) {
        settings.push_back(R"(material={"name": ")" + name + R"(", "at": 300})");
        return case_of(heated_channel, settings).material;
    };
    CHECK(named("nitrogen").density == near(101325 * 0.028013 / (8.31446 * 300), 1e-3));
    CHECK(named("carbon dioxide").density == near(101325 * 0.04401 / (8.31446 * 300), 1e-2));
    CHECK(contains(complaint_of([&] { named("copper"); }), "cannot flow"));
    const auto rod = [](const char* material) {
        return case_of(shipped("paper/fuse"), {material});
    };
    CHECK(rod(R"(material={"name": "Aluminum"})").material.diffusivity() == near(97e-6, 0.01));
    CHECK(contains(joined(rod(R"(material={"name": "silicon", "at": 500})").warnings, ""),
                   "room temperature"));
    CHECK(contains(complaint_of([&] { rod("material=copper"); }), R"({"name": "copper")"));
}

TEST_CASE("tables are read as spreadsheets save them") {
    for (const char* text :
         {"y,u\n0.5,1.25\n1,-2\n", "Profile 1\n\ny;u\n0,5;1,25\n;\n1;-2\n",
          "# note\n0.5\t1.25\n\n1\t-2", "y u\n 0.5   1.25\n 1  -2\n",
          "\"y\",\"u\"\n\"0,5\",\"1,25\"\n\"1\",\"-2\"\n", "y\tu\n0,5\t1,25\n1\t-2\n"}) {
        CHECK((parse_table(text, "t.csv").columns ==
               std::vector<std::vector<double>>{{0.5, 1}, {1.25, -2}}));
    }
    CHECK(contains(complaint_of([] { parse_table("0,1\n1,x\n2,3,4\n3,4\n", "t.csv"); }),
                   "t.csv:2: is not a row of 2 numbers. Mend it, or start it with #\nt.csv:3"));
    CHECK(contains(complaint_of([] { parse_table("0;1.5\n1;1,000\n", "t.csv"); }),
                   "mixes points and commas"));
}

TEST_CASE("a table's headings say which column is the position, and in what unit") {
    const Sandbox sandbox;
    for (const char* text : {"y (mm),T\n0.1,1e-4\n0.2,2e-5\n", "T;Y [um]\n1e-4;100\n2e-5;200\n"}) {
        sandbox.write("t.csv", text);
        const std::string setting = fmt::format(
            R"(measure={{"e": {{"error": "T", "table": "{}/t.csv"}}}})", sandbox.path.string());
        const Reference table = case_of(heated_channel, {setting}).measures[0].reference.value();
        CHECK(table.points({})[1][1] == near(2e-4, 1e-12));
        CHECK(table.table.columns.back()[1] == 2e-5);
    }
}

TEST_CASE("all of a file's errors come at once, with line and key") {
    const std::string said = objections(
        "{\n\"domain\": {\"size\": [1]},\n\"grid\": {\"dx\": \"1 s\", \"dx\": \"1 "
        "kg\"},\n\"flow\": {\"colision\": \"bgk\"}\n}");
    for (const char* part :
         {"case.json:3: grid.dx: is given twice",
          "case.json:3: grid.dx: \"1 kg\" has the wrong dimension", "boundaries.x_max: is missing",
          "case.json:4: flow.colision: is an unknown key. Did you mean \"collision\"?",
          "material.density: is missing", "stop: must say"}) {
        CHECK_MESSAGE(contains(said, part), said);
    }
    CHECK(contains(objections("{\n\"grid\": {\n\"dx\": 1 mm}}"),
                   "case.json:3: is not valid JSON after grid.dx"));
}

TEST_CASE("each mistake is met with its cause and its mend") {
    const std::string lid = shipped("benchmarks/lid_cavity");
    const std::string bubble = shipped("paper/bubble_air");
    const std::string cylinder = shipped("benchmarks/cylinder_steady");
    const std::vector<std::tuple<std::string, Strings, const char*>> mistakes{
        {heated_channel, {"grid.dx=0,5 mm"}, "decimal point"},
        {heated_channel, {"heat.initial_temperature=20 C"}, "coulomb. Write \"20 degC\""},
        {heated_channel, {"grid.dx=30 um"}, "not a whole number. Set grid.dx to 3.125e-05"},
        {heated_channel, {"grid.dx=1e-12"}, "more than the limit"},
        {heated_channel, {"constants.H=q", "constants.q=H"}, "circle: H -> q -> H"},
        {heated_channel, {"heat.source=sqrt(x - 1)"}, "heat.source: the formula is NaN at"},
        {heated_channel, {"heat.source=" + std::string(5000, '(')}, "longer than the limit"},
        {heated_channel, {"heat.source=Q*2"}, "Did you mean \"q\"?"},
        {heated_channel, {"constants.h=1"}, "no such constant"},
        {heated_channel,
         {R"(profiles={"../up": {"from": [0, 0], "to": [0, 1e-4]}})"},
         "cannot be a name"},
        {heated_channel, {R"(measure={"=1+1": {"mean": "T"}})"}, "cannot be a name"},
        {heated_channel,
         {R"(measure={"a": {"formula": "b"}, "b": {"formula": "a"}})"},
         "in a circle"},
        {heated_channel, {"measure.T_wall.at=[1, 0]"}, "outside the domain"},
        {heated_channel, {"material.at=400 K"}, "outside the table for water"},
        {heated_channel, {"boundaries.x_max=wall"}, "with no outlet the pressure would run away"},
        {heated_channel,
         {R"(boundaries.x_max={"type": "inlet", "velocity": [0.008, 0]})"},
         "Make one face an \"outlet\""},
        {heated_channel, {"boundaries.x_max=periodic"}, "its partner x_min is not"},
        {shipped("paper/channel_1"), {"grid.dx=12.5um"}, "heat.collision: is unstable in a stream"},
        {shipped("paper/channel_1"), {"grid.dx=25um"}, "the cell Péclet number is 51.1"},
        {heated_channel,
         {"boundaries.x_min=wall", "boundaries.x_max=wall"},
         "the domain is insulated"},
        {lid,
         {"domain.size=[100, 100]", "grid.dx=1", "grid.dt=1"},
         "the run would diverge. Run with --set grid.dx=0.04 --set grid.dt=auto"},
        {lid,
         {"domain.size=[30, 30]", "grid.dx=0.5", "boundaries.y_max.velocity.0=10",
          R"(material={"name": "air", "at": 293})"},
         R"(set flow.turbulence to "les")"},
        {lid, {"boundaries.y_max.velocity=[0, 1]"}, "make this face an inlet"},
        {cylinder,
         {R"(bodies.cylinder={"box": {"min": [-1, -1], "max": [0.1, 1]}})"},
         "the inlet is blocked"},
        {cylinder,
         {R"(bodies.cylinder={"box": {"min": [1, 0], "max": [1.1, 0.41]}})"},
         "the inlet is blocked"},
        {bubble, {"boundaries.x_min=outlet", "two_phase.scheme=liang"}, "has no bodies, inlets"},
        {bubble, {"heat={}"}, "heat: is not supported with two_phase"},
        {bubble,
         {R"(bodies={"pin": {"level_set": "x"}})", "two_phase.scheme=liang"},
         "has no bodies"},
        {bubble, {"two_phase.interface=x^2 + y^2 - R^2"}, "no distance"},
        {bubble, {"grid.dx=20 um"}, "too few to hold the profile"},
        {"{\"title\": " + std::string(100, '['), {}, "nested deeper than the limit"}};
    for (const auto& [text, settings, expected] : mistakes) {
        const std::string said = objections(text, settings);
        CHECK_MESSAGE(contains(said, expected), said);
    }
}

TEST_CASE("every shipped case passes check without a word, and has an expectation") {
    int count = 0;
    for (const auto& entry : resources()) {
        if (!entry.first.starts_with("cases/") || !entry.first.ends_with(".json")) continue;
        const std::string file = source_folder / entry.first;
        CHECK(objections(file) == "");
        CHECK(std::ranges::any_of(case_of(file).measures, [](const Measure& m) {
            return std::isfinite(m.expect) && !m.source.empty();
        }));
        ++count;
    }
    CHECK(count > 30);
}

TEST_CASE(
    "the named materials match the paper's tables within 0.2 %, or to the digits printed there") {
    const auto named = [](const std::string& name, const std::string& at) {
        return case_of(heated_channel,
                       {fmt::format(R"(material={{"name": "{}", "at": "{}"}})", name, at)})
            .material;
    };
    const auto matches = [](double ours, double printed, double last_digit) {
        CHECK(std::fabs(ours - printed) <= std::max(2e-3 * printed, last_digit / 2));
    };
    const Material water = named("water", "301 K");
    const Material air = named("air", "333.5 K");
    for (const Point& row : std::vector<Point>{{water.density, 996.279, 1e-3},
                                               {water.viscosity, 8.382e-7, 1e-10},
                                               {water.conductivity, 0.611, 1e-3},
                                               {water.specific_heat, 4180.333, 1e-3},
                                               {air.density, 1.059, 1e-3},
                                               {air.specific_heat, 1008.045, 1e-3},
                                               {air.conductivity, 0.029, 1e-3},
                                               {air.diffusivity(), 2.702e-5, 1e-8},
                                               {air.viscosity, 1.90e-5, 1e-7},
                                               {air.expansion, 3.004e-3, 1e-6}}) {
        matches(row[0], row[1], row[2]);
    }
    for (const std::string pair : {"air", "100c", "80c", "25c"}) {
        const TwoPhase printed = case_of(shipped("paper/bubble_" + pair)).phases;
        const std::string at = pair == "air" ? "25 degC" : replaced(pair, "c", " degC");
        const Material liquid = named(pair == "air" ? "water" : "saturated_water", at);
        const Material gas = named(pair == "air" ? "air" : "saturated_steam", at);
        matches(liquid.density, printed.liquid.density, 1e-3);
        matches(gas.density, printed.gas.density, 1e-3);
        matches(liquid.viscosity, printed.liquid.viscosity, 1e-10);
        matches(gas.viscosity, printed.gas.viscosity, 1e-10);
        if (pair != "air") matches(gas.surface_tension, printed.surface_tension, 1e-3);
    }
}

TEST_CASE("the reader, the schema and the case reference know the same keys") {
    std::set<std::string> read;
    for (const Recipe& recipe : recipes(8, true))
        read.merge(case_of(random_case(recipe)).keys_known);
    const Sandbox sandbox;
    sandbox.write("a.stl",
                  "solid\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 "
                  "1\nendloop\nendfacet\n"
                  "facet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 0 1 1\nvertex 1 0 "
                  "0\nendloop\nendfacet\nendsolid\n");
    read.merge(
        case_of(
            heated_channel,
            {R"(stop.steady={"max_change": 1e-8})",
             R"(profiles={"a": {"from": [0, 0], "to": [0, 1e-4]}})",
             fmt::format(
                 R"(bodies={{"a": {{"box": {{"min": [0, 0], "max": [1, 1]}}}}, "b": {{"stl": {{"file": "{}/a.stl"}}}}}})",
                 sandbox.path.string())})
            .keys_known);

    sandbox.write("parts.json", case_of_all_parts(sandbox));
    read.merge(case_of(sandbox.path / "parts.json").keys_known);

    const Json schema = Json::parse(read_text(source_folder / "case.schema.json", 1 << 20));
    const std::string page = read_text(source_folder / "docs/case-file.md", 1 << 20);
    std::set<std::string> described;
    for (const auto& section : schema.at("$defs").items()) {
        if (!section.value().contains("properties")) continue;
        for (const auto& key : section.value().at("properties").items()) {
            described.insert(section.key() + "." + key.key());
            CHECK_MESSAGE(contains(page, "`" + key.key() + "`"), key.key());
            CHECK_MESSAGE(key.value().contains("description"), key.key());
        }
    }
    CHECK(joined({read.begin(), read.end()}, " ") ==
          joined({described.begin(), described.end()}, " "));
    for (const std::string& line : split(page, '\n')) {
        if (!line.starts_with("| `")) continue;
        const std::string key = "." + split(line, '`')[1];
        CHECK_MESSAGE(std::ranges::any_of(
                          read, [&](const std::string& known) { return known.ends_with(key); }),
                      key);
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
