// Everyday cases with the default settings, against exact solutions and published values.
#include <complex>
#include <numbers>

#include "host/plan/check.hpp"
#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

/// Water between plates 1 mm apart.
const std::string plates = R"x({
  "constants": {"H": 1e-3, "U": 0.01, "N": 16, "h": 1},
  "domain": {"size": ["4*H", "H"]},
  "grid": {"dx": "H/N"},
  "material": {"density": 1000, "dynamic_viscosity": 1e-3, "conductivity": 0.6,
               "specific_heat": 4180, "thermal_expansion": 2.5e-4},
  "flow": {},
  "boundaries": {"x_min": {"type": "inlet", "velocity": ["6*U*y*(H - y)/H^2", 0]},
                 "x_max": "outlet", "y_min": "wall", "y_max": "wall"},
  "stop": {"steady": 1e-6},
  "measure": {"p": {"mean": "p", "over": {"x": "2*H"}}, "cross": {"max": "abs(uy)"}}
})x";

const std::string heated = R"(heat={"initial_temperature": 300})";

std::map<std::string, double> result_of(const std::string& text, const Strings& settings) {
    return Simulation(case_of(text, settings)).finish();
}

/// Through the program, for what needs a history or the start's disturbance.
Json measured_by_program(const std::string& text, const Strings& settings) {
    const Sandbox sandbox;
    sandbox.write("case.json", text);
    const Reply reply =
        sandbox.run("case.json --device cpu --out o --set '" + joined(settings, "' --set '") + "'");
    REQUIRE_MESSAGE(reply.code == 0, reply.errors);
    return sandbox.json("o/summary.json")["measurements"];
}

double figure(const Plan& plan, const std::string& key) {
    const std::vector<Figure> figures = figures_of(plan);
    const auto found = std::ranges::find(figures, key, &Figure::key);
    REQUIRE_MESSAGE(found != figures.end(), key);
    return found->value;
}

}  // namespace

TEST_SUITE_BEGIN("defaults");

TEST_CASE(
    "a channel has Poiseuille's pressure from creeping flow to a cell Reynolds number of 75") {
    for (const double speed : {1e-4, 0.02, 0.1, 0.3, 0.8}) {
        CAPTURE(speed);
        const auto found = result_of(
            plates,
            {fmt::format("constants.U={}", speed), "domain.size.0=12*H",
             R"(measure={"a": {"mean": "p", "over": {"x": "6*H"}}, "b": {"mean": "p", "over": {"x": "10*H"}}})"});
        CHECK(found.at("a") - found.at("b") == near(48 * speed, 0.02));
    }
}

TEST_CASE("the pressure on an inlet is of second order") {
    for (const int cells : {8, 16, 32, 64}) {
        const auto found =
            result_of(plates, {"constants.U=1e-3", fmt::format("constants.N={}", cells),
                               "stop.steady=1e-8", R"(measure.p.over="x_min")"});
        CHECK_MESSAGE(found.at("p") == near(0.048, 0.03 / (cells * cells)), cells);
    }
}

TEST_CASE("fluid leaves by an inlet undisturbed, whether an inlet or an outlet feeds it") {
    for (const double speed : {0.02, 0.06, 0.1, 0.3, 0.9}) {
        for (const bool sucked : {false, true}) {
            CAPTURE(speed);
            CAPTURE(sucked);
            Strings settings{
                fmt::format("constants.U={}", speed), R"(stop={"time": "40*H/U"})",
                R"(flow.initial_velocity=["6*U*y*(H - y)/H^2", 0])",
                R"(boundaries.x_max={"type": "inlet", "velocity": ["6*U*y*(H - y)/H^2", 0]})"};
            if (sucked) settings.emplace_back("boundaries.x_min=outlet");
            CHECK(result_of(plates, settings).at("cross") < 0.02 * speed);
        }
    }
}

TEST_CASE("a fast lid in 3D stirs up nothing faster than itself") {
    const auto found = result_of(shipped("benchmarks/lid_cube"),
                                 {"grid.dx=1/14", R"(stop={"time": 30})",
                                  R"x(measure={"fastest": {"max": "sqrt(ux^2 + uy^2 + uz^2)"}})x"});
    CHECK(found.at("fastest") == near(1, 1e-6));
}

