#include "host/solver/fields.hpp"

namespace lbm {
namespace {

/// The parts of `owned` that `wanted` holds, itself or as a periodic image.
std::vector<Box> shared_parts(const Grid& grid, const Box& owned, const Box& wanted) {
    Box images{{}, {1, 1, 1}};
    for (int axis = 0; axis < 3; ++axis) images.end[axis] = grid.periodic[axis] ? 2 : 1;
    std::vector<Box> parts;
    images.for_each([&](const Index3& image) {
        const Index3 shift{image[0] * grid.cells[0], image[1] * grid.cells[1],
                           image[2] * grid.cells[2]};
        const Box part = owned.overlap({wanted.begin - shift, wanted.end - shift});
        if (part.count() > 0) parts.push_back(part);
    });
    return parts;
}

/// It starts within the grid, and on a periodic axis may reach past its end.
Box existing_part(const Grid& grid, const Box& box) {
    if (box.count() == 0) return {};
    Box part = box.overlap(grid.box());
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (!grid.periodic[axis]) continue;
        const bool whole = box.size()[axis] >= grid.cells[axis];
        part.begin[axis] = whole ? 0 : wrapped(box.begin[axis], grid.cells[axis]);
        part.end[axis] = part.begin[axis] + (whole ? grid.cells[axis] : box.size()[axis]);
    }
    return part;
}

}  // namespace

Fields::Fields(const Solver& solver, const Box& box, Media media, View view)
    : Fields(solver.plan, box,
             [&](const Box& cells) { return solver.observe(cells, media, view); }) {}

Fields::Fields(const Fields& block, const Box& box)
    : Fields(block.plan(), box, [&](const Box& cells) {
          const std::size_t count = block.fields_.size();
          RealArray values(block.plan().setup.options.precision, cells.count() * count, 0);
          in_parallel(cells, [&](const Index3& cell) {
              for (std::size_t k = 0; k < count; ++k)
                  values.set(cells.index(cell) * count + k, block.values_[block.place(cell) + k]);
          });
          return values;
      }) {}

Fields::Fields(const Plan& plan, const Box& box, const std::function<RealArray(const Box&)>& read)
    : plan_(&plan), box_(existing_part(plan.setup.grid, box)) {
    const Grid& grid = plan.setup.grid;
    for (int field = 0; field < field_count; ++field) {
        slot_[field] = static_cast<int>(fields_.size());
        if (plan.setup.options.has(field)) fields_.push_back(field);
    }
    const std::int64_t count = std::ssize(fields_);
    stride_ = {count, count * box_.size()[0], count * box_.size()[0] * box_.size()[1]};

    const Box own = plan.partition.block(ranks::rank());
    const bool is_own = own.overlap(box_).count() == box_.count();
    values_ =
        is_own ? read(box_) : RealArray(plan.setup.options.precision, box_.count() * count, 0);
    const std::vector<Box> wanted = ranks::gather(is_own ? Box{} : box_);
    std::vector<std::vector<double>> outgoing(wanted.size());
    for (int rank = 0; rank < ranks::count(); ++rank) {
        for (const Box& part : shared_parts(grid, own, wanted[rank])) {
            const RealArray values = read(part);
            for (std::size_t k = 0; k < values.size(); ++k) outgoing[rank].push_back(values[k]);
        }
    }
    const auto incoming = ranks::exchange(outgoing);
    for (int rank = 0; rank < ranks::count() && !is_own; ++rank) {
        auto next = incoming[rank].begin();
        for (const Box& part : shared_parts(grid, plan.partition.block(rank), box_)) {
            part.for_each([&](const Index3& cell) {
                for (std::int64_t k = 0; k < count; ++k) values_.set(place(cell) + k, *next++);
            });
        }
    }
}

}  // namespace lbm
