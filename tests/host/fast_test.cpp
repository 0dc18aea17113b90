// Quiet outlets, and the fields that fast flows derive: gradients and means.
#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkXMLImageDataReader.h>

#include <numbers>

#include "host/plan/check.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/wake_case.hpp"

namespace lbm::test {
namespace fast {

constexpr double pi = std::numbers::pi;

double array_value(const Path& file, const char* name, vtkIdType cell, int component = 0) {
    const vtkNew<vtkXMLImageDataReader> reader;
    reader->SetFileName(file.c_str());
    reader->Update();
    vtkDataArray* array = reader->GetOutput()->GetCellData()->GetArray(name);
    REQUIRE_MESSAGE(array != nullptr, std::string(name));
    return array->GetComponent(cell, component);
}

std::string warnings_of(const Case& setup) {
    return joined(check_plan(Plan(setup, {})).warnings, "\n");
}

/// A pulse of sound that runs towards x_max, past a probe.
const std::string pulse = R"x({
  "constants": {"w": 6, "cs": "1/sqrt(3)"}, "domain": {"size": [320, 2]}, "grid": {"dx": 1, "dt": 1},
  "material": {"density": 1, "kinematic_viscosity": 0.001},
  "flow": {"initial_pressure": "1e-4*exp(-((x - 120)/w)^2/2)", "initial_velocity": ["1e-4/cs*exp(-((x - 120)/w)^2/2)", 0], "disturbance": 0},
  "boundaries": {"x_min": "symmetry", "x_max": {"type": "outlet", "non_reflecting": true}, "y_min": "periodic", "y_max": "periodic"},
  "stop": {"time": 800}, "output": {"history_every": 1},
  "measure": {"p": {"value": "abs(p)", "at": [220, 1]}, "sent": {"peak": "p", "before": 300}, "echo": {"peak": "p", "after": 300}}})x";

TEST_SUITE_BEGIN("fast");

TEST_CASE("a plane pulse comes back from a quiet outlet at under 2 %") {
    const Sandbox sandbox;
    sandbox.write("case.json", pulse);
    const auto measured = [&](const std::string& settings) {
        REQUIRE(sandbox.run("case.json --device cpu --force --set " + settings).code == 0);
        return sandbox.json("case.out/summary.json")["measurements"]
            .get<std::map<std::string, double>>();
    };
    for (const char* setting : {"constants.w=3", "constants.w=15"}) {
        const auto found = measured(setting);
        CHECK(found.at("sent") == near(1e-4, 0.6));
        CHECK(found.at("echo") < 0.02 * found.at("sent"));
    }
    const auto plain = measured("boundaries.x_max=outlet --set flow.collision=bgk");
    CHECK(plain.at("echo") > 0.5 * plain.at("sent"));
    CHECK(warnings_of(case_of(pulse)).empty());
    CHECK(contains(warnings_of(case_of(pulse, {"measure.p.at.0=290"})),
                   "within 40 m of the quiet outlet x_max"));
}

TEST_CASE("a quiet outlet leaves a steady flow and a uniform temperature as they are") {
    const Strings timed{
        R"(stop={"time": 6})",
        "grid.dx=D/10",
        "grid.dt=0.004",
        "constants.U=0.05",
        "material.kinematic_viscosity=0.004",
        "stop.time=100",
        "material.conductivity=0.004",
        "material.specific_heat=1",
        R"(heat={"initial_temperature": 300})",
        "boundaries.x_min.temperature=310",
        R"(measure={"p": {"value": "p", "at": [1, 0.2]}, "Q": {"flow_rate": "x_max"}, "T": {"min": "T"}})"};
    Strings quiet = timed;
    quiet.emplace_back(R"(boundaries.x_max={"type": "outlet", "non_reflecting": true})");
    const auto expected =
        Simulation(case_of(shipped("benchmarks/cylinder_shedding"), timed)).finish();
    const auto found = Simulation(case_of(shipped("benchmarks/cylinder_shedding"), quiet)).finish();
    for (const auto& entry : expected) CHECK(found.at(entry.first) == near(entry.second, 1e-3));
}

