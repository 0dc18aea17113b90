// These run on the emulator, and again on a real GPU where there is one.
#include "tests/support/harness.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {
namespace {

void compare_with_cpu(const Case& setup, std::int64_t steps,
                      Precision precision = Precision::double_) {
    const double tolerance = precision == Precision::single ? 2e-5 : 1e-12;
    Simulation cpu(setup, on_cpu(), precision);
    Simulation cuda(setup, on_cuda(), precision);
    for (Simulation* simulation : {&cpu, &cuda}) simulation->solver.survey(true);
    CHECK(difference(cpu.after(steps), cuda.after(steps), cpu.plan) < tolerance);
    const Survey expected = cpu.solver.survey(true).survey;
    const Survey found = cuda.solver.survey(true).survey;
    CHECK(found.worst == near(expected.worst, 100 * tolerance));
    for (int f = 0; f < field_count; ++f)
        CHECK(found.fields[f].change ==
              doctest::Approx(expected.fields[f].change).epsilon(1e3 * tolerance));
    const auto measured = cuda.measure();
    for (const auto& entry : cpu.measure()) {
        INFO(entry.first);
        if (precision == Precision::double_ && std::isfinite(entry.second))
            CHECK(measured.at(entry.first) == doctest::Approx(entry.second).epsilon(1e-9));
    }
}

}  // namespace

TEST_SUITE_BEGIN("cuda");

TEST_CASE("CUDA agrees with the CPU, whatever the order of its threads") {
    for (Recipe recipe : recipes(10)) {
        recipe.bodies = recipe.seed % 3 == 1 && recipe.dimensions > 1;
        setenv("LBM_EMULATOR_ORDER", recipe.seed < 2 ? "forward" : "shuffled", 1);
        const std::string text = random_case(recipe);
        INFO(text);
        compare_with_cpu(case_of(text), 53,
                         recipe.seed >= 8 ? Precision::single : Precision::double_);
    }
}

TEST_CASE("CUDA agrees with the CPU on the shipped cases with bodies, and on wet nodes") {
    for (const char* name : {"rotating_cylinders", "concentric_conduction", "pipe"})
        compare_with_cpu(case_of(shipped(std::string("benchmarks/") + name)), 250);
    for (const char* name : {"cylinder_steady", "cylinder_shedding"})
        compare_with_cpu(case_of(shipped(std::string("benchmarks/") + name), {"grid.dx=0.01"}),
                         130);
    compare_with_cpu(
        case_of(shipped("benchmarks/cylinder_3d"), {"grid.dx=0.0205", "domain.size.0=0.82"}), 130);
    compare_with_cpu(case_of(shipped("benchmarks/lid_cube"), {"grid.dx=1/16"}), 50);
    compare_with_cpu(case_of(shipped("paper/advection_diffusion")), 100);
}

TEST_CASE("CUDA reaches the same steady state, on a grid of several reduction pieces too") {
    const Case setup = case_of(shipped("start/heated_cavity"), {"grid.dx=L/12"});
    CHECK(Simulation(setup, on_cuda()).finish().at("Nu") ==
          near(Simulation(setup).finish().at("Nu"), 1e-5));
    compare_with_cpu(case_of(shipped("benchmarks/lid_cavity"), {"grid.dx=1/520"}), 3);
}

TEST_SUITE_END();

}  // namespace lbm::test
