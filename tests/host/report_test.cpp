// What a user reads: units, the terminal, and the pictures of a report.
#include <numbers>

#include "host/report/image.hpp"
#include "host/report/plane.hpp"
#include "host/report/report.hpp"
#include "host/report/volume.hpp"
#include "tests/support/harness.hpp"

namespace lbm::test {
namespace reports {

const std::string rod = R"x({
  "constants": {"D": "1 mm", "U": "2 cm/s", "A": "D^2", "plain": 7, "tenth": "1/10"}, "domain": {"size": ["16*D", "10*D"]}, "grid": {"dx": "D/6"},
  "material": {"name": "water", "at": "20 degC"}, "flow": {"initial_velocity": ["U", 0]}, "heat": {"initial_temperature": "20 degC"},
  "boundaries": {"x_min": {"type": "inlet", "velocity": ["U", 0], "temperature": "20 degC"}, "x_max": "outlet", "y_min": "symmetry", "y_max": "symmetry"},
  "bodies": {"rod": {"sphere": {"centre": ["4*D", "5*D"], "radius": "D/2"}, "temperature": "25 degC"}}, "stop": {"steps": 300},
  "measure": {"drag": {"force": "rod", "axis": "x"}, "heat": {"heat_flow": "rod"}, "warm": {"max": "T", "unit": "degC"}}})x";

Measure measure_of(const std::string& text) {
    return case_of(rod, {"measure.it=" + text}).measures.back();
}

/// Counts the labels that overlap, are tiny or cut off, players that show the wrong frame, and a
/// page that is too wide.
const std::string label_check = R"x(<script>
let faults = 0;
for (const player of document.querySelectorAll(".player")) {
  const shown = () => [...player.querySelectorAll("figure")].map(f => f.offsetWidth > 0);
  const slider = player.querySelector("input");
  faults += shown().indexOf(true) != slider.max;
  slider.value = 1;
  slider.dispatchEvent(new Event("input"));
  faults += shown().indexOf(true) != 1 || shown().lastIndexOf(true) != 1;
}
faults += document.documentElement.scrollWidth > window.innerWidth;
for (const svg of document.querySelectorAll("svg")) {
  const whole = svg.getBoundingClientRect();
  const boxes = [...svg.querySelectorAll("text")].filter(t => t.textContent).map(t => t.getBoundingClientRect());
  boxes.forEach((a, k) => {
    faults += a.height > 0 && Math.max(a.height, a.width) < 7;
    faults += a.left < whole.left - 2 || a.right > whole.right + 2 || a.bottom > whole.bottom + 2;
    for (const b of boxes.slice(k + 1))
      faults += Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
  });
}
document.body.textContent = "faults: " + faults + ", figures: " + Math.min(document.querySelectorAll("svg").length, 1);
</script>)x";

TEST_SUITE_BEGIN("reports");

TEST_CASE("a measurement has its unit where that can be known, and none where it cannot") {
    const std::map<std::string, std::string> units{
        {R"({"force": "rod", "axis": "y"})", "N/m"},
        {R"({"flow_rate": "x_min"})", "m^2/s"},
        {R"({"time_mean": "heat"})", "W/m"},
        {R"({"frequency": "drag"})", "Hz"},
        {R"({"integral": "density*ux", "over": "x_max"})", "kg/(m s)"},
        {R"x({"integral": "0.5*density*(ux^2 + uy^2)"})x", "J/m"},
        {R"x({"max": "dynamic_viscosity*shear_rate"})x", "Pa"},
        {R"x({"formula": "drag/(0.5*density*U^2*D)"})x", "1"},
        {R"x({"formula": "sqrt(A)*U/kinematic_viscosity"})x", "1"},
        {R"x({"formula": "heat/(pi*D*warm)"})x", "W/(m^2 K)"},
        {R"({"formula": "drag/998"})", ""},
        {R"({"formula": "drag*plain"})", ""},
        {R"({"formula": "drag*tenth"})", ""},
        {R"({"mean": "ux + p"})", ""},
        {R"({"mean": "T - 273.15"})", ""},
        {R"({"formula": "plain", "unit": "mm"})", "m"}};
    for (const auto& entry : units)
        CHECK_MESSAGE(measure_of(entry.first).si_unit == entry.second, entry.first);
}