TEST_CASE("a far field soon settles to the flow that it would have without its layers") {
    const std::string open = R"x({
      "domain": {"size": [20, 14], "origin": [-7, -7]}, "grid": {"dx": 0.2}, "material": {"density": 1, "kinematic_viscosity": 0.05},
      "flow": {"initial_velocity": [1, 0]}, "bodies": {"rod": {"sphere": {"centre": [0, 0], "radius": 0.5}}},
      "boundaries": {"x_min": {"type": "far_field", "velocity": [1, 0]}, "x_max": {"type": "far_field", "velocity": [1, 0]},
                     "y_min": {"type": "far_field", "velocity": [1, 0]}, "y_max": {"type": "far_field", "velocity": [1, 0]}},
      "stop": {"time": 100}, "measure": {"drag": {"force": "rod", "axis": "x"}}})x";
    const Case plain = case_of(
        open, {"boundaries.x_max=outlet", "boundaries.y_min=outlet", "boundaries.y_max=outlet"});
    CHECK(Simulation(case_of(open)).finish().at("drag") ==
          near(Simulation(plain).finish().at("drag"), 2e-3));
    CHECK_THROWS_WITH(case_of(open, {"boundaries.y_max.velocity=[2, 0]"}),
                      doctest::Contains("a far field has one stream"));
}

TEST_CASE("vorticity, the shear rate and Q are those of known flows") {
    const Sandbox sandbox;
    sandbox.write("case.json", R"x({
      "domain": {"size": ["2*pi", "2*pi", "pi"]}, "grid": {"dx": "pi/16"}, "material": {"density": 1, "kinematic_viscosity": 0.1},
      "flow": {"initial_velocity": ["sin(x)*cos(y)*cos(z)", "-cos(x)*sin(y)*cos(z)", 0], "disturbance": 0},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic", "z_min": "symmetry", "z_max": "symmetry"},
      "stop": {"steps": 0}, "output": {"fields": ["vorticity", "q_criterion"]},
      "measure": {"enstrophy": {"mean": "vorticity^2"}, "strain": {"mean": "shear_rate^2"}, "q": {"value": "q_criterion", "at": ["pi/2", "pi/2", 0]},
                  "top": {"max": "vorticity"}, "plane": {"mean": "vorticity^2", "over": {"z": 0}}}})x");
    REQUIRE(sandbox.run("case.json --device cpu").code == 0);
    const Json found = sandbox.json("case.out/summary.json")["measurements"];
    for (const auto& entry : std::map<std::string, double>{
             {"enstrophy", 0.75}, {"strain", 0.75}, {"q", 1}, {"top", 2}, {"plane", 1}})
        CHECK_MESSAGE(found[entry.first].get<double>() == near(entry.second, 0.015), entry.first);
    const double s = pi / 32;  // the first cell's centre, and the others' in steps of twice that
    const vtkIdType cell = 5 + 32 * (9 + 32 * 3);
    const Path file = sandbox.path / "case.out/final.vti";
    CHECK(array_value(file, "vorticity", cell, 0) ==
          near(-std::cos(11 * s) * std::sin(19 * s) * std::sin(7 * s), 0.01));
    CHECK(array_value(file, "vorticity", cell, 2) ==
          near(2 * std::sin(11 * s) * std::sin(19 * s) * std::cos(7 * s), 0.01));

    // Poiseuille's flow in a pipe, whose shear rate is F r/(2 mu).
    const auto pipe = Simulation(case_of(R"x({
      "domain": {"size": ["dx", 2.2, 2.2], "origin": [0, -1.1, -1.1]}, "grid": {"dx": 0.05}, "material": {"density": 1, "kinematic_viscosity": 1},
      "flow": {"body_force": [2, 0, 0]}, "bodies": {"pipe": {"level_set": "1 - sqrt(y^2 + z^2)"}},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "wall", "y_max": "wall", "z_min": "wall", "z_max": "wall"}, "stop": {"steady": 1e-7},
      "measure": {"wall": {"value": "shear_rate", "at": [0, 0.6, 0.8]}, "mean": {"mean": "shear_rate^2"}, "top": {"max": "shear_rate"}}})x"))
                          .finish();
    CHECK(pipe.at("wall") == near(1, 0.005));
    CHECK(pipe.at("mean") == near(0.5, 0.005));
    CHECK(pipe.at("top") == near(1, 0.01));
    // Between plates it is F H/(2 mu) at the wall.
    const auto plates = Simulation(case_of(R"x({
      "domain": {"size": ["dx", 1]}, "grid": {"dx": 0.125}, "material": {"density": 1, "kinematic_viscosity": 1}, "flow": {"body_force": [2, 0]},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "wall", "y_max": "wall"}, "stop": {"steady": 1e-9},
      "measure": {"low": {"mean": "shear_rate", "over": "y_min"}, "high": {"value": "vorticity", "at": [0, 0.99]}}})x"))
                            .finish();
    CHECK(plates.at("low") == near(1, 1e-6));
    CHECK(plates.at("high") == near(0.98, 1e-6));
    // A constant of release 1.0 keeps its name.
    CHECK(Simulation(case_of(pulse, {R"(constants={"w": 6, "cs": 0.5, "shear_rate": 7})",
                                     R"(measure={"c": {"mean": "shear_rate"}})"}))
              .measure()
              .at("c") == near(7, 1e-12));
}

