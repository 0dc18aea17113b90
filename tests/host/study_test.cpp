#include <numbers>
#include <random>

#include "host/measure/time_series.hpp"
#include "host/steady/steady_test.hpp"
#include "host/study/error_bar.hpp"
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
                .run(fmt::format("gci --json --cells {} {} {} --dimensions 2 --values {} {} {}",
                                 cells[0], cells[1], cells[2], values[0], values[1], values[2]))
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
        CHECK(found.band >= 1.249 * std::fabs(found.finest - limit));
        CHECK(grid_error(grids, 0) >= 1.249 * std::fabs(found.finest - limit));
        CHECK(found.settled.value_or(false));
    }
}

TEST_CASE("the GCI leans on no order above two, and a divergent quantity has none") {
    CHECK(analyse({{1, 1}, {2, 1.01}, {4, 1.06}}, 0).band == near(1.25 * 0.01 / 3, 1e-9));
    CHECK(analyse({{1, 1.001}, {2, 1.008}, {4, 1.064}}, 0).band ==
          near(1.25 * 0.056 / 4 / 3, 1e-9));
    CHECK(analyse({{1, 1}, {2, 1}, {4, 1}}, 0).convergence == Convergence::converged);
    CHECK(analyse({{1, 1}, {2, 1}, {4, 2}}, 0).band > 0.1);
    for (const double coarsest : {2.5, 1.5, 2.0, 3.0}) {
        const Analysis found = analyse({{1, 1}, {2, 2}, {4, coarsest}}, 0);
        CHECK(found.convergence == Convergence::divergent);
        CHECK(std::isnan(found.gci()));
    }
}

TEST_CASE("the bar holds on noisy grids, and only a value without a limit has none") {
    std::mt19937 random(7);
    std::normal_distribution<double> noise;
    int held = 0;
    for (int trial = 0; trial < 1000; ++trial) {
        // As at a curved wall, where each grid has its own constant.
        std::vector<GridValue> grids;
        for (const double h : {1.0, 2.0, 2.8, 4.0})
            grids.push_back({h, (1 + 0.7 * noise(random)) * h * h});
        const double bar = grid_error(grids, 0);
        held += std::isfinite(bar) && bar >= std::fabs(grids[0].value) ? 1 : 0;
    }
    CHECK(held > 950);
    for (const auto& grow :
         {+[](double h) { return 5 - std::log(h); }, +[](double h) { return 1 / h; }})
        CHECK(std::isinf(grid_error({{1, grow(1)}, {2, grow(2)}, {3, grow(3)}, {4, grow(4)}}, 0)));
    CHECK(grid_error({{1, 1}, {2, 4}, {4, 16}}, 0) == near(1.25, 1e-12));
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

TEST_CASE("a frequency is right for any decay, level, shape and part of a period") {
    std::mt19937 random(2);
    const auto between = [&](double low, double high) {
        return std::uniform_real_distribution(low, high)(random);
    };
    for (int trial = 0; trial < 40; ++trial) {
        const double periods = between(2.2, 9);
        const double decay = between(-0.2, trial % 2 == 0 ? 0.5 : 2.5);  // in each period
        const double overtone = trial % 2 == 0 ? between(0, 0.3) : 0;
        const double phase = between(0, 7);
        TimeSeries wave;
        for (int k = 0; k <= 400; ++k) {
            const double t = periods * k / 400;
            const double angle = 2 * std::numbers::pi * t + phase;
            wave.push_back({t, 300 + std::exp(-decay * t) *
                                         (std::sin(angle) + overtone * std::cos(2 * angle))});
        }
        INFO(periods, " periods, decay ", decay);
        CHECK(frequency_of(wave) == near(1, 1e-5));
    }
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
    CHECK(study["levels"].size() == 4);
    const Json& peak = study["quantities"]["peak_celsius"];
    const double bar = peak["error_bar"].get<double>() / peak["finest"].get<double>();
    CHECK((bar < 2e-5 && bar > 1.2e-5));  // and so no finer than it need be
    CHECK(sandbox.run(fuse + " --set measure.E2=null --until 0.002% --resume")
              .says("level 3 is finished already"));
    const Reply rounded =
        sandbox.run(fuse + " --set measure.E2=null --until 1e-6 --precision single");
    CHECK((rounded.code == 4 && rounded.says("Use --precision double")));
    const Reply stopped = sandbox.run(fuse + " --until 0.1%");
    CHECK(stopped.code == 4);
    CHECK(stopped.says("E2 tends to zero"));
    CHECK(sandbox
              .run("refine " + shipped("start/heated_cavity") +
                   " --dx 2mm 1.25mm 1mm --scaling acoustic")
              .says("no grid removes"));
}

TEST_CASE("the bar holds the error of the time step under acoustic scaling, and says so") {
    const Sandbox sandbox;
    sandbox.write("slab.json", R"({
      "domain": {"size": [0.02]}, "grid": {"dx": "0.02/12"}, "material": {"density": 8000, "conductivity": 20, "specific_heat": 500},
      "heat": {"initial_temperature": 400}, "stop": {"time": 20}, "measure": {"T_centre": {"value": "T", "at": [0]}},
      "boundaries": {"x_min": "symmetry", "x_max": {"type": "wall", "convection": {"coefficient": 2000, "ambient": 300}}}})");
    const Reply reply = sandbox.run("refine slab.json --scaling acoustic --levels 5 --json");
    CHECK(reply.out == sandbox.read("slab.out/study.json"));
    const Json centre = Json::parse(reply.out)["quantities"]["T_centre"];
    const double error =
        std::fabs(centre["finest"].get<double>() - 387.330560);  // Fourier's series
    CHECK((centre["error_bar"] > error && centre["error_bar"] < 2.5 * error));
    CHECK(centre["largest_part"] == "time_step");
    CHECK(contains(sandbox.read("slab.out/convergence.tex"), "T\\_centre converges"));
    CHECK(contains(sandbox.read("slab.out/convergence.md"), "halving the time step"));
    CHECK(contains(sandbox.read("slab.out/report.html"), "<path class=\"bar\""));
}