TEST_CASE("the prescribed flow enters through a pipe's true area") {
    const auto found = result_of(R"x({
      "domain": {"size": [2e-3, 2.4e-3, 2.4e-3], "origin": [0, -1.2e-3, -1.2e-3]},
      "grid": {"dx": 2e-4}, "material": {"name": "water", "at": 293}, "flow": {},
      "boundaries": {"x_min": {"type": "inlet", "velocity": [0.01, 0, 0]}, "x_max": "outlet",
                     "y_min": "wall", "y_max": "wall", "z_min": "wall", "z_max": "wall"},
      "bodies": {"pipe": {"level_set": "1e-3 - hypot(y, z)"}},
      "stop": {"steady": 1e-5},
      "measure": {"in": {"integral": "ux", "over": "x_min"}, "out": {"integral": "ux", "over": "x_max"}}
    })x",
                                 {});
    CHECK(found.at("in") == near(std::numbers::pi * 1e-8, 1e-3));
    CHECK(found.at("out") == near(std::numbers::pi * 1e-8, 1e-2));
}

TEST_CASE("a slit that meets outlets converges at second order, wherever its walls cut the grid") {
    for (const double cut : {0.1, 0.5, 0.75}) {
        for (const int cells : {8, 16}) {
            const auto found = result_of(
                plates,
                {fmt::format("constants.h={}", 1e-3 / (cells - 1 + 2 * cut)),
                 fmt::format("constants.N={}", cells), "grid.dx=h",
                 R"(domain={"size": ["2*N*h", "(N + 2)*h"], "origin": [0, "-(N + 2)*h/2"]})",
                 R"x(bodies={"walls": {"level_set": "H/2 - abs(y)"}})x",
                 R"(boundaries.x_min={"type": "outlet", "pressure": "24*N*h"})",
                 R"(measure={"Q": {"integral": "ux", "over": {"x": "N*h"}}})"});
            CHECK_MESSAGE(found.at("Q") == near(1e-6, 1.0 / (cells * cells)), cut, " ", cells);
        }
    }
}

TEST_CASE("a pipe between two pressures carries Poiseuille's flow, steady or timed") {
    for (const char* stop : {R"(stop={"steady": 1e-5})", R"(stop={"time": 0.5})"}) {
        const auto found = result_of(
            plates,
            {"constants.N=10", stop,
             R"(domain={"size": ["2*H", "1.1*H", "1.1*H"], "origin": [0, "-0.55*H", "-0.55*H"]})",
             R"x(bodies={"pipe": {"level_set": "H/2 - hypot(y, z)"}})x", "boundaries.z_min=wall",
             "boundaries.z_max=wall", R"(boundaries.x_min={"type": "outlet", "pressure": 2})",
             R"(measure={"Q": {"integral": "ux", "over": {"x": "H"}}})"});
        CHECK_MESSAGE(found.at("Q") == near(std::numbers::pi * 1e-6 / 128, 0.015), stop);
    }
}

TEST_CASE("a slanting slit between two pressures carries Poiseuille's flow at any dt") {
    const auto slit = [](double angle, double gradient) {
        const std::string face = R"x(={"type": "outlet", "pressure": "-G*(x*cos(a) + y*sin(a))"})x";
        return Strings{
            fmt::format(R"(constants={{"H": 1e-3, "N": 10, "a": {}, "G": {}}})", angle, gradient),
            R"(domain={"size": ["3*H", "3*H"], "origin": [0, "-0.8*H"]})",
            R"x(bodies={"walls": {"level_set": "H/2 - abs(y*cos(a) - x*sin(a))"}})x",
            "boundaries.x_min" + face,
            "boundaries.x_max" + face,
            R"(measure={"Q": {"integral": "ux", "over": {"x": "1.5*H"}}})"};
    };
    for (const double angle : {0.1, 0.2, 0.3}) {
        for (const double tau : {1.0, 0.55, 0.5065}) {
            Strings settings = slit(angle, 12);
            settings.push_back(fmt::format("grid.dt={}*dx^2/3e-6", tau - 0.5));
            CHECK_MESSAGE(result_of(plates, settings).at("Q") == near(1e-6, 0.02), angle, " ", tau);
        }
    }
    const auto warnings = [&](double angle, double gradient) {
        return joined(check_plan(Plan(case_of(plates, slit(angle, gradient)), {})).warnings, "\n");
    };
    CHECK(contains(warnings(0.3, 480), "walls that slant"));
    CHECK(warnings(0.3, 12).empty());
    CHECK(warnings(0, 480).empty());
}

