// Nothing that a case states is left out in silence.
#include "host/plan/check.hpp"
#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

/// Its cells are 1 m wide, so lengths are in cells.
Case tank_with(const std::string& bodies, Strings settings = {}, int dimensions = 2) {
    if (dimensions == 3) {
        settings.insert(settings.begin(),
                        {"domain.size=[40, 40, 16]", "domain.origin=[-20, -20, -8]",
                         "boundaries.z_min=wall", "boundaries.z_max=wall"});
    }
    return case_of(R"({"domain": {"size": [40, 40], "origin": [-20, -20]}, "grid": {"dx": 1},
        "material": {"density": 1, "kinematic_viscosity": 1, "conductivity": 1, "specific_heat": 1},
        "flow": {}, "heat": {"initial_temperature": 300}, "stop": {"steps": 1},
        "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": "wall"},
        "bodies": {)" + bodies +
                       "}}",
                   settings);
}

std::string verdict_on(const Case& setup) {
    const Verdict found = check_plan(Plan(setup, {}));
    std::string said;
    for (const std::string& refusal : found.refusals) said += "refusal: " + refusal;
    for (const std::string& warning : found.warnings) said += "warning: " + warning;
    return said;
}

std::string base_with(const std::string& keys = "", double right = 20) {
    return fmt::format(R"("base": {{"box": {{"min": [-20, -20], "max": [{}, -15]}}{}}})", right,
                       keys);
}

std::string floor_with(const std::string& keys) {
    return R"(boundaries.y_min={"type": "wall", )" + keys + "}";
}

/// A level set in the coordinates U, V and W, turned about z and moved off the grid's lines.
std::string turned_body(std::string level, double angle, int dimensions = 2) {
    level = replaced(level, "BALL", "sqrt(U^2 + V^2 + W^2) - 5");
    level = replaced(level, "U", fmt::format("(x*cos({0}) + y*sin({0}) - 0.13)", angle));
    level = replaced(level, "V", fmt::format("(y*cos({0}) - x*sin({0}) - 0.07)", angle));
    return R"("part": {"level_set": ")" +
           replaced(level, "W", dimensions == 3 ? "(z - 0.2)" : "0") + "\"}";
}

/// A block with a fin along x, as a prism in ASCII STL.
std::string finned_stl(double thickness) {
    const double half = thickness / 2;
    const std::vector<Point> outline{{-8, -4},   {0, -4},   {0, -half}, {12, -half},
                                     {12, half}, {0, half}, {0, 4},     {-8, 4}};
    const Point hub{-4, 0, 0};
    const Point up{0, 0, 5};
    std::string text = "solid\n";
    for (std::size_t k = 0; k < outline.size(); ++k) {
        const Point& a = outline[k];
        const Point& b = outline[(k + 1) % outline.size()];
        for (const auto& facet : std::vector<std::array<Point, 3>>{{a - up, b - up, b + up},
                                                                   {a - up, b + up, a + up},
                                                                   {hub + up, a + up, b + up},
                                                                   {hub - up, b - up, a - up}}) {
            text += "facet normal 0 0 0\nouter loop\n";
            for (const Point& p : facet) text += fmt::format("vertex {} {} {}\n", p[0], p[1], p[2]);
            text += "endloop\nendfacet\n";
        }
    }
    return text + "endsolid\n";
}

}  // namespace

TEST_SUITE_BEGIN("bodies");

TEST_CASE("a condition that no fluid touches is refused, and passes once it is on the body") {
    for (const std::string keys :
         {R"("heat_flux": 1)", R"("temperature": 310)", R"("velocity": [0.01, 0])",
          R"("convection": {"coefficient": 1, "ambient": 310})"}) {
        const std::string key = split(keys, '"')[1];
        const std::string said = verdict_on(tank_with(base_with(), {floor_with(keys)}));
        CHECK_MESSAGE(said.starts_with("refusal"), said);
        CHECK(contains(said, "boundaries.y_min." + key));
        CHECK(contains(lower_case(said), "move \"" + key + "\" to bodies.base"));
        CHECK(verdict_on(tank_with(base_with(", " + keys))) == "");
        // With the same on both, the result is right.
        CHECK(verdict_on(tank_with(base_with(", " + keys), {floor_with(keys)}))
                  .starts_with("warning"));
    }
    CHECK(contains(verdict_on(tank_with(base_with(R"(, "temperature": 305)"),
                                        {floor_with(R"("temperature": 310)")})),
                   "Remove it: the fluid meets bodies.base"));
}

TEST_CASE("a heat flux that bodies partly cover is told how much is left out") {
    CHECK(contains(verdict_on(tank_with(base_with("", -10), {floor_with(R"("heat_flux": 2)")})),
                   "25 % of this heat, or 20 W/m, is left out"));
    CHECK(
        verdict_on(tank_with(base_with("", -10), {floor_with(R"("heat_flux": "x < -12 ? 2 : 0")")}))
            .starts_with("refusal"));
    CHECK(verdict_on(tank_with(base_with("", -10),
                               {floor_with(R"("heat_flux": "x > 0 ? 2 : 0")")})) == "");
    CHECK(verdict_on(tank_with(base_with("", -10), {floor_with(R"("temperature": 310)")})) == "");
}

