// What only the simulator can show: that it sees faults, and how the program meets odd GPUs.
#include "kernels/cuda/cuda.hpp"
#include "tests/ptxrun/counts.hpp"
#include "tests/ptxrun/program.hpp"
#include "tests/support/comparison_with_cpu.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace {

/// A random case of this kind with each of the options that choose a kernel.
std::vector<Case> cases_for_every_kernel(const Recipe& recipe) {
    const std::string text = random_case(recipe);
    std::vector<Case> cases{case_of(text)};
    if (recipe.model == Model::flow) {
        const std::string none = Json(recipe.dimensions, 0).dump();
        const std::string wave = Json(recipe.dimensions, "1e-4*r*l/s^2*cos(x/l)").dump();
        cases = {case_of(text, {"flow.gravity=" + none, "flow.body_force=" + none}),
                 case_of(text, {"flow.body_force=" + wave})};
    }
    const auto vary = [&]<class Choice>(Choice Options::*option,
                                        const std::vector<Choice>& choices) {
        for (const Case& setup : std::exchange(cases, {})) {
            for (const Choice choice : choices) cases.emplace_back(setup).options.*option = choice;
        }
    };
    using enum Collision;
    const Options kind{recipe.model};
    std::vector collisions{bgk, mrt};
    if (recipe.model == Model::two_phase) {
        vary(&Options::scheme, std::vector{Scheme::consistent, Scheme::liang});
    } else {
        collisions.push_back(trt);
        if (recipe.dimensions > 1) collisions.push_back(cumulant);
    }
    if (kind.has_flow()) vary(&Options::flow_collision, collisions);
    std::vector of_heat{bgk, mrt, kind.has_flow() ? carried : trt};
    if (recipe.dimensions > 1) of_heat.insert(of_heat.begin(), lean);
    if (kind.has_heat()) vary(&Options::heat_collision, of_heat);
    return cases;
}

const std::string column_of_water = R"({
  "domain": {"size": ["40 mm"]}, "grid": {"dx": "1 mm"}, "material": {"name": "water", "at": 300},
  "flow": {}, "boundaries": {"x_min": {"type": "inlet", "velocity": [0.005]}, "x_max": "outlet"},
  "stop": {"steady": 1e-6}})";

const std::string probe = LBM_BUILD_FOLDER "/ptxrun-probe";

const std::string small_case =
    " " + shipped("benchmarks/lid_cavity") +
    R"( --set grid.dx=1/16 --set 'stop={"steps": 20}' --set measure={} --force --quiet --out o)";

}  // namespace

TEST_SUITE_BEGIN("simulator");

TEST_CASE("the simulator gives the host's answers") {
    const Sandbox sandbox;
    for (const char* check : {"warps", "streams", "calls", "tables", "parameters", "functions",
                              "conversions", "divisions", "reductions", "graphs", "counts"}) {
        const Reply reply = sandbox.shell(fmt::format("{} {}", probe, check));
        CHECK_MESSAGE((reply.code == 0 && reply.out == "right\n"), std::string(check),
                      reply.errors);
    }
}

TEST_CASE("the simulator names each kind of fault, and what it cannot run") {
    const Sandbox sandbox;
    for (const std::string fault :
         {"out of bounds", "misaligned", "uninitialised read", "race", "no live allocation",
          "race in shared memory", "unjoined", "aborts", "unknown", "recursion",
          "call through a pointer", "unknown function vprintf"}) {
        const Reply reply = sandbox.shell(fmt::format("{} '{}'", probe, fault));
        CHECK_MESSAGE((reply.code == 70 && reply.says(fault)), fault, reply.errors);
    }
}

TEST_CASE("a trace gives the counts of a whole run, or of a span of it") {
    const Sandbox sandbox;
    REQUIRE(sandbox.shell("PTXRUN_TRACE=trace " + probe + " counts").code == 0);
    const std::string trace = sandbox.path / "trace";
    const ptxrun::Counts all = ptxrun::counts_in_trace(trace);
    CHECK((all.bytes_to_device == 8 + 3 * 5600 && all.pageable_copies == 1 && all.waits == 2));
    CHECK((all.launches == 3 && all.device_allocations == 3 && all.pinned_allocations == 1));
    const ptxrun::Counts span = ptxrun::counts_in_trace(trace, "graph_launch", "graph_node");
    CHECK((span.launches == 2 && span.bytes_to_host == 5600 && span.waits == 0));
    CHECK_THROWS(ptxrun::counts_in_trace(trace, "no such caller"));
}

TEST_CASE("every kernel's PTX agrees with the CPU") {
    for (const Precision precision : {Precision::double_, Precision::single, Precision::half}) {
        for (Recipe recipe : recipes(1)) {
            if (precision == Precision::half && recipe.model == Model::two_phase) continue;
            recipe.defaults = true;
            const std::vector<Case> cases = cases_for_every_kernel(recipe);
            INFO(random_case(recipe));
            for (const Case& setup : cases) compare_with_cpu(setup, 5, precision);
            if (recipe.model != Model::thermal) continue;
            compare_with_cpu(cases.back(), 135, precision);  // the flip filter takes each axis
            Simulation stopped(cases.back(), on_cuda(), precision);
            stopped.after(3);
            compare_with_resumed(cases.back(), stopped);
        }
        compare_jobs_with_cpu(precision);
        if (precision != Precision::half) compare_cycles_with_cpu(precision);
        // Steady runs filter sound, and the cavity's survey folds more than once.
        compare_with_cpu(case_of(column_of_water), 30, precision);
        compare_with_cpu(case_of(shipped("benchmarks/lid_cube"), {"grid.dx=1/12"}), 30, precision);
        compare_with_cpu(case_of(shipped("benchmarks/lid_cavity"), {"grid.dx=1/100"}), 3,
                         precision);
    }
    setenv("PTXRUN_BYTES", "1e6", 1);
    CHECK(cuda::measure_bandwidth(0) > 0);
    unsetenv("PTXRUN_BYTES");
    const Strings idle = ptxrun::idle_kernels();
    CHECK_MESSAGE(idle.empty(), joined(idle, "\n"));
}

