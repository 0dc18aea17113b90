#include "host/report/report.hpp"

#include <nlohmann/json.hpp>

#include "host/measure/measurer.hpp"
#include "host/measure/profile.hpp"
#include "host/plan/check.hpp"
#include "host/report/html.hpp"
#include "host/report/plane.hpp"

namespace lbm {
namespace {

/// One grid is seldom right to more than five digits. A temperature spends two on its origin, and
/// an expectation may ask for more.
std::string value_text(const Measure& measure, double value, double error) {
    const ShownUnit& unit = measure.unit;
    if (error > 1e-7 * std::fabs(value))
        return unit.after(with_error(unit.value(value), error / unit.size));
    const double least = measure.is_temperature && unit.origin == 0 ? 7 : 5;
    const double asked = std::ceil(std::log10(std::fabs(value) / measure.within)) + 2;
    const auto digits = static_cast<int>(std::fmin(std::fmax(least, asked), 12));
    return unit.after(fmt::format("{:.{}g}", unit.value(value), digits));
}

/// The column that a reference belongs with: the formula's, or the one that it lies nearest to.
std::size_t compared_column(const Table& curve, const html::Line& reference, std::size_t first) {
    const auto value = std::ranges::find(curve.header, "value");
    if (value != curve.header.end()) return value - curve.header.begin();
    std::pair best{infinity, first};
    for (std::size_t column = first;
         column < curve.header.size() && curve.header[column] != "exact"; ++column) {
        double misfit = 0;
        for (std::size_t k = 0; k < reference.x.size(); ++k)
            misfit +=
                std::fmax(square(curve.interpolate(0, reference.x[k], column) - reference.y[k]), 0);
        best = std::min(best, {misfit, column});
    }
    return best.second;
}

}  // namespace

std::string with_unit(const std::string& name) {
    static const std::map<std::string, std::string> units{
        {"ux", "m/s"}, {"uy", "m/s"}, {"uz", "m/s"}, {"p", "Pa"}, {"T", "K"}, {"rho", "kg/m³"}};
    return units.contains(name) ? name + " (" + units.at(name) + ")" : name;
}

Profile along_domain(const Grid& grid) {
    return {"Along the domain", grid.origin, grid.origin + grid.size, {}, {}, {}};
}

std::vector<Strings> measurement_rows(const Case& setup, const std::vector<double>& values,
                                      const std::vector<double>& sampling_errors) {
    const bool expects =
        std::ranges::any_of(setup.measures, [](const Measure& m) { return !std::isnan(m.expect); });
    std::vector<Strings> rows{{"measurement", "value"}};
    if (expects) rows[0].insert(rows[0].end(), {"expected", "off by", "", "source"});
    for (std::size_t k = 0; k < values.size(); ++k) {
        const Measure& measure = setup.measures[k];
        const bool known = std::isfinite(values[k]);
        const ShownUnit& unit = measure.unit;
        const double error = k < sampling_errors.size() ? sampling_errors[k] : undefined;
        Strings& row = rows.emplace_back(
            Strings{measure.name, known ? value_text(measure, values[k], error) : "no value"});
        if (std::isnan(measure.expect)) continue;
        const double miss = values[k] - measure.expect;
        const std::string off =
            measure.expect == 0 ? fmt::format("{:+.2g}", miss / unit.size)
                                : fmt::format("{:+.2g} %", 100 * miss / std::fabs(measure.expect));
        row.insert(
            row.end(),
            {fmt::format("{:.7g} ± {:.2g}", unit.value(measure.expect), measure.within / unit.size),
             known ? off : "", meets_expectation(measure, values[k]) ? "met" : "MISSED",
             measure.source});
    }
    return rows;
}

std::vector<Strings> y_plus_rows(const Case& setup, const std::vector<Spread>& y_plus) {
    std::vector<Strings> rows{{"wall", "mean y+", "largest"}};
    for (std::size_t k = 0; k < y_plus.size(); ++k) {
        if (y_plus[k].count > 0)
            rows.push_back({setup.surfaces[k].name, fmt::format("{:.3g}", y_plus[k].mean()),
                            fmt::format("{:.3g}", y_plus[k].high)});
    }
    return rows;
}

std::string means_html(const Solver& solver) {
    const Plan& plan = solver.plan;
    std::string text = html::element(
        "p", fmt::format("Of {} samples from t = {:.6g} s on.", solver.averaging.samples,
                         static_cast<double>(solver.averaging.first) * plan.dt));
    if (plan.setup.grid.dimensions == 1) return text;
    for (const View view : {View::mean, View::rms}) text += plane_html(solver, 2, view);
    return text;
}

std::string fields_html(const Solver& solver) {
    const Grid& grid = solver.plan.setup.grid;
    if (grid.dimensions == 1) {
        const Profile whole = along_domain(grid);
        return profile_html(whole, profile_curve(solver, whole), 1);
    }
    const int thinnest = thinnest_axis(grid);
    // A domain that is only a layer has nothing to show along its edges.
    if (grid.cells[thinnest] < 4) return plane_html(solver, thinnest);
    std::string text = volume_html(solver);
    for (const int turn : {0, 2, 1}) text += plane_html(solver, (thinnest + turn) % 3);
    return text;
}

std::string profile_html(const Profile& profile, const Table& curve, int dimensions) {
    const Point line = profile.to - profile.from;
    std::vector<html::Line> references;
    if (profile.exact)
        references.push_back({"exact", curve.columns[0], curve.columns.back(), true});
    if (profile.reference) {
        html::Line& table = references.emplace_back(
            html::Line{"reference", {}, profile.reference->table.columns.back(), true});
        for (const Point& p : profile.reference->points(profile.from)) {
            const int axis = profile.reference->axes[0];
            const bool by_one_axis = profile.reference->axes.size() == 1 && line[axis] != 0;
            table.x.push_back(by_one_axis ? (p - profile.from)[axis] / line[axis] * norm(line)
                                          : inner(p - profile.from, line) / norm(line));
        }
    }
    const std::size_t first = 1 + dimensions;
    const std::size_t compared =
        references.empty() ? 0 : compared_column(curve, references[0], first);
    std::string text;
    for (std::size_t column = first; column < curve.header.size(); ++column) {
        const std::string& name = curve.header[column];
        if (name == "exact" || (profile.value && name != "value")) continue;
        html::Plot plot{fmt::format("{}{}, from {}", profile.name, profile.value ? "" : ": " + name,
                                    point_text(profile.from, dimensions)),
                        "distance",
                        profile.unit.heading(with_unit(name)),
                        {{"lbm-gpu", curve.columns[0], curve.columns[column]}},
                        "m"};
        if (column == compared)
            plot.lines.insert(plot.lines.end(), references.begin(), references.end());
        text += html::figure(plot);
    }
    return text;
}

std::string history_html(const Case& setup, const Table& history) {
    std::string text;
    for (std::size_t column = first_value; column < history.columns.size(); ++column) {
        const std::string& name = history.header[column];
        const ShownUnit& unit = setup.measures[column - first_value].unit;
        html::Line line{name, history.columns[0], history.columns[column]};
        for (double& value : line.y) value = unit.value(value);
        text += html::figure(html::Plot{name, "time", unit.heading(name), {line}, "s"});
    }
    return text;
}

std::string setup_html(const Plan& plan) {
    std::vector<Strings> rows{{"figure", "value"}};
    for (const Figure& figure : figures_of(plan)) rows.push_back({figure.label, figure.text});
    return html::section("check", "Check", html::table(rows)) +
           html::section("case", "The case as it ran",
                         html::element("pre", plan.setup.document.root().dump(2)));
}

}  // namespace lbm
