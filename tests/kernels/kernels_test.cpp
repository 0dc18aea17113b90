#include "tests/support/literal_solver.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {

TEST_SUITE_BEGIN("kernels");

TEST_CASE("the fused kernels agree with the literal solver, for every model and pairing of faces") {
    std::set<std::array<int, 4>> pairings;
    for (const Recipe& recipe : recipes(60)) {
        const bool slow = recipe.dimensions == 3 && recipe.model == Model::two_phase;
        if (recipe.dimensions == 3 && recipe.seed >= (slow ? 8U : 20U)) continue;
        const std::string text = random_case(recipe);
        INFO(text);
        Simulation simulation(case_of(text));
        const int steps = slow ? 5 : 15;
        const State expected = literal_solution(simulation.solver, steps);
        CHECK(difference(expected, simulation.after(steps), simulation.plan) < 1e-12);
        const auto& faces = simulation.plan.setup.surfaces;
        for (int edge = 0; edge < 4 && recipe.dimensions > 1; ++edge) {
            const Surface& a = faces[edge / 2];
            const Surface& b = faces[2 + edge % 2];
            pairings.insert({0, static_cast<int>(a.type), static_cast<int>(b.type)});
            pairings.insert({1, static_cast<int>(a.thermal), static_cast<int>(b.thermal)});
        }
    }
    CHECK(pairings.size() == 5 * 5 + 4 * 4);
}

TEST_CASE("curved walls and the filters agree with the literal solver") {
    std::set<Collision> collisions;
    for (Recipe recipe : recipes(8, true)) {
        const bool plane = recipe.dimensions == 2;
        if (!plane && (recipe.seed % 2 == 0 || recipe.model != Model::thermal)) continue;
        recipe.centred_body = true;
        recipe.extra_cells = recipe.model == Model::two_phase ? 0 : plane ? 3 : 6;
        const std::string text = random_case(recipe);
        INFO(text);
        Simulation simulation(case_of(text));
        const int steps = plane ? 131 : 5;  // past the first round of the flip filter
        const State expected = literal_solution(simulation.solver, steps);
        CHECK(difference(expected, simulation.after(steps), simulation.plan) < 1e-12);
        const Options& options = simulation.plan.setup.options;
        collisions.insert({options.flow_collision, options.heat_collision});
    }
    for (const Collision collision : {Collision::trt, Collision::cumulant, Collision::carried})
        CHECK(collisions.contains(collision));
}

TEST_CASE("the lean lattices agree with the literal solver") {
    for (Recipe recipe : recipes(6)) {
        if (!Options{recipe.model}.has_heat() || recipe.dimensions == 1) continue;
        recipe.closed = recipe.defaults = true;
        Strings settings{"heat.lattice=lean", "heat.equilibrium=null"};
        if (recipe.seed % 2 == 0) {
            settings.emplace_back(R"(heat.loss={"coefficient": "20*r/s", "ambient": 310})");
            if (recipe.model == Model::heat)
                settings.push_back("heat.velocity=" + Json(recipe.dimensions, "0.03*l/s").dump());
        }
        INFO(random_case(recipe));
        Simulation simulation(case_of(random_case(recipe), settings));
        REQUIRE(simulation.solver.layout.directions(scalar_set) == 2 * recipe.dimensions + 1);
        const State expected = literal_solution(simulation.solver, 15);
        CHECK(difference(expected, simulation.after(15), simulation.plan) < 1e-12);
    }
}

TEST_CASE("wet end nodes agree with the literal solver, and hold the face's temperature") {
    Simulation simulation(case_of(shipped("paper/advection_diffusion"),
                                  {"boundaries.x_max.temperature=373 + sin(t)"}));
    const State expected = literal_solution(simulation.solver, 41);
    const State found = simulation.after(41);
    CHECK(difference(expected, found, simulation.plan) < 1e-12);
    CHECK(found.back()[temperature] == near(75 + std::sin(4.1), 1e-13));
}

TEST_CASE("no thread count, tile or grouping of steps changes a bit") {
    for (Recipe recipe : recipes(4)) {
        recipe.bodies = recipe.seed % 2 == 1 && recipe.dimensions > 1;
        recipe.extra_cells = std::array{400, 70, 22}[recipe.dimensions - 1];
        const std::string text = random_case(recipe);
        INFO(text);
        // Sources that change with time would force single steps, and hide the tiles.
        Strings settings{"measure={}"};
        if (recipe.model != Model::heat) settings.emplace_back("flow.body_force=null");
        if (Options{recipe.model}.has_heat())
            settings.insert(settings.end(),
                            {"heat.source=null", "heat.loss=null", "heat.velocity=null"});
        const Case setup = case_of(text, settings);
        Simulation stepwise(setup, on_cpu(1, {1, 1 << 20, 1 << 20}));
        for (int step = 0; step < 13; ++step) stepwise.solver.advance(1);
        const State expected = stepwise.after(0);
        for (const Machine& machine :
             {on_cpu(1), on_cpu(2), on_cpu(1, {5, 16, 8}), on_cpu(2, {2, 32, 8}),
              on_cpu(3, {3, 200, 8}), on_cpu(7, {1, 16, 8})}) {
            CHECK((Simulation(setup, machine).after(13) == expected));
        }
    }
}

TEST_CASE("nor do they in a vessel, whose solid cells are skipped, or in half precision") {
    const Case setup = case_of(slanted_vessel, {"grid.dx=1/40"});
    for (const Precision precision : {Precision::double_, Precision::half}) {
        Simulation stepwise(setup, on_cpu(1, {1, 1 << 20, 1 << 20}), precision);
        for (int step = 0; step < 131; ++step) stepwise.solver.advance(1);
        const State expected = stepwise.after(0);
        for (const Machine& machine : {on_cpu(1), on_cpu(3, {3, 200, 8}), on_cpu(7, {1, 16, 8})})
            CHECK((Simulation(setup, machine, precision).after(131) == expected));
    }
}

TEST_CASE("the threads that set a case up change neither a bit nor an error") {
    const int usual = omp_get_max_threads();
    const auto with_threads = [&](int threads, auto call) {
        omp_set_num_threads(threads);
        auto result = call();
        omp_set_num_threads(usual);
        return result;
    };
    for (Recipe recipe : recipes(2)) {
        recipe.bodies = recipe.seed == 1 && recipe.dimensions > 1;
        recipe.extra_cells = std::array{5000, 100, 18}[recipe.dimensions - 1];
        const auto run = [&] { return Simulation(case_of(random_case(recipe))).after(2); };
        CHECK_MESSAGE((with_threads(1, run) == with_threads(3, run)), random_case(recipe));
    }
    // Too thin a sliver for the plan's samples to meet, in every row.
    const Case faulty = case_of(shipped("start/heated_cavity"),
                                {"grid.dx=1e-4", "heat.initial_temperature=300 + sqrt(x - 6e-5)"});
    const auto complaint = [&] { return complaint_of([&] { const Simulation failing(faulty); }); };
    CHECK(contains(with_threads(3, complaint), "NaN at (5e-05, 5e-05, 0)"));
}

TEST_CASE("single precision follows double") {
    for (const Recipe& recipe : recipes(4)) {
        const Case setup = case_of(random_case(recipe));
        Simulation wide(setup);
        CHECK(difference(wide.after(30), Simulation(setup, on_cpu(), Precision::single).after(30),
                         wide.plan) < 2e-5);
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
