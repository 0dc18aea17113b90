// Heat through bodies that have a material, against exact solutions and balances.
#include <Eigen/Dense>
#include <numbers>
#include <random>

#include "host/measure/audit.hpp"
#include "host/output/checkpoint.hpp"
#include "host/plan/check.hpp"
#include "tests/support/solid_case.hpp"

namespace lbm::test {
namespace {

constexpr std::array conductivity_ratios{650.0, 9000.0, 1 / 650.0, 1 / 9000.0};

std::map<std::string, double> solved(const Json& json, Precision precision = Precision::double_) {
    return Simulation(case_of(json.dump()), on_cpu(), precision).finish();
}

Json first_of(int dimensions, const Point& p) {
    return std::vector(p.begin(), p.begin() + dimensions);
}

Json box_of(int dimensions, const Point& low, const Point& high, const Json& material) {
    return {{"box", {{"min", first_of(dimensions, low)}, {"max", first_of(dimensions, high)}}},
            {"material", material}};
}

/// A box of unit conductivity and capacity, insulated all round.
Json still_box(int dimensions, const Point& size, double dx) {
    Json json{{"domain", {{"size", first_of(dimensions, size)}}},
              {"grid", {{"dx", dx}}},
              {"material", plain_material(1)},
              {"heat", {{"initial_temperature", 300}}},
              {"stop", {{"steady", 1e-10}}}};
    for (int face = 0; face < 2 * dimensions; ++face)
        json["boundaries"][face_names[face]] = {{"type", "wall"}};
    return json;
}

/// A core held at cos(theta) within a shell of conductivity k, in a medium of unit conductivity.
/// In each, T = (A r + B/r^m) cos(theta).
Json shell_case(int dimensions, int cells, double k, double contact = 0) {
    constexpr double a = 0.35;
    constexpr double b = 0.7;
    const double m = dimensions - 1;
    const Eigen::Matrix3d conditions{
        {a, std::pow(a, -m), 0},
        {k, -m * k * std::pow(b, -m - 1), m * std::pow(b, -m - 1)},
        {b + contact * k, std::pow(b, -m) * (1 - contact * m * k / b), -std::pow(b, -m)}};
    const Eigen::Vector3d factors = conditions.fullPivLu().solve(Eigen::Vector3d{1, 0, 0});
    const std::string r = dimensions == 2 ? "hypot(x, y)" : "sqrt(x^2 + y^2 + z^2)";
    const std::string outside = fmt::format("{}*(0.8*x + 0.6*y)/{}^{}", factors[2], r, dimensions);
    const std::string inside =
        fmt::format("({} + ({})/{}^{})*(0.8*x + 0.6*y)", factors[0], factors[1], r, dimensions);
    Json json = still_box(dimensions, {2, 2, 2}, 2.0 / cells);
    json["domain"]["origin"] = first_of(dimensions, {-1.013, -1.029, -0.979});
    json["stop"]["steady"] = 1e-7;
    for (auto& face : json["boundaries"]) face["temperature"] = "300 + " + outside;
    const auto ball = [&](double radius) {
        return Json{{"centre", first_of(dimensions, {})}, {"radius", radius}};
    };
    json["bodies"]["core"] = {{"sphere", ball(a)},
                              {"temperature", fmt::format("300 + (0.8*x + 0.6*y)/{}", a)}};
    json["bodies"]["shell"] = {{"sphere", ball(b)}, {"material", plain_material(k)}};
    if (contact > 0) {
        json["bodies"]["rest"] = box_of(dimensions, {-2, -2, -2}, {2, 2, 2}, plain_material(1));
        json["bodies"]["rest"]["contact_resistance"] = contact;
    }
    json["measure"] = {
        {"inside", {{"error", "T - 300"}, {"exact", inside}, {"over", "shell"}}},
        {"outside",
         {{"error", "T - 300"}, {"exact", outside}, {"over", contact > 0 ? "rest" : "fluid"}}}};
    return json;
}

/// Poiseuille flow along (2, 1) between thick walls of conductivity k. The sources are those of a
/// wave along the channel, with a parabola across each medium.
Json tilted_case(int cells, double k) {
    Json json = Json::parse(R"x({
      "constants": {"W": "1/sqrt(5)", "h": 0.22, "a": "2*pi*sqrt(5)", "U": "5/h", "F": "10*U/h^2", "B": "h/(k*(h - W))", "A": "1 + h^2 - B*(h - W)^2"},
      "domain": {"size": [2, 1]}, "flow": {"body_force": ["2*F/sqrt(5)", "F/sqrt(5)"]},
      "material": {"density": 1, "specific_heat": 1, "conductivity": 1, "kinematic_viscosity": 5},
      "heat": {"initial_temperature": 300, "loss": {"coefficient": 20, "ambient": 300},
               "source": "cos(PHASE)*((a^2 + 20)*FLUID - 2) - a*sin(PHASE)*FLUID*U*(1 - (ACROSS/h)^2)"},
      "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic"},
      "bodies": {"wall": {"level_set": "h - abs(ACROSS)", "source": "k*cos(PHASE)*(a^2*SOLID - 2*B)"}},
      "stop": {"steady": 1e-7},
      "measure": {"inside": {"error": "T - 300", "exact": "cos(PHASE)*SOLID", "over": "wall"},
                  "outside": {"error": "T - 300", "exact": "cos(PHASE)*FLUID", "over": "fluid"}}})x");
    json["constants"]["k"] = k;
    json["grid"]["dx"] = 1.0 / cells;
    json["bodies"]["wall"]["material"] = plain_material(k);
    std::string text = replaced(json.dump(), "PHASE", "a*(2*x + y)/sqrt(5)");
    text =
        replaced(replaced(text, "FLUID", "(1 + ACROSS^2)"), "SOLID", "(A + B*(abs(ACROSS) - W)^2)");
    return Json::parse(replaced(text, "ACROSS", "(mod((2*y - x)/sqrt(5) + 0.013 + W, 2*W) - W)"));
}

