#include "host/study/ladder.hpp"

#include <bit>

#include "host/base/errors.hpp"

namespace lbm {
namespace {

/// The p in: dt follows dx^p.
double power_between(const Plan& coarse, const Plan& fine) {
    return std::log(coarse.dt / fine.dt) / std::log(coarse.setup.grid.dx / fine.setup.grid.dx);
}

}  // namespace

std::string Trial::name() const {
    return fmt::format("{}-{}", std::array{"after", "half-step", "half-disturbance"}[kind], level);
}

Ladder::Ladder(const Case& setup, const Choices& choices, LadderOptions options)
    : setup_(&setup), choices_(choices), options_(std::move(options)) {
    std::vector<double>& dx = options_.dx;
    if (!options_.dt.empty() && options_.dt.size() != dx.size())
        throw InputError("--dt: needs one value for each of --dx");
    if (dx.size() > 1 && dx.front() < dx.back()) {
        std::ranges::reverse(dx);
        std::ranges::reverse(options_.dt);
    }
    if (std::ranges::adjacent_find(dx, std::less_equal{}) != dx.end())
        throw InputError("--dx: give different spacings, from coarse to fine");
    if (planned_levels() < 3) {
        throw InputError(fmt::format("{}: an order and an error bar need three grids or more",
                                     dx.empty() ? "--levels" : "--dx"));
    }
    if (!(options_.ratio >= 1.05 && options_.ratio <= 16))
        throw InputError("--ratio: give one between 1.05 and 16; 1.3 or more is best");
}

std::shared_ptr<const Plan> Ladder::plan(std::size_t level) {
    while (plans_.size() <= level) add_next();
    return plans_[level];
}

std::optional<Case> Ladder::halfway(const Case& coarse, const Case& fine) const {
    const double dx = std::sqrt(coarse.grid.dx * fine.grid.dx);
    std::optional<Case> setup = regridded(*setup_, dx);
    const bool between =
        setup && setup->grid.dx < coarse.grid.dx / 1.02 && setup->grid.dx > 1.02 * fine.grid.dx;
    return between ? setup : std::nullopt;
}

Case Ladder::rung(double position) {
    const std::vector<double>& listed = options_.dx;
    while (static_cast<double>(rungs_.size()) < position + 1) {
        if (rungs_.size() < listed.size()) {
            rungs_.push_back(
                read_case(setup_->document.with(fmt::format("grid.dx={}", listed[rungs_.size()]))));
            continue;
        }
        if (rungs_.empty()) {
            rungs_.push_back(*setup_);
            continue;
        }
        const double last = rungs_.back().grid.dx;
        const double dx =
            last / (listed.empty() ? options_.ratio : listed.rbegin()[1] / listed.back());
        std::optional<Case> setup = regridded(*setup_, dx);
        if (!setup || setup->grid.dx > last / 1.02) {
            throw InputError(
                fmt::format("--ratio: no grid near dx = {:.6g} m fills the domain with whole "
                            "cells. Use a whole ratio, or name the grids with --dx",
                            dx));
        }
        rungs_.push_back(std::move(*setup));
    }
    const auto index = static_cast<std::size_t>(position);
    if (position == std::floor(position)) return rungs_[index];
    return halfway(rungs_[index], rungs_[index + 1]).value_or(rungs_[index]);
}

/// Every level ends at the same time, and keeps the collisions of the first.
std::shared_ptr<const Plan> Ladder::plan_on(Case setup, double dt) {
    Choices choices = choices_;
    choices.dt = dt;
    if (!plans_.empty()) {
        const Plan& first = *plans_[0];
        choices.tuning = first.tuning;
        choices.rows_per_row = static_cast<double>(
            std::bit_floor(static_cast<unsigned>(1.01 * first.setup.grid.dx / setup.grid.dx)));
        if (setup.stop.steps >= 0) {
            setup.stop.time =
                std::min(setup.stop.time, static_cast<double>(setup.stop.steps) * first.dt);
            setup.stop.steps = -1;
        }
    }
    return std::make_shared<const Plan>(std::move(setup), choices);
}

void Ladder::add_next() {
    const std::size_t level = plans_.size();
    if (positions_.size() == level)
        positions_.push_back(level == 0 ? 0 : std::floor(positions_.back()) + 1);
    Case setup = rung(positions_[level]);
    const auto scaled = [&](double dt, const Case& other) {
        return dt * std::pow(setup.grid.dx / other.grid.dx, dt_power());
    };
    double dt = choices_.dt;
    if (const auto index = static_cast<std::size_t>(positions_[level]);
        index < options_.dt.size()) {
        dt = scaled(options_.dt[index], rungs_[index]);
    } else if (level > 0) {
        dt = scaled(plans_.back()->dt, plans_.back()->setup);
    } else if (std::isfinite(setup_->dt)) {
        dt = scaled(setup_->dt, *setup_);  // as a choice, so that it is made to divide the time
    }
    plans_.push_back(plan_on(std::move(setup), dt));
}

void Ladder::replace(std::size_t level) {
    plan(level + 1);
    const double own = positions_[level];
    const Case coarse = rung(own);
    const Case fine = rung(positions_[level + 1]);
    if (own == std::floor(own) && coarse.grid.dx > 1.7 * fine.grid.dx && halfway(coarse, fine)) {
        positions_[level] += 0.5;
    } else {
        positions_.erase(positions_.begin() + static_cast<std::ptrdiff_t>(level));
    }
    plans_.resize(level);
}

void Ladder::aim(std::size_t level, double dx) {
    const std::shared_ptr<const Plan> last = plan(level - 1);
    plans_.resize(level);
    for (double wanted = dx; wanted > dx / 2; wanted /= 1.03) {
        std::optional<Case> setup = regridded(*setup_, wanted);
        if (!setup || setup->grid.dx > dx * (1 + 1e-9)) continue;
        const double dt = last->dt * std::pow(setup->grid.dx / last->setup.grid.dx, dt_power());
        return plans_.push_back(plan_on(std::move(*setup), dt));
    }
    throw InputError(fmt::format(
        "no grid near dx = {:.6g} m fills the domain with whole cells. Name the grids with --dx",
        dx));
}

std::optional<Trial> Ladder::trial_after(std::size_t level) {
    const std::shared_ptr<const Plan> fine = plan(level + 1);
    const Plan& coarse = *plans_[level];
    std::optional<Case> setup = halfway(coarse.setup, fine->setup);
    if (!setup) return std::nullopt;
    const double dt =
        coarse.dt * std::pow(setup->grid.dx / coarse.setup.grid.dx, power_between(coarse, *fine));
    return Trial{Trial::between, level, plan_on(std::move(*setup), dt)};
}

std::vector<Trial> Ladder::trials() {
    const std::size_t last = planned_levels() - 1;
    const std::shared_ptr<const Plan> finest = plan(last);
    const Plan& first = *plans_[0];
    std::vector<Trial> found;
    if (const std::optional<Trial> fourth = last == 2 ? trial_after(0) : std::nullopt)
        found.push_back(*fourth);
    if (power_between(*plans_[last - 1], *finest) < 1.9) {
        // The error is much the same on every level, and steps on the finest cost twice the study.
        const std::size_t level = finest->takes_multigrid() ? last : last - 1;
        found.push_back(
            {Trial::half_step, level, plan_on(plans_[level]->setup, plans_[level]->dt / 2)});
    }
    // One that the case asks for is part of its problem.
    if (first.start_disturbance() > 0 && std::isnan(first.setup.flow.disturbance)) {
        Case setup = first.setup;
        setup.flow.disturbance = first.start_disturbance() / 2;
        found.push_back({Trial::half_disturbance, 0, plan_on(std::move(setup), first.dt)});
    }
    return found;
}

Strings Ladder::notes() {
    const Plan& coarse = *plan(0);
    const Plan& fine = *plan(1);
    Strings notes;
    if (std::ranges::count(trials(), Trial::half_step, &Trial::kind) > 0) {
        notes.emplace_back(
            "dt does not follow dx squared, which leaves an error that no grid removes. A run at "
            "half the step measures it for the error bars. --scaling diffusive has none.");
    }
    const auto conducts = [](const Surface& s) { return s.shape && !s.is_isothermal(); };
    if (coarse.tuning.first_release && coarse.setup.options.has_heat() &&
        std::ranges::any_of(coarse.setup.surfaces, conducts)) {
        notes.emplace_back(
            "Release 1.0 had a first-order rule for the heat at these bodies, so its levels do not "
            "line up with new ones. Start again with --overwrite.");
    }
    for (const PhysicalModel* model : coarse.models) model->add_study_notes(coarse, fine, notes);
    if (coarse.setup.stop.max_change > 0) {
        notes.emplace_back(
            "The paper's steady test cannot tell how much of the transient is left, and the error "
            "bars do not hold it. Prefer \"steady\": 1e-6.");
    }
    return notes;
}

}  // namespace lbm
