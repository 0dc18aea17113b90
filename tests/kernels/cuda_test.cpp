// These run on the simulator, and again on a real GPU where there is one.
#include "tests/support/comparison_with_cpu.hpp"
#include "tests/support/random_case.hpp"

namespace lbm::test {

TEST_SUITE_BEGIN("cuda");

TEST_CASE("CUDA agrees with the CPU on random cases") {
    for (Recipe recipe : recipes(10)) {
        recipe.bodies = recipe.seed % 3 == 1 && recipe.dimensions > 1;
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

TEST_CASE("CUDA starts, measures, mixes, cycles and resumes as the CPU does, on a large grid too") {
    compare_jobs_with_cpu(Precision::double_);
    compare_cycles_with_cpu(Precision::double_);
    // More than one piece of a survey.
    compare_with_cpu(case_of(shipped("benchmarks/lid_cavity"), {"grid.dx=1/1030"}), 1);
}

TEST_SUITE_END();

}  // namespace lbm::test
