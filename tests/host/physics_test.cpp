// Invariances, balances and orders of accuracy.
#include "tests/support/harness.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace {

double order_of(const std::string& text, const std::string& measure, const std::string& coarse,
                const std::string& fine, Strings settings = {}) {
    std::array<double, 2> errors{};
    for (const int level : {0, 1}) {
        settings.push_back("grid.dx=" + (level == 0 ? coarse : fine));
        errors[level] = Simulation(case_of(text, settings)).finish().at(measure);
    }
    return std::log2(errors[0] / errors[1]);
}

const char* const decaying_vortex = R"x({
  "constants": {"nu": 1e-3, "U": 0.01, "k": "2*pi"}, "domain": {"size": [1, 1]}, "grid": {"dx": 0.1, "dt": "100*dx^2"},
  "material": {"density": 2, "kinematic_viscosity": "nu"},
  "flow": {"initial_velocity": ["-U*cos(k*x)*sin(k*y)", "U*sin(k*x)*cos(k*y)"], "initial_pressure": "-U^2/2*(cos(2*k*x) + cos(2*k*y))"},
  "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic"},
  "stop": {"time": 12.5}, "measure": {"E2": {"error": "ux", "exact": "-U*cos(k*x)*sin(k*y)*exp(-2*nu*k^2*t)"}}})x";

/// Stokes's second problem, cut off by a wall that follows the exact solution.
const char* const oscillating_wall = R"x({
  "constants": {"nu": 1e-3, "U": 0.01, "k": 5, "w": "2*nu*k^2"}, "domain": {"size": ["2*dx", 1]}, "grid": {"dx": 0.1, "dt": "100*dx^2"},
  "material": {"density": 2, "kinematic_viscosity": "nu", "conductivity": "2000*nu", "specific_heat": 1000},
  "flow": {"initial_velocity": ["U*exp(-k*y)*cos(k*y)", 0]}, "heat": {"initial_temperature": "300 + exp(-k*y)*cos(k*y)"},
  "boundaries": {"x_min": "periodic", "x_max": "periodic",
    "y_min": {"type": "wall", "velocity": ["U*cos(w*t)", 0], "temperature": "300 + cos(w*t)"},
    "y_max": {"type": "wall", "velocity": ["U*exp(-k)*cos(w*t - k)", 0], "temperature": "300 + exp(-k)*cos(w*t - k)"}},
  "stop": {"time": 50}, "measure": {"flow": {"error": "ux", "exact": "U*exp(-k*y)*cos(w*t - k*y)"},
                                    "heat": {"error": "T - 300", "exact": "exp(-k*y)*cos(w*t - k*y)"}}})x";

/// T = 300 + exp(x) cos(y + 1/2) is harmonic, and every kind of thermal face is set to match it.
const char* const harmonic_plate = R"x({
  "domain": {"size": [1, 1]}, "grid": {"dx": 0.1}, "material": {"density": 1, "conductivity": 2, "specific_heat": 1},
  "heat": {"initial_temperature": 300}, "stop": {"steady": 1e-9},
  "boundaries": {"x_min": {"type": "wall", "temperature": "300 + cos(y + 0.5)"},
    "x_max": {"type": "wall", "convection": {"coefficient": 4, "ambient": "300 + 1.5*exp(1)*cos(y + 0.5)"}},
    "y_min": {"type": "wall", "temperature": "300 + exp(x)*cos(0.5)"}, "y_max": {"type": "wall", "heat_flux": "-2*exp(x)*sin(1.5)"}},
  "measure": {"E2": {"error": "T - 300", "exact": "exp(x)*cos(y + 0.5)"},
    "Q": {"heat_flow": "x_min"}, "heat": {"formula": "abs(Q + 2*(sin(1.5) - sin(0.5)))"},
    "T_top": {"value": "T", "at": [0.37, 1]}, "wall": {"formula": "abs(T_top - 300 - exp(0.37)*cos(1.5))"}}})x";

