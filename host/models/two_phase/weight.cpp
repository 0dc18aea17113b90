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
    const auto place = [&](const Index3& node) {
        Point p = grid.origin;
        for (int axis = 0; axis < 3; ++axis)
            p[axis] += (static_cast<double>(node[axis]) + 0.5) * spacing[axis];
        return p;
    };
    const auto density = [&](const Index3& node) {
        return phases.density(phases.phase_at(place(node)));
    };
    // A body lets just enough through to give its nodes a smooth pressure.
    const auto openness = [&](const Index3& node) {
        return problem.setup.has_bodies() && problem.bodies.holder(place(node)) >= 0 ? 1e-5 : 1;
    };
    bool is_anchored = false;
    std::vector<Eigen::Triplet<double>> entries;
    Eigen::VectorXd load = Eigen::VectorXd::Zero(lattice.count());
    Eigen::VectorXd ambient = load;
    lattice.for_each([&](const Index3& node) {
        const auto a = static_cast<int>(lattice.index(node));
        ambient[a] =
            std::fabs(density(node) - phases.density(problem.scales.ambient_is_liquid ? 0 : 1)) +
            1e-12;
        for (int face = 0; face < problem.setup.faces(); ++face) {
            const int axis = face / 2;
            if (node[axis] != (face % 2 == 0 ? 0 : lattice.end[axis] - 1)) continue;
            Point p = place(node);
            p[axis] = grid.face_position(face);
            const Surface& outlet = problem.setup.surfaces[problem.setup.part_at(face, p)];
            if (!outlet.is_outlet()) continue;
            const double conductance = 2 * openness(node) / (density(node) * square(spacing[axis]));
            const double force =
                density(node) * problem.setup.flow.gravity[axis] - problem.scales.hydrostatic[axis];
            entries.emplace_back(a, a, conductance);
            load[a] += conductance * (outlet.pressure.at(p) - problem.reference_pressure(p) +
                                      force * inward(face)[axis] * spacing[axis] / 2);
            is_anchored = true;
        }
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            Index3 next = node + unit_step(axis);
            if (next[axis] == lattice.end[axis] && !grid.periodic[axis]) continue;
            next[axis] %= lattice.end[axis];
            const auto b = static_cast<int>(lattice.index(next));
            const double between = (density(node) + density(next)) / 2;
            const double conductance =
                std::min(openness(node), openness(next)) / (between * square(spacing[axis]));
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
    if (!is_anchored) pressure.array() -= pressure.dot(ambient) / ambient.sum();
    return {lattice, spacing, {pressure.begin(), pressure.end()}};
}

}  // namespace lbm
