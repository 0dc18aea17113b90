#include "host/study/refine.hpp"

#include "host/base/errors.hpp"
#include "host/output/console.hpp"
#include "host/plan/check.hpp"
#include "host/report/report.hpp"
#include "host/study/goal.hpp"
#include "host/study/study_output.hpp"

namespace lbm {
namespace {

constexpr std::size_t extra_level_limit = 6;
constexpr std::size_t replacement_limit = 3;
constexpr double longest_extra_level = 7 * 86400;  ///< s

class Refinement {
  public:
    Refinement(const Job& job, const LadderOptions& options, std::optional<Solution> start)
        : job_(job),
          ladder_(job.setup, choices_for(job), options),
          until_(options.until),
          start_(std::move(start)) {}

    Refined run() {
        if (job_.resume) study_.replaced = stored_replacements(job_.out);
        for (const Replaced& earlier : study_.replaced) ladder_.replace(earlier.level);
        replace_refused_levels();
        admit_levels();
        tell("on " + job_.machine.description + "; " + job_.machine.team);
        folder_.emplace(open_folder(job_, JobKind::study));
        folder_->require_room(study_files, 0, 0);
        for (std::size_t level = 0; level < ladder_.planned_levels(); ++level)
            require_room(*ladder_.plan(level), folder_of(level));
        while (job_.resume && !has_planned_levels() && take_finished_level()) continue;
        if (!job_.resume || !is_there(folder_of(0).path())) folder_->clear();
        folder_->mark_finished(false);

        while (goes_well() && !has_planned_levels()) run_level();
        for (const Trial& trial : goes_well() ? ladder_.trials() : std::vector<Trial>()) {
            if (goes_well()) run_trial(trial);
        }
        if (goes_well()) look_closer();
        while (goes_well() && until_ > 0 && add_level()) continue;
        const int code = conclude();
        folder_->mark_finished(ending_.status != Status::interrupted);
        return {std::move(study_), code, std::move(first_solution_)};
    }

  private:
    Folder folder_of(std::size_t level) const { return folder_->inside(level_name(level)); }
    bool goes_well() const { return ending_.status <= Status::finished; }
    bool has_planned_levels() const { return study_.levels.size() >= ladder_.planned_levels(); }

    void admit_levels() {
        warnings_.resize(study_.levels.size());
        while (warnings_.size() < ladder_.planned_levels())
            warnings_.push_back(admit(job_, *ladder_.plan(warnings_.size()), warnings_.size()));
    }

    /// Only if that mends every refusal. Otherwise the user's own grids are the ones to speak of.
    void replace_refused_levels() {
        const auto refusal = [](const Plan& plan) {
            return joined(check_plan(plan).refusals, "; ");
        };
        if (job_.force || !study_.replaced.empty() || refusal(*ladder_.plan(0)).empty() ||
            !refusal(*ladder_.plan(ladder_.planned_levels() - 1)).empty())
            return;
        Ladder finer = ladder_;
        std::vector<Replaced> replaced;
        for (std::string reason; !(reason = refusal(*finer.plan(0))).empty(); finer.replace(0)) {
            if (replaced.size() == replacement_limit) return;
            replaced.push_back({0, finer.plan(0)->setup.grid.dx, "was refused: " + reason});
        }
        ladder_ = std::move(finer);
        study_.replaced = std::move(replaced);
    }

    /// A flow that is unsteady on every grid must not cost ever finer ones.
    bool replaces(std::size_t level) {
        const Plan& plan = *ladder_.plan(level);
        if (level + 1 >= ladder_.planned_levels()) return false;
        if (ending_.status == Status::diverged) return study_.replaced.size() < replacement_limit;
        return ending_.status == Status::not_steady && level == 0 && study_.replaced.size() < 2 &&
               plan.steps > 20 * plan.settling_steps;
    }

    void replace(std::size_t level) {
        const std::string reason =
            ending_.status == Status::diverged ? "diverged" : "did not become steady";
        const Replaced failed{level, ladder_.plan(level)->setup.grid.dx, reason};
        const Ladder before = ladder_;
        try {
            ladder_.replace(level);
            admit_levels();
        } catch (const std::runtime_error& error) {
            ladder_ = before;
            study_.notes.push_back(std::string("No finer grid can take its place: ") +
                                   error.what());
            return;
        }
        tell(fmt::format("level {} {}, so a finer grid takes its place", level, reason));
        folder_of(level).clear();
        study_.replaced.push_back(failed);
        ending_ = {};
        write(Status::interrupted);
    }

    bool take_finished_level() {
        const std::size_t index = study_.levels.size();
        if (!holds_level(folder_of(index))) return false;
        study_.levels.push_back(load_level(folder_of(index), ladder_.plan(index),
                                           index == 0 ? nullptr : study_.levels.data()));
        tell(fmt::format("level {} is finished already", index));
        return true;
    }

