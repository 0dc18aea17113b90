#include "host/study/sweep.hpp"

#include "host/base/errors.hpp"
#include "host/output/console.hpp"
#include "host/plan/check.hpp"
#include "host/study/refine.hpp"
#include "host/study/variations.hpp"

namespace lbm {
namespace {

Json stored_json(const Path& file) {
    const Json found = is_there(file) ? parse_stored(read_text(file, 1 << 30)) : Json();
    return found.is_object() ? found : Json::object();
}

/// Whether the fields of one case can start another.
bool fills_same_space(const Case& a, const Case& b) {
    return a.options.model == b.options.model && a.grid.dimensions == b.grid.dimensions &&
           a.grid.origin == b.grid.origin && a.grid.size == b.grid.size &&
           a.grid.periodic == b.grid.periodic;
}

/// A refusal is worse than a divergence, and that than a miss.
int worse_code(int a, int b) {
    return a == exit_done || b == exit_done ? std::max(a, b) : std::min(a, b);
}

class Sweeper {
  public:
    Sweeper(const Job& job, const Strings& arguments, const std::optional<LadderOptions>& ladder)
        : job_(job),
          ladder_(ladder),
          variations_(read_variations(arguments, job.setup)),
          sweep_{job.setup.title, ladder.has_value(), {}} {
        for (const Variation& variation : variations_) sweep_.units[variation.key] = variation.unit;
        for (const std::vector<std::size_t>& picks : combinations(variations_)) {
            SweepRun& run = sweep_.runs.emplace_back();
            for (std::size_t k = 0; k < picks.size(); ++k) {
                const Variation& variation = variations_[k];
                run.settings.push_back(variation.key + "=" + variation.texts[picks[k]]);
                run.values[variation.key] = variation.values[picks[k]];
            }
        }
    }

    int run() {
        if (ladder_) Ladder(job_.setup, job_.choices, *ladder_);  // refuses bad options
        read_cases();
        const Folder folder = open_folder(job_, JobKind::sweep);
        folder.require_room(sweep_files, 0, 0);
        const Json earlier = job_.resume ? stored_json(folder.path("sweep.json")) : Json::object();
        if (!earlier.contains("runs")) folder.clear();
        name_folders(earlier.value("runs", Json::array()));
        folder.mark_finished(false);
        sweep_.write(folder);

        int started = 0;
        for (const std::size_t index : nearest_first(variations_)) {
            SweepRun& run = sweep_.runs[index];
            tell(fmt::format("run {} of {}: {}", ++started, sweep_.runs.size(),
                             joined(run.settings, ", ")));
            if (run.status == "waiting") attempt(run, folder.inside(run.folder));
            sweep_.write(folder);
            if (code_ > exit_signal) break;
        }
        folder.mark_finished(code_ < exit_signal);
        print(job_.prints_json ? json_text(sweep_.json()) : sweep_.text());
        if (code_ > exit_signal) complain("interrupted. Go on with --resume");
        tell("results are in " + folder.path().string());
        return code_;
    }

  private:
    Case case_of(const SweepRun& run) const {
        Document document = job_.setup.document;
        for (const std::string& setting : run.settings) document = document.with(setting);
        return read_case(document);
    }

    void fail(SweepRun& run, const char* status, const std::string& message, int code) {
        run.status = status;
        run.message = message;
        code_ = worse_code(code_, code);
    }

    /// A mistake is told at once, and not when its run comes.
    void read_cases() {
        for (SweepRun& run : sweep_.runs) {
            try {
                case_of(run);
            } catch (const InputError& error) {
                fail(run, "refused", replaced(error.what(), "--set", "--vary"), exit_input);
            }
        }
        if (std::ranges::count(sweep_.runs, "waiting", &SweepRun::status) == 0)
            throw InputError(sweep_.runs[0].message);
        for (const SweepRun& run : sweep_.runs) {
            if (!run.message.empty()) warn(joined(run.settings, ", ") + ": " + run.message);
        }
    }

    /// A run keeps its folder when a resumed sweep has more values.
    void name_folders(const Json& earlier) {
        std::map<Json, int> numbers;
        int next = 0;
        for (const Json& run : earlier) {
            const Json name = run.is_object() ? run.value("folder", Json()) : Json();
            if (!name.is_string() || !name.get<std::string>().starts_with("run-")) continue;
            const auto number = parse_count(name.get<std::string>().substr(4), 1 << 30);
            if (!number) continue;
            numbers[run.value("settings", Json())] = *number;
            next = std::max(next, *number + 1);
        }
        for (SweepRun& run : sweep_.runs) {
            const auto known = numbers.find(Json(run.settings));
            run.folder = fmt::format("run-{}", known != numbers.end() ? known->second : next++);
        }
    }

