// Formulas and measurements as the device takes them.
#include <numbers>
#include <random>

#include "host/run/march.hpp"
#include "host/solver/gauge_builder.hpp"
#include "host/solver/interpolation.hpp"
#include "host/solver/probes.hpp"
#include "host/solver/start.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace gauges {
namespace {

Formula formula_of(const std::string& text) {
    const auto resolve = [](const std::string& name) {
        return Formula::Meaning{
            0, static_cast<int>(std::ranges::find(variable_names, name) - variable_names.begin())};
    };
    return {text, resolve, "formula"};
}

/// Its velocity and temperature are polynomials that a cubic and a fit both reproduce.
const std::string warm_box = R"({
  "domain": {"size": [1, 1, 1]}, "grid": {"dx": "1/16", "dt": 0.01},
  "material": {"density": 1, "kinematic_viscosity": 0.05, "conductivity": 0.05, "specific_heat": 1},
  "flow": {"initial_velocity": ["0.1*y", "0.1*x*z", 0]}, "heat": {"initial_temperature": "300 + x + 2*y*z"},
  "boundaries": {"x_min": "wall", "x_max": "wall", "y_min": "wall", "y_max": "wall", "z_min": "wall", "z_max": "wall"},
  "stop": {"steps": 60}})";
const std::string ball =
    R"(bodies={"ball": {"sphere": {"centre": [0.5, 0.5, 0.5], "radius": 0.2}}})";

}  // namespace

TEST_SUITE_BEGIN("physics");

TEST_CASE("a formula's sum over the cells is that of its values at their centres") {
    const Simulation box(case_of(warm_box, {ball}));
    const Grid& grid = box.plan.setup.grid;
    for (const char* text :
         {"3", "x", "sin(3*x)*cos(y + t)*exp(z)", "sin(x + y*z)",
          "x < y ? hypot(x, z) : mod(7*z, 2)", "min(x, y)^2 - atan2(z, x)/(1 + erf(y))"}) {
        const Formula formula = formula_of(text);
        std::vector<double> expected(1 + grid.cells[1]);
        grid.box().for_each([&](const Index3& cell) {
            if (box.solver.solids.solid(cell)) return;
            expected[0] += formula.at(grid.centre(cell));
            expected[1 + cell[1]] += formula.at(grid.centre(cell));
        });
        GaugeBuilder gauge(box.solver);
        gauge.report(gauge.sum_over_cells(formula));
        for (const Signal& layer : gauge.sum_over_layers(formula, 1)) gauge.report(layer);
        const std::vector<double> found = box.solver.read(gauge.finish());
        for (std::size_t k = 0; k < found.size(); ++k)
            CHECK_MESSAGE(found[k] == near(expected[k], 1e-12), text);
    }
}

TEST_CASE("a formula is split into factors of the fields only if it is linear in them") {
    const Variables at{0.3, 0.7, 0.2, 0, 2, 3, 5, 7, 11, 13};
    for (const char* text :
         {"4", "ux", "-(T - 300)/(1 + x)", "sin(y)*p + 2*(ux - z*uy)*x - 1", "phi - phi*y"}) {
        const Formula formula = formula_of(text);
        const auto parts = formula.linear_parts().value_or(std::array<Formula, field_count + 1>{});
        double sum = parts.back()(at);
        for (int field = 0; field < field_count; ++field)
            sum += parts[field](at) * at[first_field + field];
        CHECK_MESSAGE(sum == near(formula(at), 1e-14), text);
    }
    for (const char* text :
         {"ux*uy", "1/T", "abs(ux)", "ux*t", "ux^2", "x < 0 ? ux : 0", "(ux + 1)*(uy + x)"})
        CHECK_MESSAGE(!formula_of(text).linear_parts(), text);
}

TEST_CASE("the start and the probes give back polynomial fields, beside a body too") {
    const Simulation box(case_of(warm_box, {ball}));
    std::mt19937_64 random(5);
    std::vector<Point> points(200);
    for (Point& p : points) {
        for (double& x : p) x = 0.2 + 0.6 * static_cast<double>(random() % 1000) / 1000;
    }
    int outside = 0;
    for (const Variables& found : sample(box.solver, points)) {
        const auto [x, y, z] = Point{found[0], found[1], found[2]};
        const double distance = norm(Point{x, y, z} - Point{0.5, 0.5, 0.5});
        if (distance < 0.17) CHECK(std::isnan(found[first_field]));
        if (distance < 0.2) continue;
        ++outside;
        CHECK(found[first_field + 1] == near(0.1 * x * z, 1e-5));
        CHECK(found[first_field + int{temperature}] - 300 == near(x + 2 * y * z, 1e-5));
    }
    CHECK(outside > 150);
}

