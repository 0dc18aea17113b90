// Half precision, and the lean lattices of heat.
#include <numbers>

#include "host/plan/check.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace precision {

std::map<std::string, double> in_half(const Case& setup) {
    return Simulation(setup, on_cpu(), Precision::half).finish();
}

std::string warnings_in_half(const Case& setup) {
    return joined(check_plan(Plan(setup, {Precision::half})).warnings, "\n");
}

/// Water that is stirred and warmed, with every field a sine wave or uniform.
const std::string periodic_water = R"x({
  "constants": {"L": "1 mm", "k": "2*pi/L", "U": 0.002, "dT": 2},
  "domain": {"size": ["L", "L"]}, "grid": {"dx": "L/48"},
  "material": {"density": 1000, "kinematic_viscosity": 1e-6, "conductivity": 0.6, "specific_heat": 4000},
  "flow": {"initial_velocity": ["U", "U"], "disturbance": 0},
  "heat": {"initial_temperature": "300 + dT*sin(k*(x + y))"},
  "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic"},
  "stop": {"time": 0.1},
  "measure": {"wave": {"mean": "2*(T - 300)*sin(k*(x + y - 2*U*t))/dT"}, "T": {"mean": "T - 300"}, "u": {"mean": "ux"}}})x";

/// Of the wave in it, by its end.
const double decay = std::exp(-2 * 1.5e-7 * square(2e3 * std::numbers::pi) * 0.1);

TEST_SUITE_BEGIN("precision");

TEST_CASE("the conversions in software follow IEEE 754") {
    int wrong = 0;
    for (std::uint16_t bits = 0; bits < 0x7c00; ++bits) {
        const auto value_of = [](int k) {
            return k < 1024 ? std::ldexp(k, -24) : std::ldexp(1024 + k % 1024, k / 1024 - 25);
        };
        const auto value = static_cast<float>(value_of(bits));
        const auto halfway = static_cast<float>((value_of(bits) + value_of(bits + 1)) / 2);
        const bool right = widened_in_software({bits}) == value &&
                           narrowed_in_software(-value).bits == (bits | 0x8000) &&
                           narrowed_in_software(halfway).bits == bits + bits % 2 &&
                           narrowed_in_software(std::nextafter(halfway, 0.0F)).bits == bits &&
                           narrowed_in_software(std::nextafter(halfway, 1e9F)).bits == bits + 1;
        wrong += right ? 0 : 1;
    }
    CHECK(wrong == 0);
    CHECK(widened_in_software(narrowed_in_software(-1e9F)) == -infinity);
    CHECK(std::isnan(widened_in_software(narrowed_in_software(std::nanf("")))));
}

TEST_CASE("dithered rounding is right on average") {
    for (const float value : {1.00003F, -3.1416F, 0.0123456F, 2047.4F}) {
        double sum = 0;
        constexpr std::uint32_t count = 100'000;
        for (std::uint32_t step = 0; step < count; ++step)
            sum += widened(dithered<Half>(value, Salts::from(Salts{}.seed({}, step))));
        CHECK(sum / count == near(value, 5e-6));  // a two-hundredth of the last digit
    }
}

TEST_CASE("half precision follows double, with every kind of face, body and source") {
    for (Recipe recipe : recipes(4)) {
        if (recipe.model == Model::two_phase) continue;
        recipe.bodies = recipe.seed % 2 == 1 && recipe.dimensions > 1;
        INFO(random_case(recipe));
        const Case setup = case_of(random_case(recipe));
        Simulation wide(setup);
        CHECK(difference(wide.after(30), Simulation(setup, on_cpu(), Precision::half).after(30),
                         wide.plan) < 1e-2);
    }
}

