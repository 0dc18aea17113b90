#include "host/solver/solver.hpp"

#include "host/base/errors.hpp"
#include "host/boundaries/stages.hpp"
#include "host/plan/check.hpp"
#include "kernels/cpu/cpu.hpp"
#include "kernels/cuda/cuda.hpp"

namespace lbm {
namespace {

constexpr std::int64_t input_table_limit = 1 << 20;

Solids checked_solids(const Plan& plan, const Box& block) {
    Solids solids = plan.bodies.solids(plan.setup.grid, block);
    ranks::sum(solids.cells_of);
    for (int body = first_body; body < std::ssize(solids.cells_of); ++body) {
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
      block(plan.partition.block(ranks::rank())),
      layout(plan.layout(block.size())),
      solids(checked_solids(plan, block)),
      walls(plan, solids, block),
      rules(plan, walls, inputs_),
      filters(plan),
      seals_(plan.setup) {
    Program program = build_program(machine.cuda_aware_mpi);
    backend_ = machine.on_gpu()
                   ? cuda::make_backend(std::move(program), machine.card)
                   : cpu::make_backend(std::move(program), machine.threads, machine.tiles);
    write_sources(true);
}

Program Solver::build_program(bool cuda_aware_mpi) {
    Program program;
    program.layout = layout;
    program.constants = plan.constants;
    program.values = layout.values();
    program.fluid.resize(layout.cells);
    for_each_fluid({0, layout.cells}, [&](const Index3&, std::int64_t k) { program.fluid[k] = 1; });
    for (int axis = 0; axis < 3; ++axis) {
        program.split[axis] = plan.partition.parts()[axis] > 1;
        program.periodic[axis] = plan.setup.grid.periodic[axis] && !program.split[axis];
    }
    Stages built = build_stages(plan, layout, walls, rules, inputs_);
    program.stages = std::move(built.stages);
    program.values = built.slots;
    program.inputs = inputs_.columns();
    halo_ = ranks::make_halo(std::move(built.routes), cuda_aware_mpi);
    program.halo = halo_.get();
    seals_.responses = built.responses;
    if (!layout.has_set(flow_set) || !plan.setup.has_bodies()) return program;
    walls.for_each([&](const WallLink& link) {
        rims_.add(*this, link);
        if (link.body != nullptr) seals_.add(*this, link);
    });
    return program;
}

void Solver::add_populations(
    Range piece,
    const std::function<std::array<Populations, 2>(const Index3&, std::int64_t)>& source) const {
    // Not a power of two, or a cell's populations would all fall in one cache set.
    const std::int64_t stride = piece.size() + 8;
    const int directions = layout.stencil.size;
    buffer_.resize(2 * directions * stride);
    const auto for_each_array = [&](auto visit) {
        for (const Set set : {flow_set, scalar_set}) {
            for (int i = 0, end = layout.has_set(set) ? directions : 0; i < end; ++i)
                visit(set, i,
                      std::span(buffer_).subspan((set * directions + i) * stride, piece.size()));
        }
    };
    const auto slot = [&](Set set, int i) {
        return layout.arriving(set, i, parity()) + piece.begin;
    };
    for_each_array([&](Set set, int i, auto values) { backend_->read(slot(set, i), values); });
    for_each_fluid(piece, [&](const Index3& cell, std::int64_t k) {
        const std::array<Populations, 2> more = source(cell, k);
        for (const Set set : {flow_set, scalar_set}) {
            double* first = &buffer_[set * directions * stride + k];
            for (int i = 0; i < directions; ++i) first[i * stride] += more[set][i];
        }
        if (!layout.options.carries_heat()) return;
        std::array<double, 2> sums{plan.setup.material.density, 0};
        double* heat = &buffer_[directions * stride + k];
        for (int i = 0; i < directions; ++i) {
            sums[flow_set] += buffer_[i * stride + k] - more[flow_set][i];
            sums[scalar_set] += heat[i * stride];
        }
        for (int i = 0; i < directions; ++i)
            heat[i * stride] += more[flow_set][i] * sums[scalar_set] / sums[flow_set];
    });
    for_each_array([&](Set set, int i, auto values) { backend_->write(slot(set, i), values); });
}

void Solver::write_auxiliary(int array, const std::function<double(const Index3&)>& value) const {
    for_each_piece([&](Range piece) {
        buffer_.assign(piece.size(), 0);
        for_each_fluid(piece,
                       [&](const Index3& cell, std::int64_t k) { buffer_[k] = value(cell); });
        backend_->write(layout.auxiliary(array) + piece.begin, buffer_);
    });
}

void Solver::write_sources(bool all) {
    const Case& setup = plan.setup;
    const double now = time();
    backend_->set_constants(plan.constants_at(now));
    const auto write = [&](int array, bool timed, auto value) {
        if (!layout.has_auxiliary(array) || !(all || timed)) return;
        write_auxiliary(array, [&](const Index3& cell) { return value(setup.grid.centre(cell)); });
    };
    for (int axis = 0; axis < 3; ++axis) {
        const Formula& carrier = setup.heat.velocity.component[axis];
        write(force_x + axis, setup.flow.body_force.varies_in_time(),
              [&](const Point& p) { return plan.force(p, now)[axis]; });
        write(carrier_x + axis, carrier.varies_in_time(),
              [&](const Point& p) { return carrier.at(p, now); });
    }
    write(heating, setup.heat.source.varies_in_time() || setup.heat.loss_ambient.varies_in_time(),
          [&](const Point& p) { return plan.heating(p, now); });
}

void Solver::advance(std::int64_t steps) {
    const bool timed = plan.setup.sources_vary_in_time();
    const bool sealed = plan.setup.has_bodies() && layout.options.has_flow();
    for (const std::int64_t end = step_ + steps; step_ < end;) {
        std::int64_t count =
            std::min(end - step_, timed ? 1 : input_table_limit / (inputs_.columns() + 1) + 1);
        if (sealed) {
            if (step_ % Seals::interval == 0 && step_ > 0) {
                seals_.adjust(*this);
                rims_.adjust(*this, seals_.leaks);
            }
            count = std::min(count, Seals::interval - step_ % Seals::interval);
        }
        count = std::min(count, filters.run(*backend_, step_) - step_);
        backend_->write(layout.values(), seals_.leaks);
        table_.clear();
        for (std::int64_t k = 0; k < count && inputs_.columns() > 0; ++k)
            inputs_.append_row(static_cast<double>(step_ + k) * plan.dt, table_);
        backend_->advance(parity(), static_cast<int>(count), table_);
        step_ += count;
        if (timed) write_sources(false);
    }
    backend_->wait();
}

void Solver::clear() {
    buffer_.assign(Backend::observe_limit, 0);
    for (std::int64_t slot = 0; slot < layout.values(); slot += std::ssize(buffer_))
        backend_->write(
            slot, std::span(buffer_).first(std::min(std::ssize(buffer_), layout.values() - slot)));
    std::ranges::fill(seals_.leaks, 0);
    step_ = 0;
    write_sources(true);
}

void Solver::restore(std::int64_t step, const std::vector<double>& leaks) {
    step_ = step;
    seals_.leaks = leaks;
    backend_->write(layout.values(), leaks);
    table_.clear();
    inputs_.append_row(static_cast<double>(step - 1) * plan.dt, table_);
    backend_->complete(1 - parity(), table_);
    write_sources(false);
}

Solver::Overview Solver::survey(bool compare) const {
    const FieldExtremes own = backend_->survey(parity(), compare);
    Overview all{};
    for (const Overview& part : ranks::gather(Overview{own, worst_cell(own)})) {
        if (part.survey.worst > all.survey.worst) all.worst_cell = part.worst_cell;
        all.survey.add(part.survey);
    }
    return all;
}

Index3 Solver::worst_cell(const FieldExtremes& survey) const {
    const std::int64_t length = backend_->survey_piece();
    const Range piece{survey.worst_piece, std::min(survey.worst_piece + length, layout.cells)};
    std::vector<double> sizes(piece.size(), -1);
    observe_piece(piece, [&](const Index3& cell, const FieldValues& values) {
        double& size = sizes[flat(cell) - piece.begin];
        for (int f = 0; f < field_count; ++f) {
            const bool counts = f <= uz || !layout.options.has_flow();
            size = std::max(size, !std::isfinite(values[f]) ? infinity
                                  : counts                  ? std::fabs(values[f])
                                                            : 0);
        }
    });
    const auto worst = std::ranges::max_element(sizes);
    return *worst < 0 ? block.begin
                      : block.begin + layout.position(piece.begin + (worst - sizes.begin()));
}

std::array<std::int64_t, 2> Solver::link_slots(Set set, const Index3& cell, int direction) const {
    const std::int64_t in = layout.arriving(set, direction, parity());
    // Before the first step nothing has gone out, and what is about to is the nearest thing.
    const std::int64_t out = step_ == 0 ? layout.arriving(set, opposite(direction), 0)
                                        : layout.leaving(set, opposite(direction), 1 - parity());
    return {in + flat(cell), out + flat(cell)};
}

}  // namespace lbm
