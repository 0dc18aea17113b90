#include "host/measure/measurer.hpp"

#include <numeric>

#include "host/measure/curves.hpp"
#include "host/measure/time_series.hpp"
#include "host/solver/interpolation.hpp"

namespace lbm {
namespace {

constexpr int first_value = 2;  ///< in a row, after the time and the step

double sum_of(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
}

/// The samples in a measurement's window, with its ends interpolated.
TimeSeries window(const std::vector<std::vector<double>>& history, const Measure& measure) {
    TimeSeries series;
    std::optional<Sample> last;
    for (const auto& row : history) {
        const Sample now{row[0], row[first_value + measure.subject]};
        if (!std::isfinite(now.value)) continue;
        for (const double edge : {measure.after, measure.before}) {
            const double share = last ? (edge - last->time) / (now.time - last->time) : 0;
            if (share > 1e-6 && share < 1 - 1e-6)
                series.push_back({edge, std::lerp(last->value, now.value, share)});
        }
        if (now.time >= measure.after * (1 - 1e-12) && now.time <= measure.before * (1 + 1e-12))
            series.push_back(now);
        last = now;
    }
    return series;
}

}  // namespace

Measurer::Measurer(const Solver& solver) : solver_(solver), setup_(solver.plan.setup) {
    for (int k = 0; k < std::ssize(setup_.measures); ++k) {
        const Measure& measure = setup_.measures[k];
        if (measure.kind <= Measure::error) {
            reductions_.try_emplace(k, solver, measure);
        } else if (measure.kind <= Measure::nusselt) {
            tallies_.try_emplace(measure.subject, solver, measure.subject);
        }
        reads_fields_ |=
            measure.kind <= Measure::error || measure.kind == Measure::nusselt || setup_.grid.wet;
    }
}

double Measurer::heat_flow(int face, const Fields* fields) const {
    const Grid& grid = setup_.grid;
    if (!grid.wet) return ranks::sum(sum_of(tallies_.at(face).heat_flows()));
    // A wet node has no link across the face, so take the gradient there.
    const Point end{grid.face_position(face), 0, 0};
    const Point inward = grid.dx * unit_step(0, face == 0 ? 1 : -1);
    const auto nodes = sample(*fields, {end, end + inward, end + 2 * inward}, solver_.time());
    constexpr int t = first_field + int{temperature};
    return setup_.material.conductivity * (3 * nodes[0][t] - 4 * nodes[1][t] + nodes[2][t]) /
           (2 * grid.dx);
}

Table Measurer::nusselt(int measure, const Fields& fields) const {
    const Measure& wanted = setup_.measures[measure];
    return nusselt_curve(solver_, fields, wanted, tallies_.at(wanted.subject));
}

std::vector<double> Measurer::row() const {
    std::vector<double> row(first_value + setup_.measures.size(), undefined);
    row[0] = solver_.time();
    row[1] = static_cast<double>(solver_.step());
    const std::span values = std::span(row).subspan(first_value);
    const auto fields = reads_fields_ ? std::make_unique<Fields>(solver_) : nullptr;
    for (const int k : setup_.measure_order) {
        const Measure& measure = setup_.measures[k];
        if (measure.kind <= Measure::error) values[k] = reductions_.at(k)(*fields);
        if (measure.kind == Measure::force)
            values[k] = tallies_.at(measure.subject).force()[measure.axis];
        if (measure.kind == Measure::heat_flow)
            values[k] = heat_flow(measure.subject, fields.get());
        if (measure.kind == Measure::formula) values[k] = measure.of(values);
        if (measure.kind != Measure::nusselt) continue;
        const Table curve = nusselt(k, *fields);
        if (curve.rows() > 0)
            values[k] = sum_of(curve.columns[1]) / static_cast<double>(curve.rows());
    }
    return row;
}

std::vector<double> Measurer::conclude(const std::vector<std::vector<double>>& history,
                                       Strings& warnings) const {
    std::vector<double> values(history.back().begin() + first_value, history.back().end());
    for (const int k : setup_.measure_order) {
        const Measure& measure = setup_.measures[k];
        const std::string where = setup_.document.where("measure." + measure.name);
        if (measure.kind == Measure::formula) values[k] = measure.of(values);
        if (measure.reads_history()) {
            const TimeSeries series = window(history, measure);
            values[k] = (measure.kind == Measure::peak        ? peak_of
                         : measure.kind == Measure::time_mean ? mean_of
                                                              : frequency_of)(series);
            if (measure.kind == Measure::frequency && std::isfinite(values[k]) &&
                values[k] * (series.back().time - series.front().time) >
                    static_cast<double>(series.size()) / 8) {
                warnings.push_back(where +
                                   ": has fewer than 8 samples a period, and may be an alias. "
                                   "Shorten output.history_every");
            }
        }
        if (std::isfinite(values[k])) continue;
        warnings.push_back(where + (measure.reads_history()
                                        ? ": has no value, as its window holds too little history "
                                          "or no two periods. Run for longer"
                                        : ": has no finite value and is left out. Look for a "
                                          "division by zero, or a weight that sums to zero"));
    }
    return values;
}

}  // namespace lbm
