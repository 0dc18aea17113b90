#include "host/run/run.hpp"

#include "host/output/console.hpp"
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

void conclude(const Run& run, Solver& solver, Recorder& recorder, Outcome& outcome) {
    const Case& setup = run.plan->setup;
    const Status status = outcome.ending.status;
    outcome.steps = solver.step();
    outcome.record = recorder.record();
    const bool complete = status != Status::diverged && status != Status::interrupted;
    if (complete) {
        recorder.take_last_row();
        outcome.values =
            recorder.measurer().conclude(recorder.record().history, outcome.ending.warnings);
    }
    const bool keeps_state = complete && run.final_checkpoint &&
                             std::isfinite(setup.output.checkpoint_every) && solver.step() > 0;
    if (keeps_state || status == Status::interrupted) {
        recorder.save_checkpoint();
    } else {
        recorder.flush();
    }
    if (!complete) return;
    if (!setup.output.fields.empty()) FieldFile(solver, run.folder, "final").finish();
    outcome.solution.emplace(Solution{run.plan, Fields(solver)});
}

/// Nothing if the short way diverged, which is no fault of the case.
std::optional<Outcome> attempt(Run& run, bool shortcuts, Record& record, const Stopwatch& clock) {
    const Plan& plan = *run.plan;
    const double earlier_seconds = run.checkpoint != nullptr ? run.checkpoint->record.seconds : 0;
    if (shortcuts && run.checkpoint == nullptr && !run.coarse) {
        const Stopwatch warming;
        run.coarse = coarse_solution(plan, run.machine, record.cell_updates);
        record.seconds += warming.seconds();
    }
    Solver solver(plan, run.machine);
    if (run.checkpoint != nullptr) {
        run.checkpoint->load(solver);
    } else {
        start(solver, shortcuts && run.coarse ? &run.coarse->fields : nullptr);
    }
    run.coarse.reset();
    clear_old_results(run);

    Recorder recorder(solver, run.folder, record);
    Outcome outcome;
    outcome.ending = march(solver, &recorder,
                           run.tolerance > 0 ? run.tolerance : plan.setup.stop.steady, shortcuts);
    if (outcome.ending.status == Status::diverged && shortcuts && run.checkpoint == nullptr) {
        record = {recorder.record().cell_updates, recorder.record().seconds, {}, {}};
        return std::nullopt;
    }
    conclude(run, solver, recorder, outcome);
    outcome.wall_seconds = earlier_seconds + clock.seconds();
    write_results(run, recorder, outcome);
    return outcome;
}

}  // namespace

std::string Outcome::headline(const Plan& plan) const {
    return fmt::format("{} after {} steps, t = {:.6g} s; {} cells, {}, {:.0f} MLUPS",
                       replaced(status_names[static_cast<int>(ending.status)], "_", " "), steps,
                       static_cast<double>(steps) * plan.dt,
                       cells_text(plan.setup.grid.cells, plan.setup.grid.dimensions),
                       duration_text(wall_seconds), 1e-6 * record.cell_updates / record.seconds);
}

Outcome execute(Run run) {
    const Stopwatch clock;
    Record record = run.checkpoint != nullptr ? run.checkpoint->record : Record{};
    std::optional<Outcome> outcome = attempt(run, run.plan->takes_shortcuts(), record, clock);
    if (!outcome) {
        tell(
            "the run diverged on its short way to the steady state, so it starts again with plain "
            "steps");
        outcome = attempt(run, false, record, clock);
    }
    for (const std::string& warning : outcome->ending.warnings) warn(warning);
    run.folder.mark_finished(outcome->ending.status != Status::interrupted);
    return std::move(*outcome);
}

}  // namespace lbm