    /// The next level on the way to `until`. False if there is none to add.
    bool add_level() {
        const std::size_t index = study_.levels.size();
        const Prospect prospect = prospect_of(study_, until_);
        obstacles_ = prospect.obstacles;
        if (prospect.refinement == 1) return false;
        if (job_.resume && holds_level(folder_of(index))) {
            ladder_.aim(index, stored_spacing(folder_of(index)));
            return take_finished_level();
        }
        try {
            if (index >= ladder_.planned_levels() + extra_level_limit)
                throw InputError(fmt::format("{} more levels did not reach it", extra_level_limit));
            ladder_.aim(index, study_.levels.back().dx() / prospect.refinement);
            const Plan& plan = *ladder_.plan(index);
            warnings_.resize(index);
            warnings_.push_back(admit(job_, plan, index));
            if (seconds_for(plan) > longest_extra_level) {
                throw InputError(fmt::format("that would take {}. To run it, name it with --dx",
                                             forecast(plan)));
            }
            require_room(plan, folder_of(index));
        } catch (const std::runtime_error& error) {
            obstacles_.push_back(replaced(error.what(), "Take fewer --levels or a smaller --ratio",
                                          "Ask for a larger --until"));
            return false;
        }
        tell(fmt::format("for an error bar of {:g} % on {}:", 100 * until_,
                         joined(prospect.unmet, ", ")));
        run_level();
        return true;
    }

    /// Far below the change that the next level should bring.
    double tolerance_for(const Plan& plan) const {
        if (plan.setup.stop.steady == 0) return 0;
        if (plan.setup.options.precision != Precision::double_) return plan.setup.stop.steady;
        const double change = study_.smallest_change();
        const double unknown = study_.levels.empty() ? 1e-8 : 1e-7;
        return std::min({plan.setup.stop.steady, until_ > 0 ? until_ / 100 : infinity,
                         std::isinf(change) ? unknown : std::max(1e-3 * change, 1e-10)});
    }

    /// Going by the last level.
    double seconds_for(const Plan& plan) const {
        const Json& last = study_.levels.back().summary;
        const auto cells = static_cast<double>(plan.setup.grid.count());
        double updates = cells * last.at("time").get<double>() / plan.dt;
        if (plan.takes_multigrid()) {  // as many sweeps on any grid
            updates = cells * last.value("cell_updates", 0.0);
            for (const double count : last.at("cells")) updates /= count;
        }
        return updates / (1e6 * last.at("mlups").get<double>() + 1);
    }

    std::string forecast(const Plan& plan) const {
        const std::string text = fmt::format(
            "{} cells, dx = {:.4g} m, dt = {:.4g} s, {} of memory",
            cells_text(plan.setup.grid.cells, plan.setup.grid.dimensions), plan.setup.grid.dx,
            plan.dt, bytes_text((plan.device_bytes() + plan.host_bytes()) * ranks::count()));
        return study_.levels.empty() ? text : text + ", about " + duration_text(seconds_for(plan));
    }

    Outcome execute_in(const Folder& folder, Run run) {
        const Plan& plan = *run.plan;
        const std::optional<Checkpoint> checkpoint =
            job_.resume ? checkpoint_in(job_, folder, plan.setup) : std::nullopt;
        if (checkpoint && checkpoint->continuing({}).dt != plan.dt) {
            throw InputError(folder.path(checkpoint_name).string() +
                             ": was written with another time step. Repeat the study's options, or "
                             "start again with --overwrite");
        }
        run.checkpoint = checkpoint ? &*checkpoint : nullptr;
        run.final_checkpoint = false;
        run.force = job_.force;
        run.probes = probe_points(ladder_.plan(0)->setup.grid, plan.setup.grid);
        return execute(std::move(run));
    }

    void run_level() {
        const std::size_t index = study_.levels.size();
        const auto plan = ladder_.plan(index);
        const Folder folder = folder_of(index);
        tell(fmt::format("level {}: {}", index, forecast(*plan)));
        const double tolerance = tolerance_for(*plan);
        Run run{
            plan,     job_.machine, folder, warnings_[index], nullptr, std::exchange(start_, {}),
            tolerance};
        run.keeps_solution =
            plan->takes_shortcuts() && (index + 1 < ladder_.planned_levels() || until_ > 0);
        Outcome outcome = execute_in(folder, std::move(run));
        ending_ = outcome.ending;
        if (!goes_well() && replaces(index)) replace(index);
        if (!goes_well()) {
            study_.notes.push_back(fmt::format("Level {} {}", index,
                                               ending_.status == Status::interrupted
                                                   ? "was interrupted. Go on with --resume"
                                                   : ending_.explanation));
        }
        if (outcome.ending.status > Status::finished) return;
        study_.levels.push_back(store_level(folder, plan, tolerance, outcome));
        start_ = std::move(outcome.solution);
        if (index == 0) first_solution_ = start_;
        write(Status::interrupted);  // until the last level is in
    }

