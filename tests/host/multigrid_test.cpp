// Multigrid reaches the plain scheme's own steady state, in work that does not grow with the grid.
#include "host/run/march.hpp"
#include "host/steady/field_scales.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace cycles {
namespace {

/// Its temperature is a parabola, whose mean is 300 + q L^2/(3 k) = 300 + 200/9 K.
const std::string steel_plate = R"({
  "constants": {"n": 64}, "domain": {"size": [0.1, 0.07]}, "grid": {"dx": "0.1/n"},
  "material": {"density": 7900, "specific_heat": 480, "conductivity": 15}, "heat": {"initial_temperature": 300, "source": 1e5},
  "boundaries": {"x_min": {"type": "wall", "temperature": 300}, "x_max": "wall", "y_min": "wall", "y_max": "wall"},
  "stop": {"steady": 1e-6}, "measure": {"T": {"mean": "T"}}})";

/// Checks that cycles alone end where plain steps do, and as near to it as they say.
void compare_with_plain_steps(const Case& setup) {
    Simulation quick(setup);
    const Ending ending = march(quick.solver, nullptr, {1e-6, true});
    REQUIRE(ending.status == Status::steady);
    CHECK_MESSAGE(ending.account.method == "multigrid", ending.account.fallback,
                  ending.account.stability);
    Simulation plain(setup);
    REQUIRE(march(plain.solver, nullptr, {1e-9, false}).status == Status::steady);
    const FieldValues scales = field_scales(plain.plan, plain.solver.survey(false).fields);
    const State found = state_of(quick.solver);
    const State expected = state_of(plain.solver);
    // What bodies leak on the way sets the level of a pressure that no outlet fixes.
    FieldValues offset{};
    if (setup.has_bodies() && !setup.anchors(pressure))
        offset[pressure] = found[0][pressure] - expected[0][pressure];
    double distance = 0;
    for (std::size_t k = 0; k < found.size(); ++k) {
        for (int f = 0; f < field_count && !plain.solver.solids.solid(
                                               plain.solver.cell_at(static_cast<std::int64_t>(k)));
             ++f) {
            if (setup.options.has(f))
                distance = std::max(
                    distance, std::fabs(found[k][f] - expected[k][f] - offset[f]) / scales[f]);
        }
    }
    CHECK(distance < 3 * std::max(ending.account.distance, 1e-7));
}

}  // namespace

TEST_SUITE_BEGIN("steady");

TEST_CASE("cycles end where plain steps do, for each model and dimension, on odd counts too") {
    for (const Json& size : {Json{1.85}, Json{1.35, 0.95}, Json{1.05, 0.75, 0.55}}) {
        for (const char* heat : {"none", "alone", "auto", "bgk"}) {
            const std::string text = steady_duct(size, 0.05, heat).dump();
            INFO(text);
            compare_with_plain_steps(case_of(text));
        }
    }
}

TEST_CASE("cycles keep the mass, heat and momentum that nothing else fixes") {
    compare_with_plain_steps(case_of(R"x({
      "domain": {"size": [1, 0.7]}, "grid": {"dx": 0.02}, "material": {"density": 1, "kinematic_viscosity": 0.02},
      "flow": {"body_force": ["0.01*cos(2*pi*y/0.7)", "0.02*y"], "initial_velocity": [0.02, 0]},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "symmetry", "y_max": "symmetry"}, "stop": {"steady": 1e-6}})x"));
    compare_with_plain_steps(case_of(
        steel_plate, {"constants.n=30", "boundaries.x_min=wall", "heat.source=1e5*cos(10*pi*x)"}));
}

TEST_CASE("a wall one cell thick and a narrow slit survive on the coarse levels") {
    compare_with_plain_steps(case_of(R"({
      "domain": {"size": [1, 1]}, "grid": {"dx": "1/64"}, "material": {"density": 1, "kinematic_viscosity": 0.01},
      "flow": {"body_force": [0.01, 0]}, "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "wall", "y_max": "wall"},
      "bodies": {"plate": {"box": {"min": [0.5, "4*dx"], "max": ["0.5 + dx", 2]}}}, "stop": {"steady": 1e-6}})"));
}

TEST_CASE("a node almost on a curved wall does not hold the cycles up") {
    Simulation pipe(case_of(shipped("benchmarks/pipe")));  // one is 0.0002 cells from it
    const Ending ending = march(pipe.solver, nullptr, {1e-6, true});
    CHECK((ending.account.method == "multigrid" && ending.account.cycles < 20));
}

