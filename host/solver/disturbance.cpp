#include "host/solver/disturbance.hpp"

#include <numbers>

namespace lbm {
namespace {

/// Flat at the faces, and without a mirror plane.
double bump(const Grid& grid, const Index3& cell) {
    double product = 1;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const double angle =
            std::numbers::pi * (grid.node(axis, cell[axis]) - grid.origin[axis]) / grid.size[axis];
        product *= square(std::sin(angle)) * (1 + 0.7 * std::sin(2 * angle + 0.5 * axis));
    }
    return product;
}

double rise(const Grid& grid, const Index3& cell, int axis) {
    return (bump(grid, cell + unit_step(axis)) - bump(grid, cell - unit_step(axis))) / 2;
}

}  // namespace

bool may_be_unstable(const Plan& plan) {
    const Case& setup = plan.setup;
    if (!setup.options.has_flow() || setup.grid.dimensions == 1) return false;
    // Well below the lowest known thresholds: Re 47 behind a cylinder, and Ra 657 between free
    // surfaces.
    const Scales& scales = plan.scales;
    const double speed = scales.prescribed.value > 0.5 * scales.expected.value
                             ? scales.prescribed.value
                             : scales.expected.value;
    return speed * scales.length / viscosities(setup).low > 35 || plan.scales.rayleigh > 100 ||
           setup.flow.body_force.varies_in_space() ||
           (setup.is_two_phase() && norm(setup.flow.gravity) > 0);
}

/// The bump is a stream function, or for a buoyant flow its slope is a temperature.
void disturb(Solver& solver, double size) {
    const Plan& plan = solver.plan;
    const Case& setup = plan.setup;
    const Grid& grid = setup.grid;
    const Stencil& stencil = solver.layout.stencil;
    const double height = size * static_cast<double>(std::min(grid.cells[0], grid.cells[1])) / 8;
    const double density = setup.is_two_phase() ? setup.phases.gas.density : setup.material.density;
    const bool buoyant = plan.scales.rayleigh > 0;
    solver.for_each_piece([&](Range piece) {
        solver.add_populations(piece, [&](const Index3& cell, std::int64_t) {
            const double along_x = height * rise(grid, cell, 0);
            const double along_y = height * rise(grid, cell, 1);
            const Point u =
                (plan.scales.expected.value / plan.lattice_speed()) * Point{along_y, -along_x, 0};
            const double warmth = plan.scales.temperature_span * (along_x + 0.6 * along_y);
            std::array<Populations, 2> sets{};
            for (int i = 0; i < stencil.size; ++i) {
                sets[buoyant ? scalar_set : flow_set][i] =
                    stencil.weight[i] *
                    (buoyant ? warmth : 3 * density * inner(stencil.direction[i], u));
            }
            return sets;
        });
    });
}

}  // namespace lbm
