// A kink or a jump in an inflow or a pressure is a hammer blow to a fluid with a low speed of
// sound. So such an input is rounded off over the period of the domain's deepest note.
#pragma once

#include <functional>

#include "host/base/grid.hpp"

namespace lbm {

class Smoothed {
  public:
    /// The window reaches `period` to each side, but never past `end`. Both are in s.
    Smoothed(std::function<double(double)> input, double period, double end)
        : input_(std::move(input)), spacing_(period / reach), end_(end) {}

    double operator()(double time);

  private:
    static constexpr int reach = 16;  ///< knots

    double sample(std::int64_t knot) const;
    double filtered(std::int64_t knot) const;

    std::function<double(double)> input_;
    double spacing_;
    double end_;
    std::int64_t knot_ = -2;
    std::array<double, 3> around_{};  ///< filtered, at `knot_` and its neighbours
};

}  // namespace lbm