void check_order(const Json& coarse, const Json& fine) {
    const auto before = solved(coarse);
    const auto after = solved(fine);
    const double ratio = coarse["grid"]["dx"].get<double>() / fine["grid"]["dx"].get<double>();
    for (const char* side : {"inside", "outside"})
        CHECK_MESSAGE(std::log(before.at(side) / after.at(side)) / std::log(ratio) > 1.8, side);
}

const std::string copper_base = R"({
  "domain": {"size": ["4 mm", "0.6 mm"]}, "grid": {"dx": "25 um"}, "material": {"name": "water", "at": "25 degC"},
  "flow": {}, "heat": {"initial_temperature": "25 degC"},
  "boundaries": {"x_min": {"type": "inlet", "velocity": ["2 cm/s", 0], "temperature": "25 degC"}, "x_max": "outlet",
                 "y_min": {"type": "wall", "heat_flux": "10 W/cm^2"}, "y_max": "wall"},
  "bodies": {"base": {"box": {"min": [0, 0], "max": ["4 mm", "0.3 mm"]}, "material": {"name": "copper"}}},
  "stop": {"steady": 1e-4},
  "measure": {"Q": {"heat_flow": "y_min"}, "wetted": {"heat_flow": "base"}, "top": {"max": "T"},
              "under": {"max": "T", "over": "y_min"}, "out": {"mean": "T", "weight": "ux", "over": "x_max"}}})";

}  // namespace

TEST_SUITE_BEGIN("solids");

