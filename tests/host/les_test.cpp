// Large-eddy simulation: its viscosities, its walls and its warnings.
#include <numbers>

#include "host/measure/y_plus.hpp"
#include "kernels/physics/models/eddies.hpp"
#include "kernels/physics/models/start.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/wake_case.hpp"

namespace lbm::test {
namespace les {

constexpr double pi = std::numbers::pi;

TEST_SUITE_BEGIN("fast");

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

}  // namespace les
}  // namespace lbm::test
