#include <nlohmann/json.hpp>

#include "host/base/resources.hpp"
#include "host/measure/drops.hpp"
#include "host/measure/profile.hpp"
#include "host/report/html.hpp"
#include "host/report/report.hpp"
#include "host/run/run.hpp"

namespace lbm {
namespace {

std::string profile_file(const Profile& profile) {
    return "profiles/" + profile.name + ".csv";
}

std::string nusselt_file(const Measure& measure) {
    return "nusselt/" + measure.name + ".csv";
}

std::string drops_file(const Measure& measure) {
    return "drops/" + measure.name + ".csv";
}

Json json_of(const Audit& audit) {
    return {{"passed", audit.faults.empty()},
            {"mass_imbalance", audit.mass_imbalance},
            {"heat_imbalance", audit.heat_imbalance},
            {"temperature_excess", audit.temperature_excess},
            {"mach", audit.mach}};
}

std::string steady_text(const Ending& ending) {
    const SteadyAccount& steady = ending.account;
    if (ending.status != Status::steady) return "";
    std::string text;
    if (!steady.fallback.empty()) text += " Steps finished it, as " + steady.fallback + ".";
    return steady.stability.empty() ? text : text + " Stability: " + steady.stability + ".";
}

Strings warnings_of(const Run& run, const Outcome& outcome) {
    Strings warnings = run.warnings;
    warnings.insert(warnings.end(), outcome.warnings.begin(), outcome.warnings.end());
    return warnings;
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
                 {"warnings", warnings_of(run, outcome)},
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

/// Writes the curves' files, and returns their plots.
std::string write_curves(const Run& run, const Recorder& recorder) {
    const Case& setup = run.plan->setup;
    std::string plots;
    for (const Profile& profile : setup.profiles) {
        const Table curve = profile_curve(recorder.solver(), profile);
        run.folder.write(profile_file(profile), curve.csv());
        plots += profile_html(profile, curve, setup.grid.dimensions);
    }
    for (int k = 0; k < std::ssize(setup.measures); ++k) {
        const Measure& measure = setup.measures[k];
        if (measure.kind == Measure::drops)
            run.folder.write(drops_file(measure),
                             drops_of(recorder.solver(), measure.phase == Measure::liquid).csv());
        if (measure.kind != Measure::nusselt) continue;
        const Table curve = recorder.measurer().nusselt(k);
        run.folder.write(nusselt_file(measure), curve.csv());
        if (curve.rows() == 0) continue;
        plots += html::figure(html::Plot{measure.name,
                                         curve.header[0] + " (m)",
                                         "local Nusselt number",
                                         {{"", curve.columns[0], curve.columns[1]}}});
    }
    return plots;
}

}  // namespace

void require_room(const Plan& plan, const Folder& folder) {
    const Case& setup = plan.setup;
    Strings names{"summary.json", "report.html", "history.csv", checkpoint_name};
    for (const char* stem : {"final", last_sound_stem}) {
        if (!setup.output.fields.empty()) names.push_back(FieldFile::name_of(stem));
    }
    if (setup.output.every > 0) names.emplace_back("fields.pvd");
    for (const Profile& profile : setup.profiles) names.push_back(profile_file(profile));
    for (const Measure& measure : setup.measures) {
        if (measure.kind == Measure::nusselt) names.push_back(nusselt_file(measure));
        if (measure.kind == Measure::drops) names.push_back(drops_file(measure));
    }
    const bool counted =
        setup.output.every > 0 && !setup.stop.wants_steady() && !plan.choices.resumed;
    const double frames =
        counted ? static_cast<double>(plan.steps) * std::min(1.0, plan.dt / setup.output.every) : 0;
    const double checkpoint =
        std::isfinite(setup.output.checkpoint_every) ? Checkpoint::bytes_for(plan) : 0;
    const double fields = FieldFile::bytes_for(plan);
    folder.require_room(names, std::max(checkpoint, fields / ranks::count()),
                        checkpoint + (frames + (setup.output.has_means() ? 3 : 1)) * fields);
}

void write_report(const Run& run, const Recorder& recorder, const Outcome& outcome) {
    const Plan& plan = *run.plan;
    Strings notes = warnings_of(run, outcome);
    if (!outcome.ending.explanation.empty())
        notes.insert(notes.begin(), "The run " + outcome.ending.explanation);

    std::string body = html::section(
        "answer", "Result",
        html::table(measurement_rows(plan.setup, outcome.values, outcome.sampling_errors)) +
            (outcome.y_plus.empty() ? "" : html::table(y_plus_rows(plan.setup, outcome.y_plus))) +
            html::element("p",
                          "The run " + outcome.headline(plan) + "." + steady_text(outcome.ending)) +
            html::notes(notes));
    Table history = recorder.history();
    if (outcome.has_fields)
        body += html::section("fields", "Fields", fields_html(recorder.solver()));
    if (outcome.has_fields && recorder.solver().averaging.samples > 0)
        body += html::section("means", "Mean fields", means_html(recorder.solver()));
    if (outcome.ending.status != Status::diverged) {
        body += html::section("profiles", "Profiles", write_curves(run, recorder));
        for (std::size_t k = 0; k < outcome.values.size(); ++k)
            history.columns[first_value + k].back() = outcome.values[k];
        run.folder.write("history.csv", history.csv());
    }
    body += html::section("histories", "Histories", history_html(plan.setup, history)) +
            setup_html(plan);
    run.folder.write("report.html", html::page(plan.setup.title, body));
}

std::string write_summary(const Run& run, const Outcome& outcome) {
    std::string text = json_text(summary_of(run, outcome));
    run.folder.write("summary.json", text);
    ranks::barrier();
    return text;
}

}  // namespace lbm
