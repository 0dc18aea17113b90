#include "host/solver/variables.hpp"

namespace lbm {
namespace {

/// Of velocity a along axis b, in 1/s.
Formula slope(const Grid& grid, int a, int b) {
    if (a >= grid.dimensions || b >= grid.dimensions) return 0;
    return Formula::variable(first_gradient + 3 * a + b) * (1 / grid.dx);
}

Formula squared(const Formula& formula) {
    return Formula::of(Op::pow, {formula, 2});
}

Formula of_gradient(const Grid& grid, int variable) {
    if (variable == vorticity_variable && grid.dimensions < 3) return vorticity_along(grid, 2);
    Formula sum;
    for (int a = 0; a < 3; ++a) {
        const Formula ahead = slope(grid, (a + 1) % 3, (a + 2) % 3);
        const Formula back = slope(grid, (a + 2) % 3, (a + 1) % 3);
        const Formula stretch = squared(slope(grid, a, a));
        sum = sum + (variable == vorticity_variable ? squared(vorticity_along(grid, a))
                     : variable == shear_variable   ? 2 * stretch + squared(ahead + back)
                                                    : -0.5 * stretch - ahead * back);
    }
    return variable == q_variable ? sum : Formula::of(Op::sqrt, {sum});
}

}  // namespace

Formula vorticity_along(const Grid& grid, int axis) {
    return slope(grid, (axis + 2) % 3, (axis + 1) % 3) -
           slope(grid, (axis + 1) % 3, (axis + 2) % 3);
}

Formula of_deviations(const Plan& plan, const Formula& formula) {
    const Case& setup = plan.setup;
    const auto deviation = [&](int field) {
        return setup.options.has(field) ? Formula::variable(first_field + field) : 0;
    };
    const auto density = [&]() -> Formula {
        if (setup.is_two_phase()) {
            const Formula liquid = deviation(phase).clamped();
            return setup.phases.gas.density + plan.constants.phase.density_jump * liquid;
        }
        if (!setup.options.compressible) return setup.material.density;
        return setup.material.density +
               deviation(pressure) / plan.constants.flow.sound_speed_squared;
    };
    return formula.substituted([&](int variable) -> Formula {
        const int field = variable - first_field;
        if (variable == density_variable) return density();
        if (variable >= vorticity_variable && variable < first_gradient)
            return of_gradient(setup.grid, variable);
        if (field < 0 || field >= field_count) return Formula::variable(variable);
        if (field <= uz && !setup.options.has_flow()) return setup.heat.velocity.component[field];
        if (field == pressure) return deviation(field) + plan.reference_pressure();
        return deviation(field) + (field == temperature ? plan.scales.temperature_origin : 0);
    });
}

}  // namespace lbm
