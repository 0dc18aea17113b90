// Parts of a face with their own conditions.
#include <numbers>

#include "tests/support/part_files.hpp"

namespace lbm::test {
namespace {

const std::string steel_block = R"json({
  "domain": {"size": [0.02, 0.02, 0.01]}, "grid": {"dx": 0.00125},
  "material": {"density": 7900, "conductivity": 15, "specific_heat": 480}, "heat": {"initial_temperature": 300},
  "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": "wall",
    "z_min": {"type": "wall", "temperature": 300},
    "z_max": {"type": "wall", "patches": {"spot": {"where": "hypot(x - 0.011, y - 0.008) < 0.0037", "type": "wall", "heat_flux": 1e5}}}},
  "stop": {"steady": 1e-9},
  "measure": {"in": {"heat_flow": "spot"}, "out": {"heat_flow": "z_min"}, "rest": {"heat_flow": "z_max"},
              "area": {"integral": 1, "over": "spot"}, "x": {"mean": "x", "over": "spot"}}
})json";

const std::string jet_in_box = R"json({
  "constants": {"U": "20 mm/s", "w": "0.43 mm"},
  "domain": {"size": ["3 mm", "2 mm"]}, "grid": {"dx": "0.05 mm"},
  "material": {"density": 1000, "kinematic_viscosity": 1e-6, "conductivity": 0.6, "specific_heat": 4000},
  "flow": {}, "heat": {"initial_temperature": 300},
  "boundaries": {
    "x_min": {"type": "wall", "patches": {"jet": {"where": "abs(y - 7.1e-4) < w/2", "type": "inlet", "velocity": ["U", 0], "temperature": 320}}},
    "x_max": {"type": "wall", "patches": {"drain": {"where": "y > 1.2e-3", "type": "outlet", "pressure": 3}}},
    "y_min": "wall", "y_max": "wall"},
  "stop": {"steady": 1e-8},
  "measure": {"in": {"flow_rate": "jet"}, "out": {"flow_rate": "drain"}, "coldest": {"min": "T"}, "hottest": {"max": "T"},
              "by_wall": {"heat_flow": "x_min"}, "by_jet": {"heat_flow": "jet"}, "p_in": {"mean": "p", "over": "jet"},
              "T_out": {"mean": "T", "weight": "ux", "over": "drain"}}
})json";

}  // namespace

TEST_SUITE_BEGIN("parts");

TEST_CASE("a patch that cuts cells has its exact area and heat") {
    const auto found = Simulation(case_of(steel_block)).finish();
    const double area = std::numbers::pi * square(0.0037);
    CHECK(found.at("area") == near(area, 1e-5));
    CHECK(found.at("x") == near(0.011, 1e-6));
    CHECK(found.at("in") == near(1e5 * area, 1e-5));
    CHECK(found.at("out") == near(-found.at("in"), 1e-7));
    CHECK(found.at("rest") == 0);
}

TEST_CASE("a patch with its face's own condition changes nothing, and has its share of the heat") {
    const double share = std::numbers::pi * square(0.0037 / 0.02);
    for (const auto& [condition, flux] : std::map<std::string, double>{
             {R"("temperature": 310)", 15000},
             {R"("heat_flux": 2000)", 2000},
             {R"("convection": {"coefficient": 1500, "ambient": 320})", 15000}}) {
        const std::string shown = condition;
        INFO(shown);
        const auto found =
            Simulation(
                case_of(
                    steel_block,
                    {fmt::format(
                        R"(boundaries.z_max={{"type": "wall", {0}, "patches": {{"spot": {{"where": "hypot(x - 0.011, y - 0.008) < 0.0037", "type": "wall", {0}}}}}}})",
                        condition)}))
                .finish();
        CHECK(found.at("in") == near(flux * 4e-4 * share, 1e-5));
        CHECK(found.at("rest") == near(flux * 4e-4 * (1 - share), 1e-5));
    }
}

TEST_CASE("a strip at a fixed temperature tends to its exact constriction resistance") {
    // By conformal mapping, for a channel far longer than wide: k R = L/b - (2/pi) ln sin(pi a/2b).
    const double exact =
        1 / (2 - 2 / std::numbers::pi * std::log(std::sin(std::numbers::pi * 0.33 / 2)));
    for (const int cells : {16, 64}) {
        const auto found = Simulation(case_of(R"json({
          "domain": {"size": [1, 2]}, "grid": {"dx": 1},
          "material": {"density": 1, "conductivity": 1, "specific_heat": 1}, "heat": {"initial_temperature": 300},
          "boundaries": {"x_min": "symmetry", "x_max": "symmetry", "y_max": {"type": "wall", "temperature": 300},
            "y_min": {"type": "wall", "patches": {"strip": {"where": "x < 0.33", "type": "wall", "temperature": 301}}}},
          "stop": {"steady": 1e-9}, "measure": {"in": {"heat_flow": "strip"}, "out": {"heat_flow": "y_max"}}
        })json",
                                              {fmt::format("grid.dx=1/{}", cells)}))
                               .finish();
        CHECK(found.at("in") == near(exact, 0.3 / cells));
        CHECK(found.at("out") == near(-found.at("in"), 1e-7));
    }
}

