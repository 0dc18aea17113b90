#pragma once

#include "host/output/checkpoint.hpp"
#include "host/steady/multigrid.hpp"
#include "host/steady/steady_test.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/random_case.hpp"
#include "tests/support/solid_case.hpp"
#include "tests/support/wake_case.hpp"
#include "tests/support/wet_case.hpp"

namespace lbm::test {

/// Checks the fields, the survey and the measurements of a run through CUDA.
inline void compare_with_cpu(const Case& setup, std::int64_t steps,
                             Precision precision = Precision::double_) {
    const double tolerance = std::array{1e-12, 2e-5, 1e-2}[static_cast<int>(precision)];
    Simulation cpu(setup, on_cpu(), precision);
    Simulation cuda(setup, on_cuda(), precision);
    for (Simulation* simulation : {&cpu, &cuda}) {
        simulation->solver.backend().reserve(true, 0);
        simulation->solver.survey(true);
    }
    CHECK(difference(cpu.after(steps), cuda.after(steps), cpu.plan) < tolerance);
    const Solver::Survey expected = cpu.solver.survey(true);
    const Solver::Survey found = cuda.solver.survey(true);
    if (precision == Precision::half) {  // one rounding that falls otherwise changes all later ones
        CHECK(found.worst == near(expected.worst, 5 * tolerance));
        return;
    }
    CHECK(found.worst == near(expected.worst, 100 * tolerance));
    for (int f = 0; f < field_count; ++f)
        CHECK(found.fields[f].change ==
              doctest::Approx(expected.fields[f].change).epsilon(1e3 * tolerance));
    const auto measured = cuda.measure();
    for (const auto& entry : cpu.measure()) {
        INFO(entry.first);
        if (!std::isfinite(entry.second)) continue;
        CHECK(measured.at(entry.first) ==
              doctest::Approx(entry.second).epsilon(precision == Precision::single ? 1e-3 : 1e-9));
    }
}

/// Checks that a run on a GPU goes on from a checkpoint as if it had not stopped.
inline void compare_with_resumed(const Case& setup, Simulation& whole) {
    const Sandbox sandbox;
    Checkpoint::save(sandbox.path / "state", whole.solver, {});
    Simulation resumed(setup, on_cuda(), whole.plan.choices.precision);
    Checkpoint(sandbox.path / "state").load(resumed.solver);
    CHECK(difference(whole.after(3), resumed.after(3), whole.plan) == 0);
}

/// Quiet outlets, eddies, gradients and mean fields.
inline void compare_wakes_with_cpu(Precision precision) {
    const std::string duct = R"x({
      "domain": {"size": [4]}, "grid": {"dx": 0.1, "dt": 0.01}, "material": {"density": 1, "kinematic_viscosity": 0.05},
      "flow": {"initial_pressure": "0.1*sin(3*x)"}, "stop": {"steps": 20},
      "boundaries": {"x_min": {"type": "inlet", "velocity": [0.3]}, "x_max": {"type": "outlet", "non_reflecting": true}}})x";
    compare_with_cpu(case_of(duct), 20, precision);
    compare_with_cpu(case_of(duct, {"domain.size=[4, 0.5]", "boundaries.x_min.velocity=[0.3, 0]",
                                    "boundaries.y_min=wall", "boundaries.y_max=wall",
                                    "measure.spin.mean=vorticity"}),
                     20, precision);

    const Case wake = case_of(heated_wake, {"output.mean_after=0"});
    Simulation cpu(wake, on_cpu(), precision);
    Simulation cuda(wake, on_cuda(), precision);
    const double tolerance = std::array{1e-10, 1e-4, 2e-2}[static_cast<int>(precision)];
    CHECK(difference(cpu.after(9), cuda.after(9), cpu.plan) < tolerance);
    CHECK(cuda.measure().at("enstrophy") == near(cpu.measure().at("enstrophy"), tolerance));
    REQUIRE(cuda.solver.averaging.samples > 1);
    const Box cell{{12, 9, 2}, {13, 10, 3}};
    for (const View view : {View::mean, View::rms}) {
        CHECK(cuda.solver.observe(cell, {}, view)[0] ==
              near(cpu.solver.observe(cell, {}, view)[0], 10 * tolerance));
    }
    compare_with_resumed(wake, cuda);
}

