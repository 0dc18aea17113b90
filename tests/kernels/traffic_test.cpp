// What crosses between the host and the simulated GPU while a run marches.
#include "host/run/march.hpp"
#include "host/steady/multigrid.hpp"
#include "tests/ptxrun/counts.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace {

struct Marched {
    ptxrun::Counts counts;
    std::int64_t steps;
    std::size_t rows;

    std::int64_t bytes() const { return counts.bytes_to_device + counts.bytes_to_host; }
    std::int64_t allocations() const {
        return counts.device_allocations + counts.pinned_allocations;
    }
};

/// Without the pauses for signals, whose number depends on the clock.
Marched march_on_gpu(const Case& setup) {
    const Sandbox sandbox;
    Simulation simulation(setup, on_cuda(), Precision::single);
    Recorder recorder(simulation.solver, Folder(sandbox.path / "out", false), {});
    ptxrun::take_counts();
    const Ending ending =
        march(simulation.solver, &recorder, {setup.stop.steady, true, never, infinity});
    REQUIRE(ending.status != Status::diverged);
    return {ptxrun::take_counts(), simulation.solver.step(), recorder.history().rows()};
}

const std::string stirred_box = R"x({
  "constants": {"n": 8}, "domain": {"size": [1, 1, 1]}, "grid": {"dx": "1/n", "dt": 0.01},
  "material": {"density": 1, "kinematic_viscosity": 0.05, "conductivity": 0.05, "specific_heat": 1},
  "flow": {"body_force": ["0.1*sin(2*pi*y)*cos(t + x)", 0, 0]}, "heat": {"initial_temperature": 300, "source": "x*t"},
  "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "wall", "y_max": "wall", "z_min": "wall",
                 "z_max": {"type": "wall", "temperature": "300 + sin(t)"}},
  "bodies": {"ball": {"sphere": {"centre": [0.5, 0.5, 0.5], "radius": 0.25}}},
  "stop": {"steps": 130}, "output": {"history_every": 0.01},
  "measure": {"probe": {"value": "ux", "at": [0.2, 0.3, 0.7]}, "mean": {"mean": "T*ux"},
              "section": {"integral": "ux", "over": {"x": 0.4}}, "drag": {"force": "ball", "axis": "x"},
              "heat": {"heat_flow": "z_max"}}})x";

}  // namespace

TEST_SUITE_BEGIN("simulator");

TEST_CASE(
    "sources, rows and a body's balance move a few bytes a step on any grid, and allocate "
    "nothing") {
    const Marched coarse = march_on_gpu(case_of(stirred_box));
    const Marched fine = march_on_gpu(case_of(stirred_box, {"constants.n=12"}));
    CHECK((coarse.steps == 130 && coarse.rows == 131));
    CHECK(coarse.bytes() == fine.bytes());
    CHECK(fine.bytes() < 400 * fine.steps);
    CHECK(fine.allocations() == 0);
    CHECK(fine.counts.pageable_copies == 0);
    // The first row, and the checks after 24, 48, 96 and 130 steps.
    CHECK(fine.counts.waits == 5);
    CHECK(fine.counts.launches_in_graphs > 0);
}

TEST_CASE("a steady check costs one wait, with mixing too") {
    const auto layers = [](std::int64_t steps) {
        return march_on_gpu(
            case_of(shipped("paper/layers_100c"),
                    {"measure={}", fmt::format(R"(stop={{"steady": 1e-9, "steps": {}}})", steps)}));
    };
    // Checks come every 48 steps, which is as often as they can. One more comes after 24 steps.
    const Marched brief = layers(96);
    const Marched whole = layers(480);
    CHECK(whole.counts.waits == whole.steps / 48 + 2);
    CHECK(whole.bytes() < 1000 * whole.counts.waits);
    CHECK(whole.allocations() == brief.allocations());  // the room to mix, before the first step
}

TEST_CASE("a cycle of multigrid allocates nothing, and leaves its small levels to the host") {
    Simulation plate(case_of(steady_duct(Json{1, 1}, 1.0 / 136, "alone").dump()), on_cuda(),
                     Precision::single);
    Multigrid cycles(plate.solver);
    ptxrun::Counts counts;
    for (int cycle = 0; cycle < 3; ++cycle) {
        ptxrun::take_counts();
        cycles.smooth();
        REQUIRE(cycles.correct());
        counts = ptxrun::take_counts();
    }
    CHECK(counts.device_allocations + counts.pinned_allocations == 0);
    // The level of 68 x 68 cells is on the GPU, and visits the one of 34 x 34 twice.
    CHECK(counts.bytes_to_host < 2 * 2 * 34 * 34 * 4 + 1000);
    CHECK(counts.waits == 4);
    CHECK(counts.launches < 150);
}

TEST_CASE("min and max fetch no more than the layers beside the faces") {
    const auto bytes_of_row = [](int cells) {
        const Simulation simulation(case_of(stirred_box, {fmt::format("constants.n={}", cells),
                                                          R"(measure={"top": {"max": "ux"}})"}),
                                    on_cuda());
        const Measurer measurer(simulation.solver);
        ptxrun::take_counts();
        measurer.row();
        const ptxrun::Counts counts = ptxrun::take_counts();
        CHECK(counts.device_allocations == 0);
        return counts.bytes_to_host;
    };
    CHECK(bytes_of_row(32) <= 4 * bytes_of_row(16));
}

TEST_SUITE_END();

}  // namespace lbm::test
