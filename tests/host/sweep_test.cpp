#include "tests/support/harness.hpp"

namespace lbm::test {
namespace sweeps {
namespace {

/// Its mean temperature is 300 K + q L^2/(3 k).
const std::string plate = R"({
  "title": "<b>plate</b>", "constants": {"L": "0.1 m", "q": 1e5}, "domain": {"size": ["L", "L/2"]}, "grid": {"dx": "L/16"},
  "material": {"density": 7900, "specific_heat": 480, "conductivity": 15}, "heat": {"initial_temperature": 300, "source": "q"},
  "boundaries": {"x_min": {"type": "wall", "temperature": 300}, "x_max": "wall", "y_min": "wall", "y_max": "wall"},
  "stop": {"steady": 1e-8}, "measure": {"T": {"mean": "T"}}})";

double exact(const Json& run) {
    const Json& values = run["values"];
    return 300 +
           values["constants.q"].get<double>() * square(values.value("constants.L", 0.1)) / 45;
}

}  // namespace

TEST_SUITE_BEGIN("sweep");

TEST_CASE("a sweep gives every combination in SI, each with a bar that holds") {
    const Sandbox sandbox;
    sandbox.write("plate.json", plate);
    const Reply reply = sandbox.run(
        "sweep plate.json --vary 'constants.q=2e5,100 kW/m^3,3*1e5' --vary constants.L=5cm,0.1 "
        "--refine --json");
    REQUIRE_MESSAGE(reply.code == 0, reply.errors);
    CHECK(reply.out == sandbox.read("plate.out/sweep.json"));
    const Json runs = Json::parse(reply.out)["runs"];
    REQUIRE(runs.size() == 6);
    CHECK((runs[2]["values"] == Json{{"constants.q", 1e5}, {"constants.L", 0.05}}));
    CHECK(runs[5]["values"]["constants.q"] == 3e5);
    for (const Json& run : runs) {
        const double error = std::fabs(run["measurements"]["T"].get<double>() - exact(run));
        CHECK((run["error_bars"]["T"] > error && run["error_bars"]["T"] < 2 * error));
    }
    CHECK(sandbox.read("plate.out/sweep.csv")
              .starts_with("constants.q,constants.L,status,T,T_error_bar\n200000,0.05,steady,"));
    const std::string report = sandbox.read("plate.out/report.html");
    CHECK((contains(report, "<path class=\"bar\"") && !contains(report, "<b>")));
    CHECK((contains(report, "200 kW/m^3") && contains(report, "10 cm")));
    CHECK((Json::parse(reply.out)["units"] == Json{{"T", "K"}}));
    const std::string wide(70, '1');
    CHECK(aligned({{"a", "b", wide, "last one"}}, 2).ends_with("\n  a  b  last one\n"));
}

TEST_CASE("a run that fails does not end a sweep, and --resume keeps those that are done") {
    const Sandbox sandbox;
    sandbox.write("plate.json", plate);
    const Reply reply = sandbox.run("sweep plate.json --vary constants.q=1e5,hot,2e5");
    CHECK((reply.code == 2 && reply.says("constants.q=hot")));
    const Json runs = sandbox.json("plate.out/sweep.json")["runs"];
    CHECK((runs[1]["status"] == "refused" && runs[1]["values"]["constants.q"] == "hot"));
    CHECK(runs[2]["measurements"]["T"] == near(exact(runs[2]), 1e-3));

    const std::string summary = sandbox.read("plate.out/run-2/summary.json");
    REQUIRE(sandbox.run("sweep plate.json --vary constants.q=2e5,4e5 --resume").code == 0);
    CHECK(sandbox.read("plate.out/run-2/summary.json") == summary);
    const Json more = sandbox.json("plate.out/sweep.json")["runs"];
    CHECK((more[0] == runs[2] && more[1]["folder"] == "run-3"));

    // A finished run of another case is not kept.
    sandbox.run("sweep plate.json --vary constants.q=2e5,4e5 --resume --set constants.L=0.2");
    CHECK(sandbox.json("plate.out/sweep.json")["runs"][0]["measurements"]["T"] ==
          near(300 + 2e5 * 0.04 / 45, 1e-3));
}

TEST_CASE("a steady run of a sweep starts from its neighbour, and ends where it would alone") {
    const Sandbox sandbox;
    const std::string cavity = shipped("start/heated_cavity") + " --set flow.disturbance=0";
    sandbox.run("sweep " + cavity + " --vary constants.Ra=1.001e4,2e3,1e4 --out many");
    const Json alone = Json::parse(sandbox.run(cavity + " --set constants.Ra=1.001e4 --json").out);
    const Json among = sandbox.json("many/run-0/summary.json");
    CHECK(among["measurements"]["Nu"] == near(alone["measurements"]["Nu"], 1e-5));
    CHECK(among["cell_updates"] < 0.8 * alone["cell_updates"].get<double>());
}

TEST_CASE("mistakes in a sweep's arguments are named before anything is written") {
    const Sandbox sandbox;
    sandbox.write("plate.json", plate);
    for (const auto& [arguments, complaint] :
         {std::pair{"--vary constants.q", "has no values"},
          {"--vary constants.Q=1,2", "Did you mean"},
          {"--vary heat.sorce=1,2", "Did you mean"},
          {"--vary constants.q=1,,2", "empty value"},
          {"--vary constants.q=1,1", "twice"},
          {"--vary constants.q=1 --vary constants.q=2", "varied twice"},
          {"--vary constants.q=1,2 --levels 4", "--refine"},
          {"--vary constants.q=1,2 --refine --levels 2", "three grids"}}) {
        const std::string command = std::string("sweep plate.json ") + arguments;
        const Reply reply = sandbox.run(command);
        CHECK_MESSAGE((reply.code == 2 && reply.says(complaint)), command, reply.errors);
        CHECK_FALSE(sandbox.has("plate.out"));
    }
}

TEST_SUITE_END();

}  // namespace sweeps
}  // namespace lbm::test