TEST_CASE("the work in sweeps does not rise with the grid, and the answer is right") {
    const Sandbox sandbox;
    sandbox.write("plate.json", steel_plate);
    double sweeps = 400;
    for (const int cells : {100, 400}) {
        REQUIRE(sandbox.run(fmt::format("plate.json --set constants.n={} --out o", cells)).code ==
                0);
        const Json summary = sandbox.json("o/summary.json");
        const double found = summary["cell_updates"].get<double>() / (0.7 * cells * cells);
        CHECK(found < 1.2 * sweeps);
        sweeps = found;
        CHECK(summary["measurements"]["T"].get<double>() - 300 == near(200.0 / 9, 1e-4));
        CHECK(contains(summary["steady"]["stability"], "nothing in this case can be unstable"));
    }
}

TEST_CASE("cycles are as few at the low Mach numbers of a study's fine levels") {
    for (const char* collision : {"auto", "bgk"}) {
        Simulation cavity(case_of(
            shipped("benchmarks/lid_cavity"),
            {"grid.dx=1/64", "grid.dt=0.015/64", "flow.disturbance=0",
             "material.kinematic_viscosity=0.02", fmt::format("flow.collision={}", collision)}));
        const Ending ending = march(cavity.solver, nullptr, {1e-8, true});
        CHECK((ending.account.method == "multigrid" && ending.account.cycles < 22));
    }
}

TEST_CASE("stability is judged on coarser grids, and an unstable state is left") {
    const Sandbox sandbox;
    sandbox.write("layer.json", R"x({
      "constants": {"Ra": 1000}, "domain": {"size": [2, 1]}, "grid": {"dx": "1/22"},
      "material": {"density": 1, "kinematic_viscosity": "1/sqrt(Ra)", "conductivity": "1/sqrt(Ra)", "specific_heat": 1, "thermal_expansion": 0.01},
      "flow": {"gravity": [0, -100]}, "heat": {"initial_temperature": 300},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": {"type": "wall", "temperature": 300.5}, "y_max": {"type": "wall", "temperature": 299.5}},
      "stop": {"steady": 1e-5}, "measure": {"q": {"heat_flow": "y_min"}, "Nu": {"formula": "q*sqrt(Ra)/2"}}})x");
    REQUIRE(sandbox.run("layer.json --out still").code == 0);
    const Json still = sandbox.json("still/summary.json");
    CHECK(still["measurements"]["Nu"] == near(1, 1e-4));
    CHECK_MESSAGE(contains(still["steady"]["stability"], "died away on 20 x 10"),
                  still["steady"].dump());
    CHECK(contains(sandbox.read("still/report.html"), "died away on 20 x 10"));

    // Clever and Busse (1974) give Nu = 1.21 at Ra 2000.
    REQUIRE(sandbox.run("layer.json --set constants.Ra=2000 --out rolls").code == 0);
    const Json rolls = sandbox.json("rolls/summary.json");
    CHECK(rolls["measurements"]["Nu"] == near(1.21, 0.01));

    // Round-off must not hide the growth of a disturbance.
    for (const char* flags : {"", "--cold"}) {
        sandbox.run(fmt::format(
            "layer.json --set constants.Ra=2000 --precision single {} --out single", flags));
        CHECK(sandbox.json("single/summary.json")["measurements"]["Nu"] == near(1.21, 0.01));
    }

    // Cycles that start from the still layer stay there, and then the test must object.
    Simulation layer(case_of(sandbox.read("layer.json"), {"constants.Ra=2000"}));
    const Ending ending = march(layer.solver, nullptr, {1e-5, true});
    CHECK((ending.account.method == "steps" &&
           contains(ending.account.stability, "did not die away")));
}

TEST_CASE("of two stable states, a run ends in the one that its start leads to") {
    // Air between cylinders (Kuehn and Goldstein 1976) can also sink onto the hot one, and stay so.
    const Sandbox sandbox;
    sandbox.write("annulus.json", R"x({
      "domain": {"size": [0.034, 0.068], "origin": [0, -0.034]}, "grid": {"dx": 0.001},
      "material": {"name": "air", "at": 300}, "flow": {"gravity": [0, -9.81]}, "heat": {"initial_temperature": 300},
      "boundaries": {"x_min": "symmetry", "x_max": "wall", "y_min": "wall", "y_max": "wall"},
      "bodies": {"hot": {"sphere": {"centre": [0, 0], "radius": 0.0125}, "temperature": 320},
                 "cold": {"level_set": "0.0325 - hypot(x, y)", "temperature": 280}},
      "stop": {"steady": 1e-6}, "measure": {"plume": {"value": "uy", "at": [0, 0.0225]}}})x");
    REQUIRE(sandbox.run("annulus.json --out quick").code == 0);
    REQUIRE(sandbox.run("annulus.json --out plain --cold").code == 0);
    const double plume = sandbox.json("plain/summary.json")["measurements"]["plume"];
    CHECK(plume > 0);
    CHECK(sandbox.json("quick/summary.json")["measurements"]["plume"] == near(plume, 1e-5));
}

