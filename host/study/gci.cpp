#include "host/study/gci.hpp"

namespace lbm {
namespace {

constexpr double safety = 1.25;

/// e32/e21 of an error of order p, whose sign alternates if `sign` is -1.
double difference_ratio(double p, double r21, double r32, double sign) {
    return std::pow(r21, p) * (std::pow(r32, p) - sign) / (std::pow(r21, p) - sign);
}

Analysis analyse_three(std::span<const GridValue> grids, double noise, double highest_order) {
    const double e21 = grids[1].value - grids[0].value;
    const double e32 = grids[2].value - grids[1].value;
    const double r21 = grids[1].spacing / grids[0].spacing;
    const double r32 = grids[2].spacing / grids[1].spacing;
    Analysis found;
    found.finest = grids[0].value;
    // What the finest difference would be at the highest order, going by the one before.
    const double due = std::fabs(e32) / difference_ratio(highest_order, r21, r32, 1);
    const auto bar = [&](double difference, double p) {
        return safety * std::fabs(difference) / (std::pow(r21, p) - 1);
    };
    if (std::fabs(e21) <= noise) {
        found.convergence = Convergence::converged;
        found.extrapolated = found.finest;
        found.band = std::max({std::fabs(e21), noise, bar(due, highest_order)});
        return found;
    }
    found.order = observed_order(grids[0], grids[1], grids[2]);
    if (std::isnan(found.order)) return found;
    found.convergence = (e21 > 0) == (e32 > 0) ? Convergence::monotonic : Convergence::oscillatory;
    found.extrapolated = found.finest - e21 / (std::pow(r21, found.order) - 1);
    // An order well above the scheme's means that errors cancel, and the last change flatters.
    const bool by_chance = found.order > highest_order + 0.5;
    found.band = std::max(bar(by_chance ? due : e21, std::min(found.order, highest_order)), noise);
    return found;
}

}  // namespace

double observed_order(const GridValue& fine, const GridValue& middle, const GridValue& coarse) {
    const double e21 = middle.value - fine.value;
    const double e32 = coarse.value - middle.value;
    const double r21 = middle.spacing / fine.spacing;
    const double r32 = coarse.spacing / middle.spacing;
    const double sign = (e21 > 0) == (e32 > 0) ? 1 : -1;
    const double ratio = std::fabs(e32 / e21);
    // Celik's fixed point, found by bisection: his iteration can fail when the ratios differ much.
    double low = 1e-3;
    double high = 40;
    if (!(ratio > difference_ratio(low, r21, r32, sign))) return undefined;
    for (int k = 0; k < 60; ++k) {
        const double order = (low + high) / 2;
        (difference_ratio(order, r21, r32, sign) < ratio ? low : high) = order;
    }
    return high;
}

Analysis analyse(std::vector<GridValue> grids, double noise, double highest_order) {
    std::ranges::sort(grids, {}, &GridValue::spacing);
    Analysis found = analyse_three(grids, noise, highest_order);
    if (grids.size() < 4) return found;
    const Analysis before = analyse_three(std::span(grids).subspan(1), noise, highest_order);
    found.previous_order = before.order;
    found.settled = found.convergence == Convergence::converged ||
                    (found.convergence == before.convergence &&
                     std::fabs(found.order - before.order) <= 0.1 * found.order);
    return found;
}

}  // namespace lbm
