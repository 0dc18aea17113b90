#include "host/study/goal.hpp"

namespace lbm {
namespace {

/// Of the goal, so that a forecast that is a little off needs no further level.
constexpr double aim = 0.85;
/// A closer grid would mostly show noise.
constexpr double least_refinement = 1.25;

/// For the error to fall by `factor`. An order that has not shown itself is not trusted far.
double refinement_for(double factor, Convergence convergence, double order) {
    const bool monotonic = convergence == Convergence::monotonic;
    const double wanted =
        std::pow(factor, 1 / (monotonic ? std::clamp(order, 0.3, scheme_order) : scheme_order));
    const bool trusted = monotonic && std::fabs(order - scheme_order) < 0.5;
    return std::max(least_refinement, trusted ? wanted : std::min(wanted, 4.0));
}

/// What no grid removes. The next level's steady state will be closer than this one's.
double floor_of(const ErrorBar& bar) {
    return bar.total() - bar.parts[ErrorBar::grid] - bar.parts[ErrorBar::steady];
}

std::string obstacle_to(const Estimate& quantity, double allowed) {
    const Analysis& found = quantity.analysis;
    if (!quantity.has_bar()) return quantity.name + " has no finite limit";
    // An error measure does, say.
    if (quantity.relative_bar() > 1 && found.convergence == Convergence::monotonic &&
        std::fabs(found.extrapolated) < 0.2 * std::fabs(found.finest))
        return quantity.name + " tends to zero, so no relative bound can be met";
    // One that symmetry makes zero is noise, and a fourth level has not lifted it out.
    if (quantity.relative_bar() > 1 && found.settled)
        return quantity.name + " is zero within its bar, so no relative bound can be met";
    if (floor_of(quantity.bar) < 0.8 * aim * allowed) return "";
    ErrorBar rest = quantity.bar;
    rest.parts[ErrorBar::grid] = rest.parts[ErrorBar::steady] = 0;
    const ErrorBar::Part part = rest.largest();
    const bool is_double = rest.parts[part] < 1e-8 * std::fabs(found.finest);
    return fmt::format("{} leaves {:.2g} % of {}, which no grid removes. {}", part_names[part],
                       100 * rest.parts[part] / std::fabs(found.finest), quantity.name,
                       part == ErrorBar::time_step ? "Use --scaling diffusive, or a smaller grid.dt"
                       : part == ErrorBar::disturbance ? "Set flow.disturbance, or run for longer"
                       : part == ErrorBar::sampling    ? "Run for longer"
                       : is_double                     ? "Ask for less"
                                                       : "Use --precision double");
}

}  // namespace

Prospect prospect_of(const Study& study, double goal) {
    Prospect prospect;
    const auto refine = [&](double factor, Convergence convergence, double order) {
        prospect.refinement =
            std::max(prospect.refinement, refinement_for(factor, convergence, order));
    };
    const std::vector<Estimate> quantities = study.quantities();
    for (const Estimate& quantity : quantities) {
        const Analysis& found = quantity.analysis;
        if (quantity.relative_bar() < goal || found.finest == 0) continue;
        prospect.unmet.push_back(quantity.name);
        const double allowed = goal * std::fabs(found.finest);
        if (const std::string obstacle = obstacle_to(quantity, allowed); !obstacle.empty()) {
            prospect.obstacles.push_back(obstacle);
            continue;
        }
        // A value that is smaller than its bar says little of the limit.
        const double factor =
            quantity.bar.parts[ErrorBar::grid] / (aim * allowed - floor_of(quantity.bar));
        refine(quantity.relative_bar() > 1 ? 4 : factor, found.convergence, found.order);
    }
    for (const auto& [name, field] : study.fields()) {
        if (!quantities.empty() || field.convergence == Convergence::converged || field.gci < goal)
            continue;
        prospect.unmet.push_back(name);
        refine(std::isnan(field.gci) ? 4 : field.gci / (aim * goal), field.convergence,
               field.order);
    }
    return prospect;
}

}  // namespace lbm
