#include "host/steady/stability.hpp"

#include "host/plan/coarser.hpp"
#include "host/solver/disturbance.hpp"
#include "host/solver/gauge_builder.hpp"
#include "host/solver/start.hpp"
#include "host/steady/field_scales.hpp"
#include "host/steady/multigrid.hpp"

namespace lbm {
namespace {

constexpr double grid_ratio = 1.4;
constexpr double disturbance_size = 1e-2;
/// By which the disturbance must fall from its peak, as in the test on the case's own grid.
constexpr double least_decay = 30;

/// Without heat that moves nothing.
std::shared_ptr<const Plan> trial_plan(const Plan& fine, double dx, bool exactly = false) {
    auto plan =
        coarser_plan(fine, dx, largest_trial_cell_number, [&](Case& setup, Choices& choices) {
            drop_passive_heat(setup);
            // Single precision is twice as fast, and holds a disturbance that decays in few steps.
            const double settling =
                static_cast<double>(fine.fluid_settling_steps()) * fine.setup.grid.dx / dx;
            choices.precision = settling < 1e4 && !exactly && !setup.has_conductors()
                                    ? Precision::single
                                    : Precision::double_;
            setup.stop = {.steady = setup.stop.steady};
            setup.measures.clear();
            setup.measure_order.clear();
        });
    const Grid& grid = fine.setup.grid;
    for (int axis = 0; plan && axis < grid.dimensions; ++axis) {
        // A side that is given in cells would make it another case.
        const bool same = std::fabs(plan->setup.grid.size[axis] / grid.size[axis] - 1) < 1e-6;
        if (!same && grid.cells[axis] > 2) return nullptr;
    }
    return plan;
}

/// Follows a disturbance of one coarse grid's steady state.
class DisturbedGrid {
  public:
    DisturbedGrid(const Plan& plan, const Solver& fine, const Fields& fields)
        : solver_(plan, fine.machine) {
        start(solver_, &fields);
    }

    /// False if it finds no steady state, or one with quite another speed.
    bool settle(double speed) {
        if (!solver_.plan.takes_multigrid()) return false;
        Multigrid cycles(solver_);
        for (bool going = true; going; going = cycles.correct()) {
            const Solver::Survey survey = cycles.smooth();
            extra_updates_ += cycles.take_cell_updates();
            if (std::isinf(survey.worst)) return false;
            scales_ = field_scales(solver_.plan, survey.fields);
            if (cycles.has_reached(disturbance_size / (100 * least_decay)))
                return std::fabs(largest_speed(survey.fields) - speed) < 0.5 * scales_[ux];
        }
        return false;
    }

    /// In 1/s, once the disturbance has died away. Nothing if it does not.
    std::optional<double> growth_rate(const std::function<bool()>& stop) {
        const Plan& plan = solver_.plan;
        const Gauge gauge = probes();
        const std::vector<double> steady = solver_.read(gauge);
        Disturbance(solver_, disturbance_size).apply();
        const double settling = static_cast<double>(plan.fluid_settling_steps());
        const double crossing = plan.scales.length / (scales_[ux] * plan.dt);
        const std::int64_t interval =
            round_up(std::llround(std::min(settling / 40, crossing / 4)) + 1, 2);
        // What the stream carries out of the domain says nothing about what stays behind.
        const double least_steps = plan.scales.flush_rate > 0
                                       ? std::min(settling, 1 / (plan.scales.flush_rate * plan.dt))
                                       : 0;
        std::vector<double> sizes;
        for (double steps = 0; steps < 12 * settling && !stop();
             steps += static_cast<double>(interval)) {
            solver_.queue_steps(interval);
            const std::vector<double> now = solver_.read(gauge);
            double squares = 0;
            for (std::size_t k = 0; k < now.size(); ++k) squares += square(now[k] - steady[k]);
            if (!std::isfinite(squares)) break;
            sizes.push_back(std::sqrt(squares));
            // Peaks over two stretches follow the envelope of a size that oscillates.
            const std::ptrdiff_t stretch = std::ssize(sizes) / 4;
            if (stretch < 4 || steps < least_steps) continue;
            const double later = *std::max_element(sizes.end() - stretch, sizes.end());
            const double earlier =
                *std::max_element(sizes.end() - 2 * stretch, sizes.end() - stretch);
            const double peak = std::ranges::max(sizes);
            has_shrunk_ = later < 0.7 * peak;
            if (later > std::min(0.7 * peak, 0.9 * earlier) && steps > 3 * settling) break;
            if (sizes.back() * least_decay > peak || later * least_decay > 3 * peak) continue;
            return std::log(later / earlier) / (static_cast<double>(stretch * interval) * plan.dt);
        }
        return std::nullopt;
    }