/// The same for what a device does beside its sweeps: starts, measurements, mixing and checkpoints.
inline void compare_jobs_with_cpu(Precision precision) {
    const std::string duct = R"x({
      "domain": {"size": [1.2, 0.8]}, "grid": {"dx": 0.1, "dt": 0.01},
      "material": {"density": 1, "kinematic_viscosity": 0.1, "conductivity": 0.1, "specific_heat": 1},
      "flow": {"disturbance": 0.1, "initial_velocity": [0.3, 0]}, "heat": {"initial_temperature": 300, "source": "sin(x + y*t)"},
      "boundaries": {"x_min": {"type": "inlet", "velocity": [0.3, 0], "temperature": 300}, "x_max": "outlet",
                     "y_min": {"type": "wall", "temperature": "301 + t"}, "y_max": "wall"},
      "bodies": {"ball": {"sphere": {"centre": [0.5, 0.42], "radius": 0.17}, "heat_flux": "1 + t"}},
      "stop": {"steps": 125},
      "measure": {"probe": {"value": "ux*T", "at": [0.72, 0.4]}, "mean": {"mean": "(T - 300)^2"}, "top": {"max": "ux"},
                  "Nu": {"nusselt": "y_min", "length": 1}, "drag": {"force": "ball", "axis": "x"}}})x";
    compare_with_cpu(case_of(duct), 125, precision);
    compare_with_cpu(case_of(shipped("benchmarks/lid_cube"),
                             {"grid.dx=1/8", R"(stop={"steps": 3})", "flow.disturbance=0.1"}),
                     3, precision);
    compare_wakes_with_cpu(precision);
    if (precision == Precision::half) return;
    compare_with_cpu(case_of(shipped("benchmarks/rising_bubble_1"), {"grid.dx=1/20"}), 3,
                     precision);

    for (const int dimensions : {2, 3})
        compare_with_cpu(case_of(wet_duct(dimensions).dump()), 7, precision);
    for (const int dimensions : {1, 2, 3})
        compare_with_cpu(case_of(solid_duct(dimensions, 12, true, false).dump()), 9, precision);

    const Case cavity =
        case_of(shipped("start/heated_cavity"), {"grid.dx=L/12", "stop.steady=1e-5"});
    Simulation steady(cavity, on_cuda(), precision);
    CHECK(steady.finish().at("Nu") == near(Simulation(cavity).finish().at("Nu"), 1e-4));

    Simulation mixed(cavity, on_cuda(), precision);
    for (SteadyTest test(mixed.solver, 1e-5, true); mixed.solver.step() < 5000;) {
        mixed.solver.queue_steps(test.next_check() - mixed.solver.step());
        test.queue_check();
        mixed.solver.wait();
        if (test.check(mixed.solver.surveyed().fields, test.extrapolates())) break;
    }
    CHECK(mixed.measure().at("Nu") == near(steady.measure().at("Nu"), 1e-4));

    compare_with_resumed(cavity, steady);
}

/// The same after a few cycles of multigrid, for each model.
inline void compare_cycles_with_cpu(Precision precision) {
    const auto compare = [&](const Case& setup, int count) {
        const auto after_cycles = [&](Simulation& simulation) {
            Multigrid cycles(simulation.solver);
            for (int cycle = 0; cycle < count; ++cycle) {
                cycles.smooth();
                REQUIRE(cycles.correct());
            }
            return state_of(simulation.solver);
        };
        Simulation cpu(setup, on_cpu(), precision);
        Simulation cuda(setup, on_cuda(), precision);
        CHECK(difference(after_cycles(cpu), after_cycles(cuda), cpu.plan) <
              (precision == Precision::single ? 1e-3 : 1e-10));
    };
    for (const Json& size : {Json{1}, Json{1, 0.9}, Json{1, 0.9, 0.8}}) {
        for (const char* heat : {"none", "alone", "auto", "bgk"}) {
            INFO(size.dump(), heat);
            compare(case_of(steady_duct(size, 0.1, heat).dump()), 1);
        }
    }
    for (const std::string box : {"heat_2d", "heat_3d", "thermal_3d"}) {
        Strings settings{"constants.nx=10", "constants.ny=9", "heat.lattice=lean",
                         R"(stop={"steady": 1e-6})"};
        if (box.ends_with("3d")) settings.emplace_back("constants.nz=8");
        compare(
            case_of(fmt::format("{}/data/bench/{}.json", source_folder.string(), box), settings),
            1);
    }
    // Its first coarse level is too large for the host, and nothing fixes its pressure.
    compare(case_of(shipped("start/heated_cavity"), {"grid.dx=L/130"}), 2);
    compare(case_of(solid_duct(2, 92, false, true).dump()), 1);
}

}  // namespace lbm::test