TEST_CASE("layers are exact, off the grid and with contact resistances") {
    for (const int dimensions : {1, 2, 3}) {
        for (const Point& choice :
             {Point{650, 0.5, 0}, {9000, 0.41, 0}, {1 / 650.0, 0.43, 0}, {10, 13.5 / 32, 0.1}}) {
            const auto [k, start, contact] = choice;
            INFO(dimensions, " ", choice[0]);
            Json json = still_box(dimensions, {1, 0.25, 0.25}, 1.0 / 32);
            json["boundaries"]["x_min"]["temperature"] = 301;
            json["boundaries"]["x_max"]["convection"] = {{"coefficient", 20}, {"ambient", 300}};
            json["bodies"]["a"] =
                box_of(dimensions, {start, -1, -1}, {0.8, 1, 1}, plain_material(k));
            json["bodies"]["a"]["contact_resistance"] = contact;
            json["bodies"]["b"] = box_of(dimensions, {0.8, -1, -1}, {2, 1, 1}, plain_material(3));
            json["measure"] = {
                {"in", {{"heat_flow", "x_min"}}},
                {"out", {{"heat_flow", "x_max"}}},
                {"b", {{"heat_flow", "b"}}},
                {"probe", {{"value", "T - 300"}, {"at", first_of(dimensions, {0.9, 0.1, 0.1})}}},
                {"mean", {{"mean", "T - 300"}, {"over", "b"}}},
                {"top", {{"max", "T - 300"}, {"over", "b"}}}};
            const auto found = solved(json);
            const double flux = 1 / (start + (0.8 - start) / k + 2 * contact + 0.2 / 3 + 1.0 / 20);
            const double flow = flux * std::pow(0.25, dimensions - 1);
            CHECK(found.at("in") == near(flow, 1e-7));
            CHECK(found.at("out") == near(-flow, 1e-7));
            CHECK(found.at("b") == near(-flow, 1e-7));
            CHECK(found.at("probe") == near(flux * (0.05 + 0.1 / 3), 1e-7));
            CHECK(found.at("mean") == near(flux * (0.05 + 0.1 / 3), 1e-7));
            CHECK(found.at("top") == near(flux * (0.05 + 0.2 / 3), 1e-5));
        }
    }
}

TEST_CASE("a ring, a shell and a tilted channel's wall converge at second order") {
    for (const double k : conductivity_ratios) {
        INFO(k);
        check_order(shell_case(2, 32, k), shell_case(2, 96, k));
        check_order(tilted_case(32, k), tilted_case(64, k));
    }
    for (const double k : {9000.0, 1 / 650.0})
        check_order(shell_case(3, 24, k), shell_case(3, 48, k));
    check_order(shell_case(2, 32, 5, 0.1), shell_case(2, 96, 5, 0.1));
}

TEST_CASE("a bar two cells thick conducts over its true section, wherever it lies") {
    for (const double shift : {0.0, 0.3, 0.55}) {
        constexpr double dx = 0.05;
        Json json = still_box(3, {1, 0.5, 0.5}, dx);
        json["boundaries"]["x_min"]["temperature"] = 301;
        json["boundaries"]["x_max"]["temperature"] = 300;
        json["bodies"]["bar"] = box_of(3, {0, (4 + shift) * dx, 3.8 * dx},
                                       {1, (6 + shift) * dx, 6.2 * dx}, plain_material(9000));
        json["measure"] = {{"Q", {{"heat_flow", "x_min"}}}};
        INFO(shift);
        CHECK(solved(json).at("Q") == near(0.25 + 8999 * 2 * 2.4 * dx * dx, 1e-3));
    }
}