    void run_trial(const Trial& trial) {
        if (job_.setup.measures.empty()) return;
        const Folder folder = folder_->inside("trials/" + trial.name());
        if (job_.resume && holds_level(folder)) {
            study_.trials.emplace_back(trial, load_level(folder, trial.plan, study_.levels.data()));
            return;
        }
        const std::string purpose = std::array{"between two levels", "at half the step",
                                               "with half the disturbance"}[trial.kind];
        tell(fmt::format("trial {}: {}", purpose, forecast(*trial.plan)));
        require_room(*trial.plan, folder);
        const double tolerance = study_.levels.back().tolerance;
        Run run{trial.plan, job_.machine, folder, {}, nullptr, first_solution_, tolerance};
        run.is_known_stable = true;
        const Outcome outcome = execute_in(folder, std::move(run));
        if (outcome.ending.status <= Status::finished) {
            study_.trials.emplace_back(trial, store_level(folder, trial.plan, tolerance, outcome));
        } else if (outcome.ending.status == Status::interrupted) {
            ending_ = outcome.ending;
            study_.notes.push_back("The trial " + purpose +
                                   " was interrupted. Go on with --resume");
        } else {
            study_.notes.push_back(fmt::format("The error bars lack the trial {}, as it {}",
                                               purpose, outcome.ending.explanation));
        }
    }

    /// Coarse grids can make a finite value look infinite, and one more fine grid tells them apart.
    void look_closer() {
        const std::set<std::string> known = study_.infinite_by_contact();
        const auto is_settled = [&](const Estimate& quantity) {
            return quantity.has_bar() || known.contains(quantity.name);
        };
        if (std::ranges::all_of(study_.quantities(), is_settled)) return;
        if (const auto trial = ladder_.trial_after(study_.levels.size() - 2)) run_trial(*trial);
    }

    void write(Status status) {
        study_.status = status;
        write_study(study_, *folder_, job_.setup.title);
    }

    int conclude() {
        Strings notes = ladder_.notes();
        for (const auto& [level, dx, reason] : study_.replaced) {
            notes.push_back(fmt::format(
                "A finer grid is level {}, as the one with dx = {:.4g} m {}", level, dx, reason));
        }
        study_.notes.insert(study_.notes.begin(), notes.begin(), notes.end());
        std::vector<double> values;
        for (const Measure& measure : job_.setup.measures) {
            if (!goes_well()) break;
            values.push_back(study_.levels.back().value(measure.name));
            if (!meets_expectation(measure, values.back())) {
                study_.notes.push_back(
                    fmt::format("{} misses its expected {:.7g} ± {:.2g} on the finest level.",
                                measure.name, measure.expect, measure.within));
            }
        }
        for (const Estimate& quantity : study_.quantities()) {
            if (!std::isinf(quantity.bar.total())) continue;
            study_.notes.push_back(
                quantity.name +
                " tends to no limit on these grids, so it has no error bar. It is "
                "infinite if a wall's speed or temperature jumps at a corner. Otherwise the grids "
                "are too coarse.");
        }
        if (!obstacles_.empty()) {
            study_.notes.push_back(fmt::format("The error bar of {} is still above {:g} %: {}",
                                               joined(prospect_of(study_, until_).unmet, ", "),
                                               100 * until_, joined(obstacles_, "; ")));
        }
        if (!study_.levels.empty()) {
            for (const std::string warning : study_.levels.back().summary.at("warnings"))
                study_.notes.push_back("On the finest level: " + warning);
        }
        write(goes_well() ? Status::finished : ending_.status);
        for (const std::string& note : study_.notes) {
            if (!note.starts_with("On the finest")) warn(note);
        }
        const int code = exit_code_of(ending_, job_.setup, values);
        return code == exit_done && !obstacles_.empty() ? exit_missed : code;
    }

    const Job& job_;
    Ladder ladder_;
    double until_;
    std::optional<Solution> start_;  ///< of the next level
    std::optional<Solution> first_solution_;
    std::vector<Strings> warnings_;  ///< per level
    std::optional<Folder> folder_;
    Study study_;
    Ending ending_;
    Strings obstacles_;  ///< to `until`
};

}  // namespace

Refined run_study(const Job& job, const LadderOptions& options, std::optional<Solution> start) {
    return Refinement(job, options, std::move(start)).run();
}

int refine(const Job& job, const LadderOptions& options) {
    const Refined done = run_study(job, options);
    print(job.prints_json ? json_text(study_json(done.study))
                          : job.setup.title + "\n" + study_text(done.study));
    tell("results are in " + job.out.string());
    return done.exit_code;
}

}  // namespace lbm
