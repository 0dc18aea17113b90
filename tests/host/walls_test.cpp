// The shear and the heat flux along walls, against exact solutions.
#include <vtkDataArray.h>
#include <vtkFieldData.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkXMLPolyDataReader.h>

#include <numbers>

#include "host/measure/wall_mesh.hpp"
#include "tests/support/harness.hpp"

namespace lbm::test {
namespace walls {

constexpr double pi = std::numbers::pi;

std::vector<WallCurve> steady_curves(const std::string& name, const Strings& settings = {}) {
    Simulation simulation(case_of(read_text(shipped(name), 1 << 20), settings));
    simulation.finish();
    return wall_curves(simulation.plan.setup, wall_mesh(simulation.solver, View::now));
}

template <class Value>
Spread spread_on(const WallCurve& curve, Value value) {
    Spread found;
    for (const auto& piece : curve.pieces) {
        for (const WallStation& station : piece) found.add(value(station));
    }
    return found;
}

void check_all_near(const Spread& found, double exact, double share) {
    CHECK(found.low == near(exact, share));
    CHECK(found.high == near(exact, share));
}

double shear_at(const WallStation& station) {
    return station.shear;
}

double flux_at(const WallStation& station) {
    return station.values.heat_flux;
}

TEST_SUITE_BEGIN("reports");

TEST_CASE("the shear of a channel and of a pipe balances the force that drives them") {
    const auto plates =
        steady_curves("paper/poiseuille", {"grid={\"dx\": \"H/10\"}", "flow.collision=auto",
                                           "constants.U=0.01", "flow.body_force=[400, 0]"});
    REQUIRE(plates.size() == 2);
    for (const WallCurve& plate : plates)
        check_all_near(spread_on(plate, shear_at), 400 * 0.25e-3, 1e-5);
    const auto pipe = steady_curves("benchmarks/pipe");
    REQUIRE(pipe.size() == 1);
    check_all_near(spread_on(pipe[0], shear_at), 100 * 0.45e-3 / 2, 0.005);
}

TEST_CASE("a spinning cylinder and its housing have Couette's shear all round") {
    const auto curves = steady_curves("benchmarks/rotating_cylinders");
    REQUIRE(curves.size() == 2);
    const double outer = 2 * 0.045 * 2 * 25 / (121 - 25.0);
    // Both are followed with the fluid on the left, so clockwise round the rotor.
    check_all_near(spread_on(curves[0], shear_at), outer * 121 / 25, 0.02);
    check_all_near(spread_on(curves[1], shear_at), outer, 0.01);
    REQUIRE(curves[0].pieces.size() == 1);
    CHECK(curves[0].pieces[0][0].place[0] == near(-5e-3, 0.005));
    CHECK(curves[0].pieces[0].back().distance == near(2 * pi * 5e-3, 0.005));
}

TEST_CASE("the heat flux of a hot core is right, be it held, heated, cooled or a conductor") {
    const double held = 15 * 50 / std::log(2.2) / 5e-3;
    const std::map<std::string, double> fluxes{
        {R"("temperature": 350)", held},
        {R"("heat_flux": 1e4)", 1e4},
        {R"("convection": {"coefficient": 2000, "ambient": 350})", 50 / (50 / held + 1 / 2000.0)},
        {R"("material": "copper", "source": 4e6)", 4e6 * 5e-3 / 2}};
    for (const auto& [keys, flux] : fluxes) {
        const auto curves = steady_curves(
            "benchmarks/concentric_conduction",
            {"grid.dx=0.25 mm",
             R"(bodies.core={"sphere": {"centre": [0, 0], "radius": "a"}, )" + keys + "}"});
        check_all_near(spread_on(curves.at(0), flux_at), flux, 0.03);
        check_all_near(spread_on(curves.at(1), flux_at), -flux / 2.2, 0.02);
    }
}

TEST_CASE("VTK reads walls.vtp, and output.walls turns it off") {
    const Sandbox sandbox;
    const std::string pipe = shipped("benchmarks/pipe");
    REQUIRE(sandbox.run(pipe + " --out o").code == 0);
    const vtkNew<vtkXMLPolyDataReader> reader;
    reader->SetFileName((sandbox.path / "o/walls.vtp").c_str());
    reader->Update();
    vtkPolyData* mesh = reader->GetOutput();
    REQUIRE(mesh->GetNumberOfPolys() == 4 * 36);
    for (vtkIdType k = 0; k < mesh->GetNumberOfPoints(); ++k) {
        CHECK(std::hypot(mesh->GetPoint(k)[0], mesh->GetPoint(k)[1]) == near(0.45e-3, 0.002));
        CHECK(mesh->GetPointData()->GetArray("wall_shear")->GetComponent(k, 2) ==
              near(0.0225, 0.005));
    }
    const int surface = static_cast<int>(mesh->GetPointData()->GetArray("surface")->GetTuple1(0));
    CHECK(mesh->GetFieldData()
              ->GetAbstractArray("surface_names")
              ->GetVariantValue(surface)
              .ToString() == "pipe");
    CHECK(sandbox.read("o/walls.csv").starts_with("name,surface,distance,x,y,z,wall_shear,pr"));
    REQUIRE(sandbox.run(pipe + " --out o --set output.walls=false").code == 0);
    CHECK((!sandbox.has("o/walls.vtp") && !sandbox.has("o/walls.csv")));
}

TEST_SUITE_END();

}  // namespace walls
}  // namespace lbm::test
