// All of a case's measurements, in the order of the case file. Every call is collective.
#pragma once

#include "host/measure/extreme.hpp"
#include "host/measure/nusselt.hpp"
#include "host/measure/sampling.hpp"

namespace lbm {

inline constexpr int first_value = 2;  ///< in a row of the history, after the time and the step

class Measurer {
  public:
    explicit Measurer(const Solver& solver);

    /// Whether a row follows from a reading of the gauge alone, and so needs no pause.
    bool reads_on_the_way() const { return extremes_.empty() && !sums_gradient_; }
    const Gauge& gauge() const { return gauge_; }

    /// A row of the history: the time, the step and each value. Those over a history are NaN.
    std::vector<double> row(std::int64_t step, std::span<const double> reading) const;
    std::vector<double> row() const { return row(solver_.step(), read()); }

    /// The values of the last row, with those over the history filled in.
    std::vector<double> conclude(const std::vector<std::vector<double>>& history,
                                 Strings& warnings) const;

    /// For each measurement; NaN but for a `time_mean`. `transients` gets the names of those whose
    /// window has an end or a drift.
    std::vector<double> sampling_errors(const std::vector<std::vector<double>>& history,
                                        Strings& transients, Strings& warnings) const;
    /// Whether every `time_mean` that has an `until` has met it.
    bool has_sampled_enough(const std::vector<std::vector<double>>& history) const;

    Table nusselt(int measure) const { return nusselts_.at(measure).curve(read()); }

  private:
    class Builder;

    /// A measurement's one or two places in a reading.
    struct Quotient {
        std::size_t numerator = 0;
        std::optional<std::size_t> denominator{};
    };

    std::vector<double> read() const;

    const Solver& solver_;
    const Case& setup_;
    bool sums_gradient_;
    // By measurement.
    std::map<int, Quotient> quotients_;
    std::map<int, Nusselt> nusselts_;
    std::map<int, std::vector<Extreme>> extremes_;  ///< one for each medium
    Gauge gauge_;
};

/// Whether a value meets the measurement's `expect`, if it has one.
inline bool meets_expectation(const Measure& measure, double value) {
    return std::isnan(measure.expect) || std::fabs(value - measure.expect) <= measure.within;
}

}  // namespace lbm