    bool has_shrunk() const { return has_shrunk_; }

    double cell_updates() const {
        return extra_updates_ + static_cast<double>(solver_.step()) *
                                    static_cast<double>(solver_.plan.setup.grid.count());
    }

  private:
    /// The velocity and the temperature over their scales, at about a thousand nodes.
    Gauge probes() const {
        const Grid& grid = solver_.plan.setup.grid;
        const auto spacing = std::llround(
            std::ceil(std::pow(static_cast<double>(grid.count()) / 1000, 1.0 / grid.dimensions)));
        Box lattice = grid.box();
        for (std::int64_t& count : lattice.end) count = (count + spacing - 1) / spacing;
        GaugeBuilder gauge(solver_);
        lattice.for_each([&](Index3 cell) {
            for (int axis = 0; axis < 3; ++axis)
                cell[axis] = (2 * cell[axis] + 1) * grid.cells[axis] / (2 * lattice.end[axis]);
            const bool own = solver_.block.holds(cell) && !solver_.solids.solid(cell);
            for (const int field : {ux, uy, uz, temperature}) {
                if (solver_.layout.options.has(field))
                    gauge.report(own ? Signal(gauge.field(cell, field, 1 / scales_[field])) : 0);
            }
        });
        return gauge.finish();
    }

    Solver solver_;
    FieldValues scales_{};
    double extra_updates_ = 0;
    bool has_shrunk_ = false;
};

}  // namespace

/// Coarse grids mostly understate growth. So the finer of two must show decay by more than the two
/// differ.
Stability judge_stability(const Solver& solver, const std::function<bool()>& stop) {
    const Plan& fine = solver.plan;
    const Grid& grid = fine.setup.grid;
    const double given = fine.setup.flow.disturbance;
    if (given == 0) return {true, "not tested, as flow.disturbance is 0"};
    if (!fine.setup.options.has_flow() || grid.dimensions == 1 ||
        (std::isnan(given) && !may_be_unstable(fine)))
        return {true, "not tested, as nothing in this case can be unstable"};

    Stability found{false, "no two coarser grids could judge its stability"};
    const double speed = largest_speed(solver.surveyed().fields);
    std::optional<Fields> fields;
    // Whether the grid has the steady state, and the growth rate of a disturbance that dies away.
    const auto try_on = [&](const Plan& plan, double dx) {
        if (!fields) fields.emplace(solver, solver.block);
        std::pair<bool, std::optional<double>> result;
        const auto is_stalled_on = [&](const Plan& own) {
            DisturbedGrid trial(own, solver, *fields);
            result.first = trial.settle(speed);
            result.second = result.first ? trial.growth_rate(stop) : std::nullopt;
            found.cell_updates += trial.cell_updates();
            return !result.second && trial.has_shrunk();
        };
        // In single precision, a slow decay stops short where its steps are below round-off.
        if (is_stalled_on(plan) && plan.setup.options.precision == Precision::single) {
            if (const auto exact = trial_plan(fine, dx, true)) is_stalled_on(*exact);
        }
        return result;
    };
    std::optional<std::pair<std::string, double>> before;  // a grid's cells, and its growth rate
    double last_dx = infinity;
    for (double dx = fine.scales.length / fewest_trial_cells; dx >= grid_ratio * grid.dx && !stop();
         dx /= 1.1) {
        if (dx * grid_ratio > last_dx) continue;
        const auto plan = trial_plan(fine, dx);
        if (!plan || plan->setup.grid.dx * (grid_ratio - 0.1) > last_dx) continue;
        last_dx = plan->setup.grid.dx;
        const auto [settled, rate] = try_on(*plan, dx);
        const std::string cells = cells_text(plan->setup.grid.cells, grid.dimensions);
        if (!settled) continue;
        if (!rate) {
            found.account = fmt::format("a disturbance did not die away on {} cells", cells);
            return found;
        }
        if (before && *rate + std::fabs(*rate - before->second) < 0) {
            found.is_stable = true;
            found.account = fmt::format(
                "a disturbance died away on {} and on {} cells, at rates of {:.3g} and {:.3g} per "
                "s",
                before->first, cells, -before->second, -*rate);
            return found;
        }
        before = {cells, *rate};
    }
    // Plain steps with the solids would have to settle those again.
    const auto own = fine.suits_only_cycles() && !stop() ? trial_plan(fine, grid.dx) : nullptr;
    if (const auto rate = own ? try_on(*own, grid.dx).second : std::nullopt) {
        found.is_stable = true;
        found.account =
            fmt::format("a disturbance died away on this grid, at a rate of {:.3g} per s", -*rate);
    }
    return found;
}

}  // namespace lbm
