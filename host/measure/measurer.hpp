// All of a case's measurements, in the order of the case file. Every call is collective.
#pragma once

#include "host/measure/extreme.hpp"
#include "host/measure/nusselt.hpp"

namespace lbm {

class Measurer {
  public:
    explicit Measurer(const Solver& solver);

    /// Whether a row follows from a reading of the gauge alone, and so needs no pause.
    bool reads_on_the_way() const { return extremes_.empty(); }
    const Gauge& gauge() const { return gauge_; }

    /// A row of the history: the time, the step and each value. Those over a history are NaN.
    std::vector<double> row(std::int64_t step, std::span<const double> reading) const;
    std::vector<double> row() const { return row(solver_.step(), solver_.read(gauge_)); }

    /// The values of the last row, with those over the history filled in.
    std::vector<double> conclude(const std::vector<std::vector<double>>& history,
                                 Strings& warnings) const;

    Table nusselt(int measure) const { return nusselts_.at(measure).curve(solver_.read(gauge_)); }

  private:
    class Builder;

    /// A measurement's one or two places in a reading.
    struct Quotient {
        std::size_t numerator = 0;
        std::optional<std::size_t> denominator{};
    };

    const Solver& solver_;
    const Case& setup_;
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