TEST_CASE("it keeps its digits at any size of the speed and the temperature") {
    for (const Strings& sizes :
         {Strings{}, {"constants.U=1e-9", "constants.dT=1e-7"}, {"constants.dT=250"}}) {
        const Case setup = case_of(periodic_water, sizes);
        const auto found = in_half(setup);
        CHECK(found.at("wave") == near(decay, 5e-3));
        CHECK(found.at("u") == near(setup.flow.initial_velocity.at({})[0], 2e-3));
    }
}

TEST_CASE("it loses no change that is far below its last digit") {
    // In the end, a step adds a thirtieth of that digit to each field.
    const auto found =
        in_half(case_of(periodic_water, {"grid.dx=L/16", "grid.dt=1e-4", "stop.time=3",
                                         "constants.U=0", "heat.initial_temperature=300",
                                         "heat.source=4e6", "flow.body_force=[1, 0]"}));
    CHECK(found.at("T") == near(3, 1e-2));
    CHECK(found.at("u") == near(3e-3, 1e-2));
}

TEST_CASE("it finds a steady state within its noise, and says that single would serve better") {
    const Case cavity = case_of(shipped("start/heated_cavity"));
    CHECK(in_half(cavity).at("Nu") == near(Simulation(cavity).finish().at("Nu"), 5e-3));
    CHECK(contains(warnings_in_half(cavity), "unfit for a steady state"));
    CHECK(contains(warnings_in_half(case_of(shipped("paper/fuse_transient"))), "so few cells"));
    CHECK(contains(warnings_in_half(case_of(shipped("benchmarks/cylinder_shedding"))),
                   "each reading"));
    CHECK(warnings_in_half(case_of(periodic_water)).empty());
    CHECK(
        contains(warnings_in_half(case_of(shipped("benchmarks/cylinder_steady"), {"grid.dt=1e-4"})),
                 "Pa in each reading of the pressure"));
}

TEST_CASE("it keeps the heat that a wall's flux adds, however little that is in a step") {
    const auto found = in_half(case_of(R"x({
      "domain": {"size": [0.002, 0.002]}, "grid": {"dx": "2 mm/24"}, "heat": {"initial_temperature": 300}, "flow": {"body_force": [6, 0]},
      "material": {"density": 1000, "kinematic_viscosity": 1e-6, "conductivity": 0.6, "specific_heat": 4000},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": {"type": "wall", "heat_flux": 1000}, "y_max": "wall"},
      "stop": {"time": 50}, "measure": {"rise": {"mean": "T - 300"}}})x"));
    CHECK(found.at("rise") == near(1000 * 50 / (4e6 * 0.002), 5e-3));
}

TEST_CASE("it refuses two phases and conductors by name, and catches an overflow") {
    const Sandbox sandbox;
    for (const auto& [name, key] :
         {std::pair{"paper/layers_air", "two_phase"}, {"start/cold_plate", ".material"}}) {
        const Reply reply = sandbox.run("check --precision half " + shipped(name));
        CHECK((reply.code == 2 && reply.says(key) && reply.says("no half precision")));
    }
    // The plan's samples miss a source that is on for so short a time.
    sandbox.write("case.json", periodic_water);
    const Reply reply = sandbox.run(
        "case.json --device cpu --precision half --set grid.dt=1e-4 --set stop.time=100 --set "
        "'heat.source=1e15*(abs(t - 0.00121) < 2e-5 ? 1 : 0) + 1e15*(abs(t - 0.0013) < 1e-6 ? 1 : "
        "0)'");
    CHECK_MESSAGE((reply.code == 3 && reply.says("overflowed half precision")), reply.errors);
}

