#include "host/solver/transfer.hpp"

namespace lbm {
namespace {

/// The nodes of the other grid along one axis.
struct SourceAxis {
    double first;    ///< m
    double spacing;  ///< m
    std::int64_t count;
    bool periodic;
    std::function<std::int64_t(std::int64_t)> offset;
};

/// Lagrange's weights of up to `width` nodes. Beyond the last one a parabola amplifies less noise.
Knots knots_at(const SourceAxis& axis, double position, std::int64_t width) {
    const double s = (position - axis.first) / axis.spacing;
    std::int64_t first = std::llround(std::floor(s)) - (width / 2 - 1);
    if (!axis.periodic) {
        const bool outside = s < 0 || s > static_cast<double>(axis.count - 1);
        width = std::min({width, axis.count, std::int64_t{outside ? 3 : 4}});
        first = std::clamp<std::int64_t>(first, 0, axis.count - width);
    }
    const double own = s - static_cast<double>(first);
    Knots knots;
    for (int k = 0; k < 4; ++k) {
        knots.offsets[k] = axis.offset(first + (k < width ? k : 0));
        if (k >= width) continue;
        knots.weights[k] = 1;
        for (int j = 0; j < width; ++j) knots.weights[k] *= j == k ? 1 : (own - j) / (k - j);
        knots.linear_weights[k] =
            std::max(0.0, 1 - std::fabs(std::clamp(own, 0.0, static_cast<double>(width - 1)) - k));
    }
    return knots;
}

Transfer transfer_to(const Solver& solver, std::int64_t width,
                     const std::function<SourceAxis(int)>& source) {
    const Grid& grid = solver.plan.setup.grid;
    Transfer transfer;
    transfer.place_in_cell.fill(-1);
    for (int axis = 0; axis < 3; ++axis) {
        if (axis >= grid.dimensions) {
            transfer.knots[axis].assign(3, {{}, {1}, {1}});
            continue;
        }
        const SourceAxis other = source(axis);
        for (std::int64_t k = solver.block.begin[axis] - 1; k <= solver.block.end[axis]; ++k)
            transfer.knots[axis].push_back(knots_at(other, grid.node(axis, k), width));
    }
    return transfer;
}

}  // namespace

Box cells_to_transfer(const Solver& solver, const Grid& coarse) {
    const Grid& grid = solver.plan.setup.grid;
    const Box cells{coarse.nearest(grid.centre(solver.block.begin - Index3{1, 1, 1})),
                    coarse.nearest(grid.centre(solver.block.end)) + Index3{1, 1, 1}};
    // Past a periodic face, the nearest cell is as far off as one of the block's is wide.
    return cells.grown(Fields::margin + static_cast<int>(grid.dx / coarse.dx), grid.dimensions);
}

Transfer transfer_from(const Solver& solver, const Fields& coarse) {
    const Grid& other = coarse.plan().setup.grid;
    Transfer transfer = transfer_to(solver, 4, [&](int axis) {
        return SourceAxis{other.node(axis, 0), other.dx, other.cells[axis], other.periodic[axis],
                          [&coarse, axis](std::int64_t k) { return coarse.offset(axis, k); }};
    });
    transfer.values = &coarse.values();
    for (const int field : coarse.fields()) {
        // An interface is too sharp to interpolate, and its pressure jump goes with it.
        if (!solver.layout.options.has(field)) continue;
        if (field <= uz || !solver.plan.setup.is_two_phase())
            transfer.place_in_cell[field] = coarse.slot(field);
    }
    return transfer;
}

Transfer added_pressure(const Solver& solver, const CoarseField& field, const RealArray& values) {
    const Grid& grid = solver.plan.setup.grid;
    Transfer transfer = transfer_to(solver, 2, [&](int axis) {
        const std::int64_t count = field.lattice.end[axis];
        const std::int64_t pitch = field.lattice.index(Index3{} + unit_step(axis));
        return SourceAxis{grid.origin[axis] + field.spacing[axis] / 2, field.spacing[axis], count,
                          grid.periodic[axis],
                          [=](std::int64_t k) { return wrapped(k, count) * pitch; }};
    });
    transfer.values = &values;
    transfer.place_in_cell[pressure] = 0;
    transfer.adds = true;
    return transfer;
}

}  // namespace lbm