TEST_CASE("fluid between close rods stays at rest as tau nears dt/2") {
    for (const double tau : {0.506, 0.515, 0.533}) {
        const auto found = result_of(
            plates,
            {"grid.dx=1e-4", R"(domain.size=["40*dx", "40*dx"])", "flow.body_force=[1e-3, 0]",
             fmt::format("grid.dt={}*dx^2/3e-6", tau - 0.5), R"(stop={"steps": 5000})",
             R"(boundaries={"x_min": "periodic", "x_max": "periodic", "y_min": "wall", "y_max": "wall"})",
             R"(bodies={"r0": {"sphere": {"centre": ["25.665*dx", "22.013*dx"],
                        "radius": "8.614*dx"}},
                        "r1": {"sphere": {"centre": ["13.119*dx", "11.674*dx"],
                        "radius": "6.043*dx"}}})"});
        // No faster than if nothing held it back.
        CHECK_MESSAGE(found.at("cross") < 1e-6 * 5000 * (tau - 0.5) * 1e-8 / 3e-6, tau);
    }
}

TEST_CASE("a stir dies away where outlets meet, as tau nears dt/2") {
    for (const double tau : {0.5032, 0.506, 0.512}) {
        const auto found = result_of(
            plates,
            {"constants.N=8", "measure.p=null", R"(domain.size=["H", "H", "H"])",
             R"(stop={"steps": 12000})", fmt::format("grid.dt={}*dx^2/3e-6", tau - 0.5),
             R"x(flow.initial_velocity=["1e-6*sin((y + 2*z)/dx)", 0, 0])x",
             R"(boundaries={"x_min": "outlet", "x_max": "wall", "y_min": "outlet", "y_max": "outlet", "z_min": "outlet", "z_max": "outlet"})"});
        CHECK_MESSAGE(found.at("cross") < 1e-6, tau);
    }
}

TEST_CASE("heat leaves with a flow between two outlets, so that has a steady state") {
    const Strings settings{
        R"(heat={"initial_temperature": 300, "source": 4.18e6})",
        R"(boundaries.x_min={"type": "outlet", "pressure": 0.48})",
        R"x(measure={"carried": {"integral": "ux*(T - 300)", "over": "x_max"}})x"};
    CHECK(check_plan(Plan(case_of(plates, settings), {})).refusals.empty());
    CHECK(result_of(plates, settings).at("carried") == near(4e-6, 0.02));
}

TEST_CASE("a temperature outside a named material's table is doubted") {
    const auto warnings = [](const std::string& wall) {
        const Strings settings{
            heated, R"(material={"name": "water", "at": 300})", "boundaries.x_min.temperature=300",
            R"(boundaries.y_min={"type": "wall", "temperature": ")" + wall + "\"}"};
        return joined(check_plan(Plan(case_of(plates, settings), {})).warnings, "\n");
    };
    CHECK(contains(warnings("60"), "y_min.temperature: reaches 60 K"));
    CHECK(contains(warnings("150 degC"), "reaches 423.15 K"));
    CHECK(warnings("100 degC").empty());
}

TEST_CASE("a constant that stands alone must have its key's dimension") {
    const auto complaint = [](const std::string& viscosity) {
        return complaint_of([&] {
            case_of(plates, {"constants.h=" + viscosity, "material.dynamic_viscosity=h"});
        });
    };
    CHECK(contains(complaint("1120 cSt"),
                   R"(in the constant h, "1120 cSt" has the wrong dimension)"));
    CHECK(complaint("1120 cP").empty());
    CHECK(complaint("1.12").empty());
}