    void attempt(SweepRun& run, const Folder& folder) {
        Job job = job_;
        job.setup = case_of(run);
        job.out = job_.out / run.folder;
        job.folder = folder;
        job.resume = job_.resume && is_there(job.out);
        job.keeps_solution = true;
        for (const Measure& measure : job.setup.measures) {
            sweep_.units[measure.name] = measure.unit;
            if (!measure.si_unit.empty()) sweep_.si_units[measure.name] = measure.si_unit;
        }
        try {
            const int code = ladder_ ? run_as_study(run, job) : run_once(run, job);
            code_ = code > exit_signal ? code : worse_code(code_, code);
            if (run.message.empty()) return;
        } catch (const InputError& error) {
            // A formula may fail on one rank alone, and then they cannot go on together.
            if (ranks::count() > 1 && !is_refused(job)) throw;
            fail(run, "refused", error.what(), exit_input);
        } catch (const MachineError& error) {
            if (ranks::count() > 1) throw;
            fail(run, "failed", error.what(), exit_machine);
        }
        warn(joined(run.settings, ", ") + ": " + run.message);
    }

    static bool is_refused(const Job& job) {
        return !job.force && !check_plan(Plan(job.setup, job.choices)).refusals.empty();
    }

    std::optional<Solution> start_for(const Case& setup) const {
        const bool serves = nearest_ && fills_same_space(nearest_->plan->setup, setup);
        return serves ? nearest_ : std::nullopt;
    }

    int run_once(SweepRun& run, const Job& job) {
        Json summary = job.resume ? stored_json(job.out / "summary.json") : Json::object();
        const Json status = summary.value("status", Json());
        const bool kept =
            (status == "steady" || status == "finished") &&
            summary.value("case", Json()) == job.setup.document.root() &&
            summary.value("precision", Json()) == precision_name(job.choices.precision) &&
            summary.value("measurements", Json()).is_object() &&
            std::ranges::all_of(summary["measurements"], std::mem_fn(&Json::is_number));
        Ending ending;
        if (kept) {
            tell("it is finished already");
        } else {
            Outcome outcome = run_case(job, start_for(job.setup)).outcome;
            ending = outcome.ending;
            if (outcome.solution) nearest_ = std::move(outcome.solution);
            summary = Json::parse(outcome.summary);
        }
        run.status = summary.at("status");
        if (!ending.explanation.empty()) run.message = "the run " + ending.explanation;
        if (ending.status <= Status::finished) run.measurements = summary.at("measurements");
        std::vector<double> values;
        for (const Measure& measure : job.setup.measures)
            values.push_back(run.measurements.value(measure.name, undefined));
        const int code = exit_code_of(ending, job.setup, values);
        if (code == exit_missed && run.message.empty())
            run.message = ending.misses_until ? R"(a time_mean has not met its "until")"
                                              : "a measurement misses its expected value";
        return code;
    }

    int run_as_study(SweepRun& run, const Job& job) {
        Refined done = run_study(job, *ladder_, start_for(job.setup));
        if (done.first_solution) nearest_ = std::move(done.first_solution);
        const Study& study = done.study;
        if (study.status != Status::finished) {
            run.status = status_names[static_cast<int>(study.status)];
            run.message = replaced(joined(study.notes, ". "), ".. ", ". ");
            return done.exit_code;
        }
        if (done.exit_code != exit_done)
            run.message = replaced(joined(study.notes, ". "), ".. ", ". ");
        run.status = study.levels.back().summary.value("status", "finished");
        for (const Estimate& quantity : study.quantities()) {
            run.measurements[quantity.name] = quantity.analysis.finest;
            run.error_bars[quantity.name] = quantity.bar.total();
        }
        return done.exit_code;
    }

    const Job& job_;
    const std::optional<LadderOptions>& ladder_;
    std::vector<Variation> variations_;
    Sweep sweep_;
    std::optional<Solution> nearest_;  ///< the last steady state that was found
    int code_ = exit_done;
};

}  // namespace

int sweep(const Job& job, const Strings& variations, const std::optional<LadderOptions>& ladder) {
    return Sweeper(job, variations, ladder).run();
}

}  // namespace lbm
