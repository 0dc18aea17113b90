#include <numbers>

#include "host/plan/check.hpp"
#include "tests/support/part_files.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace {

/// A cube with sides of 2, each cut into `cuts` x `cuts` squares, and then mapped.
Facets cube_facets(int cuts, const std::function<Point(Point)>& map) {
    Facets facets;
    Box{{}, {cuts, cuts, 6}}.for_each([&](const Index3& k) {
        const auto corner = [&](int i, int j) {
            Point p{};
            p[k[2] / 2] = k[2] % 2 == 0 ? -1 : 1;
            p[(k[2] / 2 + 1) % 3] = static_cast<double>(2 * (k[0] + i) - cuts) / cuts;
            p[(k[2] / 2 + 2) % 3] = static_cast<double>(2 * (k[1] + j) - cuts) / cuts;
            return map(p);
        };
        facets.push_back({corner(0, 0), corner(1, 0), corner(1, 1)});
        facets.push_back({corner(0, 0), corner(1, 1), corner(0, 1)});
    });
    return facets;
}

const char* const periodic_box = R"x({
  "domain": {"size": [1, 1, 1], "origin": [-0.5, -0.5, -0.5]}, "grid": {"dx": 0.05}, "material": {"density": 1, "kinematic_viscosity": 0.1},
  "flow": {"body_force": [1e-3, 0, 0]}, "stop": {"steady": 1e-8}, "bodies": {"part": {"sphere": {"centre": [0, 0, 0], "radius": 0.3}}},
  "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic", "z_min": "periodic", "z_max": "periodic"},
  "measure": {"drag": {"force": "part", "axis": "x"}, "volume": {"integral": 1}, "flow": {"integral": "ux"}, "p": {"mean": "p"}}})x";

std::string stl_body(const Sandbox& sandbox, const std::string& contents, const char* unit = "m") {
    sandbox.write("part.stl", contents);
    return fmt::format(R"(bodies.part={{"stl": {{"file": "{}/part.stl", "unit": "{}"}}}})",
                       sandbox.path.string(), unit);
}

std::vector<bool> solid_cells(const Case& setup) {
    const Solids solids = setup.bodies().solids(setup.grid, setup.grid.box());
    std::vector<bool> cells;
    setup.grid.box().for_each([&](const Index3& cell) { cells.push_back(solids.solid(cell)); });
    return cells;
}

}  // namespace

TEST_SUITE_BEGIN("bodies");

TEST_CASE(
    "a cube from STL fills the same cells as the box, though rays meet its edges and vertices") {
    const Sandbox sandbox;
    for (const int cells : {30, 31, 32, 33}) {
        for (const double half : {0.25, 7.0 / cells, 7.5 / cells}) {
            const Facets cube = cube_facets(14, [&](Point p) { return 1000 * half * p; });
            const std::string dx = fmt::format("grid.dx=1/{}", cells);
            const auto box = solid_cells(case_of(
                periodic_box,
                {dx,
                 fmt::format(
                     R"(bodies.part={{"box": {{"min": [-{0}, -{0}, -{0}], "max": [{0}, {0}, {0}]}}}})",
                     half)}));
            const double side = std::cbrt(std::count(box.begin(), box.end(), true));
            CHECK(side == doctest::Approx(std::round(side)));
            CHECK(std::fabs(side - 2 * half * cells) <= 1.001);
            CHECK((solid_cells(case_of(
                       periodic_box,
                       {dx, stl_body(sandbox, cells % 2 == 0 ? ascii_stl(cube) : binary_stl(cube),
                                     "mm")})) == box));
        }
    }
}

TEST_CASE("a sphere's force balances the driving force wherever it lies, and STL gives its drag") {
    const Sandbox sandbox;
    const auto sphere = Simulation(case_of(periodic_box)).finish();
    CHECK(sphere.at("volume") == near(1 - 4 * std::numbers::pi * 0.009, 1e-4));
    CHECK(sphere.at("drag") == near(1e-3 * sphere.at("volume"), 1e-6));
    const auto across_faces =
        Simulation(case_of(periodic_box, {"bodies.part.sphere.centre=[0.5, -0.45, 0.4]"})).finish();
    CHECK(across_faces.at("drag") == near(1e-3 * across_faces.at("volume"), 1e-6));
    CHECK(across_faces.at("flow") == near(sphere.at("flow"), 1e-3));
    const Facets ball = cube_facets(40, [](Point p) { return (0.3 / norm(p)) * p; });
    const auto meshed =
        Simulation(case_of(periodic_box, {stl_body(sandbox, binary_stl(ball))})).finish();
    CHECK(meshed.at("drag") / meshed.at("flow") ==
          near(sphere.at("drag") / sphere.at("flow"), 5e-3));
}