TEST_CASE("the drag of an array of cylinders does not depend on dt") {
    const auto drag = [](double tau) {
        return 1e-10 /
               result_of(
                   plates,
                   {R"(domain.size=["H", "H"])", "constants.N=24",
                    fmt::format("grid.dt={}*dx^2/3e-6", tau - 0.5),
                    R"(boundaries={"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic"})",
                    "flow.body_force=[0.1, 0]", "stop.steady=1e-8",
                    R"x(bodies={"rod": {"sphere": {"centre": ["H/2", "H/2"], "radius": "H*sqrt(0.3/pi)"}}})x",
                    R"(measure={"q": {"integral": "ux"}})"})
                   .at("q");
    };
    const double usual = drag(1);
    CHECK(usual == near(102.90, 5e-3));  // Sangani and Acrivos (1982), at a solid share of 0.3
    for (const double tau : {0.55, 2.0, 5.0}) CHECK(drag(tau) == near(usual, 1e-5));
}

TEST_CASE("water that is hot above cold conducts, on an even grid and in every step") {
    const Strings column{
        R"(domain.size=["4*dx", 0.01])",
        "grid.dx=0.01/16",
        "flow.gravity=[0, -9.81]",
        heated,
        R"(boundaries={"x_min": "periodic", "x_max": "periodic", "y_min": {"type": "wall", "temperature": 295},
                       "y_max": {"type": "wall", "temperature": 305}})",
        R"(measure={"Q": {"heat_flow": "y_max"}})"};
    Simulation still(case_of(plates, column));
    const double conducted = 0.6 * 10 * 4 / 16;
    CHECK(still.finish().at("Q") == near(conducted, 1e-4));
    still.solver.advance(1);
    CHECK(still.measure().at("Q") == near(conducted, 1e-4));
}

TEST_CASE("a steady temperature is uniform beside an adiabatic body, whatever the start") {
    for (const char* speed : {"constants.U=2e-3", "constants.U=0.03"}) {
        const auto found = result_of(
            plates, {speed, heated, "boundaries.x_min.temperature=360",
                     R"(bodies={"rod": {"sphere": {"centre": ["H", "0.45*H"], "radius": "H/5"}}})",
                     R"(measure={"low": {"min": "T"}, "high": {"max": "T"}})"});
        CHECK(found.at("low") == near(360, 1e-6));
        CHECK(found.at("high") == near(360, 1e-6));
    }
}

TEST_CASE("an insulated roller adds no heat, and a convective body adds what is measured") {
    const Strings box{
        heated,
        "constants.N=20",
        R"(domain.size=["1.5*H", "H"])",
        R"(boundaries={"x_min": "wall", "x_max": "wall", "y_min": {"type": "wall", "temperature": 300},
                       "y_max": {"type": "wall", "temperature": 310}})",
        R"x(bodies={"roller": {"sphere": {"centre": ["0.7*H", "0.48*H"], "radius": "H/5"},
                              "velocity": ["80*(y - 0.48*H)", "80*(0.7*H - x)"]}})x",
        R"(measure={"hot": {"heat_flow": "y_max"}, "cold": {"heat_flow": "y_min"}, "body": {"heat_flow": "roller"}})"};
    for (const char* surface :
         {"heat_flux=0", R"(convection={"coefficient": 2000, "ambient": 320})"}) {
        Strings settings = box;
        settings.push_back(std::string("bodies.roller.") + surface);
        const auto found = result_of(plates, settings);
        CHECK(found.at("hot") + found.at("body") == near(-found.at("cold"), 1e-4));
    }
}

TEST_CASE("oil takes the heat that Lévêque gives, and its core stays cold") {
    const auto found = result_of(
        plates,
        {"constants.U=0.05", "constants.N=20", "domain.size.0=20*H",
         R"(material={"density": 830, "dynamic_viscosity": 6e-3, "conductivity": 0.135, "specific_heat": 2250})",
         heated, "boundaries.x_min.temperature=300",
         R"(boundaries.y_min={"type": "wall", "temperature": 350})", "stop.steady=1e-4",
         R"(measure={"Q": {"heat_flow": "y_min"}, "core": {"value": "T", "at": ["2*H", "H/2"]}})"});
    // Its layer is thin enough for the wall's shear rate alone to matter, to about 4 %.
    const double diffusivity = 0.135 / (830 * 2250);
    const double exact =
        1.5 * 0.135 * 50 * std::cbrt(300 * square(0.02) / (9 * diffusivity)) / std::tgamma(4.0 / 3);
    CHECK(found.at("Q") == near(exact, 0.05));
    CHECK(found.at("core") == near(300, 3e-4));
}

