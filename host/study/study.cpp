#include "host/study/study.hpp"

namespace lbm {
namespace {

/// The relative size of what the grid does not cause: round-off, and the transient that is left.
double noise_of(const Level& level) {
    return std::max(level.summary.at("precision") == "single" ? 1e-5 : 1e-12, 2 * level.tolerance);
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

bool Level::is_whole(const Level& first) const {
    const auto all = [&](const char* key, Json::value_t kind, const auto& fits) {
        return summary.contains(key) && summary[key].type() == kind &&
               std::ranges::all_of(summary[key], fits);
    };
    const auto is_size = [&](const char* key) {
        return summary.contains(key) && is_within(summary[key], infinity);
    };
    const auto alike = [](const auto& a, const auto& b) {
        return a.first == b.first && a.second.size() == b.second.size() && !a.second.empty();
    };
    return std::ranges::all_of(std::array{"dx", "dt", "steps", "time", "wall_seconds", "mlups"},
                               is_size) &&
           summary.contains("precision") &&
           all("cells", Json::value_t::array, std::mem_fn(&Json::is_number)) &&
           all("warnings", Json::value_t::array, std::mem_fn(&Json::is_string)) &&
           all("measurements", Json::value_t::object, std::mem_fn(&Json::is_number)) &&
           probes.contains("scale") && std::ranges::equal(probes, first.probes, alike);
}

std::vector<Point> Study::probe_points(const Grid& coarsest, const Grid& grid) {
    const std::int64_t most = std::array{2000, 64, 16}[coarsest.dimensions - 1];
    Box lattice = coarsest.box();
    for (std::int64_t& count : lattice.end) count = std::min(count, most);
    std::vector<Point> points;
    lattice.for_each([&](Index3 cell) {
        for (int axis = 0; axis < 3; ++axis)
            cell[axis] = (2 * cell[axis] + 1) * coarsest.cells[axis] / (2 * lattice.end[axis]);
        Point& p = points.emplace_back(coarsest.centre(cell));
        // A side that is given in cells shrinks with them.
        for (int axis = 0; axis < coarsest.dimensions; ++axis) {
            p[axis] = grid.origin[axis] +
                      (p[axis] - coarsest.origin[axis]) * (grid.size[axis] / coarsest.size[axis]);
        }
    });
    return points;
}

std::map<std::string, std::vector<double>> Study::probes_of(const Options& options,
                                                            const std::vector<Variables>& probed) {
    std::map<std::string, std::vector<double>> probes;
    const std::array names{"velocity", "velocity", "velocity", "pressure", "temperature", "phase"};
    double dynamic_pressure = 0;
    for (const Variables& sampled : probed) {
        for (int field = 0; field < field_count; ++field) {
            if (!options.has(field)) continue;
            probes[names[field]].push_back(sampled[first_field + field]);
            if (field <= uz)
                dynamic_pressure =
                    std::fmax(dynamic_pressure,
                              sampled[density_variable] * square(sampled[first_field + field]));
        }
    }
    probes["scale"] = {0.01 * dynamic_pressure};
    return probes;
}

std::vector<std::pair<std::string, Analysis>> Study::quantities() const {
    std::vector<std::pair<std::string, Analysis>> all;
    if (levels.size() < 3) return all;
    for (const auto& entry : levels.back().summary.at("measurements").items()) {
        std::vector<GridValue> grids;
        for (const Level& level : levels) grids.push_back({level.dx(), level.value(entry.key())});
        double size = std::fabs(grids.back().value);
        // A temperature is settled against the differences in the case, not against absolute zero.
        const auto warmth = levels.back().probes.find("temperature");
        if (warmth != levels.back().probes.end()) {
            Spread range;
            for (const double value : warmth->second) range.add(value);
            if (size >= range.low - range.width() && size <= range.high + range.width())
                size = std::min(size, range.width());
        }
        const double round_off =
            noise_of({levels.back().summary, 0, {}}) * std::fabs(grids.back().value);
        all.emplace_back(entry.key(),
                         analyse(grids, std::max(noise_of(levels.back()) * size, round_off)));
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
        const Analysis found =
            analyse({{last[0].dx(), 0}, {last[1].dx(), fine}, {last[2].dx(), fine + coarse}},
                    std::max(noise_of(last[0]), noise_of(last[1])) * field.size);
        field.order = found.order;
        field.convergence = found.convergence;
        field.gci = found.error_bar == 0 ? 0 : found.error_bar / field.size;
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
