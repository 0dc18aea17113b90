#include "host/run/march.hpp"

#include <atomic>
#include <csignal>

#include "host/output/console.hpp"
#include "host/solver/divergence.hpp"
#include "host/steady/multigrid.hpp"
#include "host/steady/stability.hpp"
#include "host/steady/steady_test.hpp"

namespace lbm {
namespace {

std::atomic<int> caught_signal = 0;

class March {
  public:
    March(Solver& solver, Recorder* recorder, const MarchOptions& options)
        : solver_(solver),
          plan_(solver.plan),
          recorder_(recorder),
          health_(solver),
          account_(options.earlier),
          first_step_(solver.step()),
          last_step_(std::min(options.last_step, plan_.steps)),
          options_(options) {}

    Ending run() {
        if (recorder_ != nullptr) recorder_->take_what_is_due();
        const bool cycles = options_.takes_shortcuts && plan_.takes_multigrid();
        if (cycles && solver_.step() < last_step_) {
            std::optional<Ending> found = lead();
            if (!found) found = cycle();
            if (found && found->status == Status::steady) found = confirm();
            if (found) return *found;
            if (plan_.suits_only_cycles() && !lacks_steps_) return hand_over();
        }
        if (plan_.setup.stop.wants_steady() && solver_.step() < last_step_) {
            steady_.emplace(solver_, options_.tolerance, options_.takes_shortcuts && !cycles);
            if (steady_->lacks_room()) account_.fallback = "the device has no room for a shortcut";
        }
        if (recorder_ != nullptr && steady_) {
            if (!account_.fallback.empty())
                tell(account_.fallback + ", so the run goes on by steps");
            if (!account_.stability.empty() && plan_.setup.grid.count() > 5000)  // else it is quick
                tell(account_.stability + ", so plain steps on this grid will decide");
        }
        return step();
    }

  private:
    /// What the clock and the user ask for. All ranks agree on it.
    struct Pause {
        int signal;
        bool checkpoint;
        bool report;
        bool surveyed;
    };

    Ending step() {
        while (solver_.step() < last_step_) {
            const std::int64_t sampled =
                recorder_ != nullptr ? recorder_->sampling_check_after(solver_.step()) : never;
            const Pause pause = advance(sampled);
            const bool last = solver_.step() == last_step_ || pause.signal != 0;
            Solver::Survey survey;
            if (pause.surveyed || last || pause.checkpoint) {
                survey = pause.surveyed ? solver_.surveyed() : solver_.survey(false);
                if (!health_.check(survey)) return ending(Status::diverged, health_.diagnosis());
            }
            if (recorder_ != nullptr) recorder_->take_what_is_due();
            if (pause.checkpoint && !last) recorder_->save_checkpoint();
            if (pause.report && pause.surveyed && !last) recorder_->show_report();
            if (pause.signal != 0 && solver_.step() < last_step_)
                return ending(Status::interrupted, "", pause.signal);
            if (checks_steady() && steady_->check(survey.fields, !last))
                return ending(Status::steady);
            if (solver_.step() == sampled && recorder_->has_sampled_enough()) break;
            show_progress();
        }
        if (!plan_.setup.stop.wants_steady()) return ending(Status::finished);
        return ending(Status::not_steady, why_not_steady());
    }

    /// A flow may have several steady states, and cycles could reach any. Plain steps show which
    /// one its start leads to. Nothing if they have come near it.
    std::optional<Ending> lead() {
        if (!options_.is_at_start || !may_be_unstable(plan_)) return std::nullopt;
        if (plan_.suits_only_cycles()) return hand_over();
        steady_.emplace(solver_, lead_tolerance, false);
        const Ending found = step();
        if (found.status != Status::steady) return found;
        steady_.reset();
        return std::nullopt;
    }

    Ending hand_over() const {
        Ending found = ending(Status::not_steady);
        found.wants_plain_plan = true;
        return found;
    }

    bool checks_steady() const { return steady_ && solver_.step() == steady_->next_check(); }

    Ending ending(Status status, const std::string& explanation = "", int signal = 0) const {
        Ending found{status,  signal, explanation, health_.last_sound_step(), health_.fastest(),
                     account_};
        if (steady_) {
            found.account.method = "steps";
            found.account.distance = steady_->distance();
            std::string& account = found.account.stability;
            account += (account.empty() ? "" : "; ") + steady_->account(status == Status::steady);
        }
        return found;
    }

    void add_work(double cell_updates) {
        account_.cell_updates += cell_updates;
        if (recorder_ != nullptr) recorder_->add_work(cell_updates);
    }

    Pause agree_on_pause(double& seconds) const {
        std::array<double, 4> news{seconds, static_cast<double>(caught_signal),
                                   recorder_ != nullptr && recorder_->checkpoint_due() ? 1.0 : 0.0,
                                   recorder_ != nullptr && recorder_->report_due() ? 1.0 : 0.0};
        ranks::maximum(news);
        seconds = news[0];
        return {static_cast<int>(news[1]), news[2] > 0, news[3] > 0, false};
    }

