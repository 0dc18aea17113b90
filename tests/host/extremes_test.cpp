// `min` and `max` keep within what the maximum principle allows, and find smooth peaks all the
// same.
#include <numbers>

#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

const char* const insulated_square = R"({"domain": {"size": [1, 1]}, "grid": {"dx": "1/16"},
  "material": {"density": 1, "kinematic_viscosity": 1, "conductivity": 1, "specific_heat": 1},
  "heat": {"initial_temperature": 300}, "stop": {"steady": 1e-9},
  "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": "wall"},
  "measure": {"low": {"min": "T - 300"}, "high": {"max": "T - 300"}}})";

std::string wall_with(const std::string& face, const std::string& key, const std::string& value) {
    return fmt::format(R"(boundaries.{}={{"type": "wall", "{}": "{}"}})", face, key, value);
}

std::map<std::string, double> steady_extremes(const Strings& settings) {
    return Simulation(case_of(insulated_square, settings)).finish();
}

std::map<std::string, double> extremes_of(const std::string& field, Strings settings = {}) {
    settings.push_back("heat.initial_temperature=300 + " + field);
    return Simulation(case_of(insulated_square, settings)).measure();
}

void check_spans_one_kelvin(const std::map<std::string, double>& found) {
    CHECK(std::fabs(found.at("low")) < 1e-6);
    CHECK(std::fabs(found.at("high") - 1) < 1e-6);
}

}  // namespace

TEST_SUITE_BEGIN("physics");

TEST_CASE("min and max are the prescribed values where those clash") {
    const std::string cold = wall_with("x_min", "temperature", "300");
    const std::string hot = wall_with("y_min", "temperature", "301");
    check_spans_one_kelvin(steady_extremes({cold, hot}));
    check_spans_one_kelvin(
        steady_extremes({cold, hot, "domain.size=[1, 1, 1]", "grid.dx=1/8",
                         wall_with("z_min", "temperature", "300"), "boundaries.z_max=wall"}));
    check_spans_one_kelvin(
        steady_extremes({wall_with("x_min", "temperature", "abs(y - 0.5) < 0.07 ? 301 : 300")}));
    check_spans_one_kelvin(steady_extremes(
        {hot,
         R"(bodies={"b": {"box": {"min": [0.3, 0], "max": [0.62, 0.31]}, "temperature": 300}})"}));
    CHECK(std::fabs(steady_extremes({cold, hot, "measure.high.over=x_min"}).at("high")) < 1e-9);
}

TEST_CASE("a sharp front gives no overshoot in the open, at a wall, an outlet or a body") {
    for (const double front : {0.06, 0.27, 0.29, 0.4, 0.6, 0.73, 0.93, 0.96}) {
        // Within 0 and 1, and nearest to them at the front, where the search then starts.
        const std::string field = fmt::format(
            "0.5 + 0.5*tanh(200*({0} - x))*(1 - 0.3*(x - {0})^2 - 0.3*(y - 0.48)^2)", front);
        for (const char* setting :
             {"boundaries.x_max=outlet",
              R"(bodies={"b": {"sphere": {"centre": [0.5, 0.48], "radius": 0.2}}})"}) {
            INFO(front, setting);
            const auto found = extremes_of(field, {setting, "grid.dx=1/32"});
            CHECK(found.at("low") > -1e-3);
            CHECK(found.at("high") < 1 + 1e-3);
        }
    }
}

TEST_CASE("a lid's corners add no speed to it or to the walls") {
    const auto found = steady_extremes(
        {"heat=null", "flow={}", R"(boundaries.y_max={"type": "wall", "velocity": [1, 0]})",
         R"x(measure={"lid": {"max": "ux"}, "wall": {"max": "abs(ux)", "over": "x_min"}})x"});
    CHECK(found.at("lid") == near(1, 1e-12));
    CHECK(found.at("wall") == 0);
}

TEST_CASE("a parabola's peak is exact between nodes, on a plane of symmetry and at an outlet") {
    CHECK(extremes_of("1 - (x - 0.41)^2 - 2*(y - 0.57)^2").at("high") == near(1, 1e-8));
    CHECK(extremes_of("1 - x^2 - 2*(y - 0.57)^2", {"boundaries.x_min=symmetry"}).at("high") ==
          near(1, 1e-8));
    CHECK(extremes_of("x^2 - (y - 0.57)^2", {"boundaries.x_max=outlet"}).at("high") ==
          near(1, 1e-8));
}

TEST_CASE("the extremes on flux walls, convective walls and heated bodies are of second order") {
    using std::numbers::pi;
    for (const int cells : {16, 32}) {
        const std::string dx = fmt::format("grid.dx=1/{}", cells);
        const double bound = 1 / square(cells);
        // T = sin(pi x) sinh(pi (1 - y))/(pi cosh(pi))
        const auto flux = steady_extremes({dx, wall_with("y_min", "heat_flux", "sin(pi*x)"),
                                           wall_with("x_min", "temperature", "300"),
                                           wall_with("x_max", "temperature", "300"),
                                           wall_with("y_max", "temperature", "300")});
        CHECK(std::fabs(flux.at("high") - std::tanh(pi) / pi) < bound);
        // All of a source of 1 W/m^3 leaves through a film of 2 W/(m^2 K).
        const auto film = steady_extremes(
            {dx, "heat.source=1",
             R"(boundaries.x_min={"type": "wall", "convection": {"coefficient": 2, "ambient": 300}})"});
        CHECK(std::fabs(film.at("low") - 0.5) < bound);
        // Conduction from a heated core, whose surface is at 1 K.
        const auto core = extremes_of(
            "1 - 0.2*ln(hypot(x - 0.5, y - 0.48)/0.2)",
            {dx,
             R"(bodies={"b": {"sphere": {"centre": [0.5, 0.48], "radius": 0.2}, "heat_flux": 1}})"});
        CHECK(std::fabs(core.at("high") - 1) < bound);
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
