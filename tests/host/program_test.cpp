// The program as users meet it: exit codes, messages and result files.
#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkXMLImageDataReader.h>

#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

const std::string cavity = shipped("start/heated_cavity");
const std::string brief = cavity + R"( --set 'stop={"steps": 100}' --set measure.Nu=null --out o)";

}  // namespace

TEST_SUITE_BEGIN("program");

TEST_CASE("a run writes its summary, fields, frames and history") {
    const Sandbox sandbox;
    const Reply reply =
        sandbox.run(brief +
                    " --set grid.dt=1ms --set output.every=25ms --set output.history_every=10ms "
                    "--set 'domain.origin=[1, -2]' --precision single");
    REQUIRE(reply.code == 0);
    const Json summary = sandbox.json("o/summary.json");
    CHECK((summary["status"] == "finished" && summary["precision"] == "single" &&
           summary["cell_updates"] == 102400 && summary["cells"] == Json{32, 32}));
    CHECK(split(sandbox.read("o/history.csv"), '\n').size() == 13);
    CHECK(
        contains(sandbox.read("o/fields.pvd"), R"(timestep="0.1" file="fields/frame-000004.vti")"));
    const vtkNew<vtkXMLImageDataReader> reader;
    reader->SetFileName((sandbox.path / "o/final.vti").c_str());
    reader->Update();
    CHECK(reader->GetOutput()->GetBounds()[1] == near(1.02, 1e-12));
    CHECK(reader->GetOutput()->GetBounds()[2] == near(-2, 1e-12));
    vtkDataArray* kelvin = reader->GetOutput()->GetCellData()->GetArray("temperature");
    CHECK(kelvin->GetDataType() == VTK_FLOAT);
    const double depth = std::sqrt(4 * 1.6e-5 / 0.71 * 0.1);  // that the heat has reached
    CHECK(kelvin->GetTuple1(0) == near(300 + 5 * std::erfc(0.01 / 32 / depth), 1e-4));

    sandbox.write("o/notes.txt", "mine");
    REQUIRE(sandbox.run(brief + " --set output.fields=[]").code == 0);
    CHECK((sandbox.has("o/notes.txt") && !sandbox.has("o/fields") && !sandbox.has("o/fields.pvd") &&
           !sandbox.has("o/final.vti")));
}

TEST_CASE("refusals come before anything is written") {
    const Sandbox sandbox;
    for (const char* bad : {"--set grid.dy=1", "--set grid.dx=1s", "--set boundaries.y_max=null",
                            "--set grid.dx=0.3mm", "--device tpu", "--bogus"}) {
        CHECK(sandbox.run(brief + " " + bad).code == 2);
    }
    const Reply huge = sandbox.run(shipped("benchmarks/lid_cube") +
                                   " --set domain.size.2=1 --set grid.dx=1/4096 --out o");
    CHECK((huge.code == 1 && huge.says("Set grid.dx to")));
    CHECK(sandbox.shell("CUDA_VISIBLE_DEVICES= " + program + " " + brief + " --device cuda").code ==
          1);
    CHECK(!sandbox.has("o"));
    const Json far =
        Json::parse(sandbox
                        .run("check " + shipped("benchmarks/lid_cube") +
                             " --set domain.size.2=1 --set grid.dx=1/4096 --ranks 512 --json")
                        .out);
    CHECK(far["halo_bytes"] == 6 * 512 * 512 * 5 * 8);
}

TEST_CASE("check estimates the run time, and a summary says where it went") {
    const Sandbox sandbox;
    const auto estimate = [&](const std::string& options) {
        return Json::parse(sandbox.run("check " + cavity + " --json " + options).out)
            .value("estimated_seconds", -1.0);
    };
    CHECK(estimate("") > 0);
    CHECK(estimate(R"(--set 'stop={"steps": 1e14}')") > 1e6);  // at any speed there is
    CHECK(estimate("--ranks 4") == -1);

    sandbox.run(cavity + " --out o");
    const Json summary = sandbox.json("o/summary.json");
    double sum = 0;
    for (const char* phase : {"setup", "stepping", "measuring", "output"}) {
        CHECK_MESSAGE(summary["seconds"][phase] > 0, phase);
        sum += summary["seconds"][phase].get<double>();
    }
    CHECK(sum == near(summary["wall_seconds"], 1e-9));
}

TEST_CASE("a diverging run stops early, and a missed goal is exit 4") {
    const Sandbox sandbox;
    const Reply wild = sandbox.run(
        shipped("benchmarks/lid_cavity") +
        " --set grid.dx=1/32 --set constants.Re=1e6 --set flow.collision=bgk --force --out o");
    CHECK((wild.code == 3 && wild.says("starting near (") && wild.says("Run with --set grid.dx=")));
    CHECK((sandbox.json("o/summary.json")["status"] == "diverged" &&
           sandbox.json("o/summary.json")["measurements"].empty()));
    CHECK(sandbox.run(cavity + " --set stop.steps=60 --out o").code == 4);
    CHECK((sandbox.json("o/summary.json")["status"] == "not_steady"));
    CHECK(sandbox.run(cavity + " --set measure.Nu.expect=3").code == 4);
    CHECK(sandbox.run(cavity + R"( --set 'stop.steady={"max_change": 1e-8, "every": 500}' --out o)")
              .code == 0);
    CHECK(sandbox.json("o/summary.json")["steps"].get<int>() % 500 == 0);
}

