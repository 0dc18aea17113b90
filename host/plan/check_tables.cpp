// Whether the case's inputs look their tables up beyond the rows.
#include "host/plan/check.hpp"

namespace lbm {

void check_tables(Findings& findings) {
    const Case& setup = findings.setup;
    const Samples& samples = findings.plan.samples;
    std::set<const Lookup*> reported;
    const auto check = [&](const Formula& input,
                           const std::function<Spread(const Formula&)>& range_of) {
        for (const auto& [curve, argument] : input.curves()) {
            const Spread used = range_of(argument);
            if (used.count == 0 || (curve->covers(used.low) && curve->covers(used.high)) ||
                !reported.insert(curve).second)
                continue;
            findings.warn(
                "tables." + curve->name,
                fmt::format(
                    "runs from {:.6g} to {:.6g} in SI, but is looked up from {:.6g} to {:.6g}. "
                    "Beyond "
                    "its ends it keeps their values. Add rows, or \"periodic\": true if it repeats",
                    curve->low, curve->high, used.low, used.high));
        }
    };
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& s = setup.surfaces[index];
        const auto on_surface = [&](const Formula& argument) {
            return samples.on_heated(index, argument);
        };
        for (const Formula* input :
             {&s.pressure, &s.temperature, &s.heat_flux, &s.coefficient, &s.backflow_temperature})
            check(*input, on_surface);
        for (const Formula& input : s.velocity.component) check(input, on_surface);
        for (const Formula* input : {&s.source, &s.initial_temperature})
            check(*input,
                  [&](const Formula& argument) { return samples.in_body(index, argument); });
    }
    const auto in_volume = [&](const Formula& argument) { return samples.in_volume(argument); };
    for (const Formula* input : {&setup.heat.initial_temperature, &setup.heat.source,
                                 &setup.heat.loss_ambient, &setup.phases.interface})
        check(*input, in_volume);
    check(setup.flow.initial_pressure.value_or(0), in_volume);
    for (const VectorFormula* vector :
         {&setup.flow.body_force, &setup.flow.initial_velocity, &setup.heat.velocity}) {
        for (const Formula& input : vector->component) check(input, in_volume);
    }
}

}  // namespace lbm
