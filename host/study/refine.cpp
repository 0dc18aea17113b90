#include "host/study/refine.hpp"

#include "host/base/errors.hpp"
#include "host/output/console.hpp"
#include "host/report/report.hpp"
#include "host/study/study.hpp"

namespace lbm {
namespace {

constexpr const char* state_name = "level.json";
constexpr std::size_t extra_level_limit = 6;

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

/// A study that goes on keeps the time step and the tuning that its first level was given.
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

class Refinement {
  public:
    Refinement(const Job& job, const LadderOptions& options, double until)
        : job_(job), ladder_(job.setup, choices_for(job), options), until_(until) {}

    int run() {
        for (std::size_t level = 0; level < ladder_.planned_levels(); ++level)
            warnings_.push_back(admit(job_, *ladder_.plan(level), level));
        study_.notes = ladder_.notes();
        tell("on " + job_.machine.description + "; " + job_.machine.team);
        folder_.emplace(open_folder(job_, true));
        folder_->require_room({"study.json", "study.csv", "report.html"}, 0, 0);
        for (std::size_t level = 0; level < ladder_.planned_levels(); ++level)
            require_room(*ladder_.plan(level), folder_of(level));
        while (job_.resume && wants_more() && take_finished_level()) continue;
        if (!job_.resume || !is_there(folder_of(0).path())) folder_->clear();
        folder_->mark_finished(false);
        while (ending_.status <= Status::finished && wants_more()) run_level();
        const int code = conclude();
        folder_->mark_finished(ending_.status != Status::interrupted);
        return code;
    }

  private:
    Folder folder_of(std::size_t level) const { return folder_->inside(level_name(level)); }

    /// The quantities, or without any the fields, that are not yet within `until`.
    Strings unmet() const {
        Strings names;
        for (const auto& [name, analysis] : study_.quantities()) {
            if (analysis.convergence != Convergence::converged && !(analysis.gci() < until_))
                names.push_back(name);
        }
        for (const auto& [name, field] : study_.fields()) {
            if (job_.setup.measures.empty() && field.convergence != Convergence::converged &&
                !(field.gci < until_))
                names.push_back(name);
        }
        return names;
    }

    bool wants_more() {
        const std::size_t level = study_.levels.size();
        if (level < ladder_.planned_levels()) return true;
        if (until_ == 0 || unmet().empty() || !obstacle_.empty()) return false;
        obstacle_ = obstacle_to(level);
        return obstacle_.empty();
    }

    std::string obstacle_to(std::size_t level) {
        if (level >= ladder_.planned_levels() + extra_level_limit)
            return fmt::format("{} more levels did not reach it", extra_level_limit);
        for (const auto& [name, analysis] : study_.quantities()) {
            if (analysis.convergence == Convergence::divergent && analysis.settled &&
                std::isnan(analysis.previous_order)) {
                return name + " diverges on the last four levels";
            }
            // An error measure, say, tends to zero, and its bar never becomes small beside it.
            if (level > 3 && analysis.gci() > 1 &&
                std::fabs(analysis.extrapolated) < 0.2 * std::fabs(analysis.finest) &&
                unmet().size() == 1) {
                return name + " tends to zero, so no relative bound can be met";
            }
        }
        try {
            if (warnings_.size() == level)
                warnings_.push_back(admit(job_, *ladder_.plan(level), level));
            return "";
        } catch (const std::runtime_error& error) {
            return error.what();
        }
    }

    static Json identity_of(const Plan& plan) {
        const Stop& stop = plan.setup.stop;
        return {{"dt", plan.dt},
                {"steps", stop.wants_steady() ? 0 : plan.steps},
                {"steady", stop.steady},
                {"max_change", stop.max_change},
                {"bytes_per_value", plan.setup.options.bytes_per_value()}};
    }

    bool take_finished_level() {
        const std::size_t index = study_.levels.size();
        const Plan& plan = *ladder_.plan(index);
        const Folder folder = folder_of(index);
        if (!is_there(folder.path(state_name))) return false;
        try {
            const Json state = read_json(folder, state_name);
            if (state.at("format") != 1)
                throw InputError(folder.path(state_name).string() +
                                 ": has a newer format. Upgrade lbm-gpu");
            if (!tuning_in(state)) damaged(folder);
            std::string key = first_difference(state.at("case"), plan.setup);
            if (key.empty() && state.at("run") != identity_of(plan)) key = "stop";
            if (!key.empty()) {
                throw InputError(
                    fmt::format("{}: this, the time step or the precision has changed since {} was "
                                "finished. Undo the change, or start again with --overwrite",
                                plan.setup.document.where(key), folder.path().string()));
            }
            Level level{read_json(folder, "summary.json"), state.at("tolerance"), {}};
            for (const auto& entry : state.at("probes").items())
                level.probes[entry.key()] = numbers_in(entry.value());
            if (!level.is_whole(index == 0 ? level : study_.levels[0])) damaged(folder);
            study_.levels.push_back(std::move(level));
        } catch (const Json::exception&) {
            damaged(folder);
        }
        tell(fmt::format("level {} is finished already", index));
        return true;
    }

