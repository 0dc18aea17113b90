#include "host/measure/time_series.hpp"

#include "host/base/grid.hpp"

namespace lbm {

double peak_of(const TimeSeries& series) {
    if (series.empty()) return undefined;
    const auto top = std::ranges::max_element(series, {}, &Sample::value);
    if (top == series.begin() || top + 1 == series.end()) return top->value;
    const Sample& before = top[-1];
    const Sample& after = top[1];
    const double rise = (top->value - before.value) / (top->time - before.time);
    const double fall = (after.value - top->value) / (after.time - top->time);
    const double bend = (fall - rise) / (after.time - before.time);
    return bend < 0 ? top->value - square(rise + bend * (top->time - before.time)) / (4 * bend)
                    : top->value;
}

double mean_of(const TimeSeries& series) {
    if (series.size() < 2) return series.empty() ? undefined : series[0].value;
    double area = 0;
    for (std::size_t k = 1; k < series.size(); ++k)
        area += (series[k].time - series[k - 1].time) * (series[k].value + series[k - 1].value) / 2;
    return area / (series.back().time - series.front().time);
}

double frequency_of(const TimeSeries& series) {
    if (series.empty()) return undefined;
    const auto [low, high] = std::ranges::minmax(series, {}, &Sample::value);
    const double range = high.value - low.value;
    if (range <= 1e-9 * std::fabs(high.value)) return undefined;
    const double level = mean_of(series);
    std::vector<double> crossings;
    bool armed = false;  // a ripple must not count as a period
    for (std::size_t k = 1; k < series.size(); ++k) {
        const Sample& a = series[k - 1];
        const Sample& b = series[k];
        armed |= a.value < level - 0.1 * (level - low.value);
        if (!armed || b.value < level) continue;
        crossings.push_back(std::lerp(a.time, b.time, (level - a.value) / (b.value - a.value)));
        armed = false;
    }
    if (crossings.size() < 2) return undefined;
    return static_cast<double>(crossings.size() - 1) / (crossings.back() - crossings.front());
}

}  // namespace lbm