TEST_CASE("two bodies brought into contact meet at the temperature that their effusivities give") {
    for (const auto& pair : {std::pair{"water", "copper"},
                             {"air", "aluminium"},
                             {"water", "pmma"},
                             {"steel", "copper"}}) {
        for (const double shift : {0.0, 0.3, -0.45}) {
            INFO(pair.first, " ", pair.second, " ", shift);
            Json json = still_box(1, {1}, 1e-4);
            json["material"] = {{"name", pair.first}, {"at", 300}};
            json["bodies"]["hot"] = box_of(1, {shift * 1e-4}, {1}, pair.second);
            json["bodies"]["hot"]["initial_temperature"] = 400;
            const Case materials = case_of(json.dump());
            const Material& cold = materials.material;
            const Material& hot = materials.material_of(first_conductor);
            const double time = 1e-6 / std::min(cold.diffusivity(), hot.diffusivity());
            const auto depth = [&](const Material& own) {
                return 1e-4 * std::ceil(5e4 * std::sqrt(own.diffusivity() * time));
            };
            json["domain"] = {{"size", {depth(cold) + depth(hot)}}, {"origin", {-depth(cold)}}};
            json["stop"] = {{"time", time}};
            json["measure"] = {{"T", {{"value", "T"}, {"at", {shift * 1e-4}}}},
                               {"q", {{"heat_flow", "hot"}}}};
            const auto found = solved(json);
            const auto effusivity = [](const Material& own) {
                return std::sqrt(own.conductivity * own.heat_capacity());
            };
            const double rise = 100 * effusivity(hot) / (effusivity(hot) + effusivity(cold));
            CHECK(std::fabs(found.at("T") - 300 - rise) < 0.1);
            CHECK(found.at("q") ==
                  near(rise * effusivity(cold) / std::sqrt(std::numbers::pi * time), 0.01));
        }
    }
}

TEST_CASE("a closed box keeps its heat, and ends at the mean that the true capacities give") {
    Json json = still_box(3, {1, 0.75, 0.5}, 1.0 / 16);
    json["bodies"]["base"] = box_of(3, {0, 0, 0}, {0.75, 0.25, 0.5}, plain_material(650, 0.8));
    json["bodies"]["base"]["initial_temperature"] = 310;
    json["bodies"]["fin"] =
        box_of(3, {0.25, 0.25, 0.125}, {0.375, 0.625, 0.375}, plain_material(0.3, 2));
    json["measure"] = {{"fluid", {{"integral", "T - 300"}, {"over", "fluid"}}},
                       {"base", {{"integral", "T - 300"}, {"over", "base"}}},
                       {"fin", {{"integral", "T - 300"}, {"over", "fin"}}},
                       {"heat", {{"formula", "fluid + 0.8*base + 2*fin"}}},
                       {"top", {{"max", "T - 300"}}}};
    constexpr double base = 0.75 * 0.25 * 0.5;
    constexpr double fin = 0.125 * 0.375 * 0.25;
    CHECK(solved(json).at("top") == near(8 * base / (0.375 - 0.2 * base + fin), 1e-7));
    json["stop"] = {{"time", 0.01}};
    const auto found = solved(json);
    CHECK(found.at("fin") > 0.1 * fin);
    CHECK(found.at("heat") == near(8 * base, 1e-12));
}

TEST_CASE(
    "three materials, corners and a thin fin balance their heat to round-off, also in a flow") {
    for (const bool flows : {false, true}) {
        for (const int dimensions : {2, 3}) {
            INFO(dimensions, " ", flows);
            Simulation duct(
                case_of(solid_duct(dimensions, dimensions == 2 ? 24 : 16, flows, true).dump(),
                        {"stop.steady=1e-12"}));
            duct.finish();
            CHECK(audit(duct.solver, true, 0).heat_imbalance < 1e-9);
        }
    }
}

TEST_CASE("the heat under a copper base leaves with the water, and without a material is refused") {
    for (const Precision precision : {Precision::double_, Precision::single}) {
        Simulation plate(case_of(copper_base), on_cpu(), precision);
        const auto found = plate.finish();
        CHECK(found.at("Q") == near(400, 1e-9));
        CHECK(found.at("wetted") == near(400, 1e-3));
        CHECK(found.at("out") - 298.15 ==
              near(400 / (plate.plan.setup.material.heat_capacity() * 0.02 * 3e-4), 1e-3));
        CHECK(found.at("top") == near(found.at("under"), 1e-7));
    }
    const Verdict verdict =
        check_plan(Plan(case_of(copper_base, {"bodies.base.material=null"}), {}));
    REQUIRE(verdict.refusals.size() == 1);
    CHECK(contains(verdict.refusals[0], R"(bodies.base, give it a "material")"));
}

