#include "host/study/error_bar.hpp"

#include <nlohmann/json.hpp>
#include <numeric>

#include "host/base/spread.hpp"

namespace lbm {
namespace {

constexpr double bar_safety = 1.25;
constexpr double scatter_weight = 2.5;
/// Below it, the values are taken to have no limit. Those of a logarithm show an order of zero.
constexpr double least_order = 0.3;

/// The highest order on the finest two grids and any other; zero if no differences shrink. Nothing
/// unless the values move one way, by more than the noise.
std::optional<double> steady_order(std::span<const GridValue> grids, double noise) {
    const double first = grids[1].value - grids[0].value;
    if (!(std::fabs(first) > noise)) return std::nullopt;
    double order = 0;
    for (std::size_t k = 2; k < grids.size(); ++k) {
        if (!((grids[k].value - grids[k - 1].value) / first > 0)) return std::nullopt;
        order = std::fmax(order, observed_order(grids[0], grids[1], grids[k]));
    }
    return order;
}

}  // namespace

double ErrorBar::total() const {
    return std::accumulate(parts.begin(), parts.end(), 0.0);
}

ErrorBar::Part ErrorBar::largest() const {
    return static_cast<Part>(std::ranges::max_element(parts) - parts.begin());
}

/// At the scheme's order, each coarser grid gives an estimate of the finest one's error. They agree
/// if that order holds, and their scatter shows by how much it does not.
double grid_error(std::vector<GridValue> grids, double noise, double highest_order) {
    std::ranges::sort(grids, {}, &GridValue::spacing);
    if (grids.size() > 4) grids.resize(4);
    const auto estimate = [&](const GridValue& other, double order) {
        return (other.value - grids[0].value) /
               (std::pow(other.spacing / grids[0].spacing, order) - 1);
    };
    Spread estimates;
    for (const GridValue& other : std::span(grids).subspan(1))
        estimates.add(estimate(other, highest_order));
    const double bar = bar_safety * estimates.largest() + scatter_weight * estimates.width();

    const std::optional<double> order = steady_order(grids, noise);
    if (!order || *order >= highest_order) return bar;
    // Noise can mimic a logarithm on three grids, but seldom on the coarser ones as well.
    const bool goes_on =
        grids.size() == 3 || !(observed_order(grids[1], grids[2], grids[3]) > 2 * least_order);
    if (*order < least_order && goes_on) return infinity;
    // A singular corner slows the convergence on every grid.
    return std::max(bar, bar_safety * std::fabs(estimate(grids[1], std::max(*order, least_order))));
}

double grid_error_at_edge(std::vector<GridValue> grids, double noise) {
    constexpr double edge_order = 4.0 / 3;  // twice that of the solution round a right angle
    std::ranges::sort(grids, {}, &GridValue::spacing);
    const double bar = grid_error(grids, noise);
    const double plain =
        (grids[1].value - grids[0].value) / (square(grids[1].spacing / grids[0].spacing) - 1);
    if (bar < 1.35 * bar_safety * std::fabs(plain)) return bar;
    return std::max(bar, grid_error(grids, noise, edge_order));
}

std::string figure_text(double value, const char* format) {
    return std::isfinite(value) ? fmt::format(fmt::runtime(format), value) : "-";
}

double Estimate::relative_bar() const {
    return bar.total() == 0 ? 0 : bar.total() / std::fabs(analysis.finest);
}

std::string Estimate::with_bar(const ShownUnit& shown) const {
    const double value = shown.value(analysis.finest);
    if (!has_bar()) return shown.after(fmt::format("{:.7g}", value)) + ", no error bar";
    return shown.after(with_error(value, bar.total() / shown.size));
}

Strings Estimate::heading() {
    return {"quantity", "finest grid", "mostly", "order", "extrapolated", "GCI", "convergence"};
}

Strings Estimate::row() const {
    std::string text = convergence_names[static_cast<int>(analysis.convergence)];
    if (analysis.convergence == Convergence::converged) {
        text += " (no grid error to be seen)";
    } else if (analysis.convergence == Convergence::monotonic && analysis.settled) {
        text += *analysis.settled ? ", order settled" : ", order not settled";
    }
    const std::string limit = figure_text(unit.value(analysis.limit()), "{:.8g}");
    return {name,
            with_bar(unit),
            has_bar() ? replaced(part_keys[bar.largest()], "_", " ") : "-",
            figure_text(analysis.order, "{:.2f}"),
            std::isfinite(analysis.limit()) ? unit.after(limit) : limit,
            figure_text(100 * analysis.gci(), "{:.2g} %"),
            text};
}

Json Estimate::json() const {
    Json entry{{"convergence", convergence_names[static_cast<int>(analysis.convergence)]},
               {"order", analysis.order},
               {"extrapolated", analysis.extrapolated},
               {"gci", analysis.gci()},
               {"finest", analysis.finest},
               {"error_bar", bar.total()}};
    if (analysis.settled) {
        entry.update(
            {{"order_settled", *analysis.settled}, {"previous_order", analysis.previous_order}});
    }
    if (!has_bar()) return entry;
    for (int part = 0; part < ErrorBar::part_count; ++part)
        entry["parts"][part_keys[part]] = bar.parts[part];
    entry["largest_part"] = part_keys[bar.largest()];
    return entry;
}

}  // namespace lbm