TEST_CASE("a unit is converted for showing, and one that does not fit is refused") {
    const Case setup = case_of(rod, {"measure.drag.unit=mN/m"});
    const std::vector<Strings> rows = measurement_rows(setup, {3.6964688e-5, 12.345678, 298.15});
    CHECK(rows[1][1] == "0.036965 mN/m");
    CHECK(rows[2][1] == "12.346 W/m");
    CHECK(rows[3][1] == "25 degC");
    CHECK_THROWS_WITH(case_of(rod, {"measure.drag.unit=N"}), doctest::Contains("Give it in N/m"));
    CHECK_THROWS_WITH(measure_of(R"({"mean": "T - 293.15", "unit": "degC"})"),
                      doctest::Contains("may be a difference"));
    CHECK_THROWS_WITH(measure_of(R"({"time_mean": "drag", "until": "1 K"})"),
                      doctest::Contains("wrong dimension"));
}

TEST_CASE("formulas use the material, unless a constant or a measurement has that name") {
    const Strings weight{R"(flow.body_force=["2*density", 0])"};
    CHECK(case_of(rod, weight).flow.body_force.at({})[0] == near(2 * 998.2, 1e-4));
    CHECK(case_of(rod, {weight[0], R"(constants={"D": 1e-3, "U": 0.02, "density": 3})"})
              .flow.body_force.at({})[0] == 6);
    CHECK(
        case_of(rod, {R"(measure={"density": {"mean": "rho"}, "twice": {"formula": "2*density"}})"})
            .measures[1]
            .of.uses(0));
    CHECK(measure_of(R"({"formula": "thermal_expansion*warm"})").si_unit == "1");
    CHECK_THROWS_WITH(measure_of(R"({"formula": "densty"})"), doctest::Contains("density"));
    CHECK_THROWS_WITH(case_of(rod, {"grid.dx=kinematic_viscosity/U"}),
                      doctest::Contains("has no value here"));
}

TEST_CASE("tables fit 80 columns and lose no word, and check ends with a verdict") {
    const Sandbox sandbox;
    sandbox.write("case.json", rod);
    const Reply checked = sandbox.run("check case.json");
    CHECK(checked.out.ends_with("The case is sound.\n"));
    CHECK(sandbox.run("check case.json --set constants.U=20").out.ends_with(" to mend.\n"));
    const Reply study =
        sandbox.run("refine --dx 1mm 0.5mm 0.25mm " + shipped("start/heated_cavity"));
    CHECK((study.code == 0 && contains(study.out, "W/m") && contains(study.out, "monotonic")));
    const Reply run = sandbox.run(shipped("start/cold_plate") + " --out o");
    CHECK(contains(run.out, "Shah and London 1978"));
    CHECK((sandbox.json("o/summary.json")["units"]["pressure_drop"] == "Pa"));
    for (const std::string& line : split(checked.out + study.out + run.out, '\n'))
        CHECK_MESSAGE(replaced(line, "±", "+").size() <= 80, line);
}

