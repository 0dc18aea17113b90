#include "host/solver/filters.hpp"

#include <bit>

namespace lbm {
namespace {

/// In periods of the domain's deepest note.
constexpr double full_damping = 3;
constexpr double last_damping = 7;

/// A strain of a fifth of the largest speed in each cell lets a stress grow sevenfold in this time.
constexpr std::int64_t stress_interval = 120;

/// The flip filter's last start and its next one. They come often at first, as the start is what
/// leaves such modes behind.
Range flip_starts(std::int64_t step) {
    const std::int64_t interval = 120
                                  << std::min<int>(3, std::bit_width<std::uint64_t>(step / 960));
    return {step - step % interval, step - step % interval + interval};
}

}  // namespace

Filters::Filters(const Plan& plan)
    : tuning_(plan.tuning),
      flip_steps_(plan.setup.options.has_flow() ? flip_samples * plan.setup.grid.dimensions : 0),
      stress_steps_(plan.filters_stresses() ? stress_components(plan.setup.grid.dimensions) + 1
                                            : 0),
      sponge_means_(plan.auxiliary[sponge_rate] ? plan.setup.grid.dimensions + 1 : 0),
      sound_period_(plan.sound_period() / plan.dt) {
    if (tuning_.start_softening == 0) return;
    const std::int64_t wanted = std::max<std::int64_t>(2, std::llround(sound_period_ / 24));
    sound_interval_ = wanted < 24 ? wanted : wanted - wanted % 24;  // whole tiles and graphs
    sound_end_ = tuning_.lasting_softening > 0 ? never : std::llround(last_damping * sound_period_);
}

int Filters::flip_sample(std::int64_t step) const {
    const std::int64_t start = flip_starts(step).begin;
    return start >= flips_from_ && step - start < flip_steps_ ? static_cast<int>(step - start) : -1;
}

/// These passes follow the place of those for the momentum.
int Filters::stress_stage(std::int64_t step) const {
    const auto stage = static_cast<int>(step % stress_interval) - flip_steps_;
    return stage >= 0 && stage < stress_steps_ && step - stage >= flips_from_ ? stage : -1;
}

std::int64_t Filters::run(Backend& backend, std::int64_t step) const {
    const int parity = static_cast<int>(step % 2);
    if (step == 0 && sponge_means_ > 0) backend.filter(Pass::sponge, parity, {1});
    std::int64_t next = flip_steps_ > 0 ? flip_starts(step).end : never;
    if (const int sample = flip_sample(step); sample >= 0) {
        backend.filter(Pass::flips, parity, {sample});
        next = step + 1;
    }
    if (const int stage = stress_stage(step); stage >= 0) {
        backend.filter(Pass::flips, parity, {flip_steps_ + stage});
        next = step + 1;
    } else if (stress_steps_ > 0) {
        next = std::min(next, step + 1 + wrapped(flip_steps_ - step - 1, stress_interval));
    }
    if (step >= sound_end_) return next;
    if (step % sound_interval_ == 0) {
        // It fades, as stopping at once would make sound of its own.
        const double periods = static_cast<double>(step) / sound_period_;
        // A quiet layer would hold a sudden start back, and then swing for long.
        if (step > 0 && sponge_means_ > 0 && periods < last_damping - 1)
            backend.filter(Pass::sponge, parity, {1});
        const double softening = std::max(
            tuning_.lasting_softening,
            tuning_.start_softening * std::exp(-1.5 * std::max(0.0, periods - full_damping)));
        const double memory = 0.45 * sound_period_ / static_cast<double>(sound_interval_);
        const double share = -std::expm1(-(1 + softening) / memory) / (1 + softening);
        backend.filter(Pass::sound, parity, {step == 0 ? 0 : 1, softening * share, share});
    }
    return std::min(next, step - step % sound_interval_ + sound_interval_);
}

std::vector<int> Filters::arrays_in_use(std::int64_t step) const {
    std::vector<int> arrays;
    if (flip_sample(step) % flip_samples > 0 || stress_stage(step) > 0) arrays.push_back(flip_sum);
    if (step < sound_end_) arrays.push_back(mean_density);
    for (int k = 0; k < sponge_means_; ++k) arrays.push_back(sponge_mean + k);
    return arrays;
}

void Filters::restart(Backend& backend, std::int64_t step) {
    wait_from(step);
    if (step < sound_end_) backend.filter(Pass::sound, static_cast<int>(step % 2), {});
}

void Filters::wait_from(std::int64_t step) {
    flips_from_ = std::max<std::int64_t>(step, 1);
}

}  // namespace lbm