    /// Nothing if plain steps are to go on.
    std::optional<Ending> cycle() {
        std::optional<Multigrid> cycles;
        try {
            cycles.emplace(solver_);
        } catch (const MachineError&) {
            account_.fallback = "the device has no room for multigrid";
            return std::nullopt;
        }
        account_.method = "multigrid";
        while (solver_.step() + cycles->steps() <= last_step_) {
            const Solver::Survey survey = cycles->smooth();
            add_work(cycles->take_cell_updates());
            account_.cycles = cycles->cycles();
            account_.distance = cycles->distance();
            if (!health_.check(survey)) return ending(Status::diverged, health_.diagnosis());
            if (recorder_ != nullptr) recorder_->take_extra_row();
            if (cycles->has_reached(options_.tolerance)) return ending(Status::steady);
            double unused = 0;
            const Pause pause = agree_on_pause(unused);
            if (pause.signal != 0) return ending(Status::interrupted, "", pause.signal);
            if (pause.checkpoint) recorder_->save_checkpoint();
            if (pause.report) recorder_->show_report();
            progress_.show(
                std::max(0.0, std::log(account_.distance) / std::log(options_.tolerance)),
                std::isfinite(account_.distance)
                    ? fmt::format("multigrid, {:.1e} to go", account_.distance)
                    : "multigrid");
            if (solver_.step() + cycles->steps() > last_step_) break;
            if (cycles->correct()) continue;
            add_work(cycles->take_cell_updates());
            account_.fallback =
                fmt::format("multigrid stopped gaining after {} cycles", account_.cycles);
            return std::nullopt;
        }
        lacks_steps_ = true;
        account_.fallback = "too few steps are left for another cycle of multigrid";
        return std::nullopt;
    }

    /// The cycles reach unstable states too. Nothing if plain steps have to decide.
    std::optional<Ending> confirm() {
        if (options_.skips_stability) return ending(Status::steady);
        const Stability found =
            judge_stability(solver_, [&] { return ranks::maximum(caught_signal) > 0; });
        add_work(found.cell_updates);
        account_.stability = found.account;
        double unused = 0;
        if (const int signal = agree_on_pause(unused).signal; signal != 0)
            return ending(Status::interrupted, "", signal);
        if (found.is_stable) return ending(Status::steady);
        return std::nullopt;
    }

    /// Steps to the next event, but pauses often enough to answer a signal. It waits only once.
    Pause advance(std::int64_t latest) {
        std::int64_t end =
            std::min({latest, last_step_, health_.next_check(), solver_.step() + stride_});
        if (steady_) end = std::min(end, steady_->next_check());
        if (recorder_ != nullptr) end = std::min(end, recorder_->next_due());
        const std::int64_t steps = end - solver_.step();
        const Stopwatch clock;
        solver_.queue_steps(steps,
                            recorder_ != nullptr ? recorder_->readings_until(end) : Readings{});
        const bool surveys = checks_steady() || end == last_step_ || end == latest ||
                             end == health_.next_check() ||
                             (recorder_ != nullptr && recorder_->frame_due());
        if (checks_steady()) {
            steady_->queue_check();
        } else if (surveys) {
            solver_.queue_survey(false);
        }
        solver_.wait();
        if (recorder_ != nullptr) recorder_->collect_readings();
        double seconds = clock.seconds();
        Pause pause = agree_on_pause(seconds);
        pause.surveyed = surveys;
        seconds_per_step_ = seconds / static_cast<double>(steps);
        const double affordable =
            std::min(options_.pause_seconds, plan_.setup.output.checkpoint_every) /
            seconds_per_step_;
        stride_ = round_up(std::llround(std::clamp(affordable, 1.0, 1e6)), 24);
        return pause;
    }

    void show_progress() {
        double share = static_cast<double>(solver_.step() - first_step_) /
                       static_cast<double>(last_step_ - first_step_);
        std::string detail = fmt::format("t = {:.4g} s", solver_.time());
        if (steady_ && std::isfinite(steady_->distance())) {
            const double distance = steady_->distance();
            const bool coarse_start = recorder_ == nullptr;
            // The steady test is still to come after a shortcut, and may take far longer.
            if (coarse_start || steady_->extrapolates() ||
                steady_->tolerance() > options_.tolerance) {
                share = 0;
                detail = fmt::format("first approach, {:.1e} to go", distance);
            } else {
                share = std::max(share, std::log(distance) / std::log(steady_->tolerance()));
                detail = fmt::format("{:.1e} to go", distance);
            }
        }
        if (recorder_ != nullptr) {
            recorder_->show_history();
            if (const std::string latest = recorder_->latest_text(); !latest.empty())
                detail += ", " + latest;
        }
        const double mlups =
            1e-6 * static_cast<double>(plan_.setup.grid.count()) / seconds_per_step_;
        const double earlier =
            steady_ ? 0 : static_cast<double>(first_step_) / static_cast<double>(last_step_);
        progress_.show(share, fmt::format("{}, {:.0f} MLUPS", detail, mlups), earlier);
    }

    std::string why_not_steady() const {
        const bool estimated = steady_ && steady_->distance() < 1;
        return fmt::format(
            "is not steady after {} steps (t = {:.6g} s){}. Raise stop.time or stop.steps and use "
            "--resume{}",
            solver_.step(), solver_.time(),
            estimated ? fmt::format(", with about {:.1e} still to go", steady_->distance()) : "",
            plan_.setup.options.has_flow()
                ? "; if the flow oscillates, stop at a time and measure a time_mean"
                : "");
    }

    Solver& solver_;
    const Plan& plan_;
    Recorder* recorder_;
    DivergenceTest health_;
    std::optional<SteadyTest> steady_;
    SteadyAccount account_;
    Progress progress_;
    std::int64_t first_step_;
    std::int64_t last_step_;
    MarchOptions options_;
    bool lacks_steps_ = false;
    std::int64_t stride_ = 24;
    double seconds_per_step_ = 0;
};

}  // namespace

void catch_signals() {
    for (const int number : {SIGINT, SIGTERM})
        std::signal(number, [](int caught) { caught_signal = caught; });
}

Ending march(Solver& solver, Recorder* recorder, const MarchOptions& options) {
    Ending ending = March(solver, recorder, options).run();
    solver.backend().reserve(false, 0);
    return ending;
}

}  // namespace lbm
