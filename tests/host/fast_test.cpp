// Large-eddy simulation, quiet outlets, gradients, mean fields and sampling errors.
#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkXMLImageDataReader.h>

#include <numbers>
#include <random>

#include "host/measure/sampling.hpp"
#include "host/measure/y_plus.hpp"
#include "host/plan/check.hpp"
#include "kernels/physics/models/eddies.hpp"
#include "kernels/physics/models/start.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/wake_case.hpp"

namespace lbm::test {
namespace fast {

constexpr double pi = std::numbers::pi;

TimeSeries series_of(int count, const std::function<double(int)>& value) {
    TimeSeries series;
    for (int k = 0; k < count; ++k) series.push_back({0.01 * k, value(k)});
    return series;
}

/// Noise about 5, in which each sample is these shares of the two before, and a random part.
TimeSeries noise(std::mt19937& random, int count, std::array<double, 2> shares) {
    std::normal_distribution<double> kick;
    std::array<double, 2> last{};
    const auto next = [&](int) {
        last = {shares[0] * last[0] + shares[1] * last[1] + kick(random), last[0]};
        return 5 + last[0];
    };
    series_of(300, next);  // until it has forgotten its start
    return series_of(count, next);
}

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

TEST_CASE("the sampling error holds the true mean in 93 to 98 % of trials") {
    std::mt19937 random(7);
    struct Kind {
        int count;
        std::array<double, 2> shares;
    };
    // White, correlated over 10 and 30 samples, and ringing.
    for (const Kind& kind :
         {Kind{200, {0, 0}}, {1500, {0.9, 0}}, {800, {0.967, 0}}, {1000, {1.8, -0.9}}}) {
        constexpr int trials = 2000;
        int held = 0;
        int alarms = 0;
        for (int trial = 0; trial < trials; ++trial) {
            const TimeSeries series = noise(random, kind.count, kind.shares);
            const Sampling found = sampling_of(series);
            held += std::fabs(mean_of(series) - 5) <= found.error ? 1 : 0;
            alarms += found.has_start_up ? 1 : 0;
        }
        INFO(kind.count, ": ", held, " held, ", alarms, " alarms");
        CHECK((held >= 0.93 * trials && held <= 0.98 * trials));
        CHECK(alarms < 0.04 * trials);
    }
}

TEST_CASE("a start-up or a drift is seen, and a periodic signal gets a tight error that holds") {
    std::mt19937 random(3);
    TimeSeries starting = noise(random, 1000, {0.8, 0});
    for (Sample& sample : starting) sample.value += 20 * std::exp(-sample.time);
    CHECK(sampling_of(starting).has_start_up);
    CHECK(sampling_of(series_of(500, [](int k) { return 1 + 1e-4 * k; })).has_start_up);
    CHECK(sampling_of(series_of(500, [](int) { return 3; })).error < 1e-12);
    CHECK(!sampling_of(series_of(500, [](int k) {
               return 3 + 1e-9 * std::exp(-0.01 * k);
           })).is_short);
    for (const double periods : {2.0, 3.3, 7.5, 20.8}) {
        const TimeSeries wave =
            series_of(1001, [&](int k) { return 2 + std::sin(2e-3 * pi * periods * k + 1); });
        const Sampling found = sampling_of(wave);
        CHECK(found.error >= std::fabs(mean_of(wave) - 2));
        CHECK(found.error < 0.5 / periods);
        CHECK((!found.has_start_up && !found.is_short));
    }
}

TEST_CASE("a run goes on until a mean meets its bound, and a study's bar holds that mean's error") {
    const Sandbox sandbox;
    sandbox.write("case.json", R"x({
      "domain": {"size": [1]}, "grid": {"dx": 0.125}, "material": {"density": 1, "conductivity": 0.05, "specific_heat": 1},
      "heat": {"initial_temperature": 300}, "boundaries": {"x_min": {"type": "wall", "temperature": "300 + sin(3*t)"}, "x_max": "wall"},
      "stop": {"time": 3000},
      "measure": {"signal": {"value": "10 + sin(1.7*t) + sin(2.9*t + 3*sin(0.31*t)) + sin(0.53*t)", "at": [0.5]},
                  "mean": {"time_mean": "signal", "after": 5, "until": "0.2 %"}, "twice": {"formula": "2*mean"}}})x");
    REQUIRE(sandbox.run("case.json --device cpu").code == 0);
    const Json summary = sandbox.json("case.out/summary.json");
    const double error = summary["sampling_errors"]["mean"];
    CHECK((summary["time"] < 1500 && error <= 0.0201));
    CHECK(std::fabs(summary["measurements"]["mean"].get<double>() - 10) < error);
    const Reply brief = sandbox.run("case.json --device cpu --set stop.time=30 --out brief");
    CHECK((brief.code == 4 && brief.says("has not met")));

