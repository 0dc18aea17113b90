// Two-phase flow with contact angles, bodies, inlets and outlets.
#include <numbers>

#include "host/measure/drops.hpp"
#include "host/plan/check.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/literal_solver.hpp"
#include "tests/support/wet_case.hpp"

namespace lbm::test {
namespace wetting {

constexpr double pi = std::numbers::pi;
constexpr double tension = 4e-3;

/// Half of a slit, with a density ratio of 1000.
const std::string slit = R"x({
  "domain": {"size": [60, 15]}, "grid": {"dx": 1, "dt": 1}, "flow": {"disturbance": 0},
  "two_phase": {"liquid": {"density": 1, "kinematic_viscosity": 0.05}, "gas": {"density": 0.001, "kinematic_viscosity": 0.1},
                "surface_tension": 0.004, "mobility": 0.05, "interface": "30 - x"},
  "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "symmetry", "y_max": {"type": "wall", "contact_angle": "60 deg"}},
  "stop": {"steps": 12000},
  "measure": {"liquid": {"volume": "liquid"}, "behind": {"value": "p", "at": [3, 0]}, "ahead": {"value": "p", "at": [57, 0]}}})x";

/// The slit with a plug flow through it.
Strings stream(const Strings& more) {
    Strings all{"domain.size=[80, 22]",
                "flow.initial_velocity=[0.005, 0]",
                R"(boundaries.x_min={"type": "inlet", "velocity": [0.005, 0]})",
                "boundaries.x_max=outlet",
                "boundaries.y_max=symmetry",
                R"(measure={"gas": {"volume": "gas"}, "u": {"value": "ux", "at": [10, 0]}})"};
    all.insert(all.end(), more.begin(), more.end());
    return all;
}

TEST_SUITE_BEGIN("wetting");

TEST_CASE("the literal solver agrees on wetting walls, bodies, inlets and outlets") {
    for (const int dimensions : {2, 3}) {
        const int steps = dimensions == 2 ? 60 : 6;
        Simulation simulation(case_of(wet_duct(dimensions).dump()));
        const State expected = literal_solution(simulation.solver, steps);
        CHECK(difference(simulation.after(steps), expected, simulation.plan) < 1e-11);
    }
}

TEST_CASE(
    "a meniscus holds 2 sigma cos(theta)/H, and pulls on its wall, be that a face or a body") {
    for (const double degrees : {30, 60, 140}) {
        for (const std::string wall : {"y_max", "lid"}) {
            INFO(degrees, wall);
            Strings settings{fmt::format("boundaries.y_max.contact_angle={} deg", degrees),
                             fmt::format(R"(measure.pull={{"force": "{}", "axis": "x"}})", wall)};
            if (wall == "lid")
                settings.insert(
                    settings.end(),
                    {"domain.size=[60, 18]",
                     fmt::format(
                         R"(bodies={{"lid": {{"level_set": "15 - y", "contact_angle": "{} deg"}}}})",
                         degrees)});
            Simulation meniscus(case_of(slit, settings));
            const double before = meniscus.measure().at("liquid");
            const auto found = meniscus.finish();
            const double pull = tension * std::cos(degrees * pi / 180);
            CHECK(found.at("ahead") - found.at("behind") == near(pull / 15, 0.03));
            CHECK(found.at("pull") == near(-pull, 0.04));
            CHECK(found.at("liquid") == near(before, 1e-12));
        }
    }
}

TEST_CASE("a drop in a corner and beside a gap of one cell stays finite and keeps its mass") {
    for (const char* angle : {"30 deg", "150 deg"}) {
        Simulation drop(case_of(
            slit,
            {"domain.size=[30, 24]", "two_phase.interface=12 - hypot(x, y - 20)", "stop.steps=4000",
             R"(measure={"liquid": {"volume": "liquid"}})",
             fmt::format("boundaries.y_max.contact_angle={}", angle),
             fmt::format(R"(boundaries.x_min={{"type": "wall", "contact_angle": "{}"}})", angle),
             fmt::format(
                 R"(bodies={{"ball": {{"sphere": {{"centre": [13, 18.2], "radius": 4.9}}, "contact_angle": "{}"}}}})",
                 angle)}));
        const double before = drop.measure().at("liquid");
        CHECK(drop.finish().at("liquid") == near(before, 1e-12));
    }
}

