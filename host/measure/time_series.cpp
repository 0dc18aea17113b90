#include "host/measure/time_series.hpp"

#include <Eigen/Cholesky>
#include <numbers>
#include <span>

#include "host/base/grid.hpp"

namespace lbm {
namespace {

double mean_interval(const std::vector<double>& times) {
    if (times.size() < 2) return undefined;
    return (times.back() - times.front()) / static_cast<double>(times.size() - 1);
}

/// Between upward crossings of the mean. A signal that decays shifts them.
double period_of_crossings(const TimeSeries& series, double lowest) {
    const double level = mean_of(series);
    std::vector<double> crossings;
    bool armed = false;  // a ripple must not count as a period
    for (std::size_t k = 1; k < series.size(); ++k) {
        const Sample& a = series[k - 1];
        const Sample& b = series[k];
        armed |= a.value < level - 0.1 * (level - lowest);
        if (!armed || b.value < level) continue;
        crossings.push_back(std::lerp(a.time, b.time, (level - a.value) / (b.value - a.value)));
        armed = false;
    }
    return mean_interval(crossings);
}

/// For a signal that decays too fast to cross its mean twice. It must turn three times.
double period_of_turns(const TimeSeries& series, double range) {
    std::vector<double> turns;
    double sign = series[1].value > series[0].value ? 1 : -1;
    Sample furthest = series[0];
    for (const Sample& sample : series) {
        const double gain = sign * (sample.value - furthest.value);
        if (gain < -1e-3 * range) {
            turns.push_back(furthest.time);
            sign = -sign;
        }
        if (gain > 0 || gain < -1e-3 * range) furthest = sample;
    }
    return turns.size() < 3 ? undefined : 2 * mean_interval(turns);
}

/// How badly s(t + period) = a s(t) + b fits. That holds for any shape of wave, about any level and
/// at any rate of decay. With a term in t it holds about a drifting level too.
class Repetition {
  public:
    Repetition(const TimeSeries& series, bool drifts)
        : series_(series), level_(mean_of(series)), drifts_(drifts) {}

    double operator()(double period) const {
        const double span = series_.back().time - series_.front().time - period;
        const auto count = static_cast<Eigen::Index>(series_.size());
        Eigen::MatrixXd earlier(count, drifts_ ? 3 : 2);
        Eigen::VectorXd later(count);
        for (Eigen::Index k = 0; k < count; ++k) {
            const double share = (static_cast<double>(k) + 0.5) / static_cast<double>(count);
            const double time = series_.front().time + share * span;
            earlier.row(k).head(2) << at(time), 1;
            if (drifts_) earlier(k, 2) = share - 0.5;
            later[k] = at(time + period);
        }
        const Eigen::VectorXd factors =
            (earlier.transpose() * earlier).ldlt().solve(earlier.transpose() * later);
        if (!(factors[0] > 0)) return infinity;
        return (later - earlier * factors).squaredNorm() /
               (later.array() - later.mean()).matrix().squaredNorm();
    }

  private:
    /// The cubic through the nearest samples.
    double at(double time) const {
        const auto after = std::ranges::upper_bound(series_, time, {}, &Sample::time);
        const auto near = std::span(series_).subspan(
            std::clamp<std::ptrdiff_t>(after - series_.begin() - 2, 0, std::ssize(series_) - 4), 4);
        double sum = 0;
        for (const Sample& own : near) {
            double term = own.value - level_;
            for (const Sample& other : near) {
                if (&other != &own) term *= (time - other.time) / (own.time - other.time);
            }
            sum += term;
        }
        return sum;
    }

    const TimeSeries& series_;
    double level_;
    bool drifts_;
};

}  // namespace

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
    if (series.size() < 4) return undefined;
    const auto [low, high] = std::ranges::minmax(series, {}, &Sample::value);
    if (high.value - low.value <= 1e-9 * std::fabs(high.value)) return undefined;
    double period = period_of_crossings(series, low.value);
    if (std::isnan(period)) period = period_of_turns(series, high.value - low.value);
    const double periods = (series.back().time - series.front().time) / period;
    if (!(periods > 1.3)) return 1 / period;

    // The best of a scan, narrowed by golden sections.
    const Repetition misfit(series, periods > 2.5);
    constexpr int scan = 10;
    const double stride = 0.02 * period;
    std::pair best{infinity, period};
    for (int k = -scan; k <= scan; ++k)
        best = std::min(best, {misfit(period + k * stride), period + k * stride});
    if (std::fabs(best.second - period) > (scan - 0.5) * stride) return 1 / period;
    std::array ends{best.second - stride, best.second + stride};
    while (ends[1] - ends[0] > 1e-10 * period) {
        const double part = (ends[1] - ends[0]) / std::numbers::phi;
        const bool lower = misfit(ends[1] - part) < misfit(ends[0] + part);
        ends = lower ? std::array{ends[0], ends[0] + part} : std::array{ends[1] - part, ends[1]};
    }
    return 2 / (ends[0] + ends[1]);
}

}  // namespace lbm