TEST_CASE("mean and r.m.s. fields are those of a known oscillation") {
    const Sandbox sandbox;
    sandbox.write("case.json", R"x({
      "domain": {"size": [1, 1]}, "grid": {"dx": 0.125}, "material": {"density": 2, "kinematic_viscosity": 0.01, "conductivity": 0.02, "specific_heat": 1},
      "flow": {"initial_velocity": [0.3, 0], "body_force": ["2*0.2*2*pi*cos(2*pi*t)", 0]}, "heat": {"initial_temperature": 300, "source": 2},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic"},
      "stop": {"time": 5}, "output": {"mean_after": 1}})x");
    REQUIRE(sandbox.run("case.json --device cpu").code == 0);
    const Path file = sandbox.path / "case.out/final.vti";
    CHECK(array_value(file, "velocity_mean", 20) == near(0.3, 2e-3));
    CHECK(array_value(file, "velocity_rms", 20) == near(0.2 / std::numbers::sqrt2, 2e-3));
    CHECK(array_value(file, "temperature_mean", 20) - 300 == near(3, 2e-3));
    CHECK(array_value(file, "temperature_rms", 20) == near(4 / std::sqrt(12.0), 2e-3));
    CHECK(contains(sandbox.read("case.out/report.html"), "r.m.s."));
}

TEST_CASE("a wake with a far field and mean fields resumes bit for bit") {
    const Sandbox sandbox;
    sandbox.write("case.json", heated_wake);
    const std::string run = "case.json --device cpu --force --set stop.steps=";
    REQUIRE(sandbox.run(run + "150 --out whole").code == 0);
    REQUIRE(sandbox.run(run + "71 --out parts").code == 0);
    sandbox.shell("cp -r parts later");
    REQUIRE(sandbox.run(run + "150 --out parts --resume").code == 0);
    CHECK((sandbox.populations("whole") == sandbox.populations("parts")));
    CHECK((sandbox.read("whole/final.vti") == sandbox.read("parts/final.vti")));
    CHECK(
        sandbox.run(run + "150 --out later --resume --set output.mean_after=0").says("had passed"));
}

TEST_SUITE_END();

}  // namespace fast
}  // namespace lbm::test
