#include "host/plan/growth.hpp"

#include <Eigen/Eigenvalues>
#include <numbers>

#include "kernels/cpu/sweeps.hpp"

namespace lbm {
namespace {

/// Cells that never stream, each with its own populations, under the plan's own update.
class Collider {
  public:
    static constexpr int cells = 48;  ///< whole cache lines, and two for each direction

    Collider(const Plan& plan, const Point& velocity)
        : stencil(plan.setup.grid.dimensions),
          update_(cpu::best_sweeps<double>(plan.setup.options).pass[0]) {
        parameters_.options = plan.setup.options;
        Constants<double>& constants = parameters_.constants = plan.constants;
        constants.flow.force = constants.flow.buoyancy = {};
        constants.heat = {constants.heat.rates, 0, 0, 1, velocity, constants.heat.streamwise_gain};
        const Point u = (1 / plan.lattice_speed()) * velocity;
        for (int i = 0; i < stencil.size; ++i) {
            const double along = inner(stencil.direction[i], u);
            values[0][i].fill(constants.flow.density * stencil.weight[i] *
                              (3 * along + 4.5 * square(along) - 1.5 * inner(u, u)));
            for (const int set : {0, 1}) parameters_.populations[set][i] = values[set][i].data();
        }
        collide();  // this brings the populations to the collision's own equilibrium
    }

    void collide() {
        update_(parameters_, 0, cells, 0);
        for (auto& set : values) {
            for (int i = 1; i < stencil.size; i += 2) std::swap(set[i], set[i + 1]);
        }
    }

    const Stencil stencil;
    std::array<std::array<std::array<double, cells>, max_directions>, 2> values{};

  private:
    cpu::Sweep<double> update_;
    Parameters<double> parameters_{};
};

/// The derivative of a set's populations after collision by those before, by central differences.
Eigen::MatrixXd jacobian(const Plan& plan, int set, const Point& velocity) {
    Collider collider(plan, velocity);
    const int size = set == 0 ? collider.stencil.size : plan.heat_stencil().size;
    const double step = 1e-5 * (set == 0 ? plan.constants.flow.density : 1);
    auto& values = collider.values[set];
    for (int i = 0; i < size; ++i) {
        values[i][2 * i] += step;
        values[i][2 * i + 1] -= step;
    }
    collider.collide();
    return Eigen::MatrixXd::NullaryExpr(size, size, [&](Eigen::Index i, Eigen::Index j) {
        return (values[i][2 * j] - values[i][2 * j + 1]) / (2 * step);
    });
}

}  // namespace

double growth_per_step(const Plan& plan, bool of_heat, double speed, int waves) {
    const int dimensions = plan.setup.grid.dimensions;
    const Stencil stencil(dimensions);
    Box numbers{{}, {1, 1, 1}};
    for (int axis = 0; axis < dimensions; ++axis)
        numbers.end[axis] = axis == 0 ? waves / 2 + 1 : waves;
    const std::array<Point, 4> headings{{{1, 0, 0}, {1, 1, 0}, {1, 0.4, 0}, {1, 1, 1}}};
    double radius = 0;
    for (const Point& heading :
         std::span(headings).first(speed == 0 || dimensions == 1 ? 1 : dimensions + 1)) {
        const Eigen::MatrixXcd collision =
            jacobian(plan, of_heat ? 1 : 0, (speed / norm(heading)) * heading);
        numbers.for_each([&](const Index3& number) {
            Eigen::MatrixXcd step = collision;
            for (int i = 0; i < step.rows(); ++i)
                step.row(i) *= std::polar(
                    1.0, -2 * std::numbers::pi * inner(number, stencil.direction[i]) / waves);
            const Eigen::ComplexEigenSolver<Eigen::MatrixXcd> solver(step, false);
            radius = std::max(radius, solver.eigenvalues().cwiseAbs().maxCoeff());
        });
    }
    return radius - 1;
}

}  // namespace lbm
