// Finds where a level turns negative along a segment, by the method of Chandrupatla (1997): inverse
// quadratic interpolation where the last three values allow it, and else bisection.
#pragma once

#include "host/base/grid.hpp"

namespace lbm {

/// Its trials are multiples of 2^-halvings. So it ends on the same interval as that many bisections
/// would, whatever the level's scale, and links that look alike get equal fractions.
class Bracket {
  public:
    Bracket() = default;
    /// The levels at 0 and 1. The first counts as outside and the second as inside, even if not.
    Bracket(double outside, double inside, int halvings)
        : newest_{static_cast<double>(std::int64_t{1} << halvings),
                  std::min(inside, -std::numeric_limits<double>::min())},
          opposite_{0, std::max(outside, 0.0)},
          unit_(1 / newest_.at),
          trial_(newest_.at / 2),
          steps_(0) {}

    /// Makes the second trial the neighbour of the first.
    void expect_middle() { steps_ = -1; }

    bool is_closed() const { return std::fabs(newest_.at - opposite_.at) <= 1; }
    double outside() const { return unit_ * std::min(newest_.at, opposite_.at); }
    double inside() const { return unit_ * std::max(newest_.at, opposite_.at); }
    /// Where the level is wanted next.
    double trial() const { return unit_ * trial_; }

    void narrow(double level_at_trial) {
        const Value a{trial_, level_at_trial};
        const bool crossed = (a.level < 0) != (newest_.level < 0);
        const Value b = crossed ? newest_ : opposite_;
        const Value c = crossed ? opposite_ : newest_;
        newest_ = a;
        opposite_ = b;
        if (is_closed()) return;
        const double xi = (a.at - b.at) / (c.at - b.at);
        const double per_rise = 1 / (c.level - b.level);
        const double phi = (a.level - b.level) * per_rise;
        double step = (b.at - a.at) / 2;
        if (++steps_ == 0) {
            step = 0;
        } else if (steps_ <= patience && phi * phi < xi && square(1 - phi) < 1 - xi) {
            step = a.level * per_rise *
                   ((b.at - a.at) * c.level / (a.level - b.level) +
                    (c.at - a.at) * b.level / (c.level - a.level));
        }
        // In this order, a step that has overflowed also lands in the bracket.
        const double within =
            std::max(std::min(a.at, b.at) + 1, std::min(a.at + step, std::max(a.at, b.at) - 1));
        trial_ = static_cast<double>(static_cast<std::int64_t>(2 * within + 1) >> 1);
    }

  private:
    static constexpr int patience = 16;  ///< steps, after which it only bisects

    struct Value {
        double at;  ///< in units
        double level;
    };

    Value newest_;
    Value opposite_;
    double unit_;
    double trial_;
    int steps_;
};

}  // namespace lbm