    REQUIRE(sandbox
                .run("refine case.json --device cpu --set stop.time=60 --set "
                     "measure.mean.until=null --out study")
                .code == 0);
    const Json study = sandbox.json("study/study.json");
    const Json& twice = study["quantities"]["twice"];
    CHECK(twice["parts"]["sampling"].get<double>() ==
          near(2 * study["levels"][2]["sampling_errors"]["mean"].get<double>(), 1e-6));
    CHECK((twice["convergence"] == "converged" && twice["order"].is_null()));
}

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

TEST_CASE("the eddy viscosity is Verstappen's, and vanishes in plain shear") {
    const auto found = [](const std::array<Point, 3>& slopes) {
        constexpr double rate = 1.9;
        FieldState<D3Q19, double> state{{0.03, -0.02, 0.05}, {slopes[0], slopes[1], slopes[2]}};
        Constants<double> constants{};
        constants.slowness = 1;
        const FluidState<D3Q19, double> fluid{
            sheared_equilibrium(state, constants, 0.01, 2.0, rate),
            0.01,
            {{0.06, -0.04, 0.1}, 0.5}};
        return eddy_viscosity(fluid, rate);
    };
    constexpr double a = 1e-3;
    CHECK(found({{{a, 0, 0}, {0, a, 0}, {0, 0, -2 * a}}}) == near(2 * a / (4 * 6), 1e-9));
    CHECK(found({{{0, -a, -a}, {-a, 0, -a}, {-a, -a, 0}}}) == near(2 * a / (4 * 6), 1e-9));
    CHECK(found({{{-a, 0, 0}, {0, -a, 0}, {0, 0, 2 * a}}}) == 0);
    CHECK(found({{{0, a, 0}, {}, {}}}) < 1e-12 * a);
}

TEST_CASE("a stress that flips from step to step is taken out, and a smooth one is left") {
    Simulation shear(case_of(R"x({
      "domain": {"size": [4, 32, 4]}, "grid": {"dx": 1, "dt": 1}, "material": {"density": 1, "kinematic_viscosity": 1e-5},
      "flow": {"turbulence": "les", "initial_velocity": ["0.01*sin(pi*y/16)", 0, 0], "disturbance": 0}, "stop": {"steps": 260},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic", "z_min": "periodic", "z_max": "periodic"}})x"));
    const Layout& layout = shear.solver.layout;
    const auto stress = [&](double added) {
        double sum = 0;
        for (int i = 1; i < layout.stencil.size; ++i) {
            const int sign = layout.stencil.direction[i][0] * layout.stencil.direction[i][2];
            std::vector<double> values(shear.plan.setup.grid.count());
            shear.solver.backend().read(layout.arriving(0, i, 0), {}, {}, layout.size,
                                        values.data());
            for (double& value : values) value += sign * added / 4;
            shear.solver.backend().write(layout.arriving(0, i, 0), {}, layout.size, values.data());
            sum += sign * values[0];
        }
        return sum;
    };
    CHECK(stress(1e-3) == near(1e-3, 1e-9));
    shear.after(10);
    CHECK(stress(0) == near(1e-3, 0.01));
    const State state = shear.after(250);
    CHECK(std::fabs(stress(0)) < 1e-8);
    CHECK(state[4 * 8][ux] == near(0.01 * std::sin(pi * 8.5 / 16), 2e-3));
}

TEST_CASE("an LES has Smagorinsky's viscosity where that is the larger, and else the fluid's") {
    for (const double viscosity : {1e-9, 2e-4}) {
        Simulation shear(case_of(R"x({
          "domain": {"size": [2, 64]}, "grid": {"dx": 1, "dt": 1}, "material": {"density": 1},
          "flow": {"turbulence": "les", "initial_velocity": ["0.1*sin(pi*y/32)", 0], "disturbance": 0}, "stop": {"steps": 2500},
          "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic"},
          "measure": {"energy": {"mean": "ux^2"}}})x",
                                 {fmt::format("material.kinematic_viscosity={}", viscosity)}));
        shear.after(500);
        const double before = shear.measure().at("energy");
        const double rate = std::log(before / shear.finish().at("energy")) / 2000;
        // The mean of (0.1 dx)^2 |S|^3, or of nu S^2, over that of u^2/2.
        const double k = pi / 32;
        CHECK(rate == near(std::max(0.01 * 0.1 * k * 16 / (3 * pi), 2 * viscosity) * k * k, 0.03));
    }
}

