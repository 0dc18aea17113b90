#include "host/steady/hierarchy.hpp"

#include <numbers>

#include "host/plan/levels.hpp"
#include "kernels/cpu/cpu.hpp"

namespace lbm {
namespace {

/// Calls `use(from, to)` with pointers of the run's precision.
template <class Use>
void with_values(RealArray& from, RealArray& to, Use use) {
    if (from.bytes_per_value() == sizeof(float))
        return use(static_cast<float*>(from.data()), static_cast<float*>(to.data()));
    use(static_cast<double*>(from.data()), static_cast<double*>(to.data()));
}

/// Any rank's lack of memory is every rank's.
template <class Allocate>
void on_all_ranks(Allocate allocate) {
    double failed = 0;
    try {
        allocate();
    } catch (const MachineError&) {
        failed = 1;
    }
    if (ranks::maximum(failed) > 0) throw MachineError("there is no room for multigrid");
}

std::int64_t even_steps(double wanted, double least) {
    return round_up(std::llround(std::ceil(std::clamp(wanted, least, 1e4) - 1e-9)), 2);
}

}  // namespace

/// Friction faster than a step's makes no difference.
double pressure_steps(const Plan& plan, double dx, double dt) {
    const double friction = std::min(plan.scales.friction_rate * dt, 0.5);
    return 12 * friction * square(plan.scales.sound_path / (std::numbers::pi * dx));
}

/// Short shear waves decay by about the diffusivity in a step.
std::int64_t smoothing_steps(const Plan& plan) {
    double least = infinity;
    for (const Diffusion& diffusion : plan.diffusions())
        least = std::min(least, (plan.relaxation(diffusion.diffusivity) - 0.5) / 3);
    return even_steps(0.35 / least, 8);
}

Hierarchy::Hierarchy(Solver& solver, double speed, std::size_t most_levels)
    : solver_(solver), smoothing_steps_(smoothing_steps(solver.plan)) {
    const Plan& plan = solver.plan;
    Level& top = *levels_.emplace_back(
        new Level{LevelGrid(solver), plan.dt, undefined, plan.constants.flow.sound_speed_squared});
    top.backend = &solver.backend();
    top.on_gpu = solver.machine.on_gpu();
    on_all_ranks([&] { top.jobs = top.backend->make_level(false); });
    std::vector<double> capacities(plan.setup.has_conductors() ? last_conductor + 1 : 0);
    for (const int body : plan.setup.conductors())
        capacities[medium_for(body)] = plan.solid_capacity(body);
    on_all_ranks([&] { top.jobs->set_capacities(capacities); });
    std::vector<Index3> counts = coarse_counts(plan.setup.grid);
    counts.resize(std::min(counts.size(), most_levels));
    for (const Index3& cells : counts) {
        if (!add_level(cells, speed, cells == counts.back())) break;
    }
    if (coarse_levels() > 0) on_all_ranks([&] { first_coarse().reserve_history(cycles_kept); });
}

/// False if it would have neither fluid nor conductors.
bool Hierarchy::add_level(const Index3& counts, double speed, bool is_coarsest) {
    const Plan& plan = solver_.plan;
    Level& fine = *levels_.back();
    LevelGrid cells(fine.cells, counts);
    const LevelPair pair(plan, fine.cells, levels_.size() == 1 ? &solver_.solids : nullptr, cells);
    const CoarseScheme scheme(plan, cells, speed, is_coarsest);
    std::optional<SolidNetwork> network;
    if (fine.network) {
        network.emplace(*std::exchange(fine.network, std::nullopt), fine.cells, pair, cells);
    } else if (plan.setup.has_conductors()) {
        network.emplace(solver_, pair, cells);
    }
    auto level = std::make_unique<Level>(
        Level{std::move(cells), scheme.dt, std::fmin(scheme.viscosity, scheme.diffusivity),
              scheme.constants.flow.sound_speed_squared,
              network ? scheme.constants.least_solid_lag : 0, std::move(network)});
    level->on_gpu = fine.on_gpu && !level->cells.is_small();
    std::vector<double> capacities;
    Program program =
        scheme.program(plan, level->cells, level->network ? &*level->network : nullptr,
                       level->on_gpu && solver_.machine.cuda_aware_mpi, level->halo, capacities);
    if (!level->network && ranks::maximum(std::ranges::max(program.media)) == no_medium)
        return false;
    const bool alike = level->on_gpu == fine.on_gpu;
    const bool shared = alike && fine.cells.is_whole();
    on_all_ranks([&] {
        level->own_backend = alike ? fine.backend->make_sibling(std::move(program))
                                   : cpu::make_backend(std::move(program), solver_.machine.threads);
        level->backend = level->own_backend.get();
        level->backend->write_sources(0);
        level->jobs = level->backend->make_level(true);
        level->jobs->set_capacities(capacities);
        fine.jobs->link_to_coarser(pair.coarsening, shared ? level->jobs.get() : nullptr);
    });
    if (!shared) fine.footprints = pair.footprints;
    levels_.push_back(std::move(level));
    fine.jobs->restrict_fields(0, GridLevel::ones);
    carry_down(levels_.size() - 2, 1);
    levels_.back()->jobs->keep_weights();
    count_passes(fine, 1);
    return true;
}

std::int64_t Hierarchy::steps_of(std::size_t index) const {
    if (index == 0) return patience * smoothing_steps_;
    const Level& level = *levels_[index];
    const double smoothing = 0.15 / level.least_diffusivity;
    if (index + 1 < levels_.size()) return even_steps(std::min(smoothing, 24.0), 4);
    // The coarsest level has to settle as a whole.
    const Grid& grid = level.cells.grid;
    const auto sides = std::span(grid.cells).first(grid.dimensions);
    const std::int64_t area =
        std::max<std::int64_t>(std::ranges::min(sides), 4) * std::ranges::max(sides);
    const double diffusing = 0.008 * static_cast<double>(area) / level.least_diffusivity;
    // Over all its visits, these cost as much as the finest level's own.
    const double affordable =
        std::ldexp(static_cast<double>(smoothing_steps_ * solver_.plan.setup.grid.count()) /
                       static_cast<double>(grid.count()),
                   1 - static_cast<int>(index));
    const double pressing = std::min(affordable, pressure_steps(solver_.plan, grid.dx, level.dt));
    // Conductors take long to warm as a whole, and two visits in a cycle are enough for that.
    const bool warms = coarsest_visits_ % std::max(1, (1 << index) / 4) == 0;
    return std::max(patience * even_steps(std::max({smoothing, diffusing, pressing}), 4),
                    warms ? even_steps(4 * level.solid_lag, 4) : 0);
}

bool Hierarchy::can_end_sooner() const {
    if (coarse_levels() < 2) return false;
    const LevelGrid& next = levels_[levels_.size() - 2]->cells;
    return next.is_small() || 32 * next.grid.count() < solver_.plan.setup.grid.count();
}

void Hierarchy::step(Level& level, std::int64_t steps, bool adds_defect) {
    static constexpr std::array<double, Batch::limit> times{};
    count_passes(level, static_cast<double>(adds_defect ? 2 * steps : steps));
    for (; steps > 0; steps -= Batch::limit) {
        Batch batch{
            level.parity, std::span(times).first(std::min<std::int64_t>(steps, Batch::limit)), {}};
        batch.adds_defect = adds_defect;
        level.backend->advance(batch);
        level.parity = (level.parity + batch.steps()) % 2;
    }
}

void Hierarchy::carry_down(std::size_t index, int sets) {
    const Level& fine = *levels_[index];
    const Level& coarse = *levels_[index + 1];
    if (!fine.footprints) return;
    const Options& options = solver_.layout.options;
    const int channels = sets * count_channels(solver_.layout);
    RealArray own(options.precision, channels * fine.footprints->wanted().count(), 0);
    RealArray sums(options.precision, channels * coarse.cells.block.count(), 0);
    fine.jobs->read(GridLevel::footprint, sets, own.data());
    fine.backend->wait();
    with_values(own, sums, [&](const auto* from, auto* to) {
        fine.footprints->send(from, to, channels, [](auto& sum, auto part) { sum += part; });
    });
    coarse.jobs->write(GridLevel::inbox, sets, sums.data());
}

void Hierarchy::correct(std::size_t index) {
    const Level& fine = *levels_[index];
    const Level& coarse = *levels_[index + 1];
    if (fine.footprints) {
        const Options& options = solver_.layout.options;
        const int channels = count_channels(solver_.layout);
        RealArray own(options.precision, channels * coarse.cells.block.count(), 0);
        RealArray wanted(options.precision, channels * fine.footprints->wanted().count(), 0);
        coarse.jobs->read(GridLevel::inbox, 1, own.data());
        coarse.backend->wait();
        with_values(own, wanted, [&](const auto* from, auto* to) {
            fine.footprints->fetch(from, to, channels);
        });
        fine.jobs->write(GridLevel::footprint, 1, wanted.data());
    }
    fine.jobs->correct(index == 0 ? solver_.parity() : fine.parity);
    count_passes(fine, 1);
}

/// The level below is visited twice, as one that is too viscous corrects too little.
// NOLINTNEXTLINE(misc-no-recursion): one call for each level
void Hierarchy::solve_below(std::size_t index) {
    const Level& fine = *levels_[index];
    Level& level = *levels_[index + 1];
    GridLevel& jobs = *level.jobs;
    carry_down(index, 2);
    jobs.adopt(level.parity);
    step(level, 1, false);
    const double cells = static_cast<double>(level.cells.grid.count()) /
                         static_cast<double>(fine.cells.grid.count());
    jobs.pose(level.parity, {cells * level.dt / fine.dt, 1 / fine.sound_speed_squared,
                             index == 0 && solver_.layout.options.carries_heat()});
    const std::int64_t steps = steps_of(index + 1);
    if (index + 2 == levels_.size()) ++coarsest_visits_;
    for (int visit = 0; visit < 2 && index + 2 < levels_.size(); ++visit) {
        step(level, steps - 2);
        jobs.restrict_fields(level.parity, GridLevel::earlier);
        step(level, 1);
        jobs.remember(level.parity);
        step(level, 1);
        jobs.restrict_fields(level.parity, GridLevel::later);
        count_passes(level, 3);
        solve_below(index + 1);
        correct(index + 1);
    }
    step(level, steps - 1);
    jobs.remember(level.parity);
    step(level, 1);
    jobs.conclude(level.parity);
    count_passes(level, 4);
}

void Hierarchy::sum_coarse(std::span<double> values) const {
    levels_[1]->backend->wait();
    if (!levels_[1]->cells.is_whole()) ranks::sum(values);
}

}  // namespace lbm