TEST_CASE("fluid that enters by an outlet has the backflow temperature, however slow it is") {
    for (const char* step : {"grid.dt=auto", "grid.dt=1e-4"}) {
        const auto found = result_of(
            plates,
            {step, "material.conductivity=0.06", heated, "stop.steady=1e-4",
             R"(boundaries.x_min={"type": "outlet", "pressure": 0.24, "backflow_temperature": 290})",
             R"(boundaries.y_min={"type": "wall", "temperature": 340})",
             R"x(measure={"core": {"value": "T", "at": ["H/4", "0.6*H"]}, "Q": {"heat_flow": "y_min"},
                        "out": {"integral": "4.18e6*ux*(T - 290)", "over": "x_max"}})x"});
        CHECK(found.at("core") == near(290, 1e-3));
        CHECK(found.at("out") == near(found.at("Q"), 0.03));
    }
}

TEST_CASE("a pressure that swings gives Womersley's amplitude") {
    const Json found = measured_by_program(
        plates,
        {R"(stop={"time": 1.5})",
         R"x(boundaries.x_min={"type": "outlet", "pressure": "0.01*sin(8*pi*t)"})x",
         R"(measure={"u": {"value": "ux", "at": ["2*H", "H/2"]}, "amplitude": {"peak": "u", "after": 1}})"});
    const double frequency = 8 * std::numbers::pi;
    const std::complex<double> depth = std::sqrt(std::complex(0.0, frequency / 1e-6)) * 5e-4;
    CHECK(found["amplitude"].get<double>() ==
          near(0.01 / (4e-3 * 1000 * frequency) * std::abs(1.0 - 1.0 / std::cosh(depth)), 0.01));
}

TEST_CASE("a sudden inflow does not ring") {
    const Json found = measured_by_program(
        plates,
        {"constants.U=0.05", R"(stop={"time": 0.6})",
         R"x(measure={"p": {"mean": "p", "over": {"x": "2*H"}}, "miss": {"formula": "abs(p/1.2 - 1)"},
                    "worst": {"peak": "miss", "after": 0.3}})x"});
    CHECK(found["worst"].get<double>() < 0.02);
}

TEST_CASE("a layer heated from below forms rolls from a uniform start, unless told not to") {
    Strings layer{
        R"(domain.size=[2, 1])",
        "grid.dx=1/20",
        "flow.gravity=[0, -1]",
        R"(stop={"time": 100})",
        R"x(material={"density": 1, "kinematic_viscosity": "sqrt(0.71e-4)", "conductivity": "sqrt(1e-4/0.71)",
                     "specific_heat": 1, "thermal_expansion": 1})x",
        heated,
        R"(boundaries={"x_min": "periodic", "x_max": "periodic", "y_min": {"type": "wall", "temperature": 300.5},
                       "y_max": {"type": "wall", "temperature": 299.5}})",
        R"x(measure={"Q": {"heat_flow": "y_min"}, "Nu": {"formula": "Q/2/sqrt(1e-4/0.71)"}})x"};
    // Clever and Busse (1974), at Ra 1e4
    CHECK(measured_by_program(plates, layer)["Nu"].get<double>() == near(2.661, 0.01));
    layer.emplace_back("flow.disturbance=0");
    CHECK(measured_by_program(plates, layer)["Nu"].get<double>() == near(1, 0.01));
}

TEST_CASE("check prints the Reynolds and Rayleigh numbers that an engineer would name") {
    CHECK(figure(Plan(case_of(plates), {}), "reynolds") == near(10, 0.01));
    CHECK(figure(Plan(case_of(shipped("benchmarks/cylinder_steady")), {}), "reynolds") ==
          near(20, 0.02));
    const Plan glazing(case_of(shipped("start/heated_cavity"), {"domain.size.1=40*L"}), {});
    CHECK(figure(glazing, "rayleigh") == near(1e4, 0.01));
}

TEST_SUITE_END();

}  // namespace lbm::test
