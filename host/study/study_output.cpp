#include "host/study/study_output.hpp"

#include "host/base/resources.hpp"
#include "host/report/html.hpp"
#include "host/report/report.hpp"

namespace lbm {
namespace {

Strings measurement_names(const Study& study) {
    Strings names;
    for (const auto& entry : study.levels.back().summary.at("measurements").items())
        names.push_back(entry.key());
    return names;
}

/// The points, and the line of the observed order through the finest of them.
std::string order_plot(const std::string& caption, const std::string& y_label,
                       const html::Line& points, double order) {
    html::Plot plot{caption, "dx", y_label, {points}, "m", true};
    if (std::isfinite(order)) {
        const double rise = std::pow(points.x.front() / points.x.back(), order);
        plot.lines.push_back({fmt::format("slope {:.2f}", order),
                              {points.x.front(), points.x.back()},
                              {rise * points.y.back(), points.y.back()}});
    }
    return html::figure(plot);
}

/// The values against dx, and the curve through the finest ones down to its limit. Where they show
/// no order, that has the scheme's.
std::string limit_plot(const Estimate& quantity) {
    std::vector<GridValue> grids = quantity.grids;
    if (grids.size() < 2 ||
        std::ranges::count(grids, grids[0].value, &GridValue::value) == std::ssize(grids))
        return "";
    std::ranges::sort(grids, {}, &GridValue::spacing);
    for (GridValue& grid : grids) grid.value = quantity.unit.value(grid.value);
    html::Line points{"grids", {}, {}, true};
    for (const auto& [dx, value] : grids) {
        points.x.push_back(dx);
        points.y.push_back(value);
    }
    html::Plot plot{quantity.name + " = " + quantity.with_bar(quantity.unit),
                    "dx",
                    quantity.unit.heading(quantity.name),
                    {points},
                    "m"};
    if (!quantity.has_bar()) return html::figure(plot);
    plot.lines[0].bars = {quantity.bar.total() / quantity.unit.size};

    const bool fits = quantity.analysis.convergence == Convergence::monotonic;
    const double order = fits ? quantity.analysis.order : scheme_order;
    const double error = (grids[1].value - grids[0].value) /
                         (std::pow(grids[1].spacing / grids[0].spacing, order) - 1);
    const double limit = grids[0].value - error;
    html::Line curve{fits ? fmt::format("order {:.2f}", order) : "order 2, assumed", {}, {}};
    for (int k = 0; k <= 60; ++k) {
        curve.x.push_back(grids.back().spacing * k / 60);
        curve.y.push_back(limit + error * std::pow(curve.x.back() / grids[0].spacing, order));
    }
    plot.lines.push_back(curve);
    plot.lines.push_back(
        {fmt::format("limit {:.7g}", limit), {0, grids.back().spacing}, {limit, limit}});
    return html::figure(plot);
}

std::string convergence_html(const Study& study) {
    static const std::map<std::string, std::string> units{
        {"pressure", "Pa"}, {"temperature", "K"}, {"velocity", "m/s"}};
    std::string text;
    for (const Estimate& quantity : study.quantities()) text += limit_plot(quantity);
    for (const auto& [name, field] : study.fields()) {
        html::Line points{"levels", {}, {}, true};
        const double order = std::isfinite(field.order) ? field.order : scheme_order;
        for (std::size_t n = 1; n < study.levels.size(); ++n) {
            const double ratio = study.levels[n - 1].dx() / study.levels[n].dx();
            points.x.push_back(study.levels[n].dx());
            points.y.push_back(field.differences[n - 1] / (std::pow(ratio, order) - 1));
        }
        const ShownUnit unit{units.contains(name) ? units.at(name) : ""};
        text += order_plot("The " + name + " field", unit.heading("estimated rms error"), points,
                           field.order);
    }
    return text;
}

/// A section of the finest level's own report, which outlives its fields.
std::string borrowed(const std::string& report, const std::string& id) {
    const std::string closing = "</section>\n";
    const std::size_t begin = report.find("<section id=\"" + id + "\">");
    return begin == std::string::npos
               ? ""
               : report.substr(begin, report.find(closing, begin) + closing.size() - begin);
}

Table study_table(const Study& study) {
    Table table{{"level", "dx", "dt", "steps"}, {}};
    const Strings names = measurement_names(study);
    table.header.insert(table.header.end(), names.begin(), names.end());
    for (const Level& level : study.levels) {
        std::vector<double> row{static_cast<double>(table.rows()), level.dx(),
                                level.summary.at("dt"), level.summary.at("steps")};
        for (const std::string& name : names) row.push_back(level.value(name));
        table.add_row(row);
    }
    return table;
}

std::vector<Strings> quantity_rows(const Study& study) {
    std::vector<Strings> rows{Estimate::heading()};
    for (const Estimate& quantity : study.quantities()) rows.push_back(quantity.row());
    return rows;
}

std::vector<Strings> field_rows(const Study& study) {
    std::vector<Strings> rows{{"field", "order", "GCI (rms)", "convergence"}};
    for (const auto& [name, field] : study.fields()) {
        rows.push_back({name, figure_text(field.order, "{:.2f}"),
                        figure_text(100 * field.gci, "{:.2g} %"),
                        convergence_names[static_cast<int>(field.convergence)]});
    }
    return rows;
}

std::vector<Strings> level_rows(const Study& study) {
    std::vector<Strings> rows{{"level", "cells", "dx (m)", "dt (s)", "steps", "took"}};
    const Strings names = measurement_names(study);
    for (const std::string& name : names) rows[0].push_back(study.unit_of(name).heading(name));
    for (const Level& level : study.levels) {
        const Json& summary = level.summary;
        Strings cells;
        for (const Json& count : summary.at("cells")) cells.push_back(count.dump());
        Strings row{std::to_string(rows.size() - 1),
                    joined(cells, " x "),
                    fmt::format("{:.4g}", level.dx()),
                    fmt::format("{:.4g}", summary.at("dt").get<double>()),
                    summary.at("steps").dump(),
                    duration_text(summary.at("wall_seconds"))};
        for (const std::string& name : names)
            row.push_back(figure_text(study.unit_of(name).value(level.value(name)), "{:.8g}"));
        rows.push_back(row);
    }
    return rows;
}

std::vector<Strings> part_rows(const Study& study) {
    std::vector<Strings> rows{{"part of the bar"}};
    for (const std::string& key : part_keys) rows[0].push_back(replaced(key, "_", " "));
    for (const Estimate& quantity : study.quantities()) {
        Strings& row = rows.emplace_back(Strings{quantity.unit.heading(quantity.name)});
        for (const double part : quantity.bar.parts)
            row.push_back(figure_text(part / quantity.unit.size, "{:.2g}"));
    }
    return rows;
}

}  // namespace

Json study_json(const Study& study) {
    Json json{{"format", 1},
              {"version", version},
              {"status", status_names[static_cast<int>(study.status)]},
              {"quantities", Json::object()},
              {"fields", Json::object()},
              {"notes", study.notes},
              {"not_covered", beyond_the_bars},
              {"levels", Json::array()}};
    for (const Estimate& quantity : study.quantities())
        json["quantities"][quantity.name] = quantity.json();
    for (const auto& [name, field] : study.fields()) {
        json["fields"][name] = {
            {"convergence", convergence_names[static_cast<int>(field.convergence)]},
            {"order", field.order},
            {"gci", field.gci},
            {"differences", field.differences}};
    }
    for (const Level& level : study.levels) json["levels"].push_back(level.summary);
    for (const auto& [trial, run] : study.trials) json["trials"][trial.name()] = run.summary;
    for (const auto& [level, dx, reason] : study.replaced)
        json["replaced"].push_back({{"level", level}, {"dx", dx}, {"reason", reason}});
    return json;
}

std::vector<Replaced> stored_replacements(const Path& folder) {
    std::vector<Replaced> found;
    if (!is_there(folder / "study.json")) return found;
    const Json stored = parse_stored(read_text(folder / "study.json", 1 << 30));
    if (!stored.is_object()) return found;  // the levels will then say what does not fit
    for (const Json& entry : stored.value("replaced", Json::array())) {
        const auto has = [&](const char* key) { return entry.is_object() && entry.contains(key); };
        if (has("level") && is_within(entry["level"], 30) && has("dx") &&
            is_within(entry["dx"], 1e100) && has("reason") && entry["reason"].is_string() &&
            found.size() < 8)
            found.push_back({entry["level"], entry["dx"], entry["reason"]});
    }
    return found;
}

std::string study_text(const Study& study) {
    if (study.levels.empty()) return "";
    std::string text = aligned(level_rows(study));
    for (const auto& rows : {quantity_rows(study), field_rows(study)})
        text += rows.size() > 1 ? "\n" + aligned(rows) : "";
    if (study.quantities().empty()) return text;
    return text + "\nThe bars leave out the errors of the model and of the domain's size.\n";
}

void write_study(const Study& study, const Folder& folder, const std::string& title) {
    if (!ranks::first()) return;
    folder.write("study.json", json_text(study_json(study)));
    if (study.levels.empty()) return;
    folder.write("study.csv", study_table(study).csv());
    std::string answer =
        html::table(quantity_rows(study)) + "<p></p>" + html::table(field_rows(study));
    std::string paper;
    if (!study.quantities().empty()) {
        answer += html::element("p", beyond_the_bars);
        for (const auto& [name, text] : {std::pair{"convergence.md", paper_markdown(study)},
                                         {"convergence.tex", paper_latex(study)}}) {
            folder.write(name, text);
            paper += "<details>" + html::element("summary", name) + html::element("pre", text) +
                     "</details>";
        }
    }
    std::string body = html::section("answer", "Result of the refinement study",
                                     answer + html::notes(study.notes)) +
                       html::section("levels", "Levels", html::table(level_rows(study))) +
                       html::section("convergence", "Convergence",
                                     convergence_html(study) + html::table(part_rows(study))) +
                       html::section("paper", "For a paper", paper);
    const std::string finest =
        read_text(folder.inside(level_name(study.levels.size() - 1)).path("report.html"), 1 << 30);
    for (const char* id :
         {"fields", "frames", "means", "walls", "profiles", "histories", "check", "case"})
        body += borrowed(finest, id);
    folder.write("report.html", html::page(title, body));
}

}  // namespace lbm
