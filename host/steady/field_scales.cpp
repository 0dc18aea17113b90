#include "host/steady/field_scales.hpp"

namespace lbm {

/// A field that is dying away is measured against what drove it, or it would never be steady.
FieldValues field_scales(const Plan& plan, const FieldExtremes& survey) {
    const Case& setup = plan.setup;
    const auto range = [&](int field) {
        return setup.options.has(field) ? survey[field].high - survey[field].low : 0;
    };
    double speed = std::max(1e-2 * plan.scales.expected.value, 1e-12 * plan.lattice_speed());
    if (setup.is_two_phase() && plan.scales.expected.value == 0)
        speed = plan.mobility / setup.phases.width;
    for (int axis = 0; axis < 3; ++axis) {
        if (setup.options.has(axis))
            speed = std::max({speed, survey[axis].high, -survey[axis].low});
    }
    // The pressure of a sound wave with that speed, so that both fields are judged alike.
    const double acoustic =
        plan.constants.flow.density * std::sqrt(plan.constants.flow.sound_speed_squared) * speed;
    const double warmth =
        std::max({range(temperature), 1e-2 * plan.scales.temperature_span, 1e-12});
    return {speed, speed, speed, std::max(range(pressure), 0.1 * acoustic), warmth, 1};
}

double largest_change(const FieldExtremes& survey, const FieldValues& scales) {
    double change = 0;
    for (int field = 0; field < field_count; ++field) {
        if (survey[field].change > 0)
            change = std::max(change, survey[field].change / scales[field]);
    }
    return change;
}

}  // namespace lbm