TEST_CASE("a folder is never a casualty") {
    const Sandbox sandbox;
    sandbox.write("o/summary.json", "someone else's");
    CHECK(sandbox.run(brief).says("did not write it"));
    CHECK(sandbox.read("o/summary.json") == "someone else's");
    const Reply shared =
        sandbox.shell("rm o/summary.json; flock o/.lbm-gpu " + program + " " + brief);
    CHECK((shared.code == 1 && shared.says("in use by another run") && !shared.says("waiting")));
    CHECK(sandbox.run(cavity + " --out /proc/none").code == 1);
}

TEST_CASE("a restart waits for a run that is still ending, but not for one that goes on") {
    const Sandbox sandbox;
    REQUIRE(sandbox.run(brief).code == 0);
    for (const char* restart : {"--resume", "--overwrite"}) {
        const Reply reply = sandbox.shell(fmt::format(
            "exec 9<o/.lbm-gpu; flock 9; : >said; {} {} {} 9<&- 2>said & until grep -q waiting "
            "said; do kill -0 $! || exit 99; sleep 0.02; done; flock -u 9; wait $!",
            program, brief, restart));
        CHECK_MESSAGE(reply.code == 0, sandbox.read("said"));
    }
    const Reply busy = sandbox.shell("flock o/.lbm-gpu " + program + " " + brief + " --resume");
    CHECK((busy.code == 1 && busy.says("in use by another run")));
}

TEST_CASE("failed writes each give exit 1 and one message") {
    const Sandbox sandbox;
    const std::string quiet = " " + brief + " --quiet --overwrite";
    const std::string small = quiet + " --set output.checkpoint_every=never";
    const Strings commands{"ulimit -f 20; " + program + quiet, "ulimit -f 40; " + program + small,
                           "ulimit -f 4; " + program + small + " --set output.fields=[]"};
    for (const std::string& command : commands) {
        const Reply reply = sandbox.shell(command);
        CHECK_MESSAGE((reply.code == 1 && std::ranges::count(reply.errors, '\n') == 1), command,
                      reply.errors);
        CHECK(sandbox.shell("ls o/*.partial || ls o/report.html").code != 0);
    }
}

TEST_CASE("a report opens in Chromium with its pictures, fetches nothing, and keeps text as text") {
    const Sandbox sandbox;
    REQUIRE(
        sandbox
            .run(
                brief +
                R"( --set "title=<script>document.write('run' + 'ning')</script>" --set 'measure={"a,\"b\"<i>": {"mean": "T"}}')")
            .code == 0);
    CHECK(sandbox.read("o/history.csv").starts_with("time,step,\"a,\"\"b\"\"<i>\"\n"));
    const std::string report = sandbox.read("o/report.html");
    CHECK((!contains(report, "<script") && !contains(report, "<i>") && !contains(report, "http")));
    if (sandbox.shell("command -v chromium").code != 0) {
        MESSAGE("chromium is not installed, so the report was not opened");
        return;
    }
    const std::string page =
        sandbox
            .shell(
                "chromium --headless --no-sandbox --disable-gpu --disable-background-networking "
                "--user-data-dir=profile --dump-dom o/report.html")
            .out;
    CHECK((contains(page, "<h1>&lt;script&gt;") && contains(page, "<image ") &&
           !contains(page, "running")));
}

TEST_CASE(
    "examples copies a case with its table, from a path with spaces and accents, in any locale") {
    const Sandbox sandbox;
    CHECK(contains(sandbox.run("examples").out, "layers_air"));
    REQUIRE(sandbox.run("examples layers_air --out 'mon été'").code == 0);
    CHECK(contains(
        sandbox.shell("LC_ALL=de_DE.UTF-8 " + program + " check 'mon été/layers_air.json'").out,
        "997.048 kg"));
    sandbox.write("mon été/layers_air.json", "edited");
    CHECK(sandbox.run("examples layers_air --out 'mon été'").code == 2);
}

TEST_CASE("bench times the solver") {
    const Sandbox sandbox;
    const Json rows = Json::parse(
        sandbox.run("bench --device cpu --model thermal --cells 16 16 --seconds 0.01 --json")
            .out)["results"];
    CHECK((rows.size() == 3 && rows[0]["bytes_per_update"] == 288 && rows[1]["mlups"] > 0));
    CHECK((rows[2]["heat_lattice"] == "D2Q5" && rows[2]["bytes_per_update"] == 224));

    const Json porous = Json::parse(sandbox
                                        .run("bench --device cpu --model porous --precision half "
                                             "--cells 24 24 24 --seconds 0.01 --json")
                                        .out);
    const Json& row = porous["results"][0];
    CHECK(row["bytes_per_update"] == 76);
    CHECK(row["fluid_cells"].get<double>() == near(0.6 * 24 * 24 * 24, 0.02));
    CHECK(row["fluid_mlups"].get<double>() == near(0.6 * row["mlups"].get<double>(), 0.02));
    CHECK(porous["noisy"] == (row["spread"] > 0.1));
    CHECK(sandbox.run("bench --model two_phase --precision half").code == 2);
}

TEST_SUITE_END();

}  // namespace lbm::test