TEST_CASE("in an LES, eddies between walls decay at Stokes's rate, and the walls keep the heat") {
    // The slowest mode of this wavelength has m tan(m) = -pi tanh(pi).
    const std::string eddies = R"x({
      "constants": {"m": 2.178952, "A": 1e-4, "h": 8}, "domain": {"size": [16, 16], "origin": [0, -8]}, "grid": {"dx": 1, "dt": 1},
      "material": {"density": 1, "kinematic_viscosity": 1e-4, "conductivity": 0.001, "specific_heat": 1},
      "flow": {"turbulence": "les", "disturbance": 0, "initial_pressure": 0, "initial_velocity": [
        "-A*(m*sin(m*y/h)/cos(m) + pi*sinh(pi*y/h)/cosh(pi))*sin(pi*x/h)", "-A*pi*(cos(m*y/h)/cos(m) - cosh(pi*y/h)/cosh(pi))*cos(pi*x/h)"]},
      "heat": {"initial_temperature": "300 + cos(pi*x/h + 0.4) + y/h"},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "wall", "y_max": "wall"}, "stop": {"steps": 12000},
      "measure": {"energy": {"mean": "ux^2 + uy^2"}, "heat": {"mean": "(1 + 3*p)*(T - 300)"}}})x";
    constexpr double m = 2.178952;
    REQUIRE(m * std::tan(m) == near(-pi * std::tanh(pi), 1e-5));
    Simulation channel(case_of(eddies));
    channel.after(4000);
    const auto before = channel.measure();
    const auto after = channel.finish();
    CHECK(std::log(before.at("energy") / after.at("energy")) / 8000 ==
          near(2e-4 * (m * m + pi * pi) / 64, 0.04));
    CHECK(std::fabs(after.at("heat") - before.at("heat")) < 1e-12);
}

TEST_CASE("y+ is that of a known wall stress") {
    // Couette's flow, with a friction speed of sqrt(nu U/H) on the wall and on the body.
    Simulation couette(case_of(R"x({
      "domain": {"size": ["2*dx", 1.25]}, "grid": {"dx": 0.05}, "material": {"density": 1, "kinematic_viscosity": 0.001},
      "flow": {"turbulence": "les", "initial_velocity": ["y - 0.24", 0], "disturbance": 0}, "bodies": {"floor": {"level_set": "y - 0.24"}},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "wall", "y_max": {"type": "wall", "velocity": [1.01, 0]}}, "stop": {"steps": 200}})x"));
    couette.after(200);
    const std::vector<Spread> found = y_plus_of(couette.solver);
    for (const int surface : {3, int{first_body}})
        CHECK(found[surface].mean() == near(0.025 / std::sqrt(0.001), 0.01));
    CHECK((found[0].count == 0 && found[2].count == 0));
}

