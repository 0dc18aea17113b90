#include "host/plan/check.hpp"

#include "host/plan/precision.hpp"

namespace lbm {
namespace {

/// Judges when the run stops and how often it writes.
void check_schedule(Findings& findings) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    const double end = static_cast<double>(plan.steps) * plan.dt;
    if (!setup.stop.wants_steady() && end > setup.stop.time * (1 + 1e-8)) {
        findings.warn("stop.time",
                      fmt::format("is no whole number of steps, so the run ends at "
                                  "{:.9g} s. {}",
                                  end,
                                  plan.choices.resumed ? "A resumed run keeps its time step"
                                                       : "Set grid.dt to \"auto\" to meet it"));
    }
    const double frames = end / std::max(setup.output.every, plan.dt);
    if (setup.output.every > 0 && frames > 1e5 && !setup.stop.wants_steady()) {
        findings.refuse(
            "output.every",
            fmt::format("asks for {:.3g} frames. Make it {:.2g} s or more", frames, end / 1000));
    }
    for (const auto& [key, interval] : {std::pair{"output.every", setup.output.every},
                                        {"output.history_every", setup.output.history_every}}) {
        if (interval > 0 && interval < plan.dt * (1 - 1e-9)) {
            findings.warn(
                key,
                fmt::format(
                    "is shorter than a step, so every step is written. Make it {:.3g} s or more",
                    plan.dt));
        }
    }
}

}  // namespace

Verdict check_plan(const Plan& plan) {
    Findings findings(plan);
    findings.found.warnings = plan.setup.warnings;
    check_patches(findings);
    check_tables(findings);
    check_bodies(findings);
    for (int index = 0; index < std::ssize(plan.setup.surfaces); ++index) {
        for (const PhysicalModel* model : plan.models) model->check_surface(plan, index, findings);
    }
    for (const PhysicalModel* model : plan.models) model->check_inputs(plan, findings);
    check_resolution(findings);
    check_precision(findings);
    check_schedule(findings);
    return findings.found;
}

}  // namespace lbm
