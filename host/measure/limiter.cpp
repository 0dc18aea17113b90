#include "host/measure/limiter.hpp"

#include <algorithm>
#include <cmath>

namespace lbm {
namespace {

/// The one nearer to zero, or zero if they differ in sign.
double minmod(double a, double b) {
    return a * b <= 0 ? 0 : std::fabs(a) < std::fabs(b) ? a : b;
}

double lagrange(std::span<const Knot> knots, double s) {
    double sum = 0;
    for (const Knot& knot : knots) {
        double term = knot.value;
        for (const Knot& other : knots) {
            if (&other != &knot) term *= (s - other.at) / (knot.at - other.at);
        }
        sum += term;
    }
    return sum;
}

double curvature(std::span<const Knot> knots, std::ptrdiff_t k) {
    const auto slope = [&](std::ptrdiff_t j) {
        return (knots[j + 1].value - knots[j].value) / (knots[j + 1].at - knots[j].at);
    };
    return 2 * (slope(k) - slope(k - 1)) / (knots[k + 1].at - knots[k - 1].at);
}

}  // namespace

double limited_cubic(std::span<const Knot> knots, double s) {
    const std::ptrdiff_t count = std::ssize(knots);
    if (count == 1) return knots[0].value;
    const std::ptrdiff_t left = std::clamp<std::ptrdiff_t>(
        std::ranges::upper_bound(knots, s, {}, &Knot::at) - knots.begin() - 1, 0, count - 2);
    const Knot& a = knots[left];
    const Knot& b = knots[left + 1];
    const std::ptrdiff_t width = std::min<std::ptrdiff_t>(4, count);
    const double cubic =
        lagrange(knots.subspan(std::clamp<std::ptrdiff_t>(left - 1, 0, count - width), width), s);
    const double bounded =
        std::clamp(cubic, std::min(a.value, b.value), std::max(a.value, b.value));
    const double sign = cubic > bounded ? 1 : -1;
    const std::ptrdiff_t top = sign * a.value > sign * b.value ? left : left + 1;
    if (cubic == bounded || top == 0 || top == count - 1) return bounded;

    // Twice the least curvature leaves a smooth peak alone, and never overshoots monotone data.
    double bend = HUGE_VAL;
    for (std::ptrdiff_t k = std::max<std::ptrdiff_t>(left - 1, 1);
         k <= std::min(left + 2, count - 2); ++k)
        bend = std::min(bend, (k == left || k == left + 1 ? 2 : 8) * -sign * curvature(knots, k));
    const double parabola =
        lagrange(knots.subspan(left, 2), s) + sign * bend * (s - a.at) * (b.at - s) / 2;
    return bounded + minmod(cubic - bounded, sign * std::max(0.0, sign * (parabola - bounded)));
}

double limited_at_slope(std::span<const double> nodes, double slope) {
    if (nodes.size() < 2) return nodes[0] + slope / 2;
    const double bend = slope - (nodes[0] - nodes[1]);
    const double rise = slope / 2 - bend / 8;
    double agreed = bend;
    for (std::size_t k = 1; k <= 2 && k + 1 < nodes.size(); ++k)
        agreed = minmod(agreed, (k == 1 ? 3 : 8) * (nodes[k - 1] - 2 * nodes[k] + nodes[k + 1]));
    return nodes[0] + minmod(rise, slope / 2 - agreed / 8);
}

double limited_extrapolation(std::span<const double> nodes) {
    if (nodes.size() < 3) return nodes[0] + (nodes[0] - nodes.back()) / 2;
    const double first = nodes[0] - nodes[1];
    const double second = nodes[1] - nodes[2];
    const double parabola = first / 2 + 3 * (first - second) / 8;
    // A slope that doubles from one node to the next is that of a front, which may end anywhere.
    double rise = minmod(parabola, minmod(second, 2 * second - first));
    if (nodes.size() > 3)
        rise = minmod(rise, parabola + 5 * (first - 2 * second + nodes[2] - nodes[3]) / 16);
    return nodes[0] + rise;
}

}  // namespace lbm
