// Surfaces as they are exported, other shapes from CAD, and vessels.
#include <numbers>

#include "tests/support/part_files.hpp"

namespace lbm::test {
namespace {

const std::string part_in_box = R"json({
  "domain": {"size": [1, 1, 1], "origin": [-0.3, 0, 0]}, "grid": {"dx": 0.05},
  "material": {"density": 1, "kinematic_viscosity": 1}, "flow": {},
  "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": {"type": "wall", "velocity": [1, 0, 0]},
                 "z_min": "wall", "z_max": "wall"},
  "bodies": {"part": {"stl": {"file": "part.stl"}}}, "stop": {"steps": 40},
  "measure": {"fluid": {"integral": 1}, "solid": {"formula": "1 - fluid"}, "drag": {"force": "part", "axis": "x"}}
})json";

const std::string pumped_pipe = R"json({
  "constants": {"Q": "0.5 mL/min", "mu": "1 mPa s"},
  "domain": {"size": ["2 mm", "1.25 mm", "1.25 mm"], "origin": [0, "-0.61 mm", "-0.63 mm"]}, "grid": {"dx": "1e-3/8"},
  "material": {"density": 1000, "dynamic_viscosity": "mu"}, "flow": {},
  "bodies": {"pipe": {"stl": {"file": "part.stl", "unit": "mm"}, "fluid": "inside"}},
  "boundaries": {"x_min": {"type": "inlet", "flow_rate": "Q", "profile": "developed"}, "x_max": "outlet",
                 "y_min": "wall", "y_max": "wall", "z_min": "wall", "z_max": "wall"},
  "stop": {"steady": 1e-7},
  "measure": {"drop": {"mean": "p", "over": "x_min"}, "miss": {"formula": "drop/(8*mu*0.002*Q/(pi*0.0005^4)) - 1"},
              "in": {"flow_rate": "x_min"}, "out": {"flow_rate": "x_max"}, "side": {"flow_rate": "y_max"}}
})json";

Facets test_cube() {
    return box_facets({0, 0.3, 0.3}, {0.4, 0.7, 0.7});
}

}  // namespace

TEST_SUITE_BEGIN("parts");

TEST_CASE("a cube has its volume in every format, packed or not") {
    const Sandbox sandbox;
    const Facets cube = test_cube();
    for (const auto& [name, bytes] :
         std::map<std::string, std::string>{{"a.stl", ascii_stl(cube)},
                                            {"b.STL", binary_stl(cube)},
                                            {"c.obj", obj_of(cube)},
                                            {"d.ply", ply_of(cube, false)},
                                            {"e.ply", ply_of(cube, true)}}) {
        const std::string shown = name;
        INFO(shown);
        sandbox.write(name, bytes);
        sandbox.shell("gzip -k " + name);
        for (const char* ending : {"", ".gz"})
            CHECK(results_of(sandbox, part_in_box, {"bodies.part.stl.file=" + name + ending})
                      .at("solid") == near(0.064, 1e-6));
        sandbox.write(name, bytes.substr(0, bytes.size() * 2 / 3));
        const Reply cut = check_of(sandbox, part_in_box, {"bodies.part.stl.file=" + name});
        CHECK((cut.code == 2 && cut.says(name)));
    }
}

TEST_CASE(
    "round-off is passed over, a small gap is closed with a warning, and a large one is refused") {
    const Sandbox sandbox;
    Facets cube = test_cube();
    cube[0][0][0] = 2.7e-16;
    sandbox.write("part.stl", ascii_stl(cube));
    CHECK(!check_of(sandbox, part_in_box).says("gaps"));
    CHECK(results_of(sandbox, part_in_box).at("solid") == near(0.064, 1e-6));
    cube[0][0][0] = -0.001;
    sandbox.write("part.stl", ascii_stl(cube));
    CHECK(check_of(sandbox, part_in_box).says("The widest is 0.001 m wide"));
    CHECK(results_of(sandbox, part_in_box).at("solid") == near(0.064, 0.003));
    cube.pop_back();
    sandbox.write("part.stl", ascii_stl(cube));
    CHECK(check_of(sandbox, part_in_box).says("is not closed"));
}

