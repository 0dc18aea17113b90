#include <Eigen/IterativeLinearSolvers>

#include "host/models/two_phase/two_phase.hpp"

namespace lbm {

/// Solves div((F - grad p)/rho) = 0 on a coarse lattice, so that the first acceleration keeps
/// volume.
CoarseField weight_of_phases(const Problem& problem) {
    const TwoPhase& phases = problem.setup.phases;
    const Grid& grid = problem.setup.grid;
    const double coarsening =
        std::max(1.0, std::pow(static_cast<double>(grid.count()) / 3e4, 1.0 / grid.dimensions));
    Box lattice{{}, {1, 1, 1}};
    Point spacing{};
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        lattice.end[axis] =
            std::llround(std::ceil(static_cast<double>(grid.cells[axis]) / coarsening));
        spacing[axis] = grid.size[axis] / static_cast<double>(lattice.end[axis]);
    }
    const auto density = [&](const Index3& node) {
        Point p = grid.origin;
        for (int axis = 0; axis < 3; ++axis)
            p[axis] += (static_cast<double>(node[axis]) + 0.5) * spacing[axis];
        return phases.density(phases.phase_at(p));
    };
    std::vector<Eigen::Triplet<double>> entries;
    Eigen::VectorXd load = Eigen::VectorXd::Zero(lattice.count());
    Eigen::VectorXd ambient = load;
    lattice.for_each([&](const Index3& node) {
        const auto a = static_cast<int>(lattice.index(node));
        ambient[a] =
            std::fabs(density(node) - phases.density(problem.scales.ambient_is_liquid ? 0 : 1)) +
            1e-12;
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            Index3 next = node + unit_step(axis);
            if (next[axis] == lattice.end[axis] && !grid.periodic[axis]) continue;
            next[axis] %= lattice.end[axis];
            const auto b = static_cast<int>(lattice.index(next));
            const double between = (density(node) + density(next)) / 2;
            const double conductance = 1 / (between * square(spacing[axis]));
            const double force =
                between * problem.setup.flow.gravity[axis] - problem.scales.hydrostatic[axis];
            entries.insert(entries.end(), {{a, a, conductance},
                                           {b, b, conductance},
                                           {a, b, -conductance},
                                           {b, a, -conductance}});
            load[a] -= conductance * force * spacing[axis];
            load[b] += conductance * force * spacing[axis];
        }
    });
    Eigen::SparseMatrix<double> matrix(load.size(), load.size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    Eigen::ConjugateGradient<Eigen::SparseMatrix<double>> solver(matrix);
    solver.setTolerance(1e-7).setMaxIterations(4000);
    Eigen::VectorXd pressure = solver.solve(load);
    pressure.array() -= pressure.dot(ambient) / ambient.sum();
    return {lattice, spacing, {pressure.begin(), pressure.end()}};
}

}  // namespace lbm