TEST_CASE("a bubble enters with its volume, and leaves without upsetting the flow") {
    Simulation entering(case_of(
        slit,
        stream({"two_phase.interface=1000", "stop.steps=9000",
                "boundaries.x_min.phase=0.5 + 0.5*tanh(0.4*(hypot(20 - 0.005*t, y) - 12))"})));
    CHECK(entering.finish().at("gas") == near(pi / 2 * (144 + square(5 * pi) / 48), 5e-3));

    Simulation leaving(case_of(slit, stream({"two_phase.interface=hypot(x - 52, y) - 13"})));
    const double volume = leaving.measure().at("gas");
    for (int part = 0; part < 24; ++part) {
        leaving.after(500);
        CHECK(leaving.measure().at("u") == near(0.005, 0.1));
    }
    CHECK(leaving.measure().at("gas") < 1e-3 * volume);
}

TEST_CASE("each phase's flow rate is what its volume gains") {
    Simulation duct(case_of(
        wet_duct(2).dump(),
        {R"(measure={"liquid": {"volume": "liquid"}, "in": {"flow_rate": "x_min", "phase": "liquid"},
        "out": {"flow_rate": "x_max", "phase": "liquid"}, "both": {"flow_rate": "x_min"}})"}));
    duct.after(20);
    const double before = duct.measure().at("liquid");
    duct.after(1);
    const auto found = duct.measure();
    CHECK(found.at("liquid") - before == near(found.at("in") + found.at("out"), 1e-9));
    CHECK(found.at("both") == near(13 * (0.01 + 0.003 * std::sin(20.5 / 9)), 1e-12));
}

TEST_CASE("a drop of water that moves with the air stirs nothing") {
    const auto found = Simulation(case_of(R"x({
      "constants": {"R": "1 mm"}, "domain": {"size": ["4*R", "4*R"]}, "grid": {"dx": "R/14"},
      "flow": {"initial_velocity": [1, 0.5], "disturbance": 0},
      "two_phase": {"liquid": {"name": "water", "at": "20 degC"}, "gas": {"name": "air", "at": "20 degC"},
                    "surface_tension": 0.0728, "interface": "R - hypot(x - 2*R, y - 2*R)"},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic"}, "stop": {"time": "4*R"},
      "measure": {"stir": {"max": "hypot(ux - 1, uy - 0.5)"}, "speed": {"mean": "ux", "weight": "phi"}}})x"))
                           .finish();
    CHECK(found.at("stir") < 0.01);
    CHECK(found.at("speed") == near(1, 1e-4));
}

TEST_CASE("a dam break follows Martin and Moyce, and its air is little faster than its water") {
    const Case dam = case_of(source_folder / "tests/data/dam_break.json", {"grid.dx=a/16"});
    CHECK(check_plan(Plan(dam, {})).refusals.empty());
    const auto found = Simulation(dam).finish();
    CHECK(found.at("front") == near(3.67, 0.1));
    CHECK(found.at("fastest") < 2.5 * std::sqrt(2 * 9.81 * 2 * 0.05715));
}

TEST_CASE("water fills a vessel to the brim, and flows over") {
    const std::string vessel = R"x({
      "domain": {"size": ["0.5 mm", "2 mm"]}, "grid": {"dx": "0.001/12"}, "flow": {"gravity": [0, -9.81]},
      "two_phase": {"liquid": {"name": "water", "at": "20 degC"}, "gas": {"name": "air", "at": "20 degC"}, "surface_tension": 0.0728, "interface": "0.001 - y"},
      "boundaries": {"x_min": "symmetry", "x_max": "symmetry", "y_min": {"type": "inlet", "velocity": [0, 0.02], "phase": "liquid"}, "y_max": "outlet"},
      "stop": {"time": 0.12},
      "measure": {"out": {"flow_rate": "y_max", "phase": "liquid"}, "p": {"mean": "p", "over": "y_min"}}})x";
    const auto warns = [&](const std::string& setting, const char* words) {
        return contains(
            joined(check_plan(Plan(case_of(vessel, {"measure={}", setting}), {})).warnings, " "),
            words);
    };
    CHECK(warns("stop.time=0.001", "starts suddenly"));
    CHECK(!warns("stop.time=0.12", "starts suddenly"));
    CHECK(warns("two_phase.interface=y<0.001", "zero over a whole region"));
    CHECK(warns("two_phase.surface_tension=35", "35 mN/m"));
    const auto found = Simulation(case_of(vessel)).finish();
    CHECK(found.at("out") == near(-1e-5, 0.01));
    CHECK(found.at("p") == near(998.2 * 9.81 * 0.002, 0.03));
}