TEST_CASE("the shell completes commands, options and their values") {
    const Sandbox sandbox;
    sandbox.write("try", fmt::format(R"x(source {}/scripts/completion.bash
try() {{ COMP_WORDS=(lbm-gpu "$@"); COMP_CWORD=$#; _lbm_gpu {}; echo "${{COMPREPLY[*]}}"; }}
try re; try refine --un; try case.json --precision s)x",
                                     source_folder.string(), program));
    CHECK(sandbox.shell("bash try").out == "refine\n--until\nsingle\n");
}

TEST_CASE("contours, outlines and streamlines of a circle lie on it") {
    const auto radius = [](const Spot& p) { return std::hypot(p[0] - 20, p[1] - 20); };
    const lbm::Image blank{{40, 40}, {}};
    const lbm::Image cone = blank.map([&](int i, int j) { return radius({i + 0.5, j + 0.5}); });
    const lbm::Image holed =
        cone.map([&](int i, int j) { return cone.at(i, j) < 9.3 ? undefined : 1; });
    for (const auto& pieces : {contour(cone, 9.3), outline(holed, [&](const Spot& p) {
                                                       return radius(p) < 9.3;
                                                   }).edges}) {
        double length = 0;
        for (const Polyline& piece : pieces) {
            CHECK(radius(piece[0]) == near(9.3, 0.003));
            length += std::hypot(piece[1][0] - piece[0][0], piece[1][1] - piece[0][1]);
        }
        CHECK(length == near(2 * std::numbers::pi * 9.3, 0.005));
    }
    const auto lines = streamlines({blank.map([](int, int j) { return 19.5 - j; }),
                                    blank.map([](int i, int) { return i - 19.5; })},
                                   {2, 2});
    CHECK(lines.size() > 5);
    for (const Polyline& line : lines) CHECK(radius(line.back()) == near(radius(line[0]), 0.02));
}

TEST_CASE(
    "an isosurface of a ball has its area, and a streamline of a vortex stays on its circle") {
    double area = 0;
    const Point centre{11.8, 12.1, 12.3};
    for_each_facet(
        {{}, {24, 24, 24}},
        [&](const Index3& at) {
            return norm(1.0 * at + Point{0.5, 0.5, 0.5} - centre) - 9;
        },
        [&](const Facet& facet) {
            area += facet.facing();
            CHECK(inner(facet.normal, facet.at - centre) == near(9, 0.005));
        });
    CHECK(area == near(4 * std::numbers::pi * 81, 0.01));

    const Simulation vortex(case_of(R"x({
      "domain": {"size": [24, 24, 4]}, "grid": {"dx": 1, "dt": 1}, "material": {"density": 1, "kinematic_viscosity": 0.1},
      "flow": {"initial_velocity": ["(12 - y)/1e3", "(x - 12)/1e3", 0], "disturbance": 0}, "stop": {"steps": 1},
      "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": "wall", "z_min": "periodic", "z_max": "periodic"}})x"));
    const auto line = streamline(Volume(vortex.solver, vortex.solver.block), {19, 12, 2});
    CHECK(line.size() > 100);
    for (const Point& p : line) CHECK(std::hypot(p[0] - 12, p[1] - 12) == near(7, 0.002));
}

TEST_CASE("a mid-plane shows no flow that only crosses it, and a conductor has its outline") {
    const std::string box = R"x({
      "domain": {"size": [12, 12, 12], "origin": [-6, -6, -6]}, "grid": {"dx": 1, "dt": 1}, "stop": {"steps": 1},
      "material": {"density": 1, "kinematic_viscosity": 0.1, "conductivity": 0.1, "specific_heat": 1},
      "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": "wall", "z_min": "wall", "z_max": "wall"}})x";
    const Simulation swirl(
        case_of(box, {R"(flow={"initial_velocity": ["-y/1e3", "x/1e3", 0], "disturbance": 0})"}));
    CHECK(contains(plane_html(swirl.solver, 2), R"(class="stream")"));
    CHECK(!contains(plane_html(swirl.solver, 1), R"(class="stream")"));
    const Simulation ball(case_of(
        box,
        {R"(heat={"initial_temperature": "300 + x"})",
         R"(bodies.ball={"sphere": {"centre": [0, 0, 0], "radius": 3}, "material": "copper"})"}));
    CHECK(contains(plane_html(ball.solver, 2), R"(class="edge")"));
}