const char* const channel = R"x({
  "constants": {"U": 0.02}, "domain": {"size": [2, 1]}, "grid": {"dx": 0.0625}, "material": {"density": 3, "kinematic_viscosity": 0.002},
  "flow": {}, "stop": {"steady": 1e-10},
  "boundaries": {"x_min": {"type": "inlet", "velocity": ["6*U*y*(1 - y)", 0]}, "x_max": {"type": "outlet", "pressure": 5}, "y_min": "wall", "y_max": "wall"},
  "measure": {"last": {"error": "ux", "exact": "6*U*y*(1 - y)", "over": {"x": "2 - dx/2"}},
    "F": {"force": "y_min", "axis": "x"}, "shear": {"formula": "abs(F/(12*0.006*U) - 1)"},
    "p_mid": {"mean": "p", "over": {"x": 1}}, "drop": {"formula": "abs((p_mid - 5)/(12*0.006*U) - 1)"}}})x";

}  // namespace

TEST_SUITE_BEGIN("physics");

TEST_CASE("a case in SI and the same case with dx = dt = 1 agree to round-off") {
    for (Recipe recipe : recipes(6)) {
        recipe.bodies = recipe.seed == 5 && recipe.dimensions > 1;
        const std::string text = random_case(recipe);
        INFO(text);
        Simulation si(case_of(text));
        State scaled =
            Simulation(case_of(text, {"constants.l=1", "constants.s=1", "constants.r=1"}))
                .after(30);
        for (FieldValues& cell : scaled) {
            for (const int axis : {ux, uy, uz}) cell[axis] *= 10;
            cell[pressure] *= 900 * 10 * 10;
        }
        CHECK(difference(si.after(30), scaled, si.plan) < 1e-11);
    }
}

TEST_CASE("moving every temperature by 1000 K moves the result by 1000 K and nothing else") {
    for (const Recipe& recipe : recipes(10)) {
        if (!Options{recipe.model}.has_heat()) continue;
        Simulation cool(case_of(random_case(recipe)));
        Simulation hot(case_of(random_case(recipe), {"constants.T0=1300"}));
        CHECK(hot.plan.scales.temperature_origin - cool.plan.scales.temperature_origin ==
              near(1000, 1e-12));
        CHECK(difference(cool.after(30), hot.after(30), cool.plan) < 1e-9);
    }
}

TEST_CASE("a case gives the same result along any axis") {
    for (Recipe recipe : recipes(12)) {
        if (recipe.dimensions == 1) continue;
        const Case setup = case_of(random_case(recipe));
        recipe.turn = 1;
        INFO(random_case(recipe));
        Simulation straight(setup);
        Simulation turned(case_of(random_case(recipe)));
        const State found = turned.after(20);
        State back(found.size());
        setup.grid.box().for_each([&](const Index3& cell) {
            Index3 there{};
            for (int a = 0; a < recipe.dimensions; ++a)
                there[(a + 1) % recipe.dimensions] = cell[a];
            const FieldValues& values = found[turned.solver.block.index(there)];
            FieldValues& own = back[setup.grid.box().index(cell)] = values;
            for (int a = 0; a < recipe.dimensions; ++a)
                own[a] = values[(a + 1) % recipe.dimensions];
        });
        CHECK(difference(straight.after(20), back, straight.plan) < 1e-9);
    }
}

