// All of a case's measurements, in the order of the case file. Every call is collective.
#pragma once

#include "host/measure/reductions.hpp"
#include "host/measure/tally.hpp"

namespace lbm {

class Measurer {
  public:
    explicit Measurer(const Solver& solver);

    /// A row of the history: the time, the step and each value now. Those over a history are NaN.
    std::vector<double> row() const;
    /// The values of the last row, with those over the history filled in.
    std::vector<double> conclude(const std::vector<std::vector<double>>& history,
                                 Strings& warnings) const;
    Table nusselt(int measure, const Fields& fields) const;

  private:
    double heat_flow(int face, const Fields* fields) const;

    const Solver& solver_;
    const Case& setup_;
    std::map<int, Reduction> reductions_;  ///< by measurement
    std::map<int, Tally> tallies_;         ///< by surface
    bool reads_fields_ = false;
};

/// Whether a value meets the measurement's `expect`, if it has one.
inline bool meets_expectation(const Measure& measure, double value) {
    return std::isnan(measure.expect) || std::fabs(value - measure.expect) <= measure.within;
}

}  // namespace lbm