TEST_CASE("the heat flow between walls that touch has no bar, wherever the corner lies") {
    const Sandbox sandbox;
    sandbox.write("block.json", R"({
      "constants": {"n": 27}, "domain": {"size": [0.02, 0.02]}, "grid": {"dx": "0.02/n"}, "heat": {"initial_temperature": 300},
      "material": {"density": 7900, "conductivity": 15, "specific_heat": 477}, "stop": {"steady": 1e-6},
      "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": {"type": "wall", "temperature": 300}, "y_max": {"type": "wall", "temperature": 300}},
      "bodies": {"block": {"box": {"min": [0.00633, -1], "max": [0.01271, 0.0052]}, "temperature": 350}},
      "measure": {"Q": {"heat_flow": "block"}, "kW": {"formula": "Q/1000"}, "top": {"heat_flow": "y_max"}}})");
    for (const int cells : {14, 19, 27}) {
        const Json found = Json::parse(
            sandbox.run(fmt::format("refine block.json --json --set constants.n={}", cells))
                .out)["quantities"];
        CHECK((found["Q"]["error_bar"].is_null() && found["kW"]["convergence"] == "divergent"));
        CHECK(found["top"]["error_bar"].is_number());
    }
    // Off the face, the gap is narrow but the heat flow finite.
    const Reply lifted = sandbox.run("refine block.json --json --set bodies.block.box.min.1=0.001");
    CHECK(Json::parse(lifted.out)["quantities"]["Q"]["error_bar"].is_number());
}

TEST_CASE("a level that is refused or diverges gives way to a finer one, also on --resume") {
    const Sandbox sandbox;
    // At a cell Reynolds number of 450, which check refuses, and then with BGK at 37.
    const std::string lid = "refine " + shipped("benchmarks/lid_cavity") +
                            R"( --json --set 'measure={"u": {"value": "ux", "at": [0.5, 0.9]}}')" +
                            R"( --set 'stop={"time": 20}' --set profiles=null --overwrite )";
    const Reply refused =
        sandbox.run(lid + "--set grid.dx=1/8 --set material.kinematic_viscosity=1/3600");
    REQUIRE_MESSAGE(refused.code == 0, refused.errors);
    CHECK(refused.says("A finer grid is level 0"));
    CHECK(Json::parse(refused.out)["levels"][0]["cells"][0] == 11);

    const std::string bgk =
        lid +
        "--set grid.dx=1/16 --set flow.collision=bgk --set material.kinematic_viscosity=1/600";
    const Reply diverged = sandbox.run(bgk);
    REQUIRE_MESSAGE(diverged.code == 0, diverged.errors);
    const Json study = Json::parse(diverged.out);
    CHECK((study["replaced"][0]["reason"] == "diverged" && study["levels"].size() == 3));
    const Reply again = sandbox.run(replaced(bgk, "--overwrite", "--resume"));
    CHECK((Json::parse(again.out)["levels"] == study["levels"]));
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

TEST_CASE("a side that is partly given in cells still finds a grid between two others") {
    const Case setup = case_of(R"json({
      "domain": {"size": [3, "2 + 2*dx"]}, "grid": {"dx": "1/6"},
      "material": {"density": 1, "conductivity": 1, "specific_heat": 1}, "heat": {"initial_temperature": 1},
      "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": "wall"}, "stop": {"steps": 1}
    })json");
    const std::optional<Case> between = regridded(setup, 1 / std::sqrt(72.0));
    CHECK((between && between->grid.cells[0] % 3 == 0));
}

TEST_SUITE_END();

}  // namespace lbm::test