TEST_CASE("integrals, linear in the fields or not, are those over the fluid's true volume") {
    const Simulation box(
        case_of(warm_box, {ball, R"(measure={"volume": {"integral": 1}, "linear": {"mean": "ux"},
        "square": {"integral": "ux^2"}, "section": {"integral": "ux*ux/y", "over": {"z": 0.5}}})"}));
    const double pi = std::numbers::pi;
    const double hole = 4 * pi * 0.008 / 3;
    const auto found = box.measure();
    CHECK(found.at("volume") == near(1 - hole, 1e-4));
    CHECK(found.at("linear") == near(0.05, 1e-5));
    // The midpoint rule misses dx^2/12 of the mean of y^2.
    CHECK(found.at("square") ==
          near(0.01 * (1.0 / 3 - 1.0 / 3072 - hole * (0.25 + 0.04 / 5)), 1e-4));
    CHECK(found.at("section") == near(0.005 * (1 - pi * 0.04), 1e-4));
}

TEST_CASE("rows that are taken on the way are those of a solver that stops for each") {
    for (Recipe recipe : recipes(4)) {
        recipe.bodies = recipe.seed % 2 == 1 && recipe.dimensions > 1;
        Case setup = case_of(random_case(recipe));
        INFO(random_case(recipe));
        setup.measures.clear();
        Measure probe;
        probe.of = Formula::variable(first_field +
                                     int{recipe.model == Model::heat ? temperature : pressure});
        for (int axis = 0; axis < recipe.dimensions; ++axis)
            probe.over[axis] = setup.grid.origin[axis] + 0.07 * setup.grid.size[axis];
        setup.measures.push_back(probe);
        for (int surface = 0; surface < std::ssize(setup.surfaces) && !setup.grid.wet; ++surface) {
            Measure load;
            load.kind =
                setup.options.has_heat() && surface % 2 == 0 ? Measure::heat_flow : Measure::force;
            load.subject = surface;
            if (load.kind == Measure::heat_flow || setup.options.has_flow())
                setup.measures.push_back(load);
        }
        setup.measure_order.clear();

        Simulation going(setup, on_cpu(1 + static_cast<int>(recipe.seed % 3), {3, 32, 16}));
        Simulation stopping(setup);
        const Measurer on_the_way(going.solver);
        const Measurer at_stops(stopping.solver);
        const std::vector<std::int64_t> steps{1, 2, 3, 5, 11, 12, 24, 25, 31};
        const std::size_t count = on_the_way.gauge().values;
        std::vector<double> readings(steps.size() * count);
        going.solver.queue_steps(33, {&on_the_way.gauge(), steps, readings.data()});
        going.solver.wait();
        for (std::size_t k = 0; k < steps.size(); ++k) {
            stopping.solver.advance(steps[k] - stopping.solver.step());
            const std::vector<double> expected = stopping.solver.read(at_stops.gauge());
            CHECK(std::memcmp(expected.data(), &readings[k * count], count * sizeof(double)) == 0);
        }
    }
}

TEST_CASE("a source that stops being finite names its key, the place and the time") {
    Simulation box(case_of(
        warm_box,
        {"heat.source=abs(x - 0.53125) + abs(y - 0.03125) + abs(t - 0.37) < 1e-6 ? log(0*x) : x"}));
    box.solver.advance(36);
    const std::string complaint = complaint_of([&] { box.solver.advance(20); });
    CHECK_MESSAGE((contains(complaint, "heat.source") && contains(complaint, "t = 0.37 s") &&
                   contains(complaint, "0.53")),
                  complaint);
}

TEST_CASE(
    "a finer grid starts from the coarser one's fields, and keeps the heat of its own start") {
    const Simulation coarse(case_of(warm_box, {ball}));
    const Plan plan(
        case_of(warm_box, {ball, "grid.dx=1/24", "heat.initial_temperature=301", "flow={}"}), {});
    Solver fine(plan, on_cpu());
    const Fields fields(coarse.solver, coarse.solver.block);
    start(fine, &fields);
    const auto found = sample(fine, {{0.2, 0.25, 0.8}, {0.8, 0.15, 0.2}});
    CHECK(found[0][first_field + 1] == near(0.016, 1e-9));
    // Both starts have a mean of 301 K.
    CHECK(found[1][first_field + int{temperature}] == near(300.86, 1e-6));
}

TEST_SUITE_END();

}  // namespace gauges
}  // namespace lbm::test