TEST_CASE("cycles reach what plain steps do, also for many pieces that float") {
    const Sandbox sandbox;
    Json bed = still_box(2, {1, 1}, 1.0 / 48);
    bed["boundaries"]["x_min"]["temperature"] = 301;
    bed["boundaries"]["x_max"]["temperature"] = 300;
    bed["bodies"]["bed"] = {{"level_set", "0.35 - sin(4*pi*x + 0.1)^2*sin(3*pi*y - 0.2)^2"},
                            {"material", plain_material(2000)}};
    bed["measure"] = {{"Q", {{"heat_flow", "x_min"}}},
                      {"T", {{"mean", "(T - 300)*x"}, {"over", "bed"}}}};
    for (Json json : {bed, solid_duct(2, 40, true, true)}) {
        json["stop"]["steady"] = 1e-6;
        sandbox.write("case.json", json.dump());
        REQUIRE(sandbox.run("case.json --overwrite --out cycles").code == 0);
        REQUIRE(sandbox.run("case.json --overwrite --out plain --cold").code == 0);
        const Json cycles = sandbox.json("cycles/summary.json");
        const Json plain = sandbox.json("plain/summary.json");
        CHECK(cycles["steady"]["method"].get<std::string>() == "multigrid");
        CHECK(cycles["cell_updates"].get<double>() < 0.5 * plain["cell_updates"].get<double>());
        for (const auto& entry : plain["measurements"].items())
            CHECK(cycles["measurements"][entry.key()].get<double>() ==
                  doctest::Approx(entry.value().get<double>()).epsilon(1e-5));
    }
}

TEST_CASE("no material, shape or time step lets a temperature leave its range") {
    std::mt19937 dice(19);
    const auto between = [&](double low, double high) {
        return low + (high - low) * static_cast<double>(dice()) / 0x1p32;
    };
    for (int trial = 0; trial < 12; ++trial) {
        const int dimensions = trial % 4 == 0 ? 3 : 2;
        const double dx = dimensions == 2 ? 1.0 / 24 : 1.0 / 12;
        Json json = still_box(dimensions, {1, 1, 1}, dx);
        json["grid"]["dt"] = std::pow(10, between(-2.5, 0)) * dx * dx / 3;
        json["heat"]["initial_temperature"] = "300 + 0.5*sin(9*x + 4*y)";
        json["boundaries"]["y_min"]["temperature"] = 300;
        for (const char* name : {"a", "b"}) {
            const Point middle{between(0.2, 0.8), between(0.2, 0.8), between(0.2, 0.8)};
            const double capacity = std::pow(10, between(-3, 3));
            Json& body = json["bodies"][name] =
                box_of(dimensions, middle - Point{0.3, 0.1, 0.2}, middle + Point{0.1, 0.1, 0.1},
                       plain_material(capacity * std::pow(10, between(-3, 3)), capacity));
            body["rotate"] = {
                {"angle", between(0, 3)}, {"about", first_of(dimensions, middle)}, {"axis", "z"}};
            body["initial_temperature"] = "300 + 0.5*sin(70*x*y + 300*y)";
        }
        INFO(json.dump());
        Simulation box(case_of(json.dump()));
        box.solver.advance(3000);
        CHECK(box.solver.survey(false).fields[temperature].size() < 0.6);
    }
}

TEST_CASE("tiles, threads and checkpoints do not change a bit of the solids") {
    const Sandbox sandbox;
    for (const int dimensions : {1, 2, 3}) {
        INFO(dimensions);
        const Case setup = case_of(
            solid_duct(dimensions, std::array{2000, 120, 32}[dimensions - 1], true, false).dump());
        Simulation plain(setup, on_cpu(1, {1, 1 << 20, 1 << 20}));
        Simulation tiled(setup, on_cpu(2, {2, 64, 8}));
        CHECK(difference(plain.after(7), tiled.after(7), plain.plan) == 0);
        Checkpoint::save(sandbox.path / "state", tiled.solver, {});
        Simulation resumed(setup);
        Checkpoint(sandbox.path / "state").load(resumed.solver);
        CHECK((resumed.measure() == tiled.measure()));
        CHECK(difference(plain.after(20), resumed.after(20), plain.plan) == 0);
    }
}

