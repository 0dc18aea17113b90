#pragma once

#include "tests/support/harness.hpp"

namespace lbm::test {

/// Checks the fields, the survey and the measurements of a run through CUDA.
inline void compare_with_cpu(const Case& setup, std::int64_t steps,
                             Precision precision = Precision::double_) {
    const double tolerance = precision == Precision::single ? 2e-5 : 1e-12;
    Simulation cpu(setup, on_cpu(), precision);
    Simulation cuda(setup, on_cuda(), precision);
    for (Simulation* simulation : {&cpu, &cuda}) simulation->solver.survey(true);
    CHECK(difference(cpu.after(steps), cuda.after(steps), cpu.plan) < tolerance);
    const FieldExtremes expected = cpu.solver.survey(true).survey;
    const FieldExtremes found = cuda.solver.survey(true).survey;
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

}  // namespace lbm::test
