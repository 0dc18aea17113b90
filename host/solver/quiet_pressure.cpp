#include "host/solver/quiet_pressure.hpp"

#include <Eigen/IterativeLinearSolvers>

namespace lbm {

QuietPressure::QuietPressure(const Plan& plan) : plan_(plan), phases_(plan.setup.phases) {
    if (norm(plan.setup.flow.gravity) > 0) balance_gravity();
}

double QuietPressure::at(const Point& p) const {
    const double phi = phases_.phase_at(p);
    const double enclosed = (plan_.scales.ambient_is_liquid ? 1 : 0) - phi * phi * (3 - 2 * phi);
    const double laplace =
        std::fabs(enclosed) < 1e-14 ? 0 : phases_.surface_tension * curvature(p) * enclosed;
    return laplace + (weight_.empty() ? 0 : weight_at(p));
}

/// div n at the nearest point of the interface.
double QuietPressure::curvature(Point p) const {
    const Grid& grid = plan_.setup.grid;
    const double h = 0.05 * grid.dx;
    const auto gradient = [&](const Point& at) {
        Point slope{};
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            const Point step = h * unit_step(axis);
            slope[axis] =
                (phases_.interface.at(at + step) - phases_.interface.at(at - step)) / (2 * h);
        }
        return slope;
    };
    for (int attempt = 0; attempt < 8; ++attempt) {
        const double distance = phases_.interface.at(p);
        if (std::fabs(distance) < 1e-4 * grid.dx) break;
        const Point slope = gradient(p);
        // At the centre of a bubble every way is as near as any other.
        p = norm(slope) < 0.1 ? p + grid.dx * Point{0.7, 0.4, grid.dimensions > 2 ? 0.2 : 0}
                              : p - (distance / inner(slope, slope)) * slope;
    }
    double divergence = 0;
    for (int face = 0; face < 2 * grid.dimensions; ++face) {
        const int sign = face % 2 == 0 ? -1 : 1;
        const Point slope = gradient(p + h * unit_step(face / 2, sign));
        if (norm(slope) > 0) divergence += sign * slope[face / 2] / (2 * h * norm(slope));
    }
    // A corner is rounded off over the interface's width.
    return std::clamp(divergence, -2 / phases_.width, 2 / phases_.width);
}

/// Solves div((F - grad p)/rho) = 0 on a coarse lattice, so that the first acceleration keeps
/// volume.
void QuietPressure::balance_gravity() {
    const Grid& grid = plan_.setup.grid;
    const double coarsening =
        std::max(1.0, std::pow(static_cast<double>(grid.count()) / 3e4, 1.0 / grid.dimensions));
    lattice_ = {{}, {1, 1, 1}};
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        lattice_.end[axis] =
            std::llround(std::ceil(static_cast<double>(grid.cells[axis]) / coarsening));
        spacing_[axis] = grid.size[axis] / static_cast<double>(lattice_.end[axis]);
    }
    const auto density = [&](const Index3& node) {
        Point p = grid.origin;
        for (int axis = 0; axis < 3; ++axis)
            p[axis] += (static_cast<double>(node[axis]) + 0.5) * spacing_[axis];
        return phases_.density(phases_.phase_at(p));
    };
    std::vector<Eigen::Triplet<double>> entries;
    Eigen::VectorXd load = Eigen::VectorXd::Zero(lattice_.count());
    Eigen::VectorXd ambient = load;
    lattice_.for_each([&](const Index3& node) {
        const auto a = static_cast<int>(lattice_.index(node));
        ambient[a] =
            std::fabs(density(node) - phases_.density(plan_.scales.ambient_is_liquid ? 0 : 1)) +
            1e-12;
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            Index3 next = node + unit_step(axis);
            if (next[axis] == lattice_.end[axis] && !grid.periodic[axis]) continue;
            next[axis] %= lattice_.end[axis];
            const auto b = static_cast<int>(lattice_.index(next));
            const double between = (density(node) + density(next)) / 2;
            const double conductance = 1 / (between * square(spacing_[axis]));
            const double force =
                between * plan_.setup.flow.gravity[axis] - plan_.scales.hydrostatic[axis];
            entries.insert(entries.end(), {{a, a, conductance},
                                           {b, b, conductance},
                                           {a, b, -conductance},
                                           {b, a, -conductance}});
            load[a] -= conductance * force * spacing_[axis];
            load[b] += conductance * force * spacing_[axis];
        }
    });
    Eigen::SparseMatrix<double> matrix(load.size(), load.size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    Eigen::ConjugateGradient<Eigen::SparseMatrix<double>> solver(matrix);
    solver.setTolerance(1e-7).setMaxIterations(4000);
    Eigen::VectorXd pressure = solver.solve(load);
    pressure.array() -= pressure.dot(ambient) / ambient.sum();
    weight_.assign(pressure.begin(), pressure.end());
}

double QuietPressure::weight_at(const Point& p) const {
    const Grid& grid = plan_.setup.grid;
    Box cell{{}, {1, 1, 1}};
    Point s{};
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        s[axis] = (p[axis] - grid.origin[axis]) / spacing_[axis] - 0.5;
        const auto below = std::llround(std::floor(s[axis]));
        cell.begin[axis] =
            grid.periodic[axis]
                ? below
                : std::max<std::int64_t>(0, std::min<std::int64_t>(below, lattice_.end[axis] - 2));
        cell.end[axis] = cell.begin[axis] + 2;
    }
    double sum = 0;
    cell.for_each([&](Index3 node) {
        double share = 1;
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            const double offset = s[axis] - static_cast<double>(cell.begin[axis]);
            share *= node[axis] == cell.begin[axis] ? 1 - offset : offset;
            node[axis] = wrapped(node[axis], lattice_.end[axis]);
        }
        sum += share * weight_[lattice_.index(node)];
    });
    return sum;
}

}  // namespace lbm
