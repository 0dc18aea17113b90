#include "host/report/report.hpp"

#include <nlohmann/json.hpp>

#include "host/measure/measurer.hpp"
#include "host/measure/profile.hpp"
#include "host/plan/check.hpp"
#include "host/report/html.hpp"
#include "host/solver/variables.hpp"

namespace lbm {
namespace {

constexpr std::int64_t pixel_limit = 600;

std::string with_unit(const std::string& name) {
    static const std::map<std::string, std::string> units{
        {"ux", "m/s"}, {"uy", "m/s"}, {"uz", "m/s"}, {"p", "Pa"}, {"T", "K"}, {"rho", "kg/m³"}};
    return units.contains(name) ? name + " (" + units.at(name) + ")" : name;
}

/// The nodes nearest to a picture's pixels, in the mid-plane across `normal`.
std::string plane_html(const Solver& solver, int normal, View view = View::now) {
    const Plan& plan = solver.plan;
    const Grid& grid = plan.setup.grid;
    const std::array axes{normal == 0 ? 2 : 0, normal == 1 ? 2 : 1};
    html::Picture picture;
    for (const int k : {0, 1}) {
        picture.axis_labels[k] = axis_names[axes[k]] + " (m)";
        picture.low[k] = grid.origin[axes[k]];
        picture.high[k] = grid.face_position(2 * axes[k] + 1);
        picture.margins[k] = {plan.sponge_thickness(2 * axes[k]),
                              plan.sponge_thickness(2 * axes[k] + 1)};
        picture.pixels[k] = static_cast<int>(std::min(grid.cells[axes[k]], pixel_limit));
    }
    const std::vector<std::pair<int, std::string>> shown{{phase, "Phase"},
                                                         {temperature, "Temperature (K)"},
                                                         {ux, "Speed (m/s)"},
                                                         {pressure, "Pressure (Pa)"}};
    Box layer = grid.box();
    layer.begin[normal] = grid.cells[normal] / 2;
    layer.end[normal] = layer.begin[normal] + 1;
    const Box block = solver.block.overlap(layer);
    const Fields fields(solver, block, Media::with(temperature), view);
    std::string text;
    for (const auto& entry : shown) {
        const int field = entry.first;
        if (!plan.setup.options.has(field)) continue;
        picture.values.clear();
        const Formula meaning = view == View::rms ? Formula::variable(first_field + field)
                                                  : of_deviations(plan, first_field + field);
        Index3 cell = layer.begin;
        Box{{}, {picture.pixels[0], picture.pixels[1], 1}}.for_each([&](const Index3& pixel) {
            for (const int k : {0, 1})
                cell[axes[k]] = (2 * pixel[k] + 1) * grid.cells[axes[k]] /
                                (std::int64_t{2} * picture.pixels[k]);
            double& value = picture.values.emplace_back(block.holds(cell) ? undefined : 0);
            if (!block.holds(cell) || !Media::with(field).holds(solver.solids.medium(cell))) return;
            const FieldValues deviations = fields.deviations(cell);
            value = field == ux
                        ? norm({deviations[ux], deviations[uy], deviations[uz]})
                        : meaning(variables_of(grid.centre(cell), solver.time(), deviations));
        });
        ranks::sum(picture.values);
        if (field == phase && view != View::rms) picture.phase = picture.values;
        picture.caption =
            entry.second + std::array{"", ", mean", ", r.m.s."}[static_cast<int>(view)] +
            (grid.dimensions == 3 ? fmt::format(" at {} = {:.4g} m", axis_names[normal],
                                                grid.node(normal, cell[normal]))
                                  : "");
        if (ranks::first()) text += html::figure(picture);
    }
    return text;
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

std::vector<Strings> measurement_rows(const Case& setup, const std::vector<double>& values,
                                      const std::vector<double>& sampling_errors) {
    const bool expects =
        std::ranges::any_of(setup.measures, [](const Measure& m) { return !std::isnan(m.expect); });
    std::vector<Strings> rows{{"measurement", "value"}};
    if (expects) rows[0].insert(rows[0].end(), {"expected", "off by", "", "source"});
    for (std::size_t k = 0; k < values.size(); ++k) {
        const Measure& measure = setup.measures[k];
        const bool known = std::isfinite(values[k]);
        Strings& row = rows.emplace_back(
            Strings{measure.name, known ? fmt::format("{:.8g}", values[k]) : "no value"});
        if (k < sampling_errors.size() && std::isfinite(sampling_errors[k]))
            row[1] += fmt::format(" ± {:.2g}", sampling_errors[k]);
        if (std::isnan(measure.expect)) continue;
        const double miss = values[k] - measure.expect;
        const std::string off =
            measure.expect == 0 ? fmt::format("{:+.2g}", miss)
                                : fmt::format("{:+.2g} %", 100 * miss / std::fabs(measure.expect));
        row.insert(
            row.end(),
            {fmt::format("{:.7g} ± {:.2g}", measure.expect, measure.within), known ? off : "",
             meets_expectation(measure, values[k]) ? "met" : "MISSED", measure.source});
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
    return text + plane_html(solver, 2, View::mean) + plane_html(solver, 2, View::rms);
}

std::string fields_html(const Solver& solver) {
    const Grid& grid = solver.plan.setup.grid;
    if (grid.dimensions == 1) {
        const Profile whole{"Along the domain", grid.origin, grid.origin + grid.size, {}, {}, {}};
        return profile_html(whole, profile_curve(solver, whole), 1);
    }
    std::string text;
    for (int normal = 2; normal >= (grid.dimensions == 3 ? 0 : 2); --normal)
        text += plane_html(solver, normal);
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
        html::Plot plot{profile.name + (profile.value ? "" : ": " + name),
                        "distance from " + point_text(profile.from, dimensions),
                        with_unit(name),
                        {{"lbm-gpu", curve.columns[0], curve.columns[column]}}};
        if (column == compared)
            plot.lines.insert(plot.lines.end(), references.begin(), references.end());
        text += html::figure(plot);
    }
    return text;
}

std::string history_html(const Table& history) {
    std::string text;
    for (std::size_t column = 2; column < history.columns.size(); ++column) {
        const std::string& name = history.header[column];
        text += html::figure(html::Plot{
            name, "time (s)", name, {{name, history.columns[0], history.columns[column]}}});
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
