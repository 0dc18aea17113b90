#include "host/study/sensitivity.hpp"

#include "host/solver/variables.hpp"
#include "host/steady/field_scales.hpp"

namespace lbm {
namespace {

Spread range_of(const Level& level, const char* field) {
    Spread range;
    const auto found = level.probes.find(field);
    if (found == level.probes.end()) return range;
    for (const double value : found->second) {
        if (std::isfinite(value)) range.add(value);
    }
    return range;
}

/// Of a value, a mean or an extreme that is a weighted sum of fields.
std::optional<double> linear_sensitivity(const Plan& plan, const Measure& measure,
                                         const FieldValues& scales) {
    if (measure.kind > Measure::min || measure.kind == Measure::integral) return std::nullopt;
    const auto factors = of_deviations(plan, measure.of).linear_parts();
    double sum = 0;
    for (int field = 0; field < field_count; ++field) {
        if (!factors || !(*factors)[field].is_constant()) return std::nullopt;
        sum += std::fabs((*factors)[field].at({})) * scales[field];
    }
    return sum;
}

double formula_sensitivity(const Formula& formula, std::vector<double> values,
                           const std::vector<double>& moves) {
    constexpr double nudge = 1e-6;
    const double own = formula(values);
    double sum = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
        if (!formula.uses(static_cast<int>(k))) continue;
        const double kept = std::exchange(values[k], values[k] + nudge * moves[k]);
        sum += std::fabs(formula(values) - own) / nudge;
        values[k] = kept;
    }
    return std::isfinite(sum) ? sum : std::fabs(own);
}

std::vector<double> values_of(const Level& level) {
    std::vector<double> values;
    values.reserve(level.plan->setup.measures.size());
    for (const Measure& measure : level.plan->setup.measures)
        values.push_back(level.value(measure.name));
    return values;
}

}  // namespace

FieldValues scales_of(const Level& level) {
    FieldExtremes extremes;
    for (int axis = 0; axis < 3; ++axis)
        extremes[axis] = {0, range_of(level, "velocity").largest()};
    extremes[pressure] = {0, range_of(level, "pressure").width()};
    Spread warmth = range_of(level, "temperature");
    warmth.add(level.plan->scales.temperature_origin);  // from which the populations count
    extremes[temperature] = {0, warmth.width()};
    return field_scales(*level.plan, extremes);
}

std::map<std::string, double> sampling_errors(const Level& level) {
    const Case& setup = level.plan->setup;
    Json known = level.summary.value("sampling_errors", Json::object());
    // Every run of a laminar transient takes the same course, so its mean has no scatter.
    if (!setup.flow.is_les && !level.summary.contains("disturbance") && known.is_object()) {
        for (const Json& name : level.summary.value("transient_means", Json::array())) {
            if (name.is_string()) known.erase(name.get<std::string>());
        }
    }
    const std::vector<double> values = values_of(level);
    std::vector<double> errors(values.size());
    std::map<std::string, double> found;
    for (const int k : setup.measure_order) {
        const Measure& measure = setup.measures[k];
        if (measure.kind == Measure::formula) {
            errors[k] = formula_sensitivity(measure.of, values, errors);
        } else if (known.contains(measure.name) && known[measure.name].is_number()) {
            errors[k] = known[measure.name];
        }
        found[measure.name] = errors[k];
    }
    return found;
}

std::map<std::string, double> sensitivities(const Level& level) {
    const Plan& plan = *level.plan;
    const std::vector<Measure>& measures = plan.setup.measures;
    const FieldValues scales = scales_of(level);
    // The pressure is judged as sound is, which may be far more than its range.
    const double shear = plan.setup.material.dynamic_viscosity() * scales[ux] / plan.scales.length;
    const double pressures = std::fmax(
        std::max(range_of(level, "pressure").width(), level.probes.at("scale")[0]), shear);
    const double gain = pressures > 0 ? std::max(1.0, scales[pressure] / pressures) : 1;

    const std::vector<double> values = values_of(level);
    std::vector<double> moves(measures.size());
    std::map<std::string, double> found;
    for (const int k : plan.setup.measure_order) {
        const Measure& measure = measures[k];
        const double size = std::fabs(values[k]);
        if (measure.kind == Measure::formula) {
            moves[k] = formula_sensitivity(measure.of, values, moves);
        } else if (measure.kind == Measure::peak || measure.kind == Measure::time_mean) {
            const Measure::Kind subject = measures[measure.subject].kind;
            moves[k] = std::max(moves[measure.subject], subject > Measure::min ? size : 0);
        } else if (measure.kind == Measure::error) {
            moves[k] = 1;
        } else {
            const bool presses =
                measure.kind == Measure::force || measure.of.uses(first_field + int{pressure});
            moves[k] =
                linear_sensitivity(plan, measure, scales).value_or(presses ? gain * size : size);
        }
        found[measure.name] = moves[k];
    }
    return found;
}

}  // namespace lbm