TEST_CASE("the drag on a wall with a slipping stripe balances the lid's") {
    for (const char* edge : {"0.5", "0.52", "0.54"}) {
        const auto found = Simulation(case_of(R"json({
          "constants": {"a": 0}, "domain": {"size": [1, 1]}, "grid": {"dx": 0.0625},
          "material": {"density": 1, "kinematic_viscosity": 10}, "flow": {},
          "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_max": {"type": "wall", "velocity": [1, 0]},
                         "y_min": {"type": "wall", "patches": {"gas": {"where": "x < a", "type": "symmetry"}}}},
          "stop": {"steady": 1e-9}, "measure": {"lid": {"force": "y_max", "axis": "x"}, "floor": {"force": "y_min", "axis": "x"}}
        })json",
                                              {std::string("constants.a=") + edge}))
                               .finish();
        CHECK(found.at("floor") == near(-found.at("lid"), 1e-6));
    }
}

TEST_CASE("a jet beside an adiabatic wall brings its exact flow and heat") {
    const auto found = Simulation(case_of(jet_in_box)).finish();
    CHECK(found.at("in") == near(0.02 * 0.43e-3, 1e-9));
    CHECK(found.at("out") == near(-found.at("in"), 1e-7));
    CHECK(found.at("coldest") == near(320, 1e-6));
    CHECK(found.at("hottest") == near(320, 1e-6));
    CHECK(found.at("by_wall") == 0);

    const auto heated =
        Simulation(case_of(jet_in_box, {"boundaries.x_min.heat_flux=2e4"})).finish();
    CHECK(heated.at("by_wall") == near(2e4 * 1.57e-3, 1e-9));
    CHECK(4e6 * heated.at("in") * (heated.at("T_out") - 320) ==
          near(heated.at("by_wall") + heated.at("by_jet"), 0.01));
}

TEST_CASE("the pressure behind an outlet patch does not depend on the time step") {
    const auto drop = [](const char* dt) {
        return Simulation(case_of(jet_in_box, {dt})).finish().at("p_in") - 3;
    };
    CHECK(drop("grid.dt=40us") == near(drop("grid.dt=160us"), 0.02));
}

TEST_CASE("an inlet can draw its fluid in through an outlet patch") {
    const auto found =
        Simulation(case_of(jet_in_box, {"constants.U=-0.06", "stop.steady=1e-6"})).finish();
    CHECK(found.at("out") == near(0.06 * 0.43e-3, 1e-5));
}

TEST_CASE("a pipe's developed flow passes an outlet patch that is wider than the pipe") {
    const auto found =
        Simulation(
            case_of(
                jet_in_box,
                {R"(bodies={"duct": {"box": {"min": [-1, 1.3e-3], "max": [1, 1.9e-3]}, "fluid": "inside"}})",
                 R"(boundaries.x_min.patches.jet={"where": "y > 1e-3", "type": "inlet", "flow_rate": 1e-6, "profile": "developed", "temperature": 320})"}))
            .finish();
    CHECK(found.at("p_in") - 3 == near(12e-3 * 1e-6 * 3e-3 / std::pow(0.6e-3, 3), 0.005));
}

TEST_CASE("a patch that holds nowhere, or that the grid cannot see, is refused") {
    const Sandbox sandbox;
    CHECK(check_of(sandbox, jet_in_box, {"boundaries.x_max.patches.drain.where=y > 1.2"})
              .says("holds nowhere"));
    CHECK(check_of(sandbox, jet_in_box, {"boundaries.x_max.patches.drain.where=y < 5"})
              .says("holds on all of x_max"));
    CHECK(
        check_of(sandbox, jet_in_box, {"boundaries.x_max.patches.drain.where=y > 1.99e-3"}).code ==
        2);
}

TEST_CASE("a case of all parts resumes bit for bit, refuses changed files, and runs in a study") {
    const Sandbox sandbox;
    sandbox.write("case.json", case_of_all_parts(sandbox));
    const std::string run =
        "case.json --device cpu --force --set boundaries.x_min.patches.jet.flow_rate=1e-9 --set "
        "stop.steps=";
    REQUIRE(sandbox.run(run + "250 --out whole").code == 0);
    sandbox.run(run + "131 --out parts");
    REQUIRE(sandbox.run(run + "250 --out parts --resume").code == 0);
    CHECK((sandbox.populations("whole") == sandbox.populations("parts")));
    const Reply study = sandbox.run(R"(refine case.json --device cpu --force --set stop.steps=4)");
    CHECK_MESSAGE(study.code == 0, study.errors);
    sandbox.write("pump.csv", "t (ms),Q (uL/s)\n0,0.2\n40,1.4\n90,0.4\n200,0.2\n");
    CHECK(sandbox.run(run + "300 --out parts --resume").says("pump"));
}

TEST_SUITE_END();

}  // namespace lbm::test
