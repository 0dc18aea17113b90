// Bodies that fix no temperature, against exact solutions.
#include <numbers>
#include <random>

#include "tests/support/harness.hpp"

namespace lbm::test {
namespace slivers {
namespace {

/// A steel rod of radius 20 mm that a source heats and a stream cools.
const std::string rod = R"x({
  "constants": {"n": 16}, "domain": {"size": [0.044, 0.044], "origin": [-0.0223, -0.0216]}, "grid": {"dx": "0.044/n"},
  "material": {"density": 8000, "conductivity": 20, "specific_heat": 500}, "heat": {"initial_temperature": 300, "source": 5e6},
  "bodies": {"air": {"level_set": "0.02 - hypot(x, y)", "convection": {"coefficient": 2000, "ambient": 300}}},
  "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": "wall"}, "stop": {"steady": 1e-9},
  "measure": {"T": {"mean": "T"}, "heat": {"heat_flow": "air"}}})x";

/// In lattice units, with a ball, a box and a tilted plate that cut each other and the faces.
Json crowded_box(int dimensions, double lag, std::mt19937& random) {
    const auto point = [&](double low, double high) {
        Json p;
        for (int axis = 0; axis < dimensions; ++axis)
            p.push_back(std::uniform_real_distribution(low, high)(random));
        return p;
    };
    Json box{{"domain", {{"size", Json(dimensions, 12)}}},
             {"grid", {{"dx", 1}, {"dt", 1}}},
             {"material", {{"density", 1}, {"specific_heat", 1}, {"conductivity", lag / 3}}},
             {"heat", {{"initial_temperature", "300 + sin(2.9*x + 1)*cos(2.3*y)"}}},
             {"stop", {{"steps", 3000}}},
             {"measure", {{"furthest", {{"max", "abs(T - 300)"}}}}}};
    for (int face = 0; face < 2 * dimensions; ++face)
        box["boundaries"][face_names[face]] = face % 3 == 0 ? "symmetry" : "wall";
    box["bodies"]["ball"] = {{"sphere", {{"centre", point(0, 12)}, {"radius", 2.7}}},
                             {"convection", {{"coefficient", 100 * lag}, {"ambient", 300}}}};
    box["bodies"]["box"]["box"] = {{"min", point(1, 4)}, {"max", point(5.2, 8)}};
    box["bodies"]["plate"]["level_set"] =
        fmt::format("abs(y - 9 + {}*(x - 6)) - 0.9", point(-1, 1)[0].get<double>());
    return box;
}

}  // namespace

TEST_SUITE_BEGIN("bodies");

TEST_CASE("a linear temperature is exact beside a tilted wall of any kind, at any tau") {
    // T = 300 + 2 x - 3 y + z, and the wall's normal is (1, 2, 0)/sqrt(5) or (1, 2, 1)/sqrt(6).
    for (const int dimensions : {2, 3}) {
        for (const double lag : {0.05, 0.5, 2.0}) {
            const std::string warmth = "300 + 2*x - 3*y + z";
            const double flux = lag / 3 * (dimensions == 2 ? 4 / std::sqrt(5) : 3 / std::sqrt(6));
            for (const Json& wall :
                 {Json{{"heat_flux", flux}},
                  Json{{"convection",
                        {{"coefficient", 0.4},
                         {"ambient", fmt::format("{} + {}", warmth, flux / 0.4)}}}}}) {
                Json slope{
                    {"domain", {{"size", Json(dimensions, 24)}}},
                    {"grid", {{"dx", 1}, {"dt", 1}}},
                    {"material", {{"density", 1}, {"specific_heat", 1}, {"conductivity", lag / 3}}},
                    {"heat", {{"initial_temperature", warmth}}},
                    {"stop", {{"steps", 3}}},
                    {"bodies", {{"slope", wall}}}};
                slope["bodies"]["slope"]["level_set"] =
                    dimensions == 2 ? "x + 2*y - 36.3" : "x + 2*y + z - 48.3";
                for (int face = 0; face < 2 * dimensions; ++face)
                    slope["boundaries"][face_names[face]] = {{"type", "wall"},
                                                             {"temperature", warmth}};
                const std::string text =
                    dimensions == 2 ? replaced(slope.dump(), " + z", "") : slope.dump();
                INFO(text);
                Simulation run(case_of(text));
                const State before = run.after(0);
                const State after = run.after(3);
                // What happens where the wall meets the faces has not come this far yet.
                const Box& all = run.solver.block;
                double change = 0;
                all.grown(-9, dimensions).for_each([&](const Index3& cell) {
                    if (run.solver.solids.solid(cell)) return;
                    const std::int64_t k = all.index(cell);
                    change =
                        std::max(change, std::fabs(after[k][temperature] - before[k][temperature]));
                });
                CHECK(change < 1e-6);
            }
        }
    }
}

TEST_CASE("a cooled rod loses just what its source makes, and its temperature is second order") {
    for (const int cells : {16, 23, 32, 45, 64}) {
        const auto found =
            Simulation(case_of(rod, {fmt::format("constants.n={}", cells)})).finish();
        CHECK(found.at("heat") == near(-5e6 * std::numbers::pi * 0.02 * 0.02, 2e-5));
        // The surface is at 325 K, and the mean 12.5 K above it.
        CHECK((found.at("T") - 337.5) * cells * cells == near(90, 0.2));
    }
    const auto held =
        Simulation(case_of(rod, {"bodies.air.convection=null", "bodies.air.temperature=300"}))
            .finish();
    CHECK(held.at("heat") == near(-5e6 * std::numbers::pi * 0.02 * 0.02, 2e-5));
}

