#include "host/study/study.hpp"

#include "host/study/sensitivity.hpp"

namespace lbm {
namespace {

/// Times the plan's estimate. No measurement of the exact problems moved by more.
constexpr double round_off_margin = 3;

/// The relative size of what the grid does not cause: round-off, and the transient that is left.
double noise_of(const Level& level) {
    return std::max({1e-12, level.plan->round_off(), 2 * level.tolerance});
}

/// By a quarter over the finest three levels, and without slowing. The trials' closer grids would
/// only blur that with their noise.
bool grows_without_limit(const std::vector<GridValue>& levels) {
    const std::vector<GridValue> finest(levels.end() - 3, levels.end());
    return finest[2].value / finest[0].value > 1.25 && std::isinf(grid_error(finest, 0));
}

double root_mean_square(const std::vector<double>& a, const std::function<double(std::size_t)>& b) {
    Spread squares;
    for (std::size_t k = 0; k < a.size(); ++k) {
        if (std::isfinite(a[k] - b(k))) squares.add(square(a[k] - b(k)));
    }
    return std::sqrt(squares.mean());
}

FieldOrder differences_of(const std::vector<Level>& levels, const std::string& name) {
    FieldOrder field;
    for (std::size_t n = 1; n < levels.size(); ++n) {
        const std::vector<double>& before = levels[n - 1].probes.at(name);
        field.differences.push_back(root_mean_square(levels[n].probes.at(name),
                                                     [&](std::size_t k) { return before.at(k); }));
    }
    const std::vector<double>& finest = levels.back().probes.at(name);
    Spread values;
    for (const double value : finest) {
        if (std::isfinite(value) && name != "velocity") values.add(value);
    }
    field.size = root_mean_square(finest, [&](std::size_t) { return values.mean(); });
    // A field that is uniform in theory is measured against its level, or against rho u^2.
    if (name == "temperature") field.size = std::max(field.size, 1e-6 * values.largest());
    if (name == "pressure") field.size = std::max(field.size, levels.back().probes.at("scale")[0]);
    return field;
}

}  // namespace

std::set<std::string> Study::infinite_by_contact() const {
    std::set<std::string> names;
    const Level& finest = levels.back();
    for (const auto& [name, jump] : finest.jumps) {
        // Temperatures that only differ with the distance come closer on each grid.
        const auto stays = [&, &name = name, jump = jump](const Level& level) {
            const auto found = level.jumps.find(name);
            return found != level.jumps.end() && jump / found->second > 0.8;
        };
        if (std::fabs(jump) > 0.01 * finest.plan->scales.temperature_span &&
            std::ranges::all_of(std::span(levels).last(3), stays))
            names.insert(name);
    }
    const std::vector<Measure>& measures = finest.plan->setup.measures;
    for (const int k : finest.plan->setup.measure_order) {
        const Measure& measure = measures[k];
        int infinite = 0;  // two may cancel
        for (int j = 0; j < std::ssize(measures); ++j) {
            const bool uses = measure.kind == Measure::formula
                                  ? measure.of.uses(j)
                                  : measure.kind == Measure::time_mean && measure.subject == j;
            infinite += uses && names.contains(measures[j].name) ? 1 : 0;
        }
        if (infinite == 1) names.insert(measure.name);
    }
    return names;
}

ShownUnit Study::unit_of(const std::string& measurement) const {
    const std::vector<Measure>& measures = levels.back().plan->setup.measures;
    const auto found = std::ranges::find(measures, measurement, &Measure::name);
    return found != measures.end() ? found->unit : ShownUnit{};
}

std::vector<Estimate> Study::quantities() const {
    std::vector<Estimate> all;
    if (levels.size() < 3) return all;
    const Level& finest = levels.back();
    const std::map<std::string, double> moves = sensitivities(finest);
    const std::set<std::string> infinite = infinite_by_contact();
    std::map<std::string, double> sampled = sampling_errors(finest);
    std::map<std::string, double> sampled_before = sampling_errors(levels[levels.size() - 2]);
    for (const auto& entry : finest.summary.at("measurements").items()) {
        Estimate& found = all.emplace_back(Estimate{entry.key(), {}, {}});
        const std::string& name = found.name;
        found.unit = unit_of(name);
        auto& parts = found.bar.parts;
        for (const Level& level : levels) found.grids.push_back({level.dx(), level.value(name)});
        const double size = moves.contains(name) ? moves.at(name) : std::fabs(finest.value(name));
        parts[ErrorBar::steady] = 2 * finest.distance() * size;
        parts[ErrorBar::round_off] = round_off_margin * finest.plan->round_off() * size +
                                     1e-15 * std::fabs(finest.value(name));
        parts[ErrorBar::sampling] = sampled[name];
        const double noise = std::max(1e-12 * size, found.bar.total() + sampled_before[name]);
        found.analysis = analyse(found.grids, noise);
        const bool runs_away = grows_without_limit(found.grids);

        for (const auto& [trial, run] : trials) {
            const double change = std::fabs(run.value(name) - levels[trial.level].value(name));
            if (trial.kind == Trial::between) found.grids.push_back({run.dx(), run.value(name)});
            // Halving a cause takes away half of its effect or more.
            const double effect = 1.25 * 2 * change;
            if (trial.kind == Trial::half_step) parts[ErrorBar::time_step] = effect;
            if (trial.kind == Trial::half_disturbance) parts[ErrorBar::disturbance] = effect;
        }
        std::erase_if(found.grids, [](const GridValue& grid) { return std::isnan(grid.value); });
        parts[ErrorBar::grid] = found.grids.size() < 3 ? undefined : grid_error(found.grids, noise);
        if (finest.has_sharp_edge && found.has_bar())
            parts[ErrorBar::grid] = grid_error_at_edge(found.grids, noise);
        Convergence& convergence = found.analysis.convergence;
        if (infinite.contains(name) || (runs_away && convergence != Convergence::converged))
            parts[ErrorBar::grid] = infinity;
        // The trials have shown what three levels could not.
        if (std::isinf(parts[ErrorBar::grid])) convergence = Convergence::divergent;
        if (found.has_bar() && convergence == Convergence::divergent)
            convergence = Convergence::oscillatory;
    }
    return all;
}

std::map<std::string, FieldOrder> Study::fields() const {
    std::map<std::string, FieldOrder> all;
    if (levels.size() < 3) return all;
    const auto last = levels.rbegin();
    for (const auto& entry : last->probes) {
        if (entry.first == "scale") continue;
        FieldOrder field = differences_of(levels, entry.first);
        const double fine = field.differences.rbegin()[0];
        const double coarse = field.differences.rbegin()[1];
        // A uniform pressure has no size of its own, and takes its round-off from the flow.
        const double floor =
            entry.first == "pressure"
                ? round_off_margin * last->plan->round_off() * scales_of(*last)[pressure]
                : 0;
        const Analysis found =
            analyse({{last[0].dx(), 0}, {last[1].dx(), fine}, {last[2].dx(), fine + coarse}},
                    std::max(noise_of(last[0]), noise_of(last[1])) * field.size + floor);
        field.order = found.order;
        field.convergence = found.convergence;
        field.gci = found.band == 0 ? 0 : found.band / field.size;
        all.emplace(entry.first, field);
    }
    return all;
}

double Study::smallest_change() const {
    if (levels.size() < 2) return infinity;
    const Level& fine = levels.back();
    const Level& coarse = levels[levels.size() - 2];
    double smallest = infinity;
    const auto consider = [&](double change) {
        if (change > noise_of(fine) + noise_of(coarse)) smallest = std::min(smallest, change);
    };
    for (const auto& entry : fine.summary.at("measurements").items())
        consider(std::fabs(coarse.value(entry.key()) / fine.value(entry.key()) - 1));
    for (const auto& entry : fine.probes) {
        if (entry.first == "scale") continue;
        const FieldOrder field = differences_of(levels, entry.first);
        consider(field.differences.back() / field.size);
    }
    return smallest;
}

}  // namespace lbm
