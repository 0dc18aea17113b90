#include "host/run/forecast.hpp"

#include "host/base/errors.hpp"
#include "host/run/recorder.hpp"
#include "host/solver/start.hpp"
#include "host/steady/hierarchy.hpp"

namespace lbm {
namespace {

constexpr double trial_seconds = 0.02;

/// A closed box of zeros, which costs what a fluid does.
Program blank_box(const Plan& plan, const Index3& size) {
    Program program;
    const Layout& layout = program.layout = plan.layout(size);
    const Box cells{{}, size};
    program.constants = plan.constants;
    program.media.assign(cells.count(), fluid_medium);
    program.values = layout.values();
    LinkList walls;
    std::vector<Direction> directions;  // of each rule
    for (const int set : {0, 1}) {
        for (int i = 1; i < layout.directions(set); ++i) {
            const auto term = static_cast<std::uint32_t>(walls.terms.size());
            walls.rules.push_back(
                {.target = {layout.arriving(set, i, 1), layout.arriving(set, i, 0)},
                 .begin = term,
                 .end = term + 1,
                 .use = Use::copy});
            walls.terms.push_back({{layout.arriving(set, i, 0), layout.arriving(set, i, 1)}, 1});
            walls.weight_counts.push_back(0);
            directions.push_back(layout.stencil.direction[i]);
        }
    }
    const Box interior = cells.grown(-1, layout.options.dimensions);
    cells.for_each([&](const Index3& cell) {
        for (std::uint32_t rule = 0; rule < directions.size() && !interior.holds(cell); ++rule) {
            if (!cells.holds(cell - directions[rule]))
                walls.links.push_back({static_cast<std::uint32_t>(layout.cell(cell)), rule, 0});
        }
    });
    program.stages.emplace_back().links = std::move(walls);
    if (layout.has_conductors()) program.stages.emplace_back().pass = Pass::solid;
    if (layout.has_auxiliary(phase_field)) program.stages.emplace_back().pass = Pass::phase;
    if (layout.has_auxiliary(normal_x)) program.stages.emplace_back().pass = Pass::normal;
    return program;
}

/// `take(steps)` returns when they are done. The first call also touches the memory.
double seconds_per_step(const std::function<void(int)>& take) {
    const auto trial = [&](int steps) {
        const Stopwatch clock;
        take(steps);
        return clock.seconds() / steps;
    };
    const int steps = trial(2) * Batch::limit < trial_seconds ? Batch::limit : 6;
    Spread seconds;
    const Stopwatch clock;
    while (seconds.count < 8 && clock.seconds() < trial_seconds) seconds.add(trial(steps));
    return seconds.mean();
}

/// A steady run takes about as long as its slowest mode needs to fall to the tolerance.
double steps_to_expect(const Plan& plan) {
    const Stop& stop = plan.setup.stop;
    const auto most = static_cast<double>(plan.steps);
    if (!stop.wants_steady()) return most;
    // Some fifteen cycles, whose coarse levels and transfers cost about as much as its own steps
    // and 60 more.
    if (plan.takes_multigrid()) return 15 * (2 * static_cast<double>(smoothing_steps(plan)) + 60);
    const double decays = std::max(1.0, -std::log(std::max(stop.steady, stop.max_change)));
    return std::min(most, plan.scales.inputs_change_until / plan.dt +
                              decays * static_cast<double>(plan.settling_steps));
}

double rows_to_expect(const Plan& plan, double steps) {
    if (plan.takes_multigrid()) return 15;
    double rows = 0;
    for (double step = 1; step < steps; step *= 2) {
        const std::int64_t row = row_after(plan, std::llround(step));
        if (row == never) break;
        rows += std::min(step, steps - step) / static_cast<double>(row_after(plan, row) - row);
    }
    return rows;
}

double try_case(const Plan& plan, const Machine& machine) {
    const Stopwatch clock;
    Solver solver(plan, machine);
    start(solver);
    const Measurer measurer(solver);
    const double setup = clock.seconds();
    const double steps = steps_to_expect(plan);
    const double stepping = steps * seconds_per_step([&](int count) { solver.advance(count); });
    const Stopwatch row;
    measurer.row();
    return setup + stepping + rows_to_expect(plan, steps) * row.seconds();
}

/// The box grows towards the block while the trials are short.
double try_box(const Plan& plan, const Machine& machine) {
    static constexpr std::array<double, Batch::limit> times{};
    const Index3 block = plan.partition.largest_block();
    const auto cells = static_cast<double>(Box{{}, block}.count());
    const double largest = machine.on_gpu() ? 1 << 22 : 1 << 19;
    for (std::int64_t wanted = 1 << 10;; wanted *= 8) {
        Index3 size = block;
        while (Box{{}, size}.count() > wanted) {
            std::int64_t& longest = *std::max_element(size.rbegin(), size.rend());
            longest -= longest / 8 + 1;
        }
        const auto tried = static_cast<double>(Box{{}, size}.count());
        const auto backend = make_backend(blank_box(plan, size), machine);
        const double seconds = seconds_per_step([&](int steps) {
            backend->advance({0, std::span(times).first(steps), {}});
            backend->wait();
        });
        if (size == block || static_cast<double>(wanted) >= largest || seconds > trial_seconds / 8)
            return seconds * cells / tried * steps_to_expect(plan);
    }
}

}  // namespace

double forecast_seconds(const Plan& plan, const Machine& machine) {
    if (!machine.on_gpu() && ranks::count() == 1 && plan.setup.grid.count() <= 1 << 18) {
        try {
            return try_case(plan, machine);
        } catch (const InputError&) {  // the run will say it, if it comes so far
            return try_box(plan, machine);
        }
    }
    return try_box(plan, machine);
}

}  // namespace lbm
