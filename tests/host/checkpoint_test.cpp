#include <random>

#include "host/base/checksum.hpp"
#include "host/base/stopwatch.hpp"
#include "host/output/checkpoint.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace {

const std::string recorded =
    " case.json --device cpu --force --quiet --set 'output={\"every\": \"40*s\", "
    "\"history_every\": \"10*s\"}' --set stop.steps=";

}  // namespace

TEST_SUITE_BEGIN("checkpoints");

TEST_CASE("200 steps equal 101 + 99, bit for bit, with no gap or repeat in history and frames") {
    const Sandbox sandbox;
    for (Recipe recipe : recipes(2)) {
        recipe.bodies = recipe.seed == 1 && recipe.dimensions > 1;
        sandbox.write("case.json", random_case(recipe));
        INFO(random_case(recipe));
        REQUIRE(sandbox.run(recorded + "200 --out whole").code == 0);
        REQUIRE(sandbox.run(recorded + "101 --out parts").code == 0);
        sandbox.shell("rm -rf cuda; cp -r parts cuda");
        REQUIRE(sandbox.run(recorded + "200 --out parts --resume").code == 0);
        CHECK((sandbox.populations("whole") == sandbox.populations("parts")));
        CHECK(sandbox
                  .shell("diff -r -x '.lbm-gpu' -x '*.lbm' -x '*.html' -x summary.json whole parts")
                  .out == "");
        if (recipe.seed == 0 || !has_simulator) continue;
        REQUIRE(sandbox
                    .shell(simulated_program + replaced(recorded, "cpu", "cuda") +
                           "200 --out cuda --resume")
                    .code == 0);
        const Case setup = case_of(random_case(recipe));
        Simulation expected(setup);
        Simulation found(setup);
        Checkpoint(sandbox.path / "whole/checkpoint.lbm").load(expected.solver);
        Checkpoint(sandbox.path / "cuda/checkpoint.lbm").load(found.solver);
        CHECK(difference(expected.after(0), found.after(0), expected.plan) < 1e-12);
    }
}

TEST_CASE("a checkpoint of format 1 still opens, and a damaged, newer or foreign one is refused") {
    const Sandbox sandbox;
    const auto resume_after = [&](const std::string& tampering, const std::string& more = "") {
        sandbox.shell(
            fmt::format("rm -rf o; mkdir o; cp {}/tests/data/format_1/* o; echo +checkpoint.lbm > "
                        "o/.lbm-gpu; {}",
                        source_folder.string(), tampering));
        return sandbox.run("o/case.json --out o --resume --set stop.steps=60 " + more);
    };
    const auto poke = [](int offset) {
        return fmt::format("printf '\\x07' | dd of=o/checkpoint.lbm bs=1 seek={} conv=notrunc",
                           offset);
    };
    REQUIRE(resume_after("").says("going on from step 31"));
    // What release 1.0 gives after 60 steps.
    CHECK(sandbox.json("o/summary.json")["measurements"]["Nu"].get<double>() ==
          near(2.1612831518524045, 1e-12));
    for (const Reply& reply :
         {resume_after(poke(1000)), resume_after(poke(0)), resume_after(poke(9400)),
          resume_after("truncate -s -1 o/checkpoint.lbm")}) {
        CHECK((reply.code == 2 && reply.says("is damaged")));
    }
    CHECK(resume_after(poke(8)).says("has format 7, newer"));
    CHECK(resume_after("", "--set material.density=2").says("material.density: has changed"));
    CHECK(resume_after("", "--set stop.steps=20").says("at step 31 already"));
}

TEST_CASE("a study that release 1.0 stored with its defaults goes on with them") {
    const Sandbox sandbox;
    sandbox.shell(
        fmt::format("cp -r {}/tests/data/study_1 o; cd o; ls level-*/* | sed 's/^/+/' > .lbm-gpu",
                    source_folder.string()));
    const Reply reply = sandbox.run("refine o/case.json --out o --ratio 1.5 --levels 4 --resume");
    REQUIRE_MESSAGE(reply.code == 0, reply.errors);
    CHECK((reply.says("level 2 is finished already") && reply.says("was begun by release 1.0")));
    // Release 1.0's own fourth level. Only the filter of flipping modes has changed it.
    const Json found = sandbox.json("o/level-3/summary.json")["measurements"];
    CHECK(found["drag"].get<double>() == near(1.2706197e-4, 1e-4));
    CHECK(found["heat"].get<double>() == near(60.380907, 1e-4));
}

TEST_CASE("a run resumes bit for bit from within a round of the filters") {
    const Sandbox sandbox;
    const std::string command = fmt::format(
        R"({}/tests/data/study_1/case.json --device cpu --set grid.dt=1e-3 --set 'stop={{"steps": @}}' --out )",
        source_folder.string());
    REQUIRE(sandbox.run(replaced(command, "@", "140") + "whole").code == 0);
    for (const char* steps : {"122", "125"})
        REQUIRE(sandbox.run(replaced(command, "@", steps) + "parts --resume").code == 0);
    REQUIRE(sandbox.run(replaced(command, "@", "140") + "parts --resume").code == 0);
    CHECK((sandbox.populations("whole") == sandbox.populations("parts")));
}