TEST_CASE(
    "a closed box keeps its mass and its liquid, and gains exactly the heat that it is given") {
    for (Recipe recipe : recipes(25)) {
        recipe.closed = true;
        const std::string text = random_case(recipe);
        INFO(text);
        // Heat that rides on the flow counts with the mass of its cell.
        const Plan plan(case_of(text), {});
        const bool rides = plan.setup.options.carries_heat();
        const std::string energy =
            fmt::format("measure.energy.integral=2000*(r + 3*(s/l)^2*(p - {}))*(T - T0)",
                        plan.scales.pressure_origin);
        Simulation box(case_of(text, rides ? Strings{energy} : Strings{}));
        box.solver.advance(23);  // no filter acts in the next step
        auto before = box.measure();
        box.solver.advance(1);
        auto after = box.measure();
        double given = after["source"];
        for (const std::string& face : face_names) given += after["heat_" + face];
        const double kelvin = 2000 * 900 * after["volume"];
        // There, measured convection and a sliding wall's edges err by the Mach number times the
        // change of temperature across a cell. Heat flows here move the mean by up to 1 K a step.
        const bool exact = !rides || !(contains(text, "convection") ||
                                       plan.setup.options.flow_collision == Collision::cumulant);
        CHECK(std::fabs(after["energy"] - before["energy"] - given * box.plan.dt) <
              (exact ? 1e-11 : 3e-4) * kelvin);
        CHECK(after["liquid"] ==
              doctest::Approx(before["liquid"]).epsilon(1e-14).scale(after["volume"]));
        if (recipe.model != Model::two_phase)
            CHECK(std::fabs(after["pressure"] - before["pressure"]) < 1e-10);
    }
}

TEST_CASE("exactly the prescribed flow rate enters, corners included") {
    for (const char* profile : {"U", "6*U*y*(1 - y)"}) {
        Simulation filling(case_of(channel, {"boundaries.x_max=wall",
                                             std::string("boundaries.x_min.velocity.0=") + profile,
                                             R"(measure={"p": {"integral": "p"}})"}));
        filling.solver.advance(7);
        CHECK(filling.measure().at("p") / filling.plan.constants.flow.sound_speed_squared ==
              near(3 * 0.02 * filling.solver.time(), 1e-12));
    }
}

TEST_CASE("a decaying vortex and a wall that changes with time are second order") {
    for (const std::string collision : {"bgk", "mrt"}) {
        // Over two halvings, as faint sound waves make a single one swing about the order.
        CHECK(order_of(decaying_vortex, "E2", "1/16", "1/64", {"flow.collision=" + collision}) / 2 >
              1.9);
        for (const char* field : {"flow", "heat"}) {
            CHECK(order_of(oscillating_wall, field, "1/32", "1/64",
                           {"flow.collision=" + collision, "heat.collision=" + collision}) ==
                  near(2, 0.05));
        }
    }
}

TEST_CASE("every thermal face, its heat flow and a probe on it are second order") {
    for (const std::string collision : {"bgk", "mrt"}) {
        for (const char* measure : {"E2", "heat", "wall"}) {
            INFO(collision, measure);
            CHECK(order_of(harmonic_plate, measure, "1/24", "1/48",
                           {"heat.collision=" + collision, "grid.dt=0.05*dx^2"}) > 1.7);
        }
    }
}

TEST_CASE("a developed profile leaves unbent, with its shear and pressure drop at second order") {
    for (const char* measure : {"last", "shear", "drop"}) {
        INFO(measure);
        CHECK(order_of(channel, measure, "1/16", "1/32", {"grid.dt=50*dx^2"}) > 1.7);
    }
}

TEST_CASE("curved walls are second order") {
    for (const char* name : {"rotating_cylinders", "concentric_conduction"}) {
        CHECK(order_of(shipped(std::string("benchmarks/") + name), "E2", "1 mm", "0.25 mm") / 2 >
              1.8);
    }
    CHECK(order_of(shipped("benchmarks/pipe"), "E2", "100 um", "25 um") / 2 > 1.8);
}

TEST_CASE("the liquid is kept to 1e-12 over 100,000 steps") {
    for (const std::string scheme : {"consistent", "liang"}) {
        Simulation bubble(case_of(shipped("paper/bubble_25c"),
                                  {"two_phase.scheme=" + scheme, "constants.R=50 um",
                                   R"(domain={"size": [1.6e-4, 1.6e-4], "origin": [-7e-5, -8e-5]})",
                                   "profiles={}", R"(measure={"liquid": {"integral": "phi"}})"}));
        const double before = bubble.measure().at("liquid");
        bubble.solver.advance(100000);
        CHECK(bubble.measure().at("liquid") == near(before, 1e-12));
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
