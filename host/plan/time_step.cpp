// The automatic time step. docs/method.md gives each limit.
#include "host/plan/plan.hpp"

namespace lbm {
namespace {

/// Walls sit best at tau = dt, but the largest tau may rise to 2 dt to keep the smallest off dt/2.
double diffusive_limit(const Plan& plan) {
    Spread diffusivities;
    for (const Diffusion& diffusion : plan.diffusions()) diffusivities.add(diffusion.diffusivity);
    const auto dt_for = [&](double tau, double diffusivity) {
        return (tau - 0.5) * square(plan.setup.grid.dx) / (3 * diffusivity);
    };
    return std::clamp(dt_for(0.55, diffusivities.low), dt_for(1, diffusivities.high),
                      dt_for(2, diffusivities.high));
}

}  // namespace

double advised_dt(const Plan& plan) {
    const Scales& scales = plan.scales;
    // Nothing may move more than a tenth of a cell in a step.
    const double advective_limit = 0.1 * plan.setup.grid.dx / scales.expected.value;
    double dt = std::min(diffusive_limit(plan), advective_limit);
    // The fastest input takes some 200 steps a period.
    if (!plan.setup.stop.wants_steady()) dt = std::min(dt, 0.03 / scales.input_rate);
    for (const PhysicalModel* model : plan.models) dt = std::min(dt, model->largest_dt(plan));
    return dt;
}

}  // namespace lbm
