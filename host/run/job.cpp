#include "host/run/job.hpp"

#include "host/base/errors.hpp"
#include "host/output/console.hpp"
#include "host/plan/check.hpp"
#include "host/report/report.hpp"
#include "host/solver/memory_shortage.hpp"

namespace lbm {

Strings admit(const Job& job, const Plan& plan, std::size_t level) {
    Verdict found = check_plan(plan);
    if (job.force)
        found.warnings.insert(found.warnings.end(), found.refusals.begin(), found.refusals.end());
    if (plan.tuning.first_release) {
        found.warnings.push_back(
            job.out.string() +
            ": was begun by release 1.0, and goes on with its collisions and its inlets and "
            "outlets. For today's, start again with --overwrite");
    }
    for (const std::string& warning : found.warnings) warn(warning);
    if (!job.machine.warning.empty())
        found.warnings.push_back(job.machine.warning);  // said already
    if (!job.force && !found.refusals.empty()) throw InputError(joined(found.refusals, "\n"));
    const std::string shortage = memory_shortage(plan, job.machine, level);
    if (ranks::maximum(shortage.empty() ? 0 : 1) > 0) {
        throw MachineError(shortage.empty() ? "another node has too little memory for its block. "
                                              "Use more nodes, or a larger grid.dx"
                                            : shortage);
    }
    return found.warnings;
}

Folder open_folder(const Job& job, JobKind kind) {
    if (job.folder) return *job.folder;
    const bool take_over = job.resume || job.overwrite;
    Folder folder(job.out, take_over);
    catch_signals();
    if (!folder.unfinished() || job.overwrite) return folder;
    // Studies and sweeps keep their checkpoints in folders of their own.
    const std::array holds{is_there(folder.path(checkpoint_name)),
                           is_there(folder.path(level_name(0))),
                           is_there(folder.path("sweep.json"))};
    const auto held = std::ranges::find(holds, true) - holds.begin();
    const bool known = held < std::ssize(holds);
    if (job.resume && (!known || holds[static_cast<int>(kind)])) return folder;
    const std::string command = std::array{"run", "refine", "sweep", "run"}[held];
    const bool names_it = known && (held > 0 || kind != JobKind::run);
    throw InputError(fmt::format(
        "{}: holds an unfinished {}. Go on with {}--resume, discard it with --overwrite, or choose "
        "another folder with --out",
        job.out.string(), command == "run" ? command : "run of " + command,
        names_it ? "lbm-gpu " + command + " and " : ""));
}

std::optional<Checkpoint> checkpoint_in(const Job& job, const Folder& folder, const Case& setup) {
    if (!is_there(folder.path(checkpoint_name))) return std::nullopt;
    const Checkpoint checkpoint(folder.path(checkpoint_name));
    checkpoint.require_same(setup);
    tell(fmt::format("going on from step {}", checkpoint.step));
    if (checkpoint.precision() != job.choices.precision) {
        warn(fmt::format(
            "{0}: was written in {1} precision, and the run goes on in {2}. To keep it, "
            "give --precision {1}",
            folder.path(checkpoint_name).string(), precision_name(checkpoint.precision()),
            precision_name(job.choices.precision)));
    }
    return checkpoint;
}

int exit_code_of(const Ending& ending, const Case& setup, const std::vector<double>& values) {
    if (ending.status == Status::interrupted) return exit_signal + ending.signal;
    if (ending.status == Status::diverged) return exit_diverged;
    bool met = ending.status != Status::not_steady && !ending.misses_until;
    for (std::size_t k = 0; k < values.size(); ++k)
        met &= meets_expectation(setup.measures[k], values[k]);
    return met ? exit_done : exit_missed;
}

Solved run_case(const Job& job, std::optional<Solution> start) {
    auto plan = std::make_shared<const Plan>(job.setup, job.choices);
    Strings warnings = job.resume ? Strings{} : admit(job, *plan);
    const Folder folder = open_folder(job, JobKind::run);
    const std::optional<Checkpoint> checkpoint =
        job.resume ? checkpoint_in(job, folder, job.setup) : std::nullopt;
    if (checkpoint) {
        plan = std::make_shared<const Plan>(job.setup, checkpoint->continuing(job.choices));
        if (plan->steps < checkpoint->step) {
            throw InputError(
                fmt::format("{}: comes at step {}, and the checkpoint is at step {} already. Stop "
                            "later, or start again with --overwrite",
                            job.setup.document.where("stop"), plan->steps, checkpoint->step));
        }
    } else if (job.resume) {
        warn(job.out.string() + ": has no checkpoint, so the run starts from the beginning");
    }
    if (job.resume) warnings = admit(job, *plan);
    require_room(*plan, folder);
    tell(fmt::format("{} cells, dx = {:.4g} m, dt = {:.4g} s, on {}; {}",
                     cells_text(job.setup.grid.cells, job.setup.grid.dimensions), job.setup.grid.dx,
                     plan->dt, job.machine.description, job.machine.team));

    return {plan, execute({plan, job.machine, folder, warnings, checkpoint ? &*checkpoint : nullptr,
                           std::move(start), 0, !job.folder, job.force,
                           job.keeps_solution && plan->takes_shortcuts()})};
}

int run_job(const Job& job) {
    const auto [plan, outcome] = run_case(job);
    const std::vector<Strings> rows =
        measurement_rows(job.setup, outcome.values, outcome.sampling_errors);
    const std::vector<Strings> walls = y_plus_rows(job.setup, outcome.y_plus);
    print(job.prints_json ? outcome.summary
                          : job.setup.title + "\n" + "The run " +
                                replaced(outcome.headline(*plan), "; ", "\n") + "\n" +
                                (rows.size() > 1 ? aligned(rows) : "") +
                                (walls.size() > 1 ? aligned(walls) : ""));
    if (!outcome.ending.explanation.empty())
        complain(job.setup.document.file().string() + ": the run " + outcome.ending.explanation);
    if (outcome.ending.status == Status::interrupted)
        complain(
            "interrupted, with a checkpoint written. The values are those so far. Go on with "
            "--resume");
    tell("results are in " + job.out.string());
    return exit_code_of(outcome.ending, job.setup, outcome.values);
}

}  // namespace lbm