TEST_CASE("it resumes bit for bit, in another precision too, and widens a study's bars") {
    const Sandbox sandbox;
    sandbox.write("case.json", slanted_vessel);
    const std::string run = "case.json --device cpu --force --precision half --set grid.dt=1e-3 ";
    REQUIRE(sandbox.run(run + "--set stop.steps=250 --out whole").code == 0);
    REQUIRE(sandbox.run(run + "--out parts").code == 0);
    REQUIRE(sandbox.run(run + "--set stop.steps=250 --out parts --resume").code == 0);
    CHECK((sandbox.populations("whole") == sandbox.populations("parts")));
    CHECK(sandbox.json("parts/summary.json")["precision"] == "half");
    CHECK(sandbox
              .run("case.json --force --set grid.dt=1e-3 --set stop.steps=260 --out parts --resume")
              .says("give --precision half"));

    sandbox.write("wave.json", periodic_water);
    REQUIRE(sandbox.run("refine wave.json --device cpu --precision half --set grid.dx=L/16").code ==
            0);
    const Json wave = sandbox.json("wave.out/study.json")["quantities"]["wave"];
    CHECK(wave["parts"]["round_off"] > 1e-3 * decay);
}

TEST_CASE("auto takes a lean lattice for heat only between walls at rest, in slow flow") {
    const auto is_lean = [](const std::string& name, const Strings& settings = {}) {
        return Plan(case_of(shipped(name), settings), {}).setup.options.has_lean_heat();
    };
    CHECK(is_lean("start/heated_cavity"));
    CHECK(is_lean("benchmarks/heated_cube"));
    for (const char* setting :
         {"heat.lattice=full", "heat.collision=bgk", "flow=null", "flow.gravity=[0, -1e5]",
          R"(boundaries.y_max={"type": "wall", "velocity": [0.001, 0]})"})
        CHECK_MESSAGE(!is_lean("start/heated_cavity", {setting}), std::string(setting));
    CHECK(!is_lean("start/heated_channel"));
    CHECK(contains(complaint_of([&] { is_lean("start/heated_channel", {"heat.lattice=lean"}); }),
                   "does not work with inlets and outlets"));
}

TEST_CASE("on a lean lattice, a wave that the flow carries decays at its true rate") {
    // In theory, it would be 1.8 and 2.4 % too high without the flux along the stream.
    for (const Strings& box :
         {Strings{},
          {R"(domain.size=["L", "L", "dx"])", R"(flow.initial_velocity=["U", "U", 0])",
           "boundaries.z_min=periodic", "boundaries.z_max=periodic"}}) {
        Strings settings = box;
        settings.insert(settings.end(), {"constants.U=0.005", "grid.dx=L/96", "grid.dt=0.05*dx/U"});
        Simulation wave(case_of(periodic_water, settings));
        REQUIRE(wave.plan.setup.options.has_lean_heat());
        CHECK(wave.finish().at("wave") == near(decay, 3e-3));
    }
}

TEST_CASE("a lean lattice passes the heat that patches, fluxes and convection prescribe") {
    const auto found = Simulation(case_of(R"x({
      "domain": {"size": [0.02, 0.016, 0.012]}, "grid": {"dx": 0.001}, "material": {"name": "air", "at": 300},
      "flow": {"gravity": [0, -9.81, 0]}, "heat": {"initial_temperature": 300},
      "boundaries": {"x_min": {"type": "wall", "patches": {"chip": {"where": "abs(y - 0.008) < 0.0033", "type": "wall", "heat_flux": 20}}},
                     "x_max": {"type": "wall", "patches": {"sink": {"where": "y > 0.0046", "type": "wall", "temperature": 300}}},
                     "y_min": "wall", "y_max": {"type": "wall", "convection": {"coefficient": 10, "ambient": 295}},
                     "z_min": "symmetry", "z_max": "wall"},
      "stop": {"steady": 1e-9},
      "measure": {"chip": {"heat_flow": "chip"}, "sink": {"heat_flow": "sink"}, "lid": {"heat_flow": "y_max"}}})x",
                                          {"heat.lattice=lean"}))
                           .finish();
    CHECK(found.at("chip") == near(20 * 0.0066 * 0.012, 1e-6));
    CHECK(found.at("sink") + found.at("lid") == near(-found.at("chip"), 1e-6));
}

TEST_SUITE_END();

}  // namespace precision
}  // namespace lbm::test