TEST_CASE("a report stays small with many frames and measurements, and shows a run that goes on") {
    const Sandbox sandbox;
    Json json = Json::parse(rod);
    for (int k = 0; k < 400; ++k)
        json["measure"][fmt::format("probe{}", k)] = {{"value", "ux"}, {"at", {3e-5 * k, 2e-3}}};
    json["output"] = {{"every", 1e-9}, {"history_every", 1e-9}, {"fields", {"pressure"}}};
    sandbox.write("many.json", json.dump());
    REQUIRE(sandbox.run("many.json").code == 0);
    const std::string report = sandbox.read("many.out/report.html");
    CHECK((report.size() < 5000000 && contains(report, "The rest is left out")));
    CHECK(contains(report, "39 of 301 frames"));  // every eighth, and the last
    CHECK(contains(report, "t = 0.075 s</figcaption>"));

    sandbox.write("case.json", rod);
    const Reply watched = sandbox.shell(
        program +
        " case.json --set stop.steps=1e9 --set output.checkpoint_every=1 & for k in $(seq 600); do "
        "cp case.out/report.html early.html && break; sleep 0.1; done; kill $!; wait $!");
    CHECK(watched.code == 143);
    const std::string early = sandbox.read("early.html");
    CHECK((contains(early, "The run is not done") && contains(early, " N/m")));
    CHECK(contains(early, "Vorticity"));
    CHECK(contains(sandbox.read("case.out/report.html"), "not final. Go on with --resume"));
}

TEST_CASE("a report zooms to a small body, and in Chromium none of its labels overlap") {
    const Sandbox sandbox;
    sandbox.write("case.json", rod);
    const Strings commands{
        "case.json --set output.every=2ms",
        shipped("paper/fuse_transient") + " --set output.every=1",
        shipped("parts/bifurcation") + " --set grid.dx=0.2mm --force",
        shipped("start/cold_plate"),
        shipped("start/heated_channel") + " --set domain.size.0=20mm --set 'stop={\"steps\": 50}'",
        shipped("start/sessile_drop") + " --set 'stop={\"steps\": 50}'",
        "refine --dx 1mm 0.5mm 0.25mm " + shipped("start/heated_cavity"),
        "sweep case.json --vary constants.U=1cm/s,2cm/s"};
    std::string pages;
    for (std::size_t k = 0; k < commands.size(); ++k) {
        const Reply reply = sandbox.run(fmt::format("{} --out o{}", commands[k], k));
        REQUIRE_MESSAGE((reply.code == 0 || reply.code == 4), reply.errors);
        pages += sandbox.read(fmt::format("o{}/report.html", k));
    }
    const std::string first = sandbox.read("o0/report.html");
    for (const char* part :
         {"round the bodies", "x (mm)", "Vorticity", R"(class="stream")", R"(class="contour")",
          R"(class="edge")", R"(class="player")", "rod: wall shear", "rod: heat flux"})
        CHECK_MESSAGE(contains(first, part), std::string(part));
    for (const char* part : {"time (ms)", "rod: pressure", "no true transient",
                             "constants.U (cm/s)", "heat (W/m)</th>", "rms error (K)"})
        CHECK_MESSAGE(contains(pages, part), std::string(part));
    if (sandbox.shell("command -v chromium").code != 0) {
        MESSAGE("chromium is not installed, so the reports were not opened");
        return;
    }
    sandbox.write("all.html", pages + label_check);
    for (const int width : {1200, 400}) {
        const Reply seen = sandbox.shell(fmt::format(
            "chromium --headless --no-sandbox --disable-gpu --disable-background-networking "
            "--enable-logging=stderr --user-data-dir=profile --window-size={},900 --dump-dom "
            "all.html",
            width));
        CHECK_MESSAGE(!seen.says(":CONSOLE"), seen.errors);
        CHECK_MESSAGE(
            contains(seen.out, "faults: 0, figures: 1"),
            seen.out.substr(seen.out.size() - std::min<std::size_t>(seen.out.size(), 100)));
    }
}

TEST_SUITE_END();

}  // namespace reports
}  // namespace lbm::test