TEST_CASE("a spinning cylinder in a closed box leaks no mass") {
    Simulation rotor(
        case_of(shipped("benchmarks/rotating_cylinders"),
                {"bodies.rotor.sphere.centre=[0.002, 0.0013]",
                 R"x(bodies.rotor.velocity=["-omega*(y - 0.0013)", "omega*(x - 0.002)"])x",
                 R"(measure={"p": {"mean": "p"}})"}));
    rotor.solver.advance(12000);
    const double before = rotor.measure().at("p");
    rotor.solver.advance(3000);
    CHECK(std::fabs(rotor.measure().at("p") - before) < 1e-9 * 900 * 0.01 * 0.01);
}

TEST_CASE("drag coefficients depend on neither the outlet's pressure nor the scale") {
    const std::string file = shipped("benchmarks/cylinder_steady");
    const auto after_steps = [&](Strings settings) {
        settings.insert(
            settings.begin(),
            {"grid.dx=D/10",
             R"x(measure={"F": {"force": "cylinder", "axis": "x"}, "Cd": {"formula": "2*F/(U^2*D)"}})x"});
        Simulation simulation(case_of(file, settings));
        simulation.solver.advance(500);
        return simulation.measure().at("Cd");
    };
    const double drag = after_steps({});
    CHECK(after_steps({"boundaries.x_max.pressure=1 bar"}) == near(drag, 1e-12));
    CHECK(after_steps({"constants.D=100", "constants.H=410", "domain.size.0=2200",
                       "bodies.cylinder.sphere.centre=[200, 200]",
                       "material.kinematic_viscosity=1"}) == near(drag, 1e-7));
}

TEST_CASE("a heat flux enters over a body's true area") {
    const auto found =
        Simulation(
            case_of(
                shipped("benchmarks/concentric_conduction"),
                {"bodies.core.temperature=null", "bodies.core.heat_flux=1e5",
                 R"(measure={"in": {"heat_flow": "core"}, "out": {"heat_flow": "sleeve"}, "T_wall": {"value": "T", "at": [0.003, 0.004]}})"}))
            .finish();
    CHECK(found.at("in") == near(1e5 * 2 * std::numbers::pi * 0.005, 3e-4));
    CHECK(found.at("out") == near(-found.at("in"), 5e-3));
    CHECK(found.at("T_wall") - 300 == near(1e5 * 0.005 / 15 * std::log(2.2), 1e-2));
}

TEST_CASE(
    "a gap one cell wide carries a bounded flow, and any pairing of faces with a body stays "
    "finite") {
    const auto slit =
        Simulation(case_of(periodic_box,
                           {"grid.dx=0.1", R"x(bodies.part={"level_set": "0.03 - abs(y - 0.06)"})x",
                            R"(measure={"u": {"value": "ux", "at": [0.05, 0.05, 0.05]}})"}))
            .finish();
    CHECK(slit.at("u") > 0);
    CHECK(slit.at("u") < 1e-3 * 0.2 * 0.2 / (8 * 0.1));
    for (const Recipe& recipe : recipes(20, true)) {
        INFO(random_case(recipe));
        Simulation simulation(case_of(random_case(recipe)));
        simulation.solver.advance(150);
        CHECK(simulation.solver.survey(false).worst < (recipe.model == Model::heat ? 100 : 4));
    }
}

