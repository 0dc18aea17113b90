// The sampling error of a mean over time.
#include "host/measure/sampling.hpp"

#include <numbers>
#include <random>

#include "tests/support/harness.hpp"

namespace lbm::test {
namespace sampling {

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
        const TimeSeries wave = series_of(
            1001, [&](int k) { return 2 + std::sin(2e-3 * std::numbers::pi * periods * k + 1); });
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

TEST_SUITE_END();

}  // namespace sampling
}  // namespace lbm::test