TEST_CASE("a run that stops between cycles goes on to the same state") {
    const Sandbox sandbox;
    const std::string cylinder =
        shipped("benchmarks/cylinder_steady") + " --set grid.dx=D/10 --set stop.steady=1e-8";
    sandbox.run(cylinder + " --out whole");
    sandbox.run(cylinder + " --set stop.steps=200 --out parts");
    const Json cut = sandbox.json("parts/summary.json");
    CHECK((cut["status"] == "not_steady" && cut["steady"]["cycles"] > 0));
    sandbox.run(cylinder + " --out parts --resume");
    const Json parts = sandbox.json("parts/summary.json");
    CHECK(parts["measurements"]["Cd"] ==
          near(sandbox.json("whole/summary.json")["measurements"]["Cd"], 1e-7));
    CHECK(parts["steady"]["method"] == "multigrid");
}

TEST_CASE("a block that is cooled weakly reaches its high steady temperature") {
    const std::string block = R"json({
      "domain": {"size": ["20 mm", "20 mm"]}, "grid": {"dx": "0.5 mm"},
      "material": {"density": 2702, "conductivity": 237, "specific_heat": 903},
      "heat": {"initial_temperature": 300, "source": 1e5},
      "boundaries": {"x_min": {"type": "wall", "convection": {"coefficient": 10, "ambient": 300}},
                     "x_max": "wall", "y_min": "wall", "y_max": "wall"},
      "stop": {"steady": 1e-6}, "measure": {"rise": {"min": "T - 300"}}
    })json";
    CHECK(Simulation(case_of(block)).finish().at("rise") == near(200, 1e-5));
    const Case rod = case_of(
        block,
        {"boundaries.x_min=wall",
         R"(bodies={"skin": {"sphere": {"centre": [0.01, 0.01], "radius": 0.008}, "fluid": "inside", "convection": {"coefficient": 2, "ambient": 300}}})"});
    Simulation wire(rod);
    CHECK(wire.plan.scales.settling_time == near(2702 * 903 * 0.004 / 2, 0.1));
    CHECK(wire.finish().at("rise") == near(200, 1e-3));
}

TEST_CASE("cycles do not give up on a long and slow duct, nor on one that an inlet drains") {
    const Sandbox sandbox;
    sandbox.write("duct.json", R"json({
      "constants": {"U": 0.01}, "domain": {"size": [56, 8]}, "grid": {"dx": 1},
      "material": {"density": 1, "kinematic_viscosity": 1}, "flow": {"disturbance": 0},
      "boundaries": {"x_min": {"type": "inlet", "velocity": ["U*y*(8 - y)/16", 0]}, "x_max": "outlet", "y_min": "wall", "y_max": "wall"},
      "stop": {"steady": 1e-6}
    })json");
    for (
        const char* setting :
        {"",
         R"x( --set constants.U=25 --set 'boundaries.x_max={"type": "inlet", "velocity": ["U*y*(8 - y)/16", 0]}')x"}) {
        REQUIRE(sandbox.run(std::string("duct.json --overwrite") + setting).code == 0);
        CHECK(
            sandbox.json("duct.out/summary.json")["steady"]["fallback"].get<std::string>().empty());
    }
}

TEST_CASE("round-off on the coarser grids does not make a stable flow look unstable") {
    const Sandbox sandbox;
    sandbox.write("slot.json", R"json({
      "domain": {"size": [0.004, "0.004*7/13", "0.004*5/13"]}, "grid": {"dx": "0.004/39"},
      "material": {"name": "water", "at": "20 degC"}, "flow": {"gravity": [0, -9.81, 0]}, "heat": {"initial_temperature": 293},
      "boundaries": {"x_min": {"type": "wall", "temperature": 294}, "x_max": {"type": "wall", "temperature": 292},
                     "y_min": "periodic", "y_max": "periodic", "z_min": "periodic", "z_max": "periodic"},
      "stop": {"steady": 1e-6}
    })json");
    REQUIRE(sandbox.run("slot.json").code == 0);
    CHECK((sandbox.json("slot.out/summary.json")["steady"]["method"] == "multigrid"));
}

TEST_SUITE_END();

}  // namespace cycles
}  // namespace lbm::test
