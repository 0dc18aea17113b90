#include "host/base/resources.hpp"
#include "host/report/html.hpp"
#include "host/report/report.hpp"
#include "host/study/study.hpp"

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
    html::Plot plot{caption, "dx (m)", y_label, {points}, true};
    if (std::isfinite(order)) {
        const double rise = std::pow(points.x.front() / points.x.back(), order);
        plot.lines.push_back({fmt::format("slope {:.2f}", order),
                              {points.x.front(), points.x.back()},
                              {rise * points.y.back(), points.y.back()}});
    }
    return html::figure(plot);
}

std::string convergence_html(const Study& study) {
    std::string text;
    for (const auto& [name, analysis] : study.quantities()) {
        html::Line points{"levels", {}, {}, true};
        const bool has_limit = std::isfinite(analysis.order);
        for (const Level& level : study.levels) {
            points.x.push_back(level.dx());
            points.y.push_back(has_limit ? std::fabs(level.value(name) - analysis.extrapolated)
                                         : level.value(name));
        }
        text += has_limit ? order_plot(name, "error against the extrapolated value", points,
                                       analysis.order)
                          : html::figure(html::Plot{name, "dx (m)", name, {points}});
    }
    for (const auto& [name, field] : study.fields()) {
        html::Line points{"levels", {}, field.differences, true};
        for (std::size_t n = 1; n < study.levels.size(); ++n)
            points.x.push_back(study.levels[n].dx());
        text += order_plot("The " + name + " field", "rms change from the level before (SI)",
                           points, field.order);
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

Json study_json(const Study& study) {
    Json json{{"format", 1},
              {"version", version},
              {"status", status_names[static_cast<int>(study.status)]},
              {"quantities", Json::object()},
              {"fields", Json::object()},
              {"notes", study.notes},
              {"levels", Json::array()}};
    for (const auto& [name, analysis] : study.quantities())
        json["quantities"][name] = analysis.json();
    for (const auto& [name, field] : study.fields()) {
        json["fields"][name] = {
            {"convergence", convergence_names[static_cast<int>(field.convergence)]},
            {"order", field.order},
            {"gci", field.gci},
            {"differences", field.differences}};
    }
    for (const Level& level : study.levels) json["levels"].push_back(level.summary);
    return json;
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

}  // namespace

std::vector<Strings> Study::quantity_rows() const {
    std::vector<Strings> rows{Analysis::heading()};
    for (const auto& [name, analysis] : quantities()) rows.push_back(analysis.row(name));
    return rows;
}

std::vector<Strings> Study::field_rows() const {
    std::vector<Strings> rows{{"field", "order", "GCI (rms)", "convergence"}};
    for (const auto& [name, field] : fields()) {
        rows.push_back({name, std::isfinite(field.order) ? fmt::format("{:.2f}", field.order) : "-",
                        std::isfinite(field.gci) ? fmt::format("{:.2g} %", 100 * field.gci) : "-",
                        convergence_names[static_cast<int>(field.convergence)]});
    }
    return rows;
}

std::vector<Strings> Study::level_rows() const {
    std::vector<Strings> rows{{"level", "cells", "dx (m)", "dt (s)", "steps", "took"}};
    const Strings names = measurement_names(*this);
    rows[0].insert(rows[0].end(), names.begin(), names.end());
    for (const Level& level : levels) {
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
            row.push_back(
                std::isfinite(level.value(name)) ? fmt::format("{:.8g}", level.value(name)) : "-");
        rows.push_back(row);
    }
    return rows;
}

void Study::write(const Folder& folder, const std::string& title) const {
    if (!ranks::first()) return;
    folder.write("study.json", json_text(study_json(*this)));
    if (levels.empty()) return;
    folder.write("study.csv", study_table(*this).csv());
    const std::string finest =
        read_text(folder.inside(level_name(levels.size() - 1)).path("report.html"), 1 << 30);
    const std::string answer =
        html::table(quantity_rows()) + "<p></p>" + html::table(field_rows()) + html::notes(notes);
    folder.write(
        "report.html",
        html::page(title, html::section("answer", "Result of the refinement study", answer) +
                              html::section("levels", "Levels", html::table(level_rows())) +
                              html::section("convergence", "Convergence", convergence_html(*this)) +
                              borrowed(finest, "fields") + borrowed(finest, "profiles") +
                              borrowed(finest, "histories") + borrowed(finest, "check") +
                              borrowed(finest, "case")));
}

}  // namespace lbm