TEST_CASE("faults in an STL file are named") {
    const Sandbox sandbox;
    const Facets cube = cube_facets(2, [](Point p) { return 0.25 * p; });
    const auto fault = [&](const std::string& contents, const char* unit = "m") {
        std::string refusals;
        const std::string error = complaint_of([&] {
            refusals = joined(
                check_plan(Plan(case_of(periodic_box, {stl_body(sandbox, contents, unit)}), {}))
                    .refusals,
                "\n");
        });
        return error + refusals;
    };
    CHECK(fault(binary_stl(cube)).empty());
    CHECK(contains(fault(binary_stl(cube).substr(0, 500)), "cut short"));
    CHECK(contains(fault(ascii_stl(cube).substr(0, 900)), "cut short"));
    CHECK(contains(fault(binary_stl({})), "no triangles"));
    CHECK(contains(fault(""), "no triangles"));
    CHECK(contains(fault(ascii_stl({cube.begin() + 1, cube.end()})), "not closed"));
    CHECK(contains(fault(ascii_stl(cube_facets(1,
                                               [](Point p) {
                                                   return p + Point{9, 0, 0};
                                               }))),
                   "outside the domain"));
    CHECK(contains(
        fault(ascii_stl(cube_facets(1,
                                    [](Point p) {
                                        return Point{0.025 + 0.01 * p[0], 0.3 * p[1], 0.3 * p[2]};
                                    }))),
        "thinner than a cell"));
    CHECK(contains(fault(binary_stl(cube), "mm"), "check \"unit\""));
    CHECK(contains(fault(binary_stl(cube), "km"), "check \"unit\""));
}

TEST_CASE("the flow through a dense array of cylinders keeps close on every grid") {
    // Sangani and Acrivos (1982), at a solid share of one half.
    const std::string fibres = R"x({
      "constants": {"n": 25}, "domain": {"size": [1e-4, 1e-4]}, "grid": {"dx": "1e-4/n"}, "flow": {"body_force": [100, 0]},
      "material": {"density": 1000, "dynamic_viscosity": 0.001}, "stop": {"steady": 1e-6},
      "bodies": {"fibre": {"sphere": {"centre": [5e-5, 5e-5], "radius": "1e-4*sqrt(0.5/pi)"}}},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic"},
      "measure": {"Q": {"integral": "ux", "over": "x_min"}}})x";
    for (int cells = 20; cells <= 40; ++cells) {
        Simulation array(case_of(fibres, {fmt::format("constants.n={}", cells)}));
        CHECK(array.finish().at("Q") == near(1.877765e-10, 0.025));
    }
}

TEST_CASE("the pressure acts on a body's true section where it meets a face") {
    const std::string channel = R"json({
      "constants": {"h": 0.83}, "domain": {"size": [2, 1]}, "grid": {"dx": 0.1},
      "material": {"density": 1, "kinematic_viscosity": 10}, "flow": {},
      "boundaries": {"x_min": {"type": "outlet", "pressure": 7}, "x_max": {"type": "outlet", "pressure": 6},
                     "y_min": "wall", "y_max": "wall"},
      "bodies": {"lid": {"level_set": "h - y"}}, "stop": {"steady": 1e-8},
      "measure": {"drag": {"force": "lid", "axis": "x"}, "lift": {"force": "lid", "axis": "y"}, "floor": {"force": "y_min", "axis": "y"}}
    })json";
    for (const double height : {0.71, 0.83, 0.86}) {
        const auto found =
            Simulation(case_of(channel, {fmt::format("constants.h={}", height)})).finish();
        CHECK(found.at("drag") == near(height / 2, 0.003));
    }
    const auto still =
        Simulation(
            case_of(channel, {"boundaries.x_min.pressure=6", R"(stop={"steps": 2})",
                              R"(bodies.lid={"sphere": {"centre": [1, 0], "radius": 0.43}})"}))
            .finish();
    CHECK(still.at("lift") == near(-6 * 0.86, 1e-4));
    CHECK(still.at("floor") == near(-6 * (2 - 0.86), 1e-4));
}

TEST_CASE("a gap that the grid closes is reported") {
    const Sandbox sandbox;
    const std::string rods = R"json({
      "domain": {"size": [1, 1]}, "grid": {"dx": "1/33"},
      "material": {"density": 1, "kinematic_viscosity": 1}, "flow": {"body_force": [1, 0]},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic"},
      "bodies": {"rod": {"sphere": {"centre": [0.5, 0.5], "radius": 0.489}}}, "stop": {"steady": 1e-6}
    })json";
    CHECK(check_of(sandbox, rods).says("no passage runs along x"));
    CHECK(!check_of(sandbox, rods, {"grid.dx=1/132"}).says("no passage"));
}

TEST_SUITE_END();

}  // namespace lbm::test