TEST_CASE("a heated rod warms at the rate of its true volume") {
    const Strings heated{"bodies.air.convection=null", "bodies.air.heat_flux=1e5",
                         "heat.source=null"};
    const auto mean_at = [&](int seconds) {
        Strings settings = heated;
        settings.push_back(fmt::format(R"(stop={{"time": {}}})", seconds));
        return Simulation(case_of(rod, settings)).finish().at("T");
    };
    CHECK((mean_at(200) - mean_at(100)) / 100 == near(2 * 1e5 / (0.02 * 4e6), 2e-4));
}

TEST_CASE("an insulated hole in a plate converges at second order") {
    // Rayleigh's series for a square array gives 1116.971 W/m.
    const std::string plate = R"({
      "constants": {"n": 16}, "domain": {"size": [0.01, 0.01]}, "grid": {"dx": "0.01/n"}, "heat": {"initial_temperature": 350},
      "material": {"density": 8000, "conductivity": 20, "specific_heat": 500}, "stop": {"steady": 1e-9},
      "bodies": {"hole": {"sphere": {"centre": [0.005, 0.005], "radius": 0.003}}}, "measure": {"heat": {"heat_flow": "x_min"}},
      "boundaries": {"x_min": {"type": "wall", "temperature": 400}, "x_max": {"type": "wall", "temperature": 300}, "y_min": "wall", "y_max": "wall"}})";
    for (const int cells : {16, 25, 32, 50, 64, 128}) {
        const double heat =
            Simulation(case_of(plate, {fmt::format("constants.n={}", cells)})).finish().at("heat");
        CHECK((1 - heat / 1116.971) * cells * cells == near(3, 0.3));
    }
}

TEST_CASE("a face heats just the area that a body leaves open") {
    // A round bar, heated at one end and cooled at the other.
    const std::string bar = R"x({
      "constants": {"n": 12}, "domain": {"size": [0.01, 0.01, 0.01]}, "grid": {"dx": "0.01/n"}, "heat": {"initial_temperature": 300},
      "material": {"density": 8000, "conductivity": 20, "specific_heat": 500}, "stop": {"steady": 1e-9},
      "bodies": {"air": {"level_set": "0.0042 - hypot(y - 0.0051, z - 0.0048)"}},
      "boundaries": {"x_min": {"type": "wall", "heat_flux": 1e5}, "x_max": {"type": "wall", "convection": {"coefficient": 4000, "ambient": 300}},
                     "y_min": "wall", "y_max": "wall", "z_min": "wall", "z_max": "wall"},
      "measure": {"heat": {"heat_flow": "x_min"}, "T": {"mean": "T"}}})x";
    for (const int cells : {12, 17, 24}) {
        const auto found =
            Simulation(case_of(bar, {fmt::format("constants.n={}", cells)})).finish();
        CHECK(found.at("heat") == near(1e5 * std::numbers::pi * square(0.0042), 1e-3));
        CHECK(found.at("T") - 300 == near(1e5 / 4000 + 1e5 * 0.005 / 20, 0.5 / (cells * cells)));
    }
}

TEST_CASE("a convective drum that turns with its water is second order") {
    // In solid rotation, T - 300 is the real part of A I1(r sqrt(i omega/alpha)) exp(i theta).
    const std::string drum = R"x({
      "constants": {"n": 20}, "domain": {"size": [0.02, 0.02], "origin": [-0.0103, -0.0098]}, "grid": {"dx": "0.02/n"},
      "material": {"density": 998.2, "kinematic_viscosity": 1.004e-6, "conductivity": 0.598, "specific_heat": 4182},
      "flow": {}, "heat": {"initial_temperature": 300}, "stop": {"steady": 1e-7},
      "bodies": {"drum": {"level_set": "0.0091 - hypot(x, y)", "velocity": ["-0.02*y", "0.02*x"],
                          "convection": {"coefficient": 200, "ambient": "300 + 10*x/0.0091"}}},
      "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": "wall"},
      "measure": {"probe": {"value": "T - 300", "at": [0.006, 0]}, "top": {"max": "T - 300"}, "end": {"max": "x"}}})x";
    for (const int cells : {40, 80, 160}) {
        const auto found =
            Simulation(case_of(drum, {fmt::format("constants.n={}", cells)})).finish();
        CHECK(std::fabs(found.at("probe") - 1.260213) < 20.0 / (cells * cells));
        // These two lie on the wall, and many cells from the node that is nearest to it.
        CHECK(std::fabs(found.at("top") - 5.588598) < 20.0 / (cells * cells));
        CHECK(found.at("end") == near(0.0091, 1e-6));
    }
}

TEST_CASE("bodies that cut each other stay stable at any tau") {
    std::mt19937 random(11);
    for (const int dimensions : {2, 2, 2, 3}) {
        for (const double lag : {0.001, 0.1, 0.54, 0.56, 10.0}) {
            const std::string text = crowded_box(dimensions, lag, random).dump();
            CHECK_MESSAGE(Simulation(case_of(text)).finish().at("furthest") < 1.5, text);
        }
    }
}

TEST_SUITE_END();

}  // namespace slivers
}  // namespace lbm::test