TEST_CASE("a header with a true checksum and a count that is no count is refused") {
    const Sandbox sandbox;
    sandbox.shell(
        fmt::format("cp {}/tests/data/format_1/checkpoint.lbm .", source_folder.string()));
    const std::string whole = sandbox.read("checkpoint.lbm");
    const auto complaint_with = [&](const char* key, const std::string& value) {
        std::array<std::uint64_t, 6> preamble{};
        whole.copy(reinterpret_cast<char*>(preamble.data()), sizeof preamble);
        Json header = Json::parse(whole.substr(sizeof preamble + preamble[2]));
        header[key] = "@";
        const std::string text = replaced(header.dump(), R"("@")", value);
        preamble[3] = text.size();
        preamble[5] = checksum(text);
        sandbox.write("changed.lbm",
                      std::string(reinterpret_cast<char*>(preamble.data()), sizeof preamble) +
                          whole.substr(sizeof preamble, preamble[2]) + text);
        return complaint_of([&] { const Checkpoint opened(sandbox.path / "changed.lbm"); });
    };
    CHECK(complaint_with("step", "32").empty());
    for (const char* key : {"step", "bytes_per_value", "cell_updates", "seconds"}) {
        for (const char* value : {"1e30", "-1e308", "-1", "true", "null", "[8]"})
            CHECK_MESSAGE(contains(complaint_with(key, value), "is damaged"), key, " ", value);
    }
    CHECK(contains(complaint_with("step", "31.5"), "is damaged"));
    CHECK(contains(complaint_with("bytes_per_value", "4294967304"), "is damaged"));
    CHECK(contains(complaint_with("cells", std::string(100000, '[') + std::string(100000, ']')),
                   "is damaged"));
}

TEST_CASE("a signal leaves a checkpoint that a new run will not destroy, in a study too") {
    const Sandbox sandbox;
    const std::string endless =
        shipped("start/heated_cavity") +
        R"( --set 'stop={"steps": 1e9}' --set output.checkpoint_every=0.01 --out o)";
    for (const auto& [command, signal] : {std::pair{"run", 2}, {"refine", 15}}) {
        const std::string arguments = command + (" " + endless);
        const auto interrupted = [&, number = signal](const char* more) {
            return sandbox.shell(fmt::format(
                "set -m; touch begun; {} {} {} & until find o -name checkpoint.lbm -newer begun | "
                "grep -q .; do kill -0 $! || exit; sleep 0.02; done; kill -{} $!; wait $!",
                program, arguments, more, number));
        };
        CHECK(interrupted("--overwrite").code == 128 + signal);
        CHECK(sandbox.run(arguments).says("holds an unfinished run"));
        CHECK(interrupted("--resume").says("going on from step"));
    }
}

TEST_CASE("an unfinished study is not lost to a run's --resume, nor a run to a study's") {
    const Sandbox sandbox;
    const std::string fuse = " " + shipped("paper/fuse") + " --device cpu --out o";
    for (const auto& [first, second, kept] : {std::tuple{"refine", "run", "o/level-1/summary.json"},
                                              {"run", "refine", "o/checkpoint.lbm"}}) {
        sandbox.run(first + fuse + " --overwrite");
        sandbox.shell("echo '!started' >> o/.lbm-gpu");
        const Reply reply = sandbox.run(second + fuse + " --resume");
        CHECK_MESSAGE((reply.code == 2 && reply.says(std::string("lbm-gpu ") + first)),
                      reply.errors);
        CHECK(sandbox.has(kept));
    }
}

TEST_CASE("50 kills at random moments each resume to the uninterrupted result") {
    const Sandbox sandbox;
    sandbox.write("case.json", random_case({Model::thermal, 2, 3, true, false, 0, 60}));
    // A checkpoint follows every few steps, so most of the time goes on writing.
    const std::string run = program + recorded + "200 --set output.checkpoint_every=1e-4 --out ";
    const Stopwatch clock;
    REQUIRE(sandbox.shell(run + "whole").code == 0);
    double seconds = clock.seconds();
    std::mt19937 random(8);
    int kills = 0;
    for (int trial = 0; kills < 50 && trial < 500; ++trial) {
        const double moment = seconds * std::uniform_real_distribution(0.3, 0.95)(random);
        // Only in the foreground does timeout outlive the run, and so wait until it is gone.
        const Reply killed = sandbox.shell(
            fmt::format("rm -rf killed; timeout --foreground --preserve-status -s KILL {} {}killed",
                        moment, run));
        REQUIRE_MESSAGE((killed.code == 137 || killed.code == 0), killed.errors);
        // The moments follow the length of a run, which changes with the load on the machine.
        seconds = killed.code == 0 ? moment : 1.02 * seconds;
        if (killed.code == 0) continue;
        ++kills;
        const Reply resumed = sandbox.shell(run + "killed --resume");
        REQUIRE_MESSAGE(resumed.code == 0, resumed.errors);
        CHECK((sandbox.populations("whole") == sandbox.populations("killed")));
        CHECK(
            sandbox
                .shell("diff -r -x '.lbm-gpu' -x '*.lbm' -x '*.html' -x summary.json whole killed")
                .out == "");
    }
    CHECK(kills == 50);
}

TEST_SUITE_END();

}  // namespace lbm::test
