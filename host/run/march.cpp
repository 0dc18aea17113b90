#include "host/run/march.hpp"

#include <atomic>
#include <csignal>

#include "host/output/console.hpp"
#include "host/solver/divergence.hpp"
#include "host/steady/steady_test.hpp"

namespace lbm {
namespace {

std::atomic<int> caught_signal = 0;

class March {
  public:
    March(Solver& solver, Recorder* recorder, MarchLimits limits)
        : solver_(solver),
          plan_(solver.plan),
          recorder_(recorder),
          health_(solver),
          first_step_(solver.step()),
          last_step_(std::min(limits.last_step, plan_.steps)),
          pause_seconds_(std::min(limits.pause_seconds, plan_.setup.output.checkpoint_every)) {}

    Ending run(double tolerance, bool accelerate) {
        if (recorder_ != nullptr) recorder_->take_what_is_due();
        if (plan_.setup.stop.wants_steady() && solver_.step() < last_step_)
            steady_.emplace(solver_, tolerance, accelerate);
        if (steady_ && steady_->lacks_room())
            warn(
                "the device has no room for the shortcut to the steady state, so the run takes "
                "plain steps");
        while (solver_.step() < last_step_) {
            const Pause pause = advance();
            const bool last = solver_.step() == last_step_ || pause.signal != 0;
            Solver::Survey survey;
            if (pause.surveyed || last || pause.checkpoint) {
                survey = pause.surveyed ? solver_.surveyed() : solver_.survey(false);
                if (!health_.check(survey)) return ending(Status::diverged, health_.diagnosis());
            }
            if (recorder_ != nullptr) recorder_->take_what_is_due();
            if (pause.checkpoint && !last) recorder_->save_checkpoint();
            if (pause.signal != 0 && solver_.step() < last_step_)
                return ending(Status::interrupted, "", pause.signal);
            if (checks_steady() && steady_->check(survey.fields, !last))
                return ending(Status::steady);
            show_progress();
        }
        if (!plan_.setup.stop.wants_steady()) return ending(Status::finished);
        return ending(Status::not_steady, why_not_steady());
    }

  private:
    /// What the clock and the user ask for. All ranks agree on it.
    struct Pause {
        int signal;
        bool checkpoint;
        bool surveyed;
    };

    bool checks_steady() const { return steady_ && solver_.step() == steady_->next_check(); }

    Ending ending(Status status, const std::string& explanation = "", int signal = 0) const {
        return {status, signal, explanation, health_.last_sound_step(), health_.fastest()};
    }

    /// Steps to the next event, but pauses often enough to answer a signal. It waits only once.
    Pause advance() {
        std::int64_t end = std::min({last_step_, health_.next_check(), solver_.step() + stride_});
        if (steady_) end = std::min(end, steady_->next_check());
        if (recorder_ != nullptr) end = std::min(end, recorder_->next_due());
        const std::int64_t steps = end - solver_.step();
        const Stopwatch clock;
        solver_.queue_steps(steps,
                            recorder_ != nullptr ? recorder_->readings_until(end) : Readings{});
        const bool surveys = checks_steady() || end == last_step_ || end == health_.next_check() ||
                             (recorder_ != nullptr && recorder_->frame_due());
        if (checks_steady()) {
            steady_->queue_check();
        } else if (surveys) {
            solver_.queue_survey(false);
        }
        solver_.wait();
        if (recorder_ != nullptr) recorder_->collect_readings();
        std::array<double, 3> news{clock.seconds(), static_cast<double>(caught_signal),
                                   recorder_ != nullptr && recorder_->checkpoint_due() ? 1.0 : 0.0};
        ranks::maximum(news);
        seconds_per_step_ = news[0] / static_cast<double>(steps);
        const double affordable = pause_seconds_ / seconds_per_step_;
        stride_ = round_up(std::llround(std::clamp(affordable, 1.0, 1e6)), 24);
        return {static_cast<int>(news[1]), news[2] > 0, surveys};
    }

    void show_progress() {
        double share = static_cast<double>(solver_.step() - first_step_) /
                       static_cast<double>(last_step_ - first_step_);
        std::string detail = fmt::format("t = {:.4g} s", solver_.time());
        if (steady_ && std::isfinite(steady_->distance())) {
            const double distance = steady_->distance();
            const bool coarse_start = recorder_ == nullptr;
            // The steady test is still to come after a shortcut, and may take far longer.
            if (coarse_start || steady_->extrapolates()) {
                share = 0;
                detail = fmt::format("shortcut at {:.1e}", distance);
            } else {
                share = std::max(share, std::log(distance) / std::log(steady_->tolerance()));
                detail = fmt::format("{:.1e} to go", distance);
            }
        }
        const double mlups =
            1e-6 * static_cast<double>(plan_.setup.grid.count()) / seconds_per_step_;
        progress_.show(share, fmt::format("{}, {:.0f} MLUPS", detail, mlups));
    }

    std::string why_not_steady() const {
        const bool estimated = steady_ && steady_->distance() < 1;
        return fmt::format(
            "is not steady after {} steps (t = {:.6g} s){}. Raise stop.time or stop.steps and use "
            "--resume; if the flow "
            "oscillates, stop at a time and measure a time_mean",
            solver_.step(), solver_.time(),
            estimated ? fmt::format(", with about {:.1e} still to go", steady_->distance()) : "");
    }

    Solver& solver_;
    const Plan& plan_;
    Recorder* recorder_;
    DivergenceTest health_;
    std::optional<SteadyTest> steady_;
    Progress progress_;
    std::int64_t first_step_;
    std::int64_t last_step_;
    double pause_seconds_;
    std::int64_t stride_ = 24;
    double seconds_per_step_ = 0;
};

}  // namespace

void catch_signals() {
    for (const int number : {SIGINT, SIGTERM})
        std::signal(number, [](int caught) { caught_signal = caught; });
}

Ending march(Solver& solver, Recorder* recorder, double tolerance, bool accelerate,
             MarchLimits limits) {
    Ending ending = March(solver, recorder, limits).run(tolerance, accelerate);
    solver.backend().reserve(false, 0);
    return ending;
}

}  // namespace lbm
