#include "host/solver/variables.hpp"

namespace lbm {

Formula of_deviations(const Plan& plan, const Formula& formula) {
    const Case& setup = plan.setup;
    const auto deviation = [&](int field) {
        return setup.options.has(field) ? Formula::variable(first_field + field) : 0;
    };
    const auto density = [&]() -> Formula {
        if (setup.is_two_phase()) {
            const Formula liquid =
                Formula::of(Op::min, {Formula::of(Op::max, {deviation(phase), 0}), 1});
            return setup.phases.gas.density + plan.constants.phase.density_jump * liquid;
        }
        if (!setup.options.compressible) return setup.material.density;
        return setup.material.density +
               deviation(pressure) / plan.constants.flow.sound_speed_squared;
    };
    return formula.substituted([&](int variable) -> Formula {
        const int field = variable - first_field;
        if (variable == density_variable) return density();
        if (field < 0 || field >= field_count) return Formula::variable(variable);
        if (field <= uz && !setup.options.has_flow()) return setup.heat.velocity.component[field];
        if (field == pressure) return deviation(field) + plan.reference_pressure();
        return deviation(field) + (field == temperature ? plan.scales.temperature_origin : 0);
    });
}

}  // namespace lbm
