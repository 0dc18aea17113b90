#include "host/boundaries/smoothed.hpp"

#include <numbers>

namespace lbm {

/// Beyond each end it is its own image in a point, so that it starts and ends at its true value.
double Smoothed::sample(std::int64_t knot) const {
    const double time = static_cast<double>(knot) * spacing_;
    const double within = std::clamp(time, 0.0, end_);
    if (time == within) return input_(time);
    return 2 * input_(within) - input_(std::clamp(2 * within - time, 0.0, end_));
}

/// Hann's window. It would also flatten every smooth bend, so those are sharpened first by as much.
double Smoothed::filtered(std::int64_t knot) const {
    constexpr int margin = reach + 3;
    constexpr double variance = reach * reach * (1.0 / 3 - 2 / square(std::numbers::pi)) + 0.25;
    std::array<double, 2 * margin + 1> values{};
    for (int k = -margin; k <= margin; ++k) values[margin + k] = sample(knot + k);
    const auto bend = [&](int k) { return values[k - 1] - 2 * values[k] + values[k + 1]; };
    double sum = 0;
    for (int k = margin - reach; k <= margin + reach; ++k) {
        // A kink or a jump bends at one knot or two, which the median of five leaves out.
        std::array bends{bend(k - 2), bend(k - 1), bend(k), bend(k + 1), bend(k + 2)};
        std::ranges::sort(bends);
        const double weight = (1 + std::cos(std::numbers::pi * (k - margin) / reach)) / (2 * reach);
        sum += weight * (values[k] - variance / 2 * bends[2]);
    }
    return sum;
}

/// A quadratic spline over the filtered knots.
double Smoothed::operator()(double time) {
    const std::int64_t knot = std::llround(time / spacing_);
    if (knot != knot_) {
        const bool next = knot == knot_ + 1 && knot_ >= 0;
        knot_ = knot;
        around_ = {next ? around_[1] : filtered(knot - 1), next ? around_[2] : filtered(knot),
                   filtered(knot + 1)};
    }
    const double s = time / spacing_ - static_cast<double>(knot);
    return around_[0] * square(0.5 - s) / 2 + around_[1] * (0.75 - s * s) +
           around_[2] * square(0.5 + s) / 2;
}

}  // namespace lbm
