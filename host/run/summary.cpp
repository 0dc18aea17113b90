// summary.json.
#include <nlohmann/json.hpp>

#include "host/base/resources.hpp"
#include "host/run/run.hpp"

namespace lbm {
namespace {

Json json_of(const Audit& audit) {
    return {{"passed", audit.faults.empty()},
            {"mass_imbalance", audit.mass_imbalance},
            {"heat_imbalance", audit.heat_imbalance},
            {"temperature_excess", audit.temperature_excess},
            {"mach", audit.mach}};
}

Json summary_of(const Run& run, const Outcome& outcome) {
    const Plan& plan = *run.plan;
    const Case& setup = plan.setup;
    Json measurements = Json::object();
    Json expectations = Json::object();
    Json units = Json::object();
    for (const Measure& measure : setup.measures) {
        if (!measure.si_unit.empty()) units[measure.name] = measure.si_unit;
    }
    for (std::size_t k = 0; k < outcome.values.size(); ++k) {
        const Measure& measure = setup.measures[k];
        if (std::isfinite(outcome.values[k])) measurements[measure.name] = outcome.values[k];
        if (std::isnan(measure.expect)) continue;
        expectations[measure.name] = {{"expect", measure.expect},
                                      {"within", measure.within},
                                      {"met", meets_expectation(measure, outcome.values[k])},
                                      {"source", measure.source}};
    }
    Json summary{{"format", 1},
                 {"version", version},
                 {"title", setup.title},
                 {"status", status_names[static_cast<int>(outcome.ending.status)]},
                 {"message", outcome.ending.explanation},
                 {"device", run.machine.name()},
                 {"hardware", run.machine.description},
                 {"ranks", ranks::count()},
                 {"precision", precision_name(setup.options.precision)},
                 {"cells", std::vector(setup.grid.cells.begin(),
                                       setup.grid.cells.begin() + setup.grid.dimensions)},
                 {"dx", setup.grid.dx},
                 {"dt", plan.dt},
                 {"steps", outcome.steps},
                 {"time", static_cast<double>(outcome.steps) * plan.dt},
                 {"cell_updates", static_cast<std::uint64_t>(outcome.record.cell_updates)},
                 {"wall_seconds", outcome.wall_seconds},
                 {"seconds",
                  {{"setup", outcome.seconds.setup},
                   {"stepping", outcome.seconds.stepping},
                   {"measuring", outcome.seconds.measuring},
                   {"output", outcome.seconds.output}}},
                 {"mlups", 1e-6 * outcome.record.cell_updates / outcome.record.seconds},
                 {"measurements", measurements},
                 {"units", units},
                 {"expectations", expectations},
                 {"warnings", outcome.all_warnings(run)},
                 {"case", setup.document.root()}};
    if (const SteadyAccount& steady = outcome.ending.account; !steady.method.empty()) {
        summary["steady"] = {{"method", steady.method},
                             {"cycles", steady.cycles},
                             {"distance", steady.distance},
                             {"stability", steady.stability},
                             {"fallback", steady.fallback}};
    }
    for (std::size_t k = 0; k < outcome.sampling_errors.size(); ++k) {
        if (std::isfinite(outcome.sampling_errors[k]))
            summary["sampling_errors"][setup.measures[k].name] = outcome.sampling_errors[k];
    }
    if (!outcome.transient_means.empty()) summary["transient_means"] = outcome.transient_means;
    for (std::size_t k = 0; k < outcome.y_plus.size(); ++k) {
        const Spread& found = outcome.y_plus[k];
        if (found.count > 0)
            summary["y_plus"][setup.surfaces[k].name] = {{"mean", found.mean()},
                                                         {"max", found.high}};
    }
    if (outcome.audit) summary["audit"] = json_of(*outcome.audit);
    if (!outcome.remedy.settings.empty()) summary["remedy"] = outcome.remedy.settings;
    if (plan.start_disturbance() > 0)
        summary["disturbance"] = {{"size", plan.start_disturbance()}, {"seed", setup.flow.seed}};
    return summary;
}

}  // namespace

std::string write_summary(const Run& run, const Outcome& outcome) {
    std::string text = json_text(summary_of(run, outcome));
    run.folder.write("summary.json", text);
    ranks::barrier();
    return text;
}

}  // namespace lbm