TEST_CASE("drops are counted and measured, also across a periodic face") {
    const std::string two = "min(hypot(x - 45, y - 22) - 14, hypot(min(x, 90 - x), y - 30) - 10)";
    Simulation bubbles(case_of(
        slit, {"domain.size=[90, 50]", "boundaries.x_min=periodic", "boundaries.x_max=periodic",
               R"(measure={"area": {"area": "interface"}})", "two_phase.interface=" + two}));
    const Table drops = drops_of(bubbles.solver, false);
    REQUIRE(drops.rows() == 2);
    for (const int k : {0, 1}) {
        CHECK(drops.columns[0][k] ==
              near(pi * (square(k == 0 ? 14 : 10) + square(5 * pi) / 48), 5e-3));
        CHECK(drops.columns[3][k] == near(k == 0 ? 22 : 30, 1e-6));
    }
    CHECK(std::fabs(std::remainder(drops.columns[2][1], 90)) < 1e-6);
    CHECK(drops_of(bubbles.solver, true).rows() == 1);
    CHECK(bubbles.measure().at("area") == near(2 * pi * 24, 1e-3));
}

TEST_CASE("a wetting duct resumes bit for bit") {
    const Sandbox sandbox;
    Json duct = wet_duct(3);
    duct["flow"]["initial_velocity"][0] = 0.06;  // sets the speed to expect, however long the run
    sandbox.write("case.json", duct.dump());
    const std::string run = "case.json --device cpu --force --set stop.steps=";
    REQUIRE(sandbox.run(run + "90 --threads 2 --out whole").code == 0);
    REQUIRE(sandbox.run(run + "41 --out parts").code == 0);
    REQUIRE(sandbox.run(run + "90 --out parts --resume").code == 0);
    CHECK((sandbox.populations("whole") == sandbox.populations("parts")));
    CHECK(contains(sandbox.read("whole/report.html"), R"(<path class="interface")"));
}

TEST_CASE("what two phases cannot do is refused by name") {
    for (const auto& entry : std::map<std::string, std::string>{
             {"two_phase.scheme=liang", "has no bodies"},
             {"boundaries.y_min.contact_angle=60", "60 deg"},
             {"boundaries.x_max.contact_angle=1", "only to a wall"},
             {"boundaries.y_min.phase=1", "only to an inlet"},
             {"boundaries.x_max.non_reflecting=true", "not supported"}})
        CHECK(contains(complaint_of([&] { case_of(wet_duct(2).dump(), {entry.first}); }),
                       entry.second));
    const Sandbox sandbox;
    sandbox.write("case.json", wet_duct(2).dump());
    CHECK(sandbox.run("check case.json --set boundaries.x_min.phase=2").says("between 0"));
}

TEST_SUITE_END();

}  // namespace wetting
}  // namespace lbm::test
