#include "host/solver/forecast.hpp"

#include "host/base/stopwatch.hpp"

namespace lbm {
namespace {

constexpr double trial_seconds = 0.02;

/// A closed box of zeros, which costs what a fluid does.
Program blank_box(const Plan& plan, const Index3& size) {
    Program program;
    const Layout& layout = program.layout = plan.layout(size);
    const Box cells{{}, size};
    program.constants = plan.constants;
    program.fluid.assign(cells.count(), 1);
    program.values = layout.values();
    LinkList walls;
    std::vector<Direction> directions;  // of each rule
    for (const int set : {0, 1}) {
        for (int i = 1; i < layout.stencil.size && layout.has_set(set); ++i) {
            Rule<double>& rule = walls.rules.emplace_back();
            rule.target = {layout.arriving(set, i, 1), layout.arriving(set, i, 0)};
            rule.first = {
                {layout.leaving(set, opposite(i), 0), layout.leaving(set, opposite(i), 1)}, 1};
            rule.input = -1;
            directions.push_back(layout.stencil.direction[i]);
        }
    }
    const Box interior = cells.grown(-1, layout.options.dimensions);
    cells.for_each([&](const Index3& cell) {
        for (std::uint32_t rule = 0; rule < directions.size() && !interior.holds(cell); ++rule) {
            if (!cells.holds(cell - directions[rule]))
                walls.links.push_back({static_cast<std::uint32_t>(layout.cell(cell)), rule});
        }
    });
    program.stages.emplace_back().links = std::move(walls);
    if (layout.has_auxiliary(phase_field)) program.stages.emplace_back().pass = Pass::phase;
    if (layout.has_auxiliary(normal_x)) program.stages.emplace_back().pass = Pass::normal;
    return program;
}

double seconds_per_step(Backend& backend) {
    const std::array<double, Batch::limit> times{};
    const auto trial = [&](int steps) {
        const Stopwatch clock;
        backend.advance({0, std::span(times).first(steps), {}});
        backend.wait();
        return clock.seconds() / steps;
    };
    const int steps = trial(2) * Batch::limit < trial_seconds ? Batch::limit : 6;
    double least = infinity;
    const Stopwatch clock;
    for (int turn = 0; turn < 8 && clock.seconds() < trial_seconds; ++turn)
        least = std::min(least, trial(steps));
    return least;
}

/// A steady run takes about as long as its slowest mode needs to fall to the tolerance.
double steps_to_expect(const Plan& plan) {
    const Stop& stop = plan.setup.stop;
    const auto most = static_cast<double>(plan.steps);
    if (!stop.wants_steady()) return most;
    const double decays = std::max(1.0, -std::log(std::max(stop.steady, stop.max_change)));
    return std::min(most, plan.scales.inputs_change_until / plan.dt +
                              decays * static_cast<double>(plan.settling_steps));
}

}  // namespace

/// The box grows towards the block while the trials are short.
double forecast_seconds(const Plan& plan, const Machine& machine) {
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
        const double seconds = seconds_per_step(*make_backend(blank_box(plan, size), machine));
        if (size == block || static_cast<double>(wanted) >= largest || seconds > trial_seconds / 8)
            return seconds * cells / tried * steps_to_expect(plan);
    }
}

}  // namespace lbm
