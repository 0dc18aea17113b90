#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkFieldData.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkXMLImageDataReader.h>
#include <vtkXMLPImageDataReader.h>

#include "tests/support/part_files.hpp"
#include "tests/support/random_case.hpp"
#include "tests/support/solid_case.hpp"
#include "tests/support/wake_case.hpp"
#include "tests/support/wet_case.hpp"

namespace lbm::test {
namespace {

/// Over shared memory alone, on however few cores there are.
std::string launcher(int ranks) {
    return fmt::format(
        "timeout 120 mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca "
        "btl self,vader --mca mpi_yield_when_idle 1 -n {} ",
        ranks);
}

template <class Reader>
std::vector<double> cell_values(const Path& file) {
    const vtkNew<Reader> reader;
    reader->SetFileName(file.c_str());
    reader->Update();
    std::vector<double> values(reader->GetOutput()->GetBounds(),
                               reader->GetOutput()->GetBounds() + 6);
    vtkDataArray* time = reader->GetOutput()->GetFieldData()->GetArray("TimeValue");
    REQUIRE(time != nullptr);
    values.push_back(time->GetTuple1(0));
    vtkCellData* data = reader->GetOutput()->GetCellData();
    for (int k = 0; k < data->GetNumberOfArrays(); ++k) {
        for (vtkIdType n = 0; n < data->GetArray(k)->GetNumberOfValues(); ++n)
            values.push_back(data->GetArray(k)->GetVariantValue(n).ToDouble());
    }
    return values;
}

}  // namespace

TEST_SUITE_BEGIN("ranks");

TEST_CASE("1, 2, 3 and 4 ranks give the same bits, on the CPU and through CUDA") {
    const Sandbox sandbox;
    for (Recipe recipe : recipes(1, true)) {
        recipe.seed = 3 * recipe.dimensions + static_cast<unsigned>(recipe.model);
        for (const bool cuda : {false, true}) {
            if (cuda && !has_simulator) continue;
            recipe.extra_cells = cuda ? 0 : recipe.dimensions == 2 ? 80 : 14;
            Json json = Json::parse(random_case(recipe));
            if (json.contains("bodies"))
                json["bodies"]["ball"]["sphere"]["centre"] =
                    Json::parse(replaced(json["domain"]["size"].dump(), "*l", "*l/2.05"));
            json["measure"]["plane"] = {{"mean", recipe.model == Model::heat ? "T" : "p + ux"},
                                        {"over", {{"y", "4.2*l"}}}};
            // The source sums to nearly nothing, and a sum is rounded as its terms are.
            if (json["measure"].contains("source")) {
                json["measure"]["source_size"] = {
                    {"integral",
                     "abs(" + json["measure"]["source"]["integral"].get<std::string>() + ")"}};
            }
            sandbox.write("case.json", json.dump());
            INFO(json.dump());
            const std::string run = (cuda ? simulated_program : program + " --device cpu") +
                                    " case.json --force --set stop.steps=130 --out ";
            REQUIRE(sandbox.shell(run + "one").code == 0);
            const Json expected = sandbox.json("one/summary.json")["measurements"];
            for (const int ranks : {2, 3, 4}) {
                INFO(ranks);
                const bool direct = cuda && ranks == 3;
                const Reply reply =
                    sandbox.shell(direct ? "PTXRUN_CUDA_AWARE_MPI=1 " + launcher(ranks) + run +
                                               "many --cuda-aware-mpi"
                                         : launcher(ranks) + run + "many");
                REQUIRE_MESSAGE(reply.code == 0, reply.errors);
                CHECK((sandbox.populations("many") == sandbox.populations("one")));
                CHECK((cell_values<vtkXMLPImageDataReader>(sandbox.path / "many/final.pvti") ==
                       cell_values<vtkXMLImageDataReader>(sandbox.path / "one/final.vti")));
                const Json found = sandbox.json("many/summary.json")["measurements"];
                for (const auto& entry : expected.items()) {
                    const double scale = entry.key() == "source"
                                             ? 1e-2 * expected["source_size"].get<double>() + 1e-30
                                             : 1e-3;
                    CHECK(found[entry.key()].get<double>() ==
                          doctest::Approx(entry.value().get<double>()).epsilon(1e-12).scale(scale));
                }
            }
        }
    }
}

TEST_CASE("ranks share a vessel's fluid evenly, and give the same bits, in half precision too") {
    const Plan plan(case_of(slanted_vessel, {"domain.size=[0.4, 1, 2]", "grid.dx=0.01"}),
                    {.ranks = 4});
    const Solids solids = plan.bodies.solids(plan.setup.grid, plan.setup.grid.box());
    Spread fluid_cells;
    for (int rank = 0; rank < 4; ++rank) {
        double count = 0;
        plan.partition.block(rank).for_each(
            [&](const Index3& cell) { count += solids.solid(cell) ? 0 : 1; });
        fluid_cells.add(count);
    }
    CHECK(fluid_cells.high < 1.3 * fluid_cells.mean());

    const Sandbox sandbox;
    sandbox.write("case.json", slanted_vessel);
    for (const std::string precision : {"double", "half"}) {
        const std::string run = fmt::format(
            "{} case.json --device cpu --force --set domain.size=[0.8,1,2] --precision {}", program,
            precision);
        REQUIRE(sandbox.shell(run + " --out one").code == 0);
        const Reply reply = sandbox.shell(launcher(3) + run + " --out many");
        REQUIRE_MESSAGE(reply.code == 0, reply.errors);
        CHECK((sandbox.populations("many") == sandbox.populations("one")));
    }
}

TEST_CASE("patches, tables and shapes from files give the same on 3 ranks, and through CUDA") {
    const Sandbox sandbox;
    sandbox.write("case.json", case_of_all_parts(sandbox));
    const std::string run = " case.json --force --out ";
    REQUIRE(sandbox.run("--device cpu" + run + "one").code == 0);
    const Reply reply = sandbox.shell(launcher(3) + program + " --device cpu" + run + "many");
    REQUIRE_MESSAGE(reply.code == 0, reply.errors);
    CHECK((sandbox.populations("many") == sandbox.populations("one")));
    if (has_simulator) REQUIRE(sandbox.shell(simulated_program + run + "cuda").code == 0);
    const Json expected = sandbox.json("one/summary.json")["measurements"];
    for (const std::string other : {"many", has_simulator ? "cuda" : "many"}) {
        const Json found = sandbox.json(other + "/summary.json")["measurements"];
        for (const auto& entry : expected.items())
            CHECK(found[entry.key()].get<double>() == near(entry.value().get<double>(), 1e-10));
    }
}

TEST_CASE("a wake gives the same bits, gradients, mean fields and y+ on 4 ranks") {
    const Sandbox sandbox;
    sandbox.write("case.json", heated_wake);
    const std::string run = program + " case.json --device cpu --force --out ";
    REQUIRE(sandbox.shell(run + "one").code == 0);
    REQUIRE(sandbox.shell(run + "many --set stop.steps=33").code == 0);
    const Reply reply = sandbox.shell(launcher(4) + run + "many --resume");
    REQUIRE_MESSAGE(reply.code == 0, reply.errors);
    CHECK((sandbox.populations("many") == sandbox.populations("one")));
    CHECK((cell_values<vtkXMLPImageDataReader>(sandbox.path / "many/final.pvti") ==
           cell_values<vtkXMLImageDataReader>(sandbox.path / "one/final.vti")));
    CHECK((sandbox.read("many/walls.vtp") == sandbox.read("one/walls.vtp")));
    const auto pictures = [&](const std::string& folder) {
        const std::string report = sandbox.read(folder + "/report.html");
        const std::size_t begin = report.find("Vortices at Q");
        return report.substr(begin, report.find("</section>", begin) - begin);
    };
    CHECK((pictures("many") == pictures("one")));
    const Json found = sandbox.json("many/summary.json").flatten();
    const Json expected = sandbox.json("one/summary.json").flatten();
    for (const char* key : {"/measurements/enstrophy", "/measurements/probe", "/y_plus/box/mean"})
        CHECK(found[key].get<double>() == near(expected[key].get<double>(), 1e-11));
}

TEST_CASE("a wetting duct gives the same bits and measurements on 3 ranks") {
    const Sandbox sandbox;
    sandbox.write("case.json", wet_duct(3).dump());
    const std::string run = program + " case.json --device cpu --force --out ";
    REQUIRE(sandbox.shell(run + "one").code == 0);
    const Reply reply = sandbox.shell(launcher(3) + run + "many");
    REQUIRE_MESSAGE(reply.code == 0, reply.errors);
    CHECK((sandbox.populations("many") == sandbox.populations("one")));
    const Json found = sandbox.json("many/summary.json")["measurements"];
    const Json expected = sandbox.json("one/summary.json")["measurements"];
    for (const auto& entry : expected.items())
        CHECK(found[entry.key()].get<double>() == near(entry.value().get<double>(), 1e-11));
}

TEST_CASE("conductors give the same bits on several ranks, and the same steady state") {
    const Sandbox sandbox;
    for (const bool steady : {false, true}) {
        for (const int dimensions : {2, 3}) {
            INFO(dimensions, " ", steady);
            Json json = solid_duct(dimensions, dimensions == 2 ? 100 : 16, true, steady);
            if (steady) json["stop"]["steady"] = 1e-7;
            // This grid is large enough to split its coarse levels, and separate pieces are slow.
            if (steady && dimensions == 2) {
                for (const char* piece : {"ball", "fin"}) json["bodies"].erase(piece);
            }
            sandbox.write("case.json", json.dump());
            const std::string run = program + " case.json --device cpu --force --overwrite --out ";
            REQUIRE(sandbox.shell(run + "one").code == 0);
            const Reply reply = sandbox.shell(launcher(dimensions + 1) + run + "many");
            REQUIRE_MESSAGE(reply.code == 0, reply.errors);
            if (!steady) CHECK((sandbox.populations("many") == sandbox.populations("one")));
            const Json found = sandbox.json("many/summary.json")["measurements"];
            const Json expected = sandbox.json("one/summary.json")["measurements"];
            for (const auto& entry : expected.items())
                CHECK(found[entry.key()].get<double>() ==
                      doctest::Approx(entry.value().get<double>()).epsilon(steady ? 1e-6 : 1e-11));
        }
    }
}

TEST_CASE("a checkpoint from one rank goes on with three") {
    const Sandbox sandbox;
    for (const Recipe& recipe : recipes(1)) {
        if (recipe.dimensions == 3) continue;
        sandbox.write("case.json", random_case(recipe));
        const std::string run = program + " case.json --device cpu --force --set stop.steps=";
        sandbox.shell(run + "200 --out whole");
        sandbox.shell(run + "101 --out parts");
        REQUIRE(sandbox.shell(launcher(3) + run + "200 --out parts --resume").code == 0);
        CHECK((sandbox.populations("whole") == sandbox.populations("parts")));
    }
}

TEST_CASE("a checkpoint of several uneven slabs is the same from 1 and 3 ranks, in any folder") {
    // Slabs are 591 rows thick, so one rank has a second and the other two have an empty one.
    const Sandbox sandbox;
    const std::string run = program + " " + shipped("benchmarks/lid_cavity") +
                            " --device cpu --precision single --set grid.dx=1/1774 --set "
                            "output.fields=[] --set stop.steady=null --set stop.steps=";
    const std::string odd = "at-12:30/" + std::string(250, 'x');
    sandbox.shell(run + "4 --out one");
    sandbox.shell(launcher(3) + run + "2 --out " + odd);
    const Reply resumed = sandbox.shell(launcher(3) + run + "4 --resume --out " + odd);
    CHECK_MESSAGE(resumed.says("going on from step 2"), resumed.errors);
    CHECK((sandbox.populations("one") == sandbox.populations(odd)));
    CHECK(sandbox.shell("ls -A one").out == sandbox.shell("ls -A " + odd).out);
}

TEST_CASE("a checkpoint from release 1.0 goes on alike with 1 and 3 ranks") {
    const Sandbox sandbox;
    for (const int ranks : {1, 3}) {
        const Reply reply = sandbox.shell(
            fmt::format("mkdir {0}; cp {1}/tests/data/format_1/* {0}; echo +checkpoint.lbm > "
                        "{0}/.lbm-gpu; {2}{3} "
                        "{0}/case.json --out {0} --device cpu --resume --set stop.steps=60",
                        ranks, source_folder.string(), launcher(ranks), program));
        CHECK_MESSAGE((reply.code == 0 && reply.says("going on from step")), reply.errors);
    }
    CHECK((sandbox.populations("1") == sandbox.populations("3")));
}

TEST_CASE("ranks share a card's memory, unless each has its own" * doctest::skip(!has_simulator)) {
    const Sandbox sandbox;
    // 1024^2 cells of nine doubles are 75 MB, and a steady test takes a third as much again.
    const std::string check = launcher(2) + simulated_program + " check " +
                              shipped("benchmarks/lid_cavity") + " --set grid.dx=1/1024";
    const Reply shared = sandbox.shell("PTXRUN_BYTES=1e8 " + check);
    CHECK_MESSAGE((shared.code == 1 && shared.says("which 2 ranks share")), shared.errors);
    CHECK(sandbox.shell("PTXRUN_BYTES=1e8 PTXRUN_CARDS=120,120 " + check).code == 0);
}

TEST_CASE("a rank that falls back to the CPU is named" * doctest::skip(!has_simulator)) {
    const Sandbox sandbox;
    sandbox.write("case.json", random_case({}));
    const std::string run = simulated_program + " case.json --force --quiet";
    const Reply reply = sandbox.shell(launcher(1) + run + " : -n 1 env PTXRUN_CARDS=35 " + run);
    CHECK_MESSAGE((reply.code == 0 && reply.says("the first being rank 1")), reply.errors);
    CHECK(contains(sandbox.read("case.out/summary.json"), "the first being rank 1"));
}

TEST_CASE("tasks that MPI does not join are refused, and one task or a question starts no MPI") {
    const Sandbox sandbox;
    const std::string check = program + " check " + shipped("paper/fuse");
    for (const auto& [variables, mend] :
         {std::pair{"SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 ", "srun --mpi=pmix"},
          {"PMI_SIZE=4 PMI_RANK=0 ", "the mpirun of the MPI"}}) {
        const Reply reply = sandbox.shell(variables + check);
        CHECK_MESSAGE((reply.code == 2 && reply.says("4 tasks") && reply.says(mend)), reply.errors);
    }
    // Open MPI cannot start with a component that it does not have.
    const std::string broken = "OMPI_MCA_pml=absent ";
    for (const std::string& command :
         {"SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0 " + check, "OMPI_COMM_WORLD_SIZE=1 " + check,
          "OMPI_COMM_WORLD_SIZE=2 " + program + " --version",
          "OMPI_COMM_WORLD_SIZE=2 " + program + " refine --help"}) {
        const Reply reply = sandbox.shell(broken + command);
        CHECK_MESSAGE((reply.code == 0 && !reply.out.empty()), command, reply.errors);
    }
    CHECK(std::ranges::count(sandbox.shell(launcher(2) + program + " --version").out, '\n') == 1);
}

TEST_CASE(
    "a study with warm starts, bench and check work on several ranks, and one of them prints") {
    const Sandbox sandbox;
    const std::string study = program + " refine " + shipped("benchmarks/concentric_conduction") +
                              " --dx 1.5mm 1mm 0.75mm --set measure.E2=null --out ";
    sandbox.shell(study + "one");
    const Reply reply = sandbox.shell(launcher(2) + study + "two");
    CHECK((contains(reply.out, "quantity") &&
           reply.out.find("quantity") == reply.out.rfind("quantity")));
    const auto heat = [&](const std::string& folder) {
        return sandbox.json(folder + "/study.json")["quantities"]["heat"]["finest"].get<double>();
    };
    CHECK(heat("two") == near(heat("one"), 1e-6));
    CHECK((Json::parse(
               sandbox.shell(launcher(2) + program + " bench --cells 64 64 --seconds 0.01 --json")
                   .out)["ranks"] == 2));
    CHECK(
        (Json::parse(sandbox.shell(launcher(2) + program + " check --json " + shipped("paper/fuse"))
                         .out)["ranks"] == 2));
}

TEST_CASE("an error or divergence on any rank ends all of them with one message") {
    const Sandbox sandbox;
    const std::string lid =
        " " + shipped("benchmarks/lid_cavity") + " --set grid.dx=1/32 --quiet --overwrite --force";
    std::vector<std::tuple<std::string, int, const char*>> failures{
        {program + lid + " --set grid.dy=1", 2, "unknown key"},
        {program + lid + " --set constants.Re=1e6 --set flow.collision=bgk", 3, "the run diverged"},
        {program + lid +
             " --cold --set 'flow.initial_pressure=1/(abs(x - 63/64) + abs(y - 63/64))'",
         2, "is infinite"}};
    if (has_simulator) {
        const std::string run = simulated_program + lid;
        failures.emplace_back(run + " : -n 1 env PTXRUN_FAIL=launch:90 " + run, 1,
                              "launch failure");
        failures.emplace_back(run + " --cuda-aware-mpi", 1, "cannot take a GPU's memory");
    }
    for (const auto& [command, code, message] : failures) {
        const Reply reply = sandbox.shell(launcher(2) + command);
        CHECK_MESSAGE((reply.code == code && reply.says(message) &&
                       reply.errors.find(message) == reply.errors.rfind(message)),
                      reply.errors);
    }
}

TEST_CASE("multigrid takes the same cycles to the same state on 1, 3 and 4 ranks") {
    const Sandbox sandbox;
    // Each has a coarse level that is split among the ranks, and smaller ones that are not.
    Json ring = steady_duct(Json{1, 1.31}, 0.005, "none");
    ring["boundaries"] = {
        {"x_min", "periodic"}, {"x_max", "periodic"}, {"y_min", "periodic"}, {"y_max", "periodic"}};
    ring["flow"]["body_force"] = {0.01, 0.002};
    for (Json json : {ring, steady_duct(Json{1.05, 0.85, 0.6}, 0.025, "auto")}) {
        json["stop"]["steady"] = 1e-6;
        json["measure"]["drag"] = {{"force", "ball"}, {"axis", "x"}};
        sandbox.write("case.json", json.dump());
        const std::string run = program + " case.json --device cpu --out ";
        REQUIRE(sandbox.shell(run + "one").code == 0);
        const Json expected = sandbox.json("one/summary.json");
        CHECK(expected["steady"]["method"] == "multigrid");
        for (const int ranks : {3, 4}) {
            const Reply reply = sandbox.shell(launcher(ranks) + run + "many");
            REQUIRE_MESSAGE(reply.code == 0, reply.errors);
            const Json found = sandbox.json("many/summary.json");
            CHECK(found["steady"]["cycles"] == expected["steady"]["cycles"]);
            CHECK(found["measurements"]["drag"] == near(expected["measurements"]["drag"], 1e-10));
        }
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