TEST_CASE("shells that overlap act as their union, and one turned inside out is a cavity") {
    const Sandbox sandbox;
    const Facets bar = box_facets({0.1, 0.1, 0.4}, {0.3, 0.8, 0.6});
    sandbox.write("part.stl",
                  ascii_stl(together(bar, box_facets({0.1, 0.4, 0.2}, {0.3, 0.6, 0.8}))));
    const auto crossed = results_of(sandbox, part_in_box);
    CHECK(crossed.at("solid") == near(0.044, 1e-6));
    const auto whole = results_of(
        sandbox, part_in_box,
        {R"json(bodies.part={"level_set": "max(abs(x - 0.2) - 0.1, min(max(abs(y - 0.45) - 0.35, abs(z - 0.5) - 0.1), max(abs(y - 0.5) - 0.1, abs(z - 0.5) - 0.3)))"})json",
         fmt::format("grid.dt={}", sandbox.json("case.out/summary.json")["dt"].get<double>())});
    CHECK(crossed.at("drag") == near(whole.at("drag"), 1e-6));

    Facets cavity = box_facets({0.1, 0.4, 0.4}, {0.3, 0.6, 0.6});
    for (auto& facet : cavity) std::swap(facet[0], facet[1]);
    sandbox.write("part.stl", ascii_stl(together(test_cube(), cavity)));
    CHECK(results_of(sandbox, part_in_box).at("solid") == near(0.056, 1e-6));
}

TEST_CASE("cylinders, tables of spheres, turned shapes and vessels have their volumes") {
    const Sandbox sandbox;
    sandbox.write("part.stl", binary_stl(test_cube()));
    sandbox.write("beads.csv",
                  "id;x (mm);y (mm);z (mm);diameter (cm)\n1;0;300;300;40\n2;400;700;600;30\n");
    const double pi = std::numbers::pi;
    const std::string turn =
        R"("rotate": {"axis": [1, 2, 3], "angle": "40 deg", "about": [0.2, 0.5, 0.5]})";
    for (const auto& [shape, volume] : std::map<std::string, double>{
             {R"("cylinder": {"from": [0, 0.3, 0.4], "to": [0.3, 0.7, 0.4], "radius": 0.2})",
              pi * 0.04 * 0.5},
             {R"("spheres": {"file": "beads.csv"})", pi / 6 * (0.064 + 0.027)},
             {R"("stl": {"file": "part.stl"}, )" + turn, 0.064},
             {R"("box": {"min": [0, 0.3, 0.3], "max": [0.4, 0.7, 0.7]}, "fluid": "inside", )" +
                  turn,
              1 - 0.064},
             {R"("sphere": {"centre": [0.2, 0.5, 0.5], "radius": 0.4}, "fluid": "inside")",
              1 - pi / 6 * 0.512}}) {
        const std::string shown = shape;
        INFO(shown);
        const auto found = results_of(sandbox, part_in_box,
                                      {"bodies.part={" + shape + "}", "boundaries.y_max=wall"});
        CHECK(std::fabs(found.at("solid") - volume) < 0.003 * std::min(volume, 1 - volume));
    }
}

TEST_CASE("a turn follows the right-hand rule") {
    const Sandbox sandbox;
    const auto found = results_of(
        sandbox, part_in_box,
        {R"(bodies.part={"box": {"min": [0.3, 0.1, 0.2], "max": [0.9, 0.25, 0.8]}, "rotate": {"axis": "z", "angle": "90 deg"}})",
         R"(measure={"x": {"integral": "x"}, "y": {"integral": "y"}})"});
    CHECK(found.at("x") == near(0.2 + 0.054 * 0.175, 1e-6));
    CHECK(found.at("y") == near(0.5 - 0.054 * 0.6, 1e-6));
}