TEST_CASE("check offers a large-eddy simulation, which runs at Re 1e6 and warns of its walls") {
    const Sandbox sandbox;
    sandbox.write("case.json", heated_wake);
    const std::string fast =
        "case.json --device cpu --set material.kinematic_viscosity=1e-6 --set "
        "material.conductivity=1.4e-6 ";
    const Reply refused = sandbox.run("check " + fast + "--set flow.turbulence=none");
    CHECK((refused.code == 2 && refused.says(R"(set flow.turbulence to "les")")));
    const Reply reply = sandbox.run(fast + "--set stop.steps=3000");
    CHECK_MESSAGE((reply.code == 0 && reply.says("the mean y+ is")), reply.errors);
    CHECK(sandbox.json("case.out/summary.json")["y_plus"]["box"]["mean"] > 100);
    for (const char* setting : {"flow.collision=bgk", "heat.collision=mrt", "stop.steady=1e-6"})
        CHECK(contains(complaint_of([&] { case_of(heated_wake, {setting}); }),
                       setting[0] == 'f' ? "automatic" : "large-eddy"));
}

TEST_CASE("check takes the y+ of a driven duct from the balance of forces") {
    const Sandbox sandbox;
    const std::string check =
        "check --json --set grid.dx=h/40 " + shipped("benchmarks/turbulent_channel");
    CHECK(Json::parse(sandbox.run(check).out)["y_plus"].get<double>() ==
          near(180.0 / 40 / 2, 0.01));
    // A pipe of radius h/2 has a quarter of the channel's stress.
    const std::string pipe =
        R"x( --set 'bodies.pipe={"level_set": "h/2 - hypot(y, z - 0.75*h)"}')x";
    CHECK(Json::parse(sandbox.run(check + pipe).out)["y_plus"].get<double>() ==
          near(90.0 / 40 / 2, 0.02));
}

TEST_CASE("a large-eddy simulation warns of a thermal layer that is thin in cells") {
    // Nothing moves, so heat has spread by sqrt(pi a t): two cells, and then 3.5.
    const Sandbox sandbox;
    sandbox.write("case.json", R"x({
      "domain": {"size": [4, 20]}, "grid": {"dx": 1, "dt": 1}, "flow": {"turbulence": "les"}, "heat": {"initial_temperature": 300},
      "material": {"density": 1, "kinematic_viscosity": 0.1, "conductivity": 0.02, "specific_heat": 1}, "stop": {"time": 64},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": {"type": "wall", "temperature": 310}, "y_max": "wall"}})x");
    CHECK(sandbox.run("case.json").says("the thermal layer has only"));
    CHECK(!sandbox.run("case.json --set stop.time=200").says("the thermal layer"));
}

TEST_CASE("a coarse jet is warned of, and shaking it costs no steps") {
    const std::string jet = R"x({
      "domain": {"size": [16, 8, 8], "origin": [0, -4, -4]}, "grid": {"dx": 0.5}, "flow": {"turbulence": "les"},
      "material": {"density": 1, "kinematic_viscosity": 1e-4}, "stop": {"time": 200},
      "boundaries": {"x_min": {"type": "wall", "patches": {"jet": {"where": "hypot(y, z) < 1", "type": "inlet", "velocity": [1, "0.01*sin(t/2)", 0]}}},
        "x_max": {"type": "outlet", "non_reflecting": true}, "y_min": "outlet", "y_max": "outlet", "z_min": "outlet", "z_max": "outlet"}})x";
    const Sandbox sandbox;
    sandbox.write("jet.json", jet);
    const Reply reply = sandbox.run("check jet.json");
    CHECK((reply.says("may stay laminar") && !reply.says("pulsing")));
    CHECK(!sandbox.run("check jet.json --set grid.dx=0.125").says("may stay laminar"));
    CHECK(Simulation(case_of(jet)).plan.dt > 0.07 * 0.5);
}

TEST_SUITE_END();

}  // namespace fast
}  // namespace lbm::test