TEST_CASE("devices --test passes on a sound GPU, and fails on one that drops work, or on none") {
    const Sandbox sandbox;
    const Reply sound = sandbox.shell(simulated_program + " devices --test");
    CHECK_MESSAGE((sound.code == 0 && contains(sound.out, "passed: all 32")), sound.out,
                  sound.errors);
    const Reply broken =
        sandbox.shell("PTXRUN_FAIL=silently:2 " + simulated_program + " devices --test");
    CHECK_MESSAGE((broken.code != 0 && contains(broken.out, "FAILED: 32 of 32")), broken.out);
    const Reply none = sandbox.shell("PTXRUN_CARDS= " + simulated_program + " devices --test");
    CHECK((none.code == 1 && none.says("sees no GPU")));
}

TEST_CASE("a GPU that the build has no code for is passed over, with a warning, or refused") {
    const Sandbox sandbox;
    const auto run = [&](const std::string& cards, const std::string& arguments) {
        return sandbox.shell("PTXRUN_CARDS=" + cards + " " + simulated_program + arguments);
    };
    const Reply old = run("35", small_case);
    CHECK(
        (old.code == 0 && old.says("sm_35") && sandbox.json("o/summary.json")["device"] == "cpu"));
    const Reply mixed = run("35,120", small_case);
    REQUIRE((mixed.code == 0 && mixed.says("cuda:0")));
    CHECK(contains(sandbox.json("o/summary.json")["hardware"], "sm_120"));
    for (const auto& [cards, device] : {std::pair{"35", "cuda"}, {"35,120", "cuda:0"}}) {
        const Reply refused = run(cards, small_case + " --device " + device);
        CHECK((refused.code == 1 && refused.says("CMAKE_CUDA_ARCHITECTURES=35")));
    }
    const std::string list = run("35,120", " devices").out;
    CHECK((contains(list, "not usable") && list.find("not usable") == list.rfind("not usable")));
}

TEST_CASE("the advice on a GPU that is too small works, and names the level in a study") {
    const Sandbox sandbox;
    const std::string small = "PTXRUN_BYTES=2e7 " + simulated_program;
    const std::string cube = " " + shipped("benchmarks/lid_cube") + " --set grid.dx=1/";
    const Reply reply = sandbox.shell(small + " check" + cube + "100");
    const std::size_t at = reply.errors.rfind("Set grid.dx to ");
    REQUIRE((reply.code == 1 && at != std::string::npos));
    const std::string advised = split(reply.errors.substr(at), ' ')[3];
    CHECK(sandbox.shell(small + " check" + cube + "100 --set grid.dx=" + advised).code == 0);
    CHECK(sandbox.shell(small + " refine" + cube + "16").says("level 2 of the study"));
}

TEST_CASE("a GPU with no room for multigrid takes plain steps, and says so") {
    const Sandbox sandbox;
    Json duct = steady_duct(Json{1, 1}, 1.0 / 136, "alone");
    duct["stop"]["steps"] = 20;
    duct["measure"]["T"]["mean"] = "T";
    sandbox.write("case.json", duct.dump());
    const Reply reply =
        sandbox.shell("PTXRUN_BYTES=2.8e6 " + simulated_program + " case.json --out small");
    CHECK_MESSAGE((reply.code == 4 && reply.says("no room for multigrid")), reply.errors);
    sandbox.run("case.json --cold --device cpu --out cpu");
    CHECK(sandbox.json("small/summary.json")["measurements"]["T"] ==
          near(sandbox.json("cpu/summary.json")["measurements"]["T"], 1e-12));
}

TEST_CASE("failed allocations and launches each give exit 1 and one message") {
    const Sandbox sandbox;
    for (const char* failure : {"malloc:2", "launch:20"}) {
        const Reply reply =
            sandbox.shell(fmt::format("PTXRUN_FAIL={} {}{} --overwrite --set constants.Re=10",
                                      failure, simulated_program, small_case));
        CHECK_MESSAGE((reply.code == 1 && reply.says("CUDA failed")), reply.errors);
        CHECK(std::ranges::count(reply.errors, '\n') == 1);
        CHECK(sandbox.shell("ls o/*.partial || ls o/report.html").code != 0);
    }
}

TEST_CASE("bench times the CUDA back end") {
    const Sandbox sandbox;
    const Json found =
        Json::parse(sandbox
                        .shell("PTXRUN_BYTES=4e7 " + simulated_program +
                               " bench --model thermal --cells 16 16 --seconds 0.01 --json")
                        .out);
    const Json& rows = found["results"];
    CHECK(found["device"] == "cuda");
    CHECK((rows.size() == 3 && rows[0]["bytes_per_update"] == 288 && rows[1]["mlups"] > 0));
}

TEST_SUITE_END();

}  // namespace lbm::test