TEST_CASE("an open pipe from an STL file, fed in mL/min, has Poiseuille's pressure drop") {
    const Sandbox sandbox;
    sandbox.write("part.stl", binary_stl(tube_facets({}, 0, 2, 0.5)));
    for (const int across : {8, 12, 16, 24}) {
        const auto found =
            results_of(sandbox, pumped_pipe, {fmt::format("grid.dx=1e-3/{}", across)});
        CHECK(std::fabs(found.at("miss")) < 0.005 * square(24.0 / across) / 2);
        CHECK(found.at("in") == near(0.5e-6 / 60, 1e-9));
    }
    const Reply misplaced =
        check_of(sandbox, pumped_pipe, {R"(domain={"size": ["3 mm", "1 mm", "1 mm"]})"});
    CHECK_MESSAGE(misplaced.says(R"("size": [0.002, )"), misplaced.errors);
    CHECK(contains(check_of(sandbox, pumped_pipe).out, "bounds of pipe"));
}

TEST_CASE(
    "a vessel that touches a face keeps its own condition there, and one that is cut says so") {
    const Sandbox sandbox;
    sandbox.write("part.stl", binary_stl(tube_facets({}, 0, 2, 0.5)));
    const auto found = results_of(sandbox, R"json({
      "domain": {"size": [0.25, 1, 1], "origin": [0.5, -0.5, -0.5]}, "grid": {"dx": "1/12"},
      "material": {"density": 1, "conductivity": 1, "specific_heat": 1}, "heat": {"initial_temperature": 300, "source": -4},
      "bodies": {"pipe": {"cylinder": {"from": [0, 0, 0], "to": [2, 0, 0], "radius": 0.5}, "fluid": "inside",
                          "temperature": 300}},
      "boundaries": {"x_min": "symmetry", "x_max": "symmetry", "y_min": "wall", "y_max": "wall", "z_min": "wall", "z_max": "wall"},
      "stop": {"steady": 1e-8},
      "measure": {"side": {"value": "T - 299.75", "at": [0.6, 0.5, 0]}, "top": {"value": "T - 299.75", "at": [0.6, 0, 0.5]}}
    })json");
    CHECK(found.at("side") == near(0.25, 1.5 / 36));  // of second order in the radius's six cells
    CHECK(found.at("top") == near(found.at("side"), 1e-9));
    CHECK(sandbox.run("check case.json").says("touches the wall"));
    CHECK(
        check_of(sandbox, pumped_pipe, {"domain.origin=[0, 0, 0]"}).says("is cut off by the wall"));
}

TEST_CASE("the flow rates of a T-junction sum to zero") {
    const Sandbox sandbox;
    Facets branch = tube_facets({1, 0, 0}, 1, 1.14, 0.35);
    for (std::size_t k = 0, count = branch.size(); k < count; k += 2)
        branch.push_back({Point{1, 0, 0}, branch[k][1], branch[k][0]});
    sandbox.write("part.stl", binary_stl(together(tube_facets({}, 0, 2, 0.5), branch)));
    const auto found =
        results_of(sandbox, pumped_pipe,
                   {"grid.dx=1e-3/16", R"(domain.size=["2 mm", "1.75 mm", "1.25 mm"])",
                    "boundaries.y_max=outlet"});
    CHECK(found.at("side") < -0.05 * found.at("in"));
    CHECK(std::fabs(found.at("in") + found.at("out") + found.at("side")) < 1e-6 * found.at("in"));
}

TEST_CASE("a developed inlet has the profile of its opening's own shape") {
    const Sandbox sandbox;
    // In an equilateral triangle the peak is 20/9 of the mean (Shah and London 1978).
    const auto found = results_of(
        sandbox, pumped_pipe,
        {R"json(bodies.pipe={"level_set": "max(-z - 3e-4, (z + sqrt(3)*abs(y))/2 - 3e-4)", "fluid": "inside"})json",
         "grid.dx=1e-3/16", R"(stop={"steps": 1})",
         R"json(measure={"peak": {"value": "ux*3*sqrt(3)*9e-8/Q", "at": [0, 0, 0]}})json"});
    CHECK(found.at("peak") == near(20.0 / 9, 1e-3));
}

TEST_CASE("a surface that claims more triangles than the limit is refused at once") {
    const Sandbox sandbox;
    sandbox.write("part.ply", replaced(ply_of(test_cube(), true), "face 12", "face 3000000000"));
    CHECK(check_of(sandbox, part_in_box, {"bodies.part.stl.file=part.ply"}).says("limit"));
}

TEST_SUITE_END();

}  // namespace lbm::test
