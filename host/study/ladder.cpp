#include "host/study/ladder.hpp"

#include "host/base/errors.hpp"

namespace lbm {

Ladder::Ladder(const Case& setup, const Choices& choices, LadderOptions options)
    : setup_(setup), choices_(choices), options_(std::move(options)) {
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
    while (plans_.size() <= level) plans_.push_back(next());
    return plans_[level];
}

std::shared_ptr<const Plan> Ladder::next() const {
    const std::size_t level = plans_.size();
    const std::vector<double>& listed = options_.dx;
    std::optional<Case> setup;
    if (level < listed.size()) {
        setup = read_case(setup_.document.with(fmt::format("grid.dx={}", listed[level])));
    } else if (level == 0) {
        setup = setup_;
    } else {
        const double last = plans_.back()->setup.grid.dx;
        setup = regridded(
            setup_, last / (listed.empty() ? options_.ratio : listed.rbegin()[1] / listed.back()));
        if (!setup || setup->grid.dx > last / 1.02) {
            throw InputError(
                fmt::format("--ratio: no grid near dx = {:.6g} m fills the domain with whole "
                            "cells. Use a whole ratio, or name the grids with --dx",
                            last / options_.ratio));
        }
    }
    Choices choices = choices_;
    if (level > 0) choices.tuning = plans_[0]->tuning;
    const double power = options_.acoustic ? 1 : 2;
    if (level < options_.dt.size()) {
        choices.dt = options_.dt[level];
    } else if (level > 0) {
        choices.dt =
            plans_.back()->dt * std::pow(setup->grid.dx / plans_.back()->setup.grid.dx, power);
    } else if (std::isfinite(setup_.dt)) {
        // Every level must end at the same time, so even a given dt is made to divide it.
        choices.dt = setup_.dt * std::pow(setup->grid.dx / setup_.grid.dx, power);
    }
    if (level > 0 && setup->stop.steps >= 0) {
        setup->stop.time =
            std::min(setup->stop.time, static_cast<double>(setup->stop.steps) * plans_[0]->dt);
        setup->stop.steps = -1;
    }
    return std::make_shared<const Plan>(std::move(*setup), choices);
}

Strings Ladder::notes() {
    const Plan& coarse = *plan(0);
    const Plan& fine = *plan(1);
    Strings notes;
    const double power =
        std::log(coarse.dt / fine.dt) / std::log(coarse.setup.grid.dx / fine.setup.grid.dx);
    if (power < 1.5 && (coarse.setup.options.has_flow() || coarse.scales.expected.value > 0)) {
        notes.emplace_back(
            "dt does not follow dx squared, so the lattice Mach number does not vanish. It leaves "
            "an error that no grid removes, and that the error bars do not hold. --scaling "
            "diffusive has none.");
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
