#include <numbers>
#include <random>

#include "host/measure/time_series.hpp"
#include "host/steady/steady_test.hpp"
#include "host/study/gci.hpp"
#include "tests/support/harness.hpp"

namespace lbm::test {

TEST_SUITE_BEGIN("study");

TEST_CASE("gci reproduces the three columns of Celik et al. (2008), table 1") {
    const std::vector<std::tuple<Point, Point, const char*, Point>> columns{
        {{18000, 8000, 4500}, {6.063, 5.972, 5.863}, "monotonic", {1.53, 6.1685, 2.2}},
        {{18000, 4500, 980}, {10.7880, 10.7250, 10.6050}, "monotonic", {0.75, 10.8801, 1.1}},
        {{18000, 4500, 980}, {6.0042, 5.9624, 6.0909}, "oscillatory", {1.51, 6.0269, 0.5}}};
    const Sandbox sandbox;
    for (const auto& [cells, values, convergence, printed] : columns) {
        const Json found = Json::parse(
            sandbox
                .run(fmt::format("gci --json --spacing {} {} {} --values {} {} {}",
                                 1 / std::sqrt(cells[0]), 1 / std::sqrt(cells[1]),
                                 1 / std::sqrt(cells[2]), values[0], values[1], values[2]))
                .out);
        CHECK((found["convergence"] == convergence));
        const Point misses =
            Point{found["order"], found["extrapolated"], 100 * found["gci"].get<double>()} -
            printed;
        CHECK(std::fabs(misses[0]) <= 0.005);
        CHECK(std::fabs(misses[1]) <= 0.00005);
        CHECK(std::fabs(misses[2]) <= 0.05);
    }
}

TEST_CASE(
    "known orders and limits are recovered from uneven ratios, and the bar covers the error") {
    std::mt19937 random(4);
    const auto between = [&](double low, double high) {
        return std::uniform_real_distribution(low, high)(random);
    };
    for (int trial = 0; trial < 500; ++trial) {
        const double order = between(0.5, 4);
        const double limit = between(-10, 10);
        const double size = between(0.1, 1) * (trial % 2 == 0 ? 1 : -1);
        std::vector<GridValue> grids;
        for (double h = 1; grids.size() < 4; h /= between(1.2, 3))
            grids.push_back({h, limit + size * std::pow(h, order)});
        std::shuffle(grids.begin(), grids.end(), random);
        const Analysis found = analyse(grids, 0);
        CHECK(found.convergence == Convergence::monotonic);
        CHECK(found.order == near(order, 1e-7));
        CHECK(found.extrapolated == doctest::Approx(limit).epsilon(1e-9));
        CHECK(found.error_bar >= 1.249 * std::fabs(found.finest - limit));
        CHECK(found.settled.value_or(false));
    }
}

TEST_CASE("the bar leans on no order above two, and a divergent quantity has none") {
    CHECK(analyse({{1, 1}, {2, 1.01}, {4, 1.06}}, 0).error_bar == near(1.25 * 0.01 / 3, 1e-9));
    CHECK(analyse({{1, 1.001}, {2, 1.008}, {4, 1.064}}, 0).error_bar ==
          near(1.25 * 0.056 / 4 / 3, 1e-9));
    CHECK(analyse({{1, 1}, {2, 1}, {4, 1}}, 0).convergence == Convergence::converged);
    CHECK(analyse({{1, 1}, {2, 1}, {4, 2}}, 0).error_bar > 0.1);
    for (const double coarsest : {2.5, 1.5, 2.0, 3.0}) {
        const Analysis found = analyse({{1, 1}, {2, 2}, {4, coarsest}}, 0);
        CHECK(found.convergence == Convergence::divergent);
        CHECK(std::isnan(found.gci()));
    }
}

TEST_CASE("the distance to the steady state follows a slow decay, and is large for growth") {
    std::vector<double> decaying;
    std::vector<double> growing;
    for (int k = 0; k < 30; ++k) {
        decaying.push_back(std::pow(0.99, k) - std::pow(0.99, k + 1));
        growing.push_back(1e-6 * std::pow(1.01, k));
    }
    CHECK(distance_left(decaying, 2) == near(std::pow(0.99, 30), 1e-9));
    CHECK(distance_left(growing, 2) > 1e-3);
}

TEST_CASE("the distance to the steady state is unknown again once extrapolation ends") {
    Simulation cavity(case_of(shipped("start/heated_cavity")));
    SteadyTest watch(cavity.solver, 1e-4, true);
    REQUIRE(watch.extrapolates());
    for (int checks = 0; checks < 1000 && watch.extrapolates(); ++checks) {
        cavity.solver.advance(watch.next_check() - cavity.solver.step());
        watch.queue_check();
        cavity.solver.wait();
        CHECK_FALSE(watch.check(cavity.solver.surveyed().fields, true));
    }
    REQUIRE_FALSE(watch.extrapolates());
    CHECK(std::isinf(watch.distance()));
}

TEST_CASE("peak, mean and frequency of a sampled wave") {
    TimeSeries wave;
    for (int k = 0; k <= 200; ++k)
        wave.push_back({k / 50.0, 2 + std::sin(2 * std::numbers::pi * 1.5 * k / 50 + 0.3)});
    CHECK(peak_of(wave) == near(3, 1e-4));
    CHECK(mean_of(wave) == near(2, 1e-6));
    CHECK(frequency_of(wave) == near(1.5, 1e-4));
}

TEST_CASE("the heated cavity extrapolates to the benchmark, and a resumed study keeps its levels") {
    const Sandbox sandbox;
    const std::string command =
        "refine " + shipped("start/heated_cavity") + " --set grid.dx=L/24 --ratio 1.5 --out s";
    REQUIRE(sandbox.run(command).code == 0);
    const Json study = sandbox.json("s/study.json");
    CHECK(study["levels"][2]["dt"].get<double>() ==
          near(study["levels"][0]["dt"].get<double>() / std::pow(1.5, 4), 1e-12));
    CHECK(study["fields"]["temperature"]["order"].get<double>() == near(2, 0.15));
    const Json& nusselt = study["quantities"]["Nu"];
    CHECK(nusselt["extrapolated"].get<double>() == near(2.24475, 5e-4));
    CHECK(sandbox.run(command + " --resume --levels 4").says("level 2 is finished already"));
    CHECK((sandbox.json("s/study.json")["levels"][2] == study["levels"][2]));
    CHECK(sandbox.json("s/study.json")["quantities"]["Nu"].contains("order_settled"));
    CHECK(sandbox.run(command + " --resume --set constants.Ra=2e4").says("constants.Ra"));
    for (const auto& [file, place, value] : {std::tuple{"summary", "/dx", Json("wide")},
                                             {"summary", "/measurements/Nu", Json::array()},
                                             {"summary", "/warnings", Json(1e30)},
                                             {"level", "/probes/scale", Json::array()},
                                             {"level", "/probes/velocity", Json::array({1})}}) {
        const std::string name = fmt::format("s/level-1/{}.json", file);
        const std::string whole = sandbox.read(name);
        Json changed = Json::parse(whole);
        const Json::json_pointer pointer(place);
        changed[pointer] = value;
        sandbox.write(name, changed.dump());
        const Reply reply = sandbox.run(command + " --resume");
        CHECK_MESSAGE((reply.code == 2 && reply.says("is damaged")), pointer.to_string());
        sandbox.write(name, whole);
    }
    CHECK(sandbox.run(command + " --levels 22").says("of memory"));
}

TEST_CASE("--until adds levels or says what stopped it, and --scaling acoustic warns") {
    const Sandbox sandbox;
    const std::string fuse =
        "refine " + shipped("paper/fuse") + " --set grid.dx=8mm --set grid.dt=auto";
    CHECK(sandbox.run(fuse + " --set measure.E2=null --until 0.002%").code == 0);
    const Json study = sandbox.json("fuse.out/study.json");
    CHECK(study["levels"].size() > 3);
    CHECK(study["quantities"]["peak_celsius"]["gci"].get<double>() < 2e-5);
    const Reply stopped = sandbox.run(fuse + " --until 0.1%");
    CHECK(stopped.code == 4);
    CHECK(stopped.says("E2 tends to zero"));
    CHECK(sandbox
              .run("refine " + shipped("start/heated_cavity") +
                   " --dx 2mm 1.25mm 1mm --scaling acoustic")
              .says("no grid removes"));
}

TEST_CASE("the short way reaches the plain answer with far less work") {
    const Sandbox sandbox;
    sandbox.run(shipped("paper/fuse") + " --out warm");
    sandbox.run(shipped("paper/fuse") + " --out cold --cold");
    const Json warm = sandbox.json("warm/summary.json");
    const Json cold = sandbox.json("cold/summary.json");
    CHECK(warm["measurements"]["peak_celsius"].get<double>() ==
          near(cold["measurements"]["peak_celsius"], 2e-8));
    CHECK(warm["cell_updates"].get<double>() < cold["cell_updates"].get<double>() / 10);
}

TEST_CASE("an unstable steady state is not the answer") {
    // Heated from below at Ra 5000, pure conduction (Nu = 1) is steady but gives way to a roll.
    const Strings from_below{"constants.Ra=5000", "flow.gravity=[-9.81, 0]", "grid.dx=L/24",
                             "heat.initial_temperature=300 + dT*(0.5 - x/L)"};
    for (const bool accelerate : {true, false}) {
        CHECK(Simulation(case_of(shipped("start/heated_cavity"), from_below))
                  .finish(accelerate)
                  .at("Nu") > 1.5);
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
