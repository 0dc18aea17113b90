#include "host/solver/solver.hpp"

#include "host/base/errors.hpp"
#include "host/plan/check.hpp"
#include "host/solver/corrections.hpp"

namespace lbm {
namespace {

Solids checked_solids(const Plan& plan, const Box& block) {
    Solids solids = plan.bodies.solids(plan.setup.grid, block);
    ranks::sum(solids.cells_of);
    for (const int body : plan.setup.body_indices()) {
        // On a grid that `check` could scan whole, this was refused already, or forced.
        if (solids.cells_of[body] > 0 || plan.samples.coarse.dx == plan.setup.grid.dx) continue;
        throw InputError(plan.setup.document.where(plan.setup.surfaces[body].key()) + ": " +
                         unseen_body_advice(plan.setup, body));
    }
    return solids;
}

}  // namespace

Solver::Solver(const Plan& plan, const Machine& machine)
    : plan(plan),
      machine(machine),
      block(plan.partition.block(ranks::rank())),
      layout(plan.layout(block.size())),
      solids(checked_solids(plan, block)),
      walls(plan, solids, block),
      rules(plan, walls, solids, block, inputs_),
      solid_rules(plan, solids, block, walls, rules, inputs_),
      filters(plan),
      averaging(plan, 0) {
    Stages built = build_stages(plan, layout, walls, rules, solid_rules, inputs_);
    backend_ = make_backend(program_of(built), machine);
    backend_->write_sources(0);
    if (layout.has_set(flow_set) && plan.setup.has_bodies() && !plan.setup.is_two_phase())
        corrector_ = corrections_gauge(*this, built.responses);
}

Program Solver::program_of(Stages& built) {
    const Grid& grid = plan.setup.grid;
    Program program;
    program.layout = layout;
    program.origin = block.begin;
    program.constants = plan.constants;
    program.media = media_in(block);
    for (const Medium medium : plan.setup.media_in(Media::with(temperature)))
        cell_counts_[medium] = std::ranges::count(program.media, medium);
    for (int axis = 0; axis < 3; ++axis) {
        program.split[axis] = plan.partition.parts()[axis] > 1;
        program.periodic[axis] = grid.periodic[axis] && !program.split[axis];
        const Box core = plan.sponge_free_cells().overlap(block);
        program.core[axis] = {core.begin[axis] - block.begin[axis],
                              core.end[axis] - block.begin[axis]};
        Index3 cell = block.begin;
        for (--cell[axis]; cell[axis] <= block.end[axis]; ++cell[axis])
            program.nodes[axis].push_back(grid.centre(grid.wrap(cell))[axis]);
    }
    for (const auto& [array, formula] : plan.sources)
        program.sources.emplace_back(
            array, array < solid_now ? within({}, formula) : formula.for_cells(grid.dimensions));
    program.stages = std::move(built.stages);
    program.values = built.slots;
    program.inputs = inputs_.columns();
    halo_ = ranks::make_halo(std::move(built.routes), machine.cuda_aware_mpi);
    program.halo = halo_.get();
    return program;
}

std::vector<Medium> Solver::media_in(const Box& cells) const {
    const Grid& grid = plan.setup.grid;
    Box within = cells.overlap(grid.box());
    for (int axis = 0; axis < 3; ++axis) {
        if (!grid.periodic[axis]) continue;
        within.begin[axis] = cells.begin[axis];
        within.end[axis] = cells.end[axis];
    }
    std::vector<Medium> media(cells.count());
    in_pieces(within, [&](const Box& piece) {
        for_each_row(piece, [&](Index3 cell) {
            Medium* next = &media[cells.index(cell)];
            std::fill_n(next, piece.size()[0], fluid_medium);
            for (; cell[0] < piece.end[0] && plan.setup.has_bodies(); ++cell[0])
                *next++ = solids.medium(cell);
        });
    });
    return media;
}

CellFormula Solver::within(Media media, const Formula& formula, std::vector<Line> given) const {
    return (plan.setup.has_bodies() ? masked(formula, media) : formula)
        .for_cells(layout.options.dimensions, std::move(given));
}

std::int64_t Solver::cells_in(Media media) const {
    return std::accumulate(&cell_counts_[media.first], &cell_counts_[media.last] + 1,
                           std::int64_t{0});
}

void Solver::queue_steps(std::int64_t steps, Readings readings) {
    refresh_filters();
    for (const std::int64_t end = step_ + steps; step_ < end;) {
        std::int64_t stop = std::min(end, step_ + Batch::limit);
        if (corrector_.routine) {
            if (step_ % correction_interval == 0 && step_ > 0)
                backend_->run(moment(), *corrector_.routine, nullptr);
            stop = std::min(stop, round_up(step_ + 1, correction_interval));
        }
        queue_batch(std::min({stop, averaging.next_step(), filters.run(*backend_, step_)}),
                    readings);
        if (step_ == averaging.next_step()) backend_->add_to_means(parity(), ++averaging.samples);
    }
}

void Solver::queue_bare_steps(std::int64_t steps) {
    Readings none;
    for (const std::int64_t end = step_ + steps; step_ < end;)
        queue_batch(std::min(end, step_ + Batch::limit), none);
    filters_stale_ = true;
}

void Solver::queue_correction() const {
    if (corrector_.routine) backend_->run(moment(), *corrector_.routine, nullptr);
}

void Solver::refresh_filters() {
    if (std::exchange(filters_stale_, false)) filters.restart(*backend_, step_);
}

void Solver::queue_batch(std::int64_t stop, Readings& readings) {
    std::array<double, Batch::limit> times{};
    table_.clear();
    for (std::int64_t step = step_; step < stop; ++step) {
        times[step - step_] = static_cast<double>(step + 1) * plan.dt;
        if (inputs_.columns() > 0) inputs_.append_row(static_cast<double>(step) * plan.dt, table_);
    }
    Batch batch{parity(), std::span(times).first(stop - step_), table_};
    batch.first_step = step_;
    batch.results = readings.values;
    for (; !readings.steps.empty() && readings.steps[0] <= stop;
         readings.steps = readings.steps.subspan(1)) {
        batch.routine = readings.gauge->routine.get();
        batch.readings |= 1U << (readings.steps[0] - step_ - 1);
        readings.values += readings.gauge->values;
    }
    backend_->advance(batch);
    step_ = stop;
}

void Solver::wait() const {
    if (const double fault = backend_->wait(); std::isfinite(fault)) explain_fault(fault);
}

/// The device only knows when it was. The case's own formulas know their keys.
void Solver::explain_fault(double time) const {
    const Case& setup = plan.setup;
    const Grid& grid = setup.grid;
    block.grown(1, grid.dimensions).for_each([&](const Index3& cell) {
        const Medium medium = solids.medium(cell);
        if (!grid.box().holds(grid.wrap(cell)) || medium == no_medium) return;
        const Point p = grid.centre(grid.wrap(cell));
        if (medium != fluid_medium) {
            const Surface& body = setup.surfaces[surface_for(medium)];
            body.source.at(p, std::max(time - plan.dt / 2, 0.0));
            if (time == 0) body.initial_temperature.at(p);
            return;
        }
        for (const VectorFormula* input : {&setup.flow.body_force, &setup.heat.velocity})
            input->at(p, time);
        for (const Formula* input : {&setup.heat.source, &setup.heat.loss_ambient})
            input->at(p, time);
        if (time > 0) return;
        setup.flow.initial_velocity.at(p);
        setup.flow.initial_pressure.value_or(0).at(p);
        for (const Formula* input : {&setup.heat.initial_temperature, &setup.phases.interface})
            input->at(p);
    });
    throw InputError(
        fmt::format("{}: a source or an initial value overflows at t = {:.6g} s. Check their "
                    "formulas and units",
                    setup.document.file().string(), time));
}

void Solver::clear() {
    backend_->clear();
    backend_->write_sources(0);
    step_ = 0;
    filters.wait_from(0);
    averaging = {plan, 0};
    filters_stale_ = false;
}

void Solver::restore(std::int64_t step, const std::vector<double>& corrections) {
    step_ = step;
    backend_->write_corrections(corrections);
    table_.clear();
    inputs_.append_row(static_cast<double>(step - 1) * plan.dt, table_);
    backend_->write_sources(time());
    backend_->complete(step - 1, table_);
}

std::vector<double> Solver::inputs_at(double time) const {
    std::vector<double> row;
    inputs_.append_row(time - plan.dt / 2, row);
    return row;
}

std::vector<double> Solver::corrections() const {
    std::vector<double> values(count_corrections(plan.setup));
    backend_->read_corrections(values);
    return values;
}

Solver::Survey Solver::surveyed() const {
    Survey own{surveyed_};
    for (int field = 0; field < field_count; ++field) {
        const Extremes& found = surveyed_[field];
        const bool counts = field <= uz || !layout.options.has_flow() || found.high == infinity;
        if (!counts || found.size() <= own.worst) continue;
        own.worst = found.size();
        own.worst_cell = cell_at(found.high > -found.low ? found.high_cell : found.low_cell);
    }
    Survey all;
    for (const Survey& part : ranks::gather(own)) {
        if (part.worst > all.worst) all = {all.fields, part.worst, part.worst_cell};
        for (int field = 0; field < field_count; ++field) all.fields[field] += part.fields[field];
    }
    return all;
}

std::vector<double> Solver::read(const Gauge& gauge) const {
    std::vector<double> values(gauge.values);
    backend_->run(moment(), *gauge.routine, values.data());
    wait();
    ranks::sum(values);
    return values;
}

RealArray Solver::observe(const Box& cells, Media media, View view) const {
    const int count = count_fields(layout.options);
    RealArray values(layout.options.precision, cells.count() * count, 0);
    if (cells.count() == 0) return values;
    backend_->observe(moment(view), cells.begin - block.begin, cells.end - block.begin,
                      values.data());
    wait();
    if (!plan.setup.has_bodies()) return values;
    in_parallel(cells, [&](const Index3& cell) {
        const Medium own = solids.medium(cell);
        // The temperature comes last, and is all that a conductor has.
        const int unknown = !media.holds(own) ? count : own == fluid_medium ? 0 : count - 1;
        for (int k = 0; k < unknown; ++k) values.set(cells.index(cell) * count + k, undefined);
    });
    return values;
}

}  // namespace lbm
