// The measurements over another measurement's history, and their sampling errors.
#include <numeric>

#include "host/measure/drops.hpp"
#include "host/measure/measurer.hpp"

namespace lbm {
namespace {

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

std::string why_no_value(const Case& setup, const Measure& measure,
                         const std::vector<double>& last_row) {
    if (measure.reads_history()) {
        if (!std::isfinite(last_row[first_value + measure.subject]))
            return "has no value, as " + setup.measures[measure.subject].name + " has none";
        return "has no value, as its window holds too little history or no two periods. Run for "
               "longer";
    }
    if (measure.counts_drops()) return "has no value, as there is none of that phase";
    if (measure.reads_links() && last_row[1] == 0) return "has no value before the first step";
    return "has no finite value and is left out. Look for a division by zero, a weight that sums "
           "to zero, or a region without fluid";
}

/// Whether the parabola through the top samples rises well above them, or they are so far apart
/// that a higher peak may hide between two.
bool peak_is_guessed(const TimeSeries& series, double peak) {
    if (series.empty()) return false;
    const auto [low, high] = std::ranges::minmax(series, {}, &Sample::value);
    const auto top = std::ranges::max_element(series, {}, &Sample::value);
    const bool is_inner = top != series.begin() && top + 1 != series.end();
    const double drop = is_inner ? high.value - std::min(top[-1].value, top[1].value) : 0;
    return peak - high.value > 0.02 * (high.value - low.value) ||
           (drop > 0.3 * (high.value - low.value) && drop > 1e-6 * std::fabs(peak));
}

bool meets_until(const Measure& measure, const TimeSeries& series, const Sampling& sampling) {
    return !sampling.is_short && !sampling.has_start_up &&
           sampling.error <= measure.until + measure.until_share * std::fabs(mean_of(series));
}

}  // namespace

std::vector<double> Measurer::conclude(const std::vector<std::vector<double>>& history,
                                       Strings& warnings) const {
    std::vector<double> values(history.back().begin() + first_value, history.back().end());
    for (const int k : setup_.measure_order) {
        const Measure& measure = setup_.measures[k];
        const std::string where = setup_.document.where("measure." + measure.name);
        if (measure.kind == Measure::formula) values[k] = measure.of(values);
        if (measure.counts_drops()) {
            const Table drops = drops_of(solver_, measure.phase == Measure::liquid);
            const auto count = static_cast<double>(drops.rows());
            values[k] = measure.kind == Measure::drops
                            ? count
                            : std::reduce(drops.columns[1].begin(), drops.columns[1].end()) / count;
        }
        if (measure.reads_history()) {
            const TimeSeries series = window(history, measure);
            values[k] = (measure.kind == Measure::peak        ? peak_of
                         : measure.kind == Measure::time_mean ? mean_of
                                                              : frequency_of)(series);
            if (measure.kind == Measure::peak && peak_is_guessed(series, values[k]))
                warnings.push_back(where +
                                   ": lies well above its nearest samples, and may be far off. "
                                   "Shorten output.history_every");
            if (measure.kind == Measure::frequency && std::isfinite(values[k]) &&
                values[k] * (series.back().time - series.front().time) >
                    static_cast<double>(series.size()) / 8) {
                warnings.push_back(where +
                                   ": has fewer than 8 samples a period, and may be an alias. "
                                   "Shorten output.history_every");
            }
        }
        if (std::isfinite(values[k])) continue;
        warnings.push_back(where + ": " + why_no_value(setup_, measure, history.back()));
    }
    return values;
}

std::vector<double> Measurer::sampling_errors(const std::vector<std::vector<double>>& history,
                                              Strings& transients, Strings& warnings) const {
    std::vector<double> errors(setup_.measures.size(), undefined);
    for (std::size_t k = 0; k < errors.size(); ++k) {
        const Measure& measure = setup_.measures[k];
        if (measure.kind != Measure::time_mean) continue;
        const TimeSeries series = window(history, measure);
        const Sampling sampling = sampling_of(series);
        errors[k] = sampling.error;
        const std::string where = setup_.document.where("measure." + measure.name);
        if (sampling.has_start_up || std::isfinite(measure.before))
            transients.push_back(measure.name);
        // A window with an end asks for the mean of that time, settled or not.
        if (std::isfinite(measure.before)) continue;
        if (sampling.has_start_up) {
            warnings.push_back(
                where +
                R"(: has the start-up or a drift in its window. For the mean of the settled flow, set "after" later, and run with --resume)");
        } else if (sampling.is_short && !series.empty()) {
            warnings.push_back(where +
                               ": has too few independent samples in its window to trust its "
                               "sampling error. For the mean over all time, run for longer");
        }
        if (measure.ends_run() && !meets_until(measure, series, sampling))
            warnings.push_back(
                where +
                R"(: has not met its "until". Raise stop.time or stop.steps, and use --resume)");
    }
    return errors;
}

bool Measurer::has_sampled_enough(const std::vector<std::vector<double>>& history) const {
    return std::ranges::all_of(setup_.measures, [&](const Measure& measure) {
        if (!measure.ends_run()) return true;
        const TimeSeries series = window(history, measure);
        return meets_until(measure, series, sampling_of(series));
    });
}

}  // namespace lbm
