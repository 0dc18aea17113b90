// What a run says of its own result, and what it leaves behind when that is wrong.
#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

std::string remedy_in(const Json& summary) {
    return " --set " + joined(summary.at("remedy").get<Strings>(), " --set ");
}

}  // namespace

TEST_SUITE_BEGIN("program");

TEST_CASE("a sound run passes its audit, and a fast one is doubted beside its number") {
    const Sandbox sandbox;
    const std::string command = shipped("start/heated_channel") + " --out o";
    REQUIRE(sandbox.run(command).code == 0);
    const Json sound = sandbox.json("o/summary.json")["audit"];
    CHECK(sound["passed"] == true);
    CHECK(sound["mass_imbalance"].get<double>() < 1e-4);
    CHECK(sound["heat_imbalance"].get<double>() < 1e-3);

    const std::string lid =
        shipped("benchmarks/lid_cavity") +
        R"( --set grid.dx=1/24 --set constants.Re=30 --set 'measure={"u": {"max": "ux"}}' --out o)";
    const Reply fast = sandbox.run(lid + " --set grid.dt=0.24/24");
    CHECK((fast.code == 0 &&
           fast.says("the result is doubtful, as the flow reached a lattice Mach")));
    const Json doubted = sandbox.json("o/summary.json");
    CHECK((doubted["audit"]["passed"] == false && doubted["measurements"].contains("u")));
    CHECK(sandbox.run(lid + " --set grid.dt=0.24/24" + remedy_in(doubted)).code == 0);
    CHECK(sandbox.json("o/summary.json")["audit"]["passed"] == true);
}

TEST_CASE("temperatures beyond their causes are exit 3, with no number") {
    const Sandbox sandbox;
    sandbox.write("case.json", R"({
      "domain": {"size": [0.01, 0.01]}, "grid": {"dx": "0.01/30"},
      "material": {"name": "water", "at": 300},
      "flow": {"collision": "mrt", "gravity": [0, -9.81]},
      "heat": {"collision": "mrt", "initial_temperature": 300},
      "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": {"type": "wall", "temperature": 295},
                     "y_max": {"type": "wall", "temperature": 305}},
      "stop": {"time": 400}, "measure": {"Q": {"heat_flow": "y_max"}}
    })");
    const Reply reply = sandbox.run("case.json --force --out o");
    CHECK_MESSAGE((reply.code == 3 && reply.says("beyond what its causes allow")), reply.errors);
    CHECK(sandbox.json("o/summary.json")["measurements"].empty());
}

TEST_CASE("a run that diverges leaves its last sound fields, and a remedy that works") {
    const Sandbox sandbox;
    const std::string command =
        shipped("benchmarks/lid_cavity") +
        R"( --set grid.dx=1/32 --set constants.Re=2500 --set flow.collision=bgk )"
        R"(--set 'stop={"time": 30}' --set 'measure={}' --force --out o)";
    const Reply wild = sandbox.run(command);
    REQUIRE_MESSAGE(wild.code == 3, wild.errors);
    CHECK((wild.says("last_sound.vti") && sandbox.has("o/last_sound.vti") &&
           !sandbox.has("o/final.vti")));
    CHECK(contains(sandbox.read("o/report.html"), "data:image/png"));
    const std::string remedy = remedy_in(sandbox.json("o/summary.json"));
    CHECK(wild.says("Run with" + remedy));
    CHECK(sandbox.run(command + remedy + " --overwrite").code == 0);
    CHECK(!sandbox.has("o/last_sound.vti"));
}

TEST_SUITE_END();

}  // namespace lbm::test
