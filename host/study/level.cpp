#include "host/study/level.hpp"

#include "host/base/errors.hpp"

namespace lbm {
namespace {

constexpr const char* state_name = "level.json";

[[noreturn]] void damaged(const Folder& level) {
    throw InputError(
        fmt::format("{}: its {} or summary.json is damaged. Remove this folder, or start again "
                    "with --overwrite",
                    level.path().string(), state_name));
}

Json read_json(const Folder& level, const std::string& name) {
    Json json = parse_stored(read_text(level.path(name), 1 << 30));
    if (!json.is_object()) damaged(level);
    return json;
}

Json identity_of(const Plan& plan) {
    const Stop& stop = plan.setup.stop;
    return {{"dt", plan.dt},
            {"steps", stop.wants_steady() ? 0 : plan.steps},
            {"steady", stop.steady},
            {"max_change", stop.max_change},
            {"bytes_per_value", plan.setup.options.bytes_per_slot()}};
}

/// Whether a level from the disk has all that a study reads, and the probes of the first one.
bool is_whole(const Level& level, const Level& first) {
    const Json& summary = level.summary;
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
           level.probes.contains("scale") && std::ranges::equal(level.probes, first.probes, alike);
}

std::map<std::string, std::vector<double>> probes_of(const Options& options,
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

}  // namespace

double Level::distance() const {
    const auto stated = "/steady/distance"_json_pointer;
    if (!summary.contains(stated) || !is_within(summary[stated], 1)) return tolerance;
    // Where round-off stopped the run, that is a part of its own.
    return std::min(tolerance, summary[stated].get<double>());
}

std::vector<Point> probe_points(const Grid& coarsest, const Grid& grid) {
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

Level store_level(const Folder& folder, const std::shared_ptr<const Plan>& plan, double tolerance,
                  const Outcome& outcome) {
    Level level{plan, Json::parse(outcome.summary), tolerance,
                probes_of(plan->setup.options, outcome.probed)};
    level.has_sharp_edge = outcome.has_sharp_edge;
    for (const Measure& measure : plan->setup.measures) {
        if (measure.kind == Measure::heat_flow && outcome.jumps[measure.subject] != 0)
            level.jumps[measure.name] = outcome.jumps[measure.subject];
    }
    const Json state{{"format", 1},
                     {"case", physical_identity(plan->setup)},
                     {"run", identity_of(*plan)},
                     {"tuning", json_of(plan->tuning)},
                     {"tolerance", tolerance},
                     {"probes", level.probes},
                     {"jumps", level.jumps},
                     {"has_sharp_edge", level.has_sharp_edge}};
    folder.write(state_name, state.dump());
    folder.clear([](const std::string& name) { return name != checkpoint_name; });
    return level;
}

bool holds_level(const Folder& folder) {
    return is_there(folder.path(state_name));
}

double stored_spacing(const Folder& folder) {
    const Json dx = read_json(folder, "summary.json").value("dx", Json());
    if (!is_within(dx, 1e100) || dx.get<double>() == 0) damaged(folder);
    return dx;
}

Level load_level(const Folder& folder, const std::shared_ptr<const Plan>& plan,
                 const Level* first) {
    try {
        const Json state = read_json(folder, state_name);
        if (state.at("format") != 1)
            throw InputError(folder.path(state_name).string() +
                             ": has a newer format. Upgrade lbm-gpu");
        if (!tuning_in(state)) damaged(folder);
        std::string key = first_difference(state.at("case"), plan->setup);
        if (key.empty() && state.at("run") != identity_of(*plan)) key = "stop";
        if (!key.empty()) {
            throw InputError(
                fmt::format("{}: this, the time step or the precision has changed since {} was "
                            "finished. Undo the change, or start again with --overwrite",
                            plan->setup.document.where(key), folder.path().string()));
        }
        Level level{plan, read_json(folder, "summary.json"), state.at("tolerance"), {}};
        for (const auto& entry : state.at("probes").items())
            level.probes[entry.key()] = numbers_in(entry.value());
        level.has_sharp_edge = state.value("has_sharp_edge", false);
        level.jumps = state.value("jumps", level.jumps);
        if (!is_whole(level, first != nullptr ? *first : level)) damaged(folder);
        return level;
    } catch (const Json::exception&) {
        damaged(folder);
    }
}

Choices choices_for(const Job& job) {
    const Path level = job.out / level_name(0);
    Choices choices = job.choices;
    if (job.resume && is_there(level / state_name)) {
        // If it is damaged, that is said when the level is taken.
        const Json state = parse_stored(read_text(level / state_name, 1 << 30));
        const auto dt = "/run/dt"_json_pointer;
        if (!state.is_object() || !state.contains(dt) || !is_within(state[dt], 1e100))
            return choices;
        choices.dt = state[dt];
        choices.tuning = tuning_in(state);
    } else if (job.resume && is_there(level / checkpoint_name)) {
        const Choices stored = Checkpoint(level / checkpoint_name).continuing({});
        choices.dt = stored.dt;
        choices.tuning = stored.tuning;
    }
    return choices;
}

}  // namespace lbm
