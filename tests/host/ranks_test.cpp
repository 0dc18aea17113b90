#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkXMLImageDataReader.h>
#include <vtkXMLPImageDataReader.h>

#include "tests/support/harness.hpp"
#include "tests/support/random_case.hpp"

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
            recipe.extra_cells = cuda ? 0 : recipe.dimensions == 2 ? 80 : 14;
            Json json = Json::parse(random_case(recipe));
            if (json.contains("bodies"))
                json["bodies"]["ball"]["sphere"]["centre"] =
                    Json::parse(replaced(json["domain"]["size"].dump(), "*l", "*l/2.05"));
            json["measure"]["plane"] = {{"mean", recipe.model == Model::heat ? "T" : "p + ux"},
                                        {"over", {{"y", "4.2*l"}}}};
            sandbox.write("case.json", json.dump());
            INFO(json.dump());
            const std::string run = (cuda ? emulated_program : program + " --device cpu") +
                                    " case.json --force --set stop.steps=130 --out ";
            REQUIRE(sandbox.shell(run + "one").code == 0);
            const Json expected = sandbox.json("one/summary.json")["measurements"];
            for (const int ranks : {2, 3, 4}) {
                INFO(ranks);
                REQUIRE(sandbox.shell(launcher(ranks) + run + "many").code == 0);
                CHECK((sandbox.populations("many") == sandbox.populations("one")));
                CHECK((cell_values<vtkXMLPImageDataReader>(sandbox.path / "many/final.pvti") ==
                       cell_values<vtkXMLImageDataReader>(sandbox.path / "one/final.vti")));
                const Json found = sandbox.json("many/summary.json")["measurements"];
                for (const auto& entry : expected.items())
                    CHECK(found[entry.key()].get<double>() ==
                          doctest::Approx(entry.value().get<double>()).epsilon(1e-12).scale(1e-3));
            }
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
    const std::vector<std::tuple<std::string, int, const char*>> failures{
        {program + lid + " --set grid.dy=1", 2, "unknown key"},
        {program + lid + " --set constants.Re=1e6 --set flow.collision=bgk", 3, "the run diverged"},
        {program + lid +
             " --cold --set 'flow.initial_pressure=1/(abs(x - 63/64) + abs(y - 63/64))'",
         2, "is infinite"},
        {emulated_program + lid + " : -n 1 env LBM_EMULATOR_FAIL=launch:90 " + emulated_program +
             lid,
         1, "launch failure"}};
    for (const auto& [command, code, message] : failures) {
        const Reply reply = sandbox.shell(launcher(2) + command);
        CHECK_MESSAGE((reply.code == code && reply.says(message) &&
                       reply.errors.find(message) == reply.errors.rfind(message)),
                      reply.errors);
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