TEST_CASE("a source that a face takes away has a steady state, wherever the solid's surface lies") {
    Json json = still_box(2, {1, 1}, 1.0 / 40);
    json["bodies"]["chip"] = {{"box", {{"min", {0.31, 0.31}}, {"max", {0.62, 0.44}}}},
                              {"material", plain_material(100)},
                              {"source", 1}};
    const auto refusals = [&](double share) {
        json["boundaries"]["x_max"]["heat_flux"] = -share * 0.31 * 0.13;
        return joined(check_plan(Plan(case_of(json.dump()), {})).refusals, "\n");
    };
    CHECK(refusals(1).empty());
    CHECK(contains(refusals(0.8), "no steady state exists"));
}

TEST_CASE("a slot that a heated wall draws air through gets a time step that suits its speed") {
    Simulation slot(case_of(R"({
      "domain": {"size": ["12 mm", "2 mm"]}, "grid": {"dx": "0.5 mm"},
      "material": {"density": 1.2, "conductivity": 0.025, "specific_heat": 1000,
                   "kinematic_viscosity": 1.5e-5, "thermal_expansion": 0.003},
      "flow": {"gravity": [0, -10]}, "heat": {"initial_temperature": 300},
      "bodies": {"heater": {"box": {"min": [0, 0], "max": ["2.3 mm", "2 mm"]},
                            "material": "aluminium", "source": 2e4}},
      "boundaries": {"x_min": "wall", "x_max": {"type": "wall", "temperature": 300},
                     "y_min": "periodic", "y_max": "periodic"},
      "stop": {"steady": 1e-6}, "measure": {"T": {"mean": "T", "over": "heater"}}})"));
    const double gap = 9.7e-3;
    const double rise = 2e4 * 2.3e-3 * gap / 0.025;
    const double peak = 10 * 0.003 * rise * gap * gap / (9 * std::sqrt(3) * 1.5e-5);
    CHECK(std::sqrt(3) * peak / slot.plan.lattice_speed() < 0.3);
    CHECK(slot.finish().at("T") - 300 == near(rise, 1e-3));
}

TEST_CASE("check knows the solids' relaxation time, and what a conductor cannot be") {
    const std::string timed = R"(stop={"time": 0.01})";
    const auto remarks = [&](const Strings& settings) {
        const Verdict verdict = check_plan(Plan(case_of(copper_base, settings), {}));
        return joined(verdict.warnings, "\n") + joined(verdict.refusals, "\n");
    };
    CHECK(remarks({timed}).empty());
    CHECK(contains(remarks({timed, "grid.dt=4e-5"}), "the solids' relaxation time"));
    CHECK(contains(
        remarks(
            {R"(bodies.chip={"box": {"min": [0, 0], "max": [1e-3, 1e-4]}, "material": "silicon"})"}),
        "List it before them"));
    CHECK(contains(remarks({R"(bodies.hole={"box": {"min": [0, 0], "max": [1e-3, 1e-4]}})"}),
                   "List it before them"));
    CHECK(contains(remarks({R"(measure.u={"value": "ux", "at": [1e-3, 1e-4]})"}),
                   "only T has a value"));
    for (const auto& bad :
         {std::pair{"bodies.base.temperature=300", "this one conducts"},
          {"bodies.base.velocity=[1, 0]", "not supported on a body that conducts"},
          {"bodies.base.contact_resistance=-1", "zero or more"},
          {R"(bodies.base.material="coper")", "copper"},
          {R"(bodies.ball={"sphere": {"centre": [0, 0], "radius": 1}, "source": 1})",
           R"(needs "material")"},
          {R"(measure.u={"mean": "ux", "over": "base"})", "only a temperature"}})
        CHECK_MESSAGE(
            contains(complaint_of([&] { case_of(copper_base, {bad.first}); }), bad.second),
            bad.first);
}

TEST_SUITE_END();

}  // namespace lbm::test