    /// Far below the change that the next level should bring.
    double tolerance_for(const Plan& plan) const {
        if (plan.setup.stop.steady == 0) return 0;
        if (plan.setup.options.precision == Precision::single) return plan.setup.stop.steady;
        const double change = study_.smallest_change();
        const double unknown = study_.levels.empty() ? 1e-8 : 1e-7;
        return std::min(plan.setup.stop.steady,
                        std::isinf(change) ? unknown : std::max(1e-3 * change, 1e-10));
    }

    std::string forecast(const Plan& plan) const {
        std::string text = fmt::format(
            "level {}: {} cells, dx = {:.4g} m, dt = {:.4g} s, {} of memory", study_.levels.size(),
            cells_text(plan.setup.grid.cells, plan.setup.grid.dimensions), plan.setup.grid.dx,
            plan.dt, bytes_text((plan.device_bytes() + plan.host_bytes()) * ranks::count()));
        if (study_.levels.empty()) return text;
        const Json& last = study_.levels.back().summary;
        const auto cells = static_cast<double>(plan.setup.grid.count());
        double updates = cells * last.at("time").get<double>() / plan.dt;
        if (plan.takes_multigrid()) {  // as many sweeps on any grid
            updates = cells * last.value("cell_updates", 0.0);
            for (const double count : last.at("cells")) updates /= count;
        }
        return text + ", about " +
               duration_text(updates / (1e6 * last.at("mlups").get<double>() + 1));
    }

    void run_level() {
        const std::size_t index = study_.levels.size();
        const auto plan = ladder_.plan(index);
        const Folder folder = folder_of(index);
        tell(forecast(*plan));
        const std::optional<Checkpoint> checkpoint =
            job_.resume ? checkpoint_in(job_, folder, plan->setup) : std::nullopt;
        if (checkpoint && checkpoint->continuing({}).dt != plan->dt) {
            throw InputError(folder.path(checkpoint_name).string() +
                             ": was written with another time step. Repeat the study's options, or "
                             "start again with --overwrite");
        }
        const double tolerance = tolerance_for(*plan);
        Outcome outcome = execute(
            {plan, job_.machine, folder, warnings_[index], checkpoint ? &*checkpoint : nullptr,
             std::exchange(coarse_, std::nullopt), tolerance, false, job_.force,
             plan->takes_shortcuts() && (index + 1 < ladder_.planned_levels() || until_ > 0),
             Study::probe_points(ladder_.plan(0)->setup.grid, plan->setup.grid)});
        ending_ = outcome.ending;
        if (ending_.status > Status::finished) {
            study_.notes.push_back(fmt::format("Level {} {}", index,
                                               ending_.status == Status::interrupted
                                                   ? "was interrupted. Go on with --resume"
                                                   : ending_.explanation));
            return;
        }
        Level level{read_json(folder, "summary.json"), tolerance,
                    Study::probes_of(plan->setup.options, outcome.probed)};
        const Json state{{"format", 1},
                         {"case", physical_identity(plan->setup)},
                         {"run", identity_of(*plan)},
                         {"tuning", json_of(plan->tuning)},
                         {"tolerance", tolerance},
                         {"probes", level.probes}};
        folder.write(state_name, state.dump());
        folder.clear([](const std::string& name) { return name != checkpoint_name; });
        study_.levels.push_back(std::move(level));
        coarse_ = std::move(outcome.solution);
        study_.status = Status::interrupted;  // until the last level is in
        study_.write(*folder_, job_.setup.title);
    }

    int conclude() {
        const bool complete = ending_.status <= Status::finished;
        study_.status = complete ? Status::finished : ending_.status;
        std::vector<double> values;
        for (const Measure& measure : job_.setup.measures) {
            if (!complete) break;
            values.push_back(study_.levels.back().value(measure.name));
            if (!meets_expectation(measure, values.back())) {
                study_.notes.push_back(
                    fmt::format("{} misses its expected {:.7g} ± {:.2g} on the finest level.",
                                measure.name, measure.expect, measure.within));
            }
        }
        if (!obstacle_.empty()) {
            study_.notes.push_back(fmt::format("The GCI of {} is still above {:g} %: {}",
                                               joined(unmet(), ", "), 100 * until_, obstacle_));
        }
        if (!study_.levels.empty()) {
            for (const std::string warning : study_.levels.back().summary.at("warnings"))
                study_.notes.push_back("On the finest level: " + warning);
        }
        study_.write(*folder_, job_.setup.title);
        std::string text = job_.setup.title + "\n";
        if (!study_.levels.empty()) text += aligned(study_.level_rows());
        for (const auto& rows : {study_.quantity_rows(), study_.field_rows()})
            text += rows.size() > 1 ? "\n" + aligned(rows) : "";
        print(text);
        for (const std::string& note : study_.notes) {
            if (!note.starts_with("On the finest")) warn(note);
        }
        tell("results are in " + folder_->path().string());
        const int code = exit_code_of(ending_, job_.setup, values);
        return code == exit_done && !obstacle_.empty() ? exit_missed : code;
    }

    const Job& job_;
    Ladder ladder_;
    double until_;
    std::vector<Strings> warnings_;  ///< per level
    std::optional<Folder> folder_;
    Study study_;
    std::optional<Solution> coarse_;
    Ending ending_;
    std::string obstacle_;  ///< to `until`
};

}  // namespace

int refine(const Job& job, const LadderOptions& options, double until) {
    return Refinement(job, options, until).run();
}

}  // namespace lbm
