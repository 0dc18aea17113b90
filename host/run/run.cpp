#include "host/run/run.hpp"

#include "host/base/errors.hpp"
#include "host/measure/corners.hpp"
#include "host/measure/y_plus.hpp"
#include "host/models/flow/flow.hpp"
#include "host/output/console.hpp"
#include "host/plan/check.hpp"
#include "host/plan/coarser.hpp"
#include "host/solver/probes.hpp"
#include "host/solver/start.hpp"

namespace lbm {
namespace {

void clear_old_results(const Run& run) {
    run.folder.mark_finished(false);
    if (run.checkpoint == nullptr) return run.folder.clear();
    const std::size_t frames = run.checkpoint->record.frame_times.size();
    run.folder.clear([&](const std::string& name) {
        return name == checkpoint_name || is_frame_before(name, frames);
    });
}

double tolerance_of(const Run& run) {
    return run.tolerance > 0 ? run.tolerance : run.plan->setup.stop.steady;
}

/// `meanwhile` runs while the disk takes them.
void write_fields(const Run& run, const Recorder& recorder, const char* stem,
                  const std::function<void()>& meanwhile) {
    std::optional<FieldFile> file;
    if (!run.plan->setup.output.fields.empty())
        file.emplace(recorder.field_arrays(), run.folder, stem, true);
    meanwhile();
    if (file) file->finish();
}

/// Keeping a copy of the fields would cost every run memory. So one that diverged is repeated, from
/// its last checkpoint up to its last sound step.
void recover_fields(const Run& run, Solver& solver, Outcome& outcome) {
    const std::int64_t step = outcome.ending.last_sound_step;
    tell(fmt::format("the run diverged: going back to step {} for its last sound fields", step));
    solver.clear();
    if (is_there(run.folder.path(checkpoint_name))) {
        Checkpoint(run.folder.path(checkpoint_name)).load(solver);
    } else {
        start(solver);
    }
    if (march(solver, nullptr, {tolerance_of(run), false, step}).status == Status::diverged) return;
    outcome.has_fields = true;
    outcome.ending.explanation += fmt::format(
        ". The fields of step {} are in {}report.html", solver.step(),
        run.plan->setup.output.fields.empty() ? "" : FieldFile::name_of(last_sound_stem) + " and ");
}

void add_audit(Solver& solver, Outcome& outcome) {
    const Plan& plan = solver.plan;
    Ending& ending = outcome.ending;
    const Audit& found =
        outcome.audit.emplace(audit(solver, ending.status == Status::steady, ending.fastest));
    if (found.faults.empty()) return;
    outcome.remedy = remedy_after_failure(plan, found.nonsense ? 0 : ending.fastest);
    const std::string faults = joined(found.faults, ", and ") + ". " + outcome.remedy.text();
    if (!found.nonsense) {
        return outcome.warnings.push_back(plan.setup.document.file().string() +
                                          ": the result is doubtful, as " + faults);
    }
    ending.status = Status::diverged;
    ending.explanation = "gave nonsense: " + faults;
}

/// Of a large-eddy simulation.
void judge_walls(const Solver& solver, Outcome& outcome) {
    // In a cube that is heated from below, Nu is 15 % low at 2.3 cells, and 23 % at 1.8.
    constexpr double least_layer = 2.5;
    const Case& setup = solver.plan.setup;
    outcome.y_plus = y_plus_of(solver);
    const std::vector<double> nusselt =
        outcome.audit ? outcome.audit->cell_nusselt : std::vector<double>{};
    Strings coarse;
    Strings thin;
    for (std::size_t k = 0; k < outcome.y_plus.size(); ++k) {
        const std::string& name = setup.surfaces[k].name;
        if (outcome.y_plus[k].mean() > largest_sound_y_plus(setup)) {
            coarse.push_back(fmt::format("{:.3g} on {}", outcome.y_plus[k].mean(), name));
        } else if (k < nusselt.size() && nusselt[k] * least_layer > 1) {
            thin.push_back(fmt::format("{:.2g} cells on {}", 1 / nusselt[k], name));
        }
    }
    const std::string where = setup.document.where("grid.dx");
    if (!coarse.empty())
        outcome.warnings.push_back(fmt::format(
            "{}: the mean y+ is {}, and there is no wall model. Above {:.2g}, friction and heat "
            "flows there cannot be trusted, nor where the flow leaves a curved wall. Use a smaller "
            "grid.dx",
            where, joined(coarse, ", "), largest_sound_y_plus(setup)));
    if (!thin.empty())
        outcome.warnings.push_back(
            fmt::format("{}: the thermal layer has only {}. Below {}, the heat flow there may be "
                        "over 15 % off. Use a smaller grid.dx",
                        where, joined(thin, ", "), least_layer));
}

void conclude(const Run& run, Solver& solver, Recorder& recorder, Outcome& outcome) {
    const Case& setup = run.plan->setup;
    Ending& ending = outcome.ending;
    outcome.steps = solver.step();
    outcome.record = recorder.record();
    if (ending.status == Status::diverged) {
        recorder.flush();
        recover_fields(run, solver, outcome);
        if (outcome.has_fields) write_fields(run, recorder, last_sound_stem, [] {});
        outcome.remedy = remedy_after_failure(*run.plan);
        ending.explanation += ". " + outcome.remedy.text();
        return;
    }
    const bool interrupted = ending.status == Status::interrupted;
    if (interrupted) recorder.save_checkpoint();  // first, as a batch system will not wait long
    recorder.take_last_row();
    if (!interrupted && run.final_checkpoint && std::isfinite(setup.output.checkpoint_every) &&
        solver.step() > 0) {
        recorder.save_checkpoint();
    } else {
        recorder.flush();
    }
    Strings premature;
    outcome.has_fields = true;
    if (!interrupted) write_fields(run, recorder, "final", [&] { add_audit(solver, outcome); });
    if (ending.status == Status::diverged) return;
    outcome.values = recorder.measurer().conclude(recorder.record().history,
                                                  interrupted ? premature : outcome.warnings);
    outcome.sampling_errors =
        recorder.measurer().sampling_errors(recorder.record().history, outcome.transient_means,
                                            interrupted ? premature : outcome.warnings);
    if (ending.status > Status::finished) return;
    ending.misses_until = !recorder.has_sampled_enough();
    if (setup.flow.is_les) judge_walls(solver, outcome);
    if (setup.output.has_means() && solver.averaging.samples == 0)
        outcome.warnings.push_back(
            setup.document.where("output.mean_after") +
            ": comes after the end of the run, so there are no mean fields. Set it earlier");
    if (run.probes.empty()) return;
    outcome.probed = sample(solver, run.probes);
    outcome.jumps = temperature_jumps(solver);
    outcome.has_sharp_edge = has_sharp_edge(solver);
}

/// What `check` could not see of the bodies on a large grid.
void check_own_block(Run& run, const Solver& solver) {
    const Verdict found = check_block(solver.plan, solver.solids, solver.block);
    if (!run.force && !found.refusals.empty()) throw InputError(joined(found.refusals, "\n"));
    for (const Strings& remarks : {found.warnings, found.refusals}) {
        for (const std::string& remark : remarks) {
            if (std::ranges::count(run.warnings, remark) == 0)
                warn(run.warnings.emplace_back(remark));
        }
    }
}

/// Nothing if plain steps have to take over in a new solver: after the short way diverged, which is
/// no fault of the case, or with other capacities in the solids. `account` then says why.
std::optional<Outcome> attempt(Run& run, bool shortcuts, Record& record, SteadyAccount& account,
                               const Stopwatch& clock) {
    const Plan& plan = *run.plan;
    if (!plan.takes_shortcuts() && account.method.empty()) run.coarse.reset();
    const double earlier_seconds = run.checkpoint != nullptr ? run.checkpoint->record.seconds : 0;
    if (shortcuts && run.checkpoint == nullptr && !run.coarse) {
        const Stopwatch warming;
        run.coarse = coarse_solution(plan, run.machine, record.cell_updates);
        record.seconds += warming.seconds();
    }
    Solver solver(plan, run.machine);
    check_own_block(run, solver);
    if (run.checkpoint != nullptr) {
        run.checkpoint->load(solver);
        const double first = static_cast<double>(solver.averaging.first) * plan.dt;
        if (first > plan.setup.output.mean_after + plan.dt) {
            warn(run.warnings.emplace_back(
                fmt::format("{}: had passed when it was set, so the means start at {:.6g} s",
                            plan.setup.document.where("output.mean_after"), first)));
        }
    } else {
        start(solver, run.coarse ? &run.coarse->fields : nullptr);
    }
    MarchOptions options{tolerance_of(run), shortcuts};
    options.skips_stability = run.is_known_stable;
    options.earlier = account;
    // A checkpoint that knows no other work than its steps has come straight from the start.
    const double stepped =
        static_cast<double>(solver.step()) * static_cast<double>(plan.setup.grid.count());
    options.is_at_start = run.checkpoint != nullptr ? record.cell_updates <= stepped : !run.coarse;
    run.coarse.reset();
    clear_old_results(run);

    Recorder recorder(solver, run.folder, record,
                      [&](const Recorder& so_far) { write_report_so_far(run, so_far); });
    const double measured_at_start = solver.backend().measuring_seconds();
    Outcome outcome;
    try {
        outcome.ending = march(solver, &recorder, options);
    } catch (const InputError&) {
        // A formula has failed. Other ranks may not know, and then nothing can be written together.
        if (ranks::count() == 1) recorder.flush();
        throw;
    }
    const bool went_astray =
        outcome.ending.status == Status::diverged && shortcuts && run.checkpoint == nullptr;
    if (went_astray || outcome.ending.wants_plain_plan) {
        record = {recorder.record().cell_updates, recorder.record().seconds, {}, {}};
        account = went_astray ? SteadyAccount{.fallback = "the run diverged on its short way"}
                              : outcome.ending.account;
        if (!went_astray && solver.step() > 0) {
            account.method = "steps";
            run.coarse.emplace(Solution{run.plan, Fields(solver, solver.block)});
        }
        run.checkpoint = nullptr;
        return std::nullopt;
    }
    // Work on coarser grids, or before a checkpoint, counts as stepping.
    Seconds& seconds = outcome.seconds;
    const double marching = recorder.record().seconds;
    seconds.setup = earlier_seconds + clock.seconds() - marching;
    seconds.measuring =
        recorder.measuring_seconds() + solver.backend().measuring_seconds() - measured_at_start;
    seconds.stepping = marching - seconds.measuring - recorder.output_seconds();

    conclude(run, solver, recorder, outcome);
    outcome.wall_seconds = earlier_seconds + clock.seconds();
    write_report(run, recorder, outcome);
    if (run.keeps_solution && outcome.ending.status <= Status::finished)
        outcome.solution.emplace(Solution{run.plan, Fields(solver, solver.block)});
    outcome.wall_seconds = earlier_seconds + clock.seconds();
    seconds.output = outcome.wall_seconds - seconds.setup - seconds.stepping - seconds.measuring;
    outcome.summary = write_summary(run, outcome);
    return outcome;
}

/// What follows "the run".
std::string ending_text(Status status) {
    if (status == Status::steady) return "was steady";
    if (status == Status::not_steady) return "was not steady";
    return status == Status::interrupted ? "was interrupted"
                                         : status_names[static_cast<int>(status)];
}

}  // namespace

std::string Outcome::headline(const Plan& plan) const {
    const int cycles = ending.account.cycles;  // after which the time means nothing
    return fmt::format(
        "{} after {} steps{}; {} cells, {}, {:.0f} MLUPS", ending_text(ending.status), steps,
        cycles > 0 ? fmt::format(" and {} cycles of multigrid", cycles)
                   : fmt::format(", t = {:.6g} s", static_cast<double>(steps) * plan.dt),
        cells_text(plan.setup.grid.cells, plan.setup.grid.dimensions), duration_text(wall_seconds),
        1e-6 * record.cell_updates / record.seconds);
}

Outcome execute(Run run) {
    const Stopwatch clock;
    Record record = run.checkpoint != nullptr ? run.checkpoint->record : Record{};
    SteadyAccount account;
    std::optional<Outcome> outcome =
        attempt(run, run.plan->takes_shortcuts(), record, account, clock);
    if (!outcome) {
        if (run.plan->suits_only_cycles()) run.plan = plain_plan(*run.plan);
        outcome = attempt(run, false, record, account, clock);
    }
    for (const std::string& warning : outcome->warnings) warn(warning);
    run.folder.mark_finished(outcome->ending.status != Status::interrupted);
    return std::move(*outcome);
}

}  // namespace lbm
