// report.html, and the files of the curves that it plots.
#include "host/measure/drops.hpp"
#include "host/measure/profile.hpp"
#include "host/output/wall_files.hpp"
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

std::string steady_text(const Ending& ending) {
    const SteadyAccount& steady = ending.account;
    if (ending.status != Status::steady) return "";
    std::string text;
    if (!steady.fallback.empty()) text += " Steps finished it, as " + steady.fallback + ".";
    return steady.stability.empty() ? text : text + " Stability: " + steady.stability + ".";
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
                                         curve.header[0],
                                         "local Nusselt number",
                                         {{"", curve.columns[0], curve.columns[1]}},
                                         "m"});
    }
    return plots;
}

/// Writes their files, and returns their plots.
std::string write_wall_values(const Run& run, const Solver& solver) {
    constexpr double most_facets = 300000;  // which take about a second
    const Case& setup = run.plan->setup;
    if (setup.grid.dimensions == 1 || !setup.output.walls.value_or(true)) return "";
    const double facets = count_facets(solver);
    if (facets == 0) return "";
    if (facets > most_facets && !setup.output.walls.has_value())
        return html::element("p", fmt::format("They cover {:.0f} cell faces. For their shear and "
                                              "heat flux, set output.walls to true.",
                                              facets));
    const bool is_mean = solver.averaging.samples > 0;
    const WallMesh mesh = wall_mesh(solver, is_mean ? View::mean : View::now);
    if (!ranks::first()) return "";
    const std::vector<WallCurve> curves = wall_curves(setup, mesh);
    write_walls(setup, mesh, curves, run.folder);
    return (is_mean ? html::element("p", "These are of the mean fields.") : "") +
           walls_html(setup, curves);
}

/// With the player's, the shares of a report's sections add up to under 10 MB.
std::string bounded_section(const char* id, const char* heading, const std::string& figures,
                            std::size_t bytes = 600000) {
    return html::section(id, heading, html::first_figures(figures, bytes));
}

std::string pictures_html(const Recorder& recorder) {
    const Solver& solver = recorder.solver();
    std::string text = bounded_section("fields", "Fields", fields_html(solver), 3500000);
    text += html::section("frames", "Frames", recorder.film().html());
    if (solver.averaging.samples == 0) return text;
    return text + bounded_section("means", "Mean fields", means_html(solver), 1800000);
}

std::string closing_html(const Plan& plan, const Table& history) {
    std::string plots = history_html(plan.setup, history);
    if (!plots.empty() && plan.takes_shortcuts())
        plots.insert(0, html::element("p",
                                      "These show the search for the steady state. It takes "
                                      "shortcuts, so they are no true transient."));
    return bounded_section("histories", "Histories", plots) + setup_html(plan);
}

}  // namespace

void require_room(const Plan& plan, const Folder& folder) {
    const Case& setup = plan.setup;
    Strings names{"summary.json", "report.html", "history.csv", checkpoint_name};
    for (const char* stem : {"final", last_sound_stem}) {
        if (!setup.output.fields.empty()) names.push_back(FieldFile::name_of(stem));
    }
    if (setup.output.every > 0) names.emplace_back("fields.pvd");
    if (setup.output.walls.value_or(true))
        names.insert(names.end(), wall_files.begin(), wall_files.end());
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
    Strings notes = outcome.all_warnings(run);
    if (!outcome.ending.explanation.empty())
        notes.insert(notes.begin(), "The run " + outcome.ending.explanation);
    const bool is_done = outcome.ending.status != Status::interrupted;
    if (!is_done) notes.insert(notes.begin(), "These values are not final. Go on with --resume");

    std::string body = html::section(
        "answer", is_done ? "Result" : "So far",
        html::table(measurement_rows(plan.setup, outcome.values, outcome.sampling_errors)) +
            (outcome.y_plus.empty() ? "" : html::table(y_plus_rows(plan.setup, outcome.y_plus))) +
            html::element("p",
                          "The run " + outcome.headline(plan) + "." + steady_text(outcome.ending)) +
            html::notes(notes));
    Table history = recorder.history();
    if (outcome.has_fields) body += pictures_html(recorder);
    if (outcome.ending.status != Status::diverged) {
        body += bounded_section("walls", "Walls", write_wall_values(run, recorder.solver()));
        body += bounded_section("profiles", "Profiles", write_curves(run, recorder));
        for (std::size_t k = 0; k < outcome.values.size(); ++k)
            history.columns[first_value + k].back() = outcome.values[k];
        run.folder.write("history.csv", history.csv());
    }
    run.folder.write("report.html",
                     html::page(plan.setup.title, body + closing_html(plan, history)));
}

void write_report_so_far(const Run& run, const Recorder& recorder) {
    const Plan& plan = *run.plan;
    const Table history = recorder.history();
    std::vector<double> latest;
    for (std::size_t k = first_value; k < history.columns.size(); ++k)
        latest.push_back(history.columns[k].back());
    std::vector<Strings> rows = measurement_rows(plan.setup, latest);
    for (Strings& row : rows) row.resize(2);  // it is too early to judge them
    std::erase_if(rows, [](const Strings& row) { return row[1] == "no value"; });
    const Solver& solver = recorder.solver();
    const std::string state =
        plan.setup.stop.wants_steady()
            ? fmt::format("The run is not done: it has taken {} steps towards the steady state.",
                          solver.step())
            : fmt::format(
                  "The run is not done: it has taken {} of {} steps, to t = {:.4g} s of {:.4g} s.",
                  solver.step(), plan.steps, solver.time(),
                  static_cast<double>(plan.steps) * plan.dt);
    std::string body =
        html::section("answer", "So far",
                      html::table(rows) + html::element("p", state) + html::notes(run.warnings));
    body += pictures_html(recorder);
    run.folder.write("report.html",
                     html::page(plan.setup.title, body + closing_html(plan, history), true));
}

}  // namespace lbm
