// The slowest cosines in a window vary from one window to the next just as its mean does, whatever
// the correlation on shorter times. So their mean square estimates the mean's variance, and
// Student's t gives the bound (Lazarus et al. 2018).
#include "host/measure/sampling.hpp"

#include <numbers>
#include <numeric>
#include <span>

#include "host/base/spread.hpp"

namespace lbm {
namespace {

constexpr int fewest_cosines = 4;
constexpr int most_cosines = 12;

/// The 97.5 % quantile, by the series of Cornish and Fisher.
double student_t(int freedom) {
    const double n = freedom;
    return 1.95996 + (2.37227 + (2.82250 + (2.55585 + 1.58953 / n) / n) / n) / n;
}

double average(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// The means of the straight lines between the samples, over equal spans from the first on.
std::vector<double> means_over(const TimeSeries& series, double span, std::size_t count) {
    std::vector<double> means(count);
    std::size_t k = 1;
    Sample from = series[0];
    for (std::size_t bin = 0; bin < count; ++bin) {
        const double end = series[0].time + span * static_cast<double>(bin + 1);
        for (; k + 1 < series.size() && series[k].time < end; from = series[k++])
            means[bin] +=
                (series[k].time - from.time) * (series[k].value + from.value) / (2 * span);
        const Sample& a = series[k - 1];
        const Sample to{
            end, std::lerp(a.value, series[k].value, (end - a.time) / (series[k].time - a.time))};
        means[bin] += (to.time - from.time) * (to.value + from.value) / (2 * span);
        from = to;
    }
    return means;
}

struct Cosines {
    explicit Cosines(std::span<const double> values) {
        const auto n = static_cast<double>(values.size());
        const double mean = average(values);
        double variance = 0;
        for (const double value : values) variance += square(value - mean) / n;
        for (int j = 1; j <= std::min<int>(most_cosines, static_cast<int>(n / 2)); ++j) {
            double sum = 0;
            for (std::size_t k = 0; k < values.size(); ++k)
                sum += (values[k] - mean) *
                       std::cos(std::numbers::pi * j * (static_cast<double>(k) + 0.5) / n);
            squares.push_back(2 * square(sum / n));
        }
        const std::span<const double> first =
            std::span(squares).first(std::min<std::size_t>(8, squares.size()));
        memory = variance > 0 ? average(first) / (2 * variance) : 0;
        count = static_cast<int>(std::min<double>(std::max<double>(0.16 / memory, fewest_cosines),
                                                  static_cast<double>(squares.size())));
    }

    /// Of the mean. Each cosine falls short of it, as it would for an exponential correlation.
    /// The margin is for the chance that a short window shows too little of its memory.
    double deviation() const {
        double sum = 0;
        for (int j = 1; j <= count; ++j)
            sum += squares[j - 1] * (1 + square(std::numbers::pi * j * memory));
        return (1 + 3 * std::min(memory, 0.04)) * std::sqrt(sum / count);
    }

    std::vector<double> squares;
    double memory;  ///< the time over which the signal is correlated, over the window's
    int count;      ///< of the cosines that are slow beside that
};

/// Whether the first fifth lies further from the rest than the later part's scatter explains, or
/// the whole drifts one way.
bool starts_unsettled(std::span<const double> values, const Cosines& all) {
    const std::size_t fifth = values.size() / 5;
    const double gap = std::fabs(average(values.first(fifth)) - average(values.subspan(fifth)));
    if (gap <= 1e-3 * std::fabs(average(values))) return false;
    const Cosines late(values.subspan(2 * fifth));
    const double scatter = std::sqrt(0.6 * (1 / 0.2 + 1 / 0.8)) * late.deviation();
    return gap > 1.6 * student_t(late.count) * scatter ||
           all.squares[0] > 100 * average(std::span(all.squares).subspan(1));
}

/// For a signal that repeats, what its last part of a period adds to the mean, and how much the
/// whole periods differ. Nothing if it does not repeat.
std::optional<double> error_of_periodic(const TimeSeries& series) {
    const double period = 1 / frequency_of(series);
    const double periods = (series.back().time - series.front().time) / period;
    if (!(periods > 1.9) || periods > static_cast<double>(series.size()) / 8) return std::nullopt;
    constexpr std::size_t phases = 8;
    const std::vector<double> parts =
        means_over(series, period / phases, static_cast<std::size_t>(periods * phases + 1e-6));
    Spread wave;
    Spread changes;
    for (std::size_t k = 0; k < parts.size(); ++k) {
        wave.add(parts[k]);
        if (k >= phases) changes.add(parts[k] - parts[k - phases]);
    }
    if (changes.largest() > 0.02 * wave.width()) return std::nullopt;
    Spread whole;
    for (std::size_t k = 0; k + phases <= parts.size(); ++k)
        whole.add(average(std::span(parts).subspan(k, phases)));
    const double mean = mean_of(series);
    return 1.25 * std::max(whole.high - mean, mean - whole.low) + whole.width();
}

}  // namespace

Sampling sampling_of(const TimeSeries& series) {
    if (series.size() < 11) return {};
    const std::size_t count = std::min<std::size_t>(series.size() - 1, 1000);
    const std::vector<double> values = means_over(
        series, (series.back().time - series.front().time) / static_cast<double>(count), count);
    const Cosines all(values);
    const double error = student_t(all.count) * all.deviation();
    // A signal that has come to rest needs no more samples, however smooth its tail is.
    const auto [low, high] = std::ranges::minmax(values);
    if (high - low <= 1e-6 * std::fabs(average(values)))
        return {std::max(error, high - low), false, false};
    if (const auto periodic = error_of_periodic(series); periodic && *periodic < error)
        return {*periodic, false, starts_unsettled(values, all)};
    return {error, all.count == fewest_cosines, starts_unsettled(values, all)};
}

}  // namespace lbm
