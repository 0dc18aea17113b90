// The literal solver's two-phase models.
#include "tests/support/literal.hpp"

namespace lbm::test {

Point Literal::gradient(const Index3& x, const std::function<double(const Index3&)>& scalar) const {
    return lattice.first_moment(
        lattice.each([&](int i) { return w[i] * scalar(x + lattice.e[i]) / (cs2 * dt); }));
}

Point Literal::fluid_normal(const Index3& x) {
    const Point slope = gradient(x, [&](const Index3& y) { return phi(y); });
    return (1 / (norm(slope) + 1e-12 / grid.dx)) * slope;
}

Point Literal::surface_force(const Index3& x) {
    const double sigma = setup.phases.surface_tension;
    const double width = setup.phases.width;
    const double here = phi(x);
    if (options.scheme == Scheme::liang) {
        const double laplacian =
            lattice
                .each([&](int i) {
                    return 2 * w[i] * (phi(x + lattice.e[i]) - here) / (cs2 * dt * dt);
                })
                .sum();
        const double potential = 4 * (12 * sigma / width) * here * (here - 1) * (here - 0.5) -
                                 1.5 * sigma * width * laplacian;
        return potential * gradient(x, [&](const Index3& y) { return phi(y); });
    }
    const double curvature =
        lattice
            .each([&](int i) { return w[i] * inner(c[i], normal(x + lattice.e[i])) / (cs2 * dt); })
            .sum();
    return -sigma * curvature * gradient(x, [&](const Index3& y) {
        const double liquid = std::clamp(phi(y), 0.0, 1.0);
        return liquid * liquid * (3 - 2 * liquid);
    });
}

void Literal::collide_phases(const Index3& x) {
    const TwoPhase& phases = setup.phases;
    const bool liang = options.scheme == Scheme::liang;
    Cell& cell = at(x);
    const Vector& z = cell.arrived[0];
    const auto density = [&](const Index3& y) { return phases.density(phi(y)); };
    const double here = phi(x);
    const double rho = density(x);
    const Point force = surface_force(x) + setup.flow.body_force.at(grid.centre(x), time) +
                        rho * setup.flow.gravity - plan.scales.hydrostatic;
    const Point slope = liang ? (phases.liquid.density - phases.gas.density) *
                                    gradient(x, [&](const Index3& y) { return phi(y); })
                              : gradient(x, density);

    Eigen::Matrix3d inertia = rho * Eigen::Matrix3d::Identity();
    for (int i = 0; i < lattice.size && !liang; ++i) {
        const Eigen::Vector3d ci(c[i].data());
        inertia += w[i] * ci * ci.transpose() * (density(x + lattice.e[i]) - rho) / (2 * cs2);
    }
    const Point momentum = lattice.first_moment(z) + dt / 2 * force;
    const Eigen::Vector3d solved = inertia.inverse() * Eigen::Vector3d(momentum.data());
    const Point u{solved[0], solved[1], solved[2]};
    const int rest = lattice.rest();
    const double p = cs2 / (1 - w[rest]) *
                     (z.sum() - z[rest] + dt / 2 * inner(u, slope) + rho * lattice.s(rest, u));

    const auto source = [&](auto rise) {
        return lattice.each(
            [&](int i) { return w[i] * (inner(c[i], force) + inner(c[i], u) * rise(i)) / cs2; });
    };
    const Vector arrival = source(
        [&](int i) { return liang ? inner(c[i], slope) : (rho - density(x - lattice.e[i])) / dt; });
    const Vector departure = source(
        [&](int i) { return liang ? inner(c[i], slope) : (density(x + lattice.e[i]) - rho) / dt; });
    const Vector equilibrium = lattice.each(
        [&](int i) { return p / cs2 * (w[i] - (i == rest ? 1 : 0)) + rho * lattice.s(i, u); });
    const double liquid = std::clamp(here, 0.0, 1.0);
    const double nu =
        options.kinematic_mixing
            ? std::lerp(phases.gas.viscosity, phases.liquid.viscosity, liquid)
            : std::lerp(phases.gas.dynamic_viscosity(), phases.liquid.dynamic_viscosity(), liquid) /
                  rho;
    const Vector midway = z + dt / 2 * arrival;
    cell.leaving[0] =
        midway - lattice.relax(midway - equilibrium, flow_rates(nu)) + dt / 2 * departure;

    const Point steering = (1 / dt) * (here * u - cell.phase_flux) +
                           cs2 * 4 * here * (1 - here) / phases.width * normal(x);
    const double o = omega(phases.mobility);
    cell.leaving[1] =
        collided(cell.arrived[1],
                 lattice.each([&](int i) { return w[i] * here * (1 + inner(c[i], u) / cs2); }),
                 lattice.each([&](int i) { return w[i] * inner(c[i], steering) / cs2; }),
                 {o, o, o, o, o, o});
    cell.phase_flux = here * u;
    state[grid.box().index(x)] = {u[0], u[1], u[2], p, 0, here};
}

}  // namespace lbm::test
