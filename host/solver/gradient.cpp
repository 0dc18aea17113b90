#include "host/solver/gradient.hpp"

namespace lbm {
namespace {

/// The three nodes before a wall that is so near that the interpolation would use its velocity.
/// That would cost an order, as the nodes have a small slip which the wall's own value lacks.
std::optional<std::array<Point, 3>> nodes_off_wall(const Plan& plan, const Point& p, int face) {
    const Grid& grid = plan.setup.grid;
    const int axis = face / 2;
    if (grid.wet || grid.cells[axis] < 4 ||
        std::fabs(p[axis] - grid.face_position(face)) > 1.5 * grid.dx ||
        plan.setup.surfaces[plan.setup.part_at(face, p)].type != FaceType::wall)
        return std::nullopt;
    std::array<Point, 3> nodes{p, p, p};
    for (int k = 0; k < 3; ++k) {
        nodes[k][axis] = grid.node(axis, face % 2 == 0 ? k : grid.cells[axis] - 1 - k);
        if (plan.bodies.medium_of(plan.bodies.holder(nodes[k])) != fluid_medium)
            return std::nullopt;
    }
    return nodes;
}

}  // namespace

/// The fit beside a body reaches a little way into it, so only a face needs a one-sided difference.
PointGradient::PointGradient(const Solver& solver, const Point& p) {
    constexpr double step = 0.25;  // in cells
    const Grid& grid = solver.plan.setup.grid;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const auto add = [&](double steps, double weight) {
            Interpolation near(solver, p + steps * step * grid.dx * unit_step(axis));
            terms_[axis].emplace_back(std::move(near), weight / step);
        };
        const int face = 2 * axis + (p[axis] < grid.middle()[axis] ? 0 : 1);
        const double side = face % 2 == 0 ? 1 : -1;
        const double distance = std::fabs(p[axis] - grid.face_position(face)) / grid.dx;
        if (const auto nodes = nodes_off_wall(solver.plan, p, face)) {
            const std::array weights{distance - 2, 3 - 2 * distance, distance - 1};
            for (int k = 0; k < 3; ++k)
                terms_[axis].emplace_back(Interpolation(solver, (*nodes)[k]), side * weights[k]);
        } else if (!grid.periodic[axis] && distance < step) {
            add(0, -1.5 * side);
            add(side, 2 * side);
            add(2 * side, -0.5 * side);
        } else {
            add(-1, -0.5);
            add(1, 0.5);
        }
        // In a crevice that no node sees, the fluid is as good as at rest.
        if (!std::ranges::all_of(terms_[axis],
                                 [](const auto& term) { return term.first.is_known(); }))
            terms_[axis].clear();
    }
}

Signal PointGradient::signal(GaugeBuilder& gauge, int variable) const {
    const int entry = variable - first_gradient;
    Signal sum;
    if (!gauge.solver.layout.options.has(entry / 3)) return sum;
    for (const auto& [near, weight] : terms_[entry % 3])
        sum.add(near.signal(gauge, entry / 3), weight);
    return sum;
}

void PointGradient::fill(const Fields& fields, double time, Variables& variables) const {
    for (int axis = 0; axis < 3; ++axis) {
        for (const auto& [near, weight] : terms_[axis]) {
            const FieldValues values = near.values(fields, time);
            for (int component = 0; component < 3; ++component)
                variables[first_gradient + 3 * component + axis] += weight * values[component];
        }
    }
}

void prepare_gradient(const Solver& solver) {
    const Grid& grid = solver.plan.setup.grid;
    solver.backend().keep_velocities(solver.parity());
    for (int face = 0; face < 2 * grid.dimensions; ++face) {
        const int axis = face / 2;
        if (!grid.periodic[axis] && solver.plan.partition.parts()[axis] == 1) continue;
        Box beyond = solver.block;
        beyond.begin[axis] = face % 2 == 0 ? solver.block.begin[axis] - 2 : solver.block.end[axis];
        beyond.end[axis] = beyond.begin[axis] + 2;
        if (!grid.periodic[axis]) beyond = beyond.overlap(grid.box());
        const Fields fields(solver, beyond, {});
        std::vector<double> values;
        beyond.for_each([&](const Index3& cell) {
            for (int component = 0; component < grid.dimensions; ++component)
                values.push_back(fields.deviation(component, cell));
        });
        if (!values.empty())
            solver.backend().keep_velocities(beyond.begin - solver.block.begin,
                                             beyond.end - solver.block.begin, values);
    }
}

}  // namespace lbm
