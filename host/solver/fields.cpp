#include "host/solver/fields.hpp"

namespace lbm {
namespace {

/// Calls `visit(cell)` on the cells of `wanted` that `owned` or a periodic image of it holds.
template <class Visitor>
void for_each_shared(const Grid& grid, const Box& owned, const Box& wanted, Visitor visit) {
    Box images{{}, {1, 1, 1}};
    for (int axis = 0; axis < 3; ++axis) {
        if (grid.periodic[axis]) images.begin[axis] = -(images.end[axis] = 2) + 1;
    }
    images.for_each([&](const Index3& image) {
        const Index3 shift{image[0] * grid.cells[0], image[1] * grid.cells[1],
                           image[2] * grid.cells[2]};
        Box{owned.begin + shift, owned.end + shift}.overlap(wanted).for_each(visit);
    });
}

}  // namespace

Fields::Fields(const Plan& plan, const Box& box)
    : plan_(&plan), box_(box.overlap(plan.setup.grid.box())) {
    const Grid& grid = plan.setup.grid;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (!grid.periodic[axis]) continue;
        const bool whole = box.size()[axis] >= grid.cells[axis];
        box_.begin[axis] = whole ? 0 : wrapped(box.begin[axis], grid.cells[axis]);
        box_.end[axis] = box_.begin[axis] + (whole ? grid.cells[axis] : box.size()[axis]);
    }
    for (int field = 0; field < field_count; ++field) {
        slot_[field] = static_cast<int>(fields_.size());
        if (plan.setup.options.has(field)) fields_.push_back(field);
    }
    const std::int64_t count = std::ssize(fields_);
    stride_ = {count, count * box_.size()[0], count * box_.size()[0] * box_.size()[1]};
    if (plan.setup.options.precision == Precision::single) {
        narrow_.assign(box_.count() * fields_.size(), std::numeric_limits<float>::quiet_NaN());
    } else {
        wide_.assign(box_.count() * fields_.size(), undefined);
    }
}

Fields::Fields(const Solver& solver)
    : Fields(solver.plan, solver.block.grown(margin, solver.plan.setup.grid.dimensions)) {
    solver.observe([&](const Index3& cell, const FieldValues& values) { set(cell, values); });
    receive(*this);
}

void Fields::receive(const Fields& source) {
    const Grid& grid = plan_->setup.grid;
    const Partition& partition = plan_->partition;
    const std::vector<Box> wanted = ranks::gather(box_);
    const int me = ranks::rank();
    std::vector<std::vector<double>> outgoing(wanted.size());
    for (int rank = 0; rank < ranks::count(); ++rank) {
        if (rank == me && &source == this) continue;
        for_each_shared(grid, partition.block(me), wanted[rank], [&](const Index3& cell) {
            for (const int field : fields_) outgoing[rank].push_back(source.deviation(field, cell));
        });
    }
    const auto incoming = ranks::exchange(outgoing);
    for (int rank = 0; rank < ranks::count(); ++rank) {
        if (incoming[rank].empty()) continue;
        auto next = incoming[rank].begin();
        for_each_shared(grid, partition.block(rank), box_, [&](const Index3& cell) {
            for (std::int64_t k = 0; k < std::ssize(fields_); ++k) store(place(cell) + k, *next++);
        });
    }
}

Variables variables_at(const Plan& plan, const Point& p, double time,
                       const FieldValues& deviations) {
    const Case& setup = plan.setup;
    Variables variables{p[0], p[1], p[2], time};
    std::ranges::copy(deviations, variables.begin() + first_field);
    if (!setup.options.has_flow())
        std::ranges::copy(setup.heat.velocity.at(p, time), variables.begin() + first_field);
    variables[first_field + int{pressure}] += plan.reference_pressure(p);
    variables[first_field + int{temperature}] += plan.scales.temperature_origin;
    double& density = variables[density_variable];
    density =
        setup.is_two_phase() ? setup.phases.density(deviations[phase]) : setup.material.density;
    if (setup.options.compressible)
        density += deviations[pressure] / plan.constants.flow.sound_speed_squared;
    return variables;
}

}  // namespace lbm
