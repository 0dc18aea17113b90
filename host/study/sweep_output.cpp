#include "host/base/resources.hpp"
#include "host/report/html.hpp"
#include "host/study/study_output.hpp"
#include "host/study/sweep.hpp"

namespace lbm {
namespace {

/// In the order in which they first appear, as a setting may add or remove one.
Strings measured_in(const Sweep& sweep) {
    Strings names;
    for (const SweepRun& run : sweep.runs) {
        for (const auto& entry : run.measurements.items()) {
            if (std::ranges::count(names, entry.key()) == 0) names.push_back(entry.key());
        }
    }
    return names;
}

Strings keys_of(const Sweep& sweep) {
    Strings keys;
    for (const auto& entry : sweep.runs[0].values.items()) keys.push_back(entry.key());
    return keys;
}

std::string value_text(const Json& value, const ShownUnit& unit = {}) {
    if (value.is_number()) return unit.after(fmt::format("{:.7g}", unit.value(value)));
    return value.is_string() ? value.get<std::string>() : value.dump();
}

std::vector<Strings> sweep_rows(const Sweep& sweep) {
    const Strings names = measured_in(sweep);
    std::vector<Strings> rows{keys_of(sweep)};
    rows[0].emplace_back("status");
    for (const std::string& name : names) rows[0].push_back(sweep.unit_of(name).heading(name));
    for (const SweepRun& run : sweep.runs) {
        Strings& row = rows.emplace_back();
        for (const auto& entry : run.values.items())
            row.push_back(value_text(entry.value(), sweep.unit_of(entry.key())));
        row.push_back(replaced(run.status, "_", " "));
        for (const std::string& name : names) {
            Estimate found;
            const ShownUnit unit = sweep.unit_of(name);
            found.analysis.finest = unit.value(run.measurements.value(name, undefined));
            found.bar.parts[0] = run.error_bars.value(name, undefined) / unit.size;
            row.push_back(
                run.error_bars.contains(name)
                    ? found.with_bar()
                    : figure_text(found.analysis.finest, unit.text == "K" ? "{:.7g}" : "{:.5g}"));
        }
    }
    return rows;
}

std::string sweep_csv(const Sweep& sweep) {
    const Strings names = measured_in(sweep);
    Strings cells = keys_of(sweep);
    cells.emplace_back("status");
    for (const std::string& name : names) {
        cells.push_back(name);
        if (sweep.refines) cells.push_back(name + "_error_bar");
    }
    for (std::string& cell : cells) cell = csv_cell(cell);
    std::string text = joined(cells, ",") + "\n";
    for (const SweepRun& run : sweep.runs) {
        cells.clear();
        for (const Json& value : run.values) {
            std::string word = value_text(value);
            // A spreadsheet would work out such a formula.
            if (word.find_first_of("=+-@") == 0) word.insert(0, "'");
            cells.push_back(value.is_number() ? csv_cell(value.get<double>()) : csv_cell(word));
        }
        cells.push_back(run.status);
        for (const std::string& name : names) {
            cells.push_back(csv_cell(run.measurements.value(name, undefined)));
            if (sweep.refines) cells.push_back(csv_cell(run.error_bars.value(name, undefined)));
        }
        text += joined(cells, ",") + "\n";
    }
    return text;
}

/// The key with the most different numbers. Empty if none has numbers alone.
std::string abscissa_of(const Sweep& sweep) {
    std::pair<std::size_t, std::string> best;
    for (const std::string& key : keys_of(sweep)) {
        std::set<Json> values;
        for (const SweepRun& run : sweep.runs) values.insert(run.values[key]);
        if (std::ranges::all_of(values, std::mem_fn(&Json::is_number)) &&
            values.size() > best.first)
            best = {values.size(), key};
    }
    return best.first > 1 ? best.second : "";
}

/// A curve for each combination of the other keys.
std::string sweep_plot(const Sweep& sweep, const std::string& name) {
    const std::string across = abscissa_of(sweep);
    const ShownUnit unit = sweep.unit_of(name);
    std::map<std::string, std::vector<std::array<double, 3>>> curves;
    Spread xs;
    Spread ys;
    for (std::size_t k = 0; k < sweep.runs.size(); ++k) {
        const SweepRun& run = sweep.runs[k];
        if (!run.measurements.contains(name)) continue;
        Strings others;
        for (const auto& entry : run.values.items()) {
            if (!across.empty() && entry.key() != across)
                others.push_back(split(entry.key(), '.').back() + " = " +
                                 value_text(entry.value(), sweep.unit_of(entry.key())));
        }
        const double x = across.empty() ? static_cast<double>(k + 1)
                                        : sweep.unit_of(across).value(run.values[across]);
        const double y = unit.value(run.measurements[name]);
        curves[joined(others, ", ")].push_back(
            {x, y, run.error_bars.value(name, undefined) / unit.size});
        xs.add(x);
        ys.add(y);
    }
    html::Plot plot{name,
                    across.empty() ? "row of the table" : sweep.unit_of(across).heading(across),
                    unit.heading(name),
                    {}};
    plot.logarithmic = xs.low > 0 && xs.high >= 50 * xs.low && ys.low > 0 && ys.high > 2 * ys.low;
    for (auto& [label, points] : curves) {
        std::ranges::sort(points, {}, [](const auto& point) { return point[0]; });
        html::Line& line =
            plot.lines.emplace_back(html::Line{label, {}, {}, true, {}, !across.empty()});
        for (const auto& [x, y, bar] : points) {
            line.x.push_back(x);
            line.y.push_back(y);
            line.bars.push_back(bar);
        }
    }
    return html::figure(plot);
}

}  // namespace

Json Sweep::json() const {
    const bool complete = std::ranges::none_of(runs, [](const SweepRun& run) {
        return run.status == "waiting" || run.status == "interrupted";
    });
    Json all{{"format", 1},
             {"version", version},
             {"title", title},
             {"status", complete ? "finished" : "interrupted"},
             {"units", si_units}};
    for (const SweepRun& run : runs) {
        Json entry{{"values", run.values},   {"settings", run.settings},
                   {"folder", run.folder},   {"status", run.status},
                   {"message", run.message}, {"measurements", run.measurements}};
        if (refines) entry["error_bars"] = run.error_bars;
        all["runs"].push_back(entry);
    }
    return all;
}

std::string Sweep::text() const {
    return title + "\n" + aligned(sweep_rows(*this), runs[0].values.size());
}

void Sweep::write(const Folder& folder) const {
    if (!ranks::first()) return;
    folder.write("sweep.json", json_text(json()));
    folder.write("sweep.csv", sweep_csv(*this));
    Strings notes;
    for (const SweepRun& run : runs) {
        if (!run.message.empty()) notes.push_back(joined(run.settings, ", ") + ": " + run.message);
    }
    std::string plots;
    for (const std::string& name : measured_in(*this)) plots += sweep_plot(*this, name);
    const std::string answer =
        html::table(sweep_rows(*this)) +
        html::element(
            "p", refines
                     ? beyond_the_bars
                     : "These values are those of one grid. --refine gives each an error bar.") +
        html::notes(notes);
    folder.write("report.html",
                 html::page(title, html::section("answer", "Result of the sweep", answer) +
                                       html::section("plots", "Measurements", plots)));
}

}  // namespace lbm
