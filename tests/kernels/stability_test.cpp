// Von Neumann's test of the real kernels.
#include "host/plan/growth.hpp"
#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

/// A periodic box with dx = 1 m, in which a stream of 1 m/s has these cell numbers.
Plan stream_plan(int dimensions, Model model, double reynolds, double peclet,
                 const Strings& settings) {
    const auto list = [&](Json first, const Json& others) {
        Json entries(static_cast<std::size_t>(dimensions), others);
        entries[0] = std::move(first);
        return entries;
    };
    Json json{{"domain", {{"size", list(16, 16)}}},
              {"grid", {{"dx", 1}}},
              {"material",
               {{"density", 1},
                {"kinematic_viscosity", 1 / reynolds},
                {"conductivity", 1 / peclet},
                {"specific_heat", 1}}},
              {"stop", {{"steady", 1e-6}}}};
    for (int face = 0; face < 2 * dimensions; ++face)
        json["boundaries"][face_names[face]] = "periodic";
    if (model != Model::heat) json["flow"]["initial_velocity"] = list(1, 0);
    if (model != Model::flow) json["heat"]["initial_temperature"] = 300;
    if (model == Model::heat) json["heat"]["velocity"] = list(1, 0);
    return {case_of(json.dump(), settings), {}};
}

/// Waves of 12 cells are the longest that have been seen to grow.
double growth_of(const Plan& plan, bool of_heat, double speed) {
    return growth_per_step(plan, of_heat, speed, plan.setup.grid.dimensions == 3 ? 12 : 24);
}

constexpr double round_off = 1e-8;

}  // namespace

TEST_SUITE_BEGIN("stability");

TEST_CASE("with the defaults, no wave grows at rest down to tau = 0.5001 dt") {
    for (const int dimensions : {2, 3}) {
        for (const double tau : {0.5001, 0.501, 0.504, 0.55, 1.0, 2.0}) {
            CAPTURE(dimensions);
            CAPTURE(tau);
            const Strings step{fmt::format("grid.dt={}", (tau - 0.5) / 3)};
            const Plan both = stream_plan(dimensions, Model::thermal, 1, 1, step);
            CHECK(growth_of(both, false, 0) < round_off);
            CHECK(growth_of(both, true, 0) < round_off);
            CHECK(growth_of(stream_plan(dimensions, Model::heat, 1, 1, step), true, 0) < round_off);
        }
    }
}

TEST_CASE("nor does one up to cell numbers of 100, at the speeds that auto allows") {
    std::set<Collision> collisions;
    for (const int dimensions : {2, 3}) {
        for (const double number : {3.0, 9.9, 10.1, 30.0, 100.0}) {
            for (const char* stop : {R"(stop={"steady": 1e-6})", R"(stop={"time": 1000})"}) {
                // In 3D the timed run's lower speed is tried at the extremes alone.
                if (dimensions == 3 && contains(stop, "time") && number != 9.9 && number != 100)
                    continue;
                CAPTURE(dimensions);
                CAPTURE(number);
                INFO(std::string(stop));
                const Plan both = stream_plan(dimensions, Model::thermal, number, number, {stop});
                REQUIRE(both.dt >= 0.0499);
                collisions.insert(both.setup.options.flow_collision);
                CHECK(growth_of(both, false, 1) < round_off);
                CHECK(growth_of(both, true, 1) < round_off);
                if (number < 30) continue;
                const Plan alone = stream_plan(dimensions, Model::heat, number, number, {stop});
                CHECK(growth_of(alone, true, 1) < round_off);
            }
        }
    }
    CHECK((collisions == std::set{Collision::trt, Collision::cumulant}));
}

TEST_CASE("the paper's operators do grow in a fast stream, but D3Q19's MRT does not at rest") {
    const Plan papers =
        stream_plan(2, Model::thermal, 100, 100, {"flow.collision=mrt", "heat.collision=mrt"});
    CHECK(growth_of(papers, false, 1) > 1e-3);
    CHECK(growth_of(papers, true, 1) > 1e-3);
    for (const char* step : {"grid.dt=1e-4/3", "grid.dt=1e-2/3"}) {
        const Plan still = stream_plan(3, Model::flow, 1, 1,
                                       {"flow.collision=mrt", "flow.rates.energy_flux=1", step});
        CHECK(growth_of(still, false, 0) < round_off);
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