TEST_CASE("a heater within another body is refused, on a grid of any size") {
    const auto heater = [](double top) {
        return base_with() +
               fmt::format(
                   R"(, "chip": {{"box": {{"min": [-2, -19], "max": [2, {}]}}, "heat_flux": 1}})",
                   top);
    };
    for (const std::string dx : {"grid.dx=1", "grid.dx=0.025"}) {
        CHECK(contains(verdict_on(tank_with(heater(-16), {dx})),
                       "bodies.chip.heat_flux: would have no effect"));
        CHECK(verdict_on(tank_with(heater(-14), {dx})) == "");
    }
}

TEST_CASE("a part thinner than a cell is refused at any angle, with a dx that works") {
    for (const std::string level :
         {"min(BALL, max(abs(V) - 0.3, abs(U) - 13))",
          "min(BALL, max(abs(V) - 0.1, abs(U) - 13)) < 0 ? -1 : 1",
          "min(BALL, max(abs(V) - 0.035*(15 - U), -U))", "max(abs(V) - 0.025*(19 - U), -U - 19)"}) {
        for (const double angle : {0.0, 0.2, 0.5, std::atan(1.0), 2.0}) {
            INFO(level, " at ", angle);
            const std::string said = verdict_on(tank_with(turned_body(level, angle)));
            REQUIRE(contains(said, "bodies.part: has a part near"));
            const std::string dx = "grid.dx=" + said.substr(said.rfind(' ') + 1);
            CHECK(verdict_on(tank_with(turned_body(level, angle), {dx})) == "");
        }
    }
}

TEST_CASE("a foil, a wire that no link meets, and a fin from STL are refused") {
    for (const char* level : {"min(BALL, max(abs(V) - 0.001, abs(U) - 13, abs(W) - 4))",
                              "min(BALL, max(hypot(V, W) - 0.02, abs(U) - 15))"}) {
        for (const double angle : {0.0, 0.5})
            CHECK(contains(verdict_on(tank_with(turned_body(level, angle, 3), {}, 3)),
                           "has a part near"));
    }
    const Sandbox sandbox;
    const std::string body =
        fmt::format(R"("part": {{"stl": {{"file": "{}/part.stl"}}}})", sandbox.path.string());
    for (const int dimensions : {2, 3}) {
        sandbox.write("part.stl", finned_stl(0.1));
        CHECK(contains(verdict_on(tank_with(body, {}, dimensions)), "0.1 cells thick"));
        sandbox.write("part.stl", finned_stl(1.6));
        CHECK(verdict_on(tank_with(body, {}, dimensions)) == "");
    }
}

TEST_CASE("corners, cusps, tips and trailing edges pass") {
    const std::string naca_0012 = replaced(
        "max(abs(V) - 18*(0.2969*sqrt(max(S, 0)) - 0.126*S - 0.3516*S^2 + 0.2843*S^3 - "
        "0.1036*S^4), abs(S - 0.5) - 0.5)",
        "S", "(U/30 + 0.5)");
    for (const std::string& level : Strings{
             "BALL", "max(abs(U), abs(V), abs(W)) - 6", "min(hypot(U - 6, V), hypot(U + 6, V)) - 6",
             "8 - min(hypot(U - 8, V), hypot(U + 8, V))", "20 - hypot(x, y)",
             "max(hypot(V, W) - 0.09*(18 - U), -U - 15)",
             "min(BALL, max(abs(V) - 0.8, abs(U) - 13))", naca_0012}) {
        for (const double angle : {0.0, 0.2, std::atan(1.0)}) {
            INFO(level, " at ", angle);
            CHECK(verdict_on(tank_with(turned_body(level, angle))) == "");
        }
        CHECK(verdict_on(tank_with(turned_body(level, 0.5, 3), {}, 3)) == "");
    }
    // A thin fin that holds a row of nodes lets nothing through.
    CHECK(verdict_on(tank_with(
              turned_body("min(BALL, max(abs(y - 0.5) - 0.3, abs(x) - 13.4))", 0))) == "");
}

TEST_CASE("on a grid too large for check, a block finds the thin part") {
    const Plan plan(tank_with(turned_body("min(BALL, max(abs(V) - 0.004, abs(U) - 13))", 0.5),
                              {"grid.dx=1/26"}),
                    {});
    const Box block = plan.setup.grid.box();
    const Verdict found = check_block(plan, plan.bodies.solids(plan.setup.grid, block), block);
    CHECK(contains(joined(found.refusals, ""), "has a part near"));
}

TEST_SUITE_END();

}  // namespace lbm::test
