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

    // Of the links that the populations have crossed and will cross, less the cell's own density.
    const auto before = [&](const Index3& y) { return phases.density(phi(y, true)); };
    const Vector crossed = lattice.each(
        [&](int i) { return liang ? 0 : (before(x) + before(x - lattice.e[i])) / 2 - rho; });
    const Vector ahead =
        lattice.each([&](int i) { return liang ? 0 : (density(x + lattice.e[i]) - rho) / 2; });
    const auto linear = [&](const Point& v) {
        return lattice.each([&](int i) { return w[i] * inner(c[i], v) / cs2; });
    };
    const auto whole = [&](const Point& v) {
        return lattice.each([&](int i) { return lattice.s(i, v); });
    };
    Eigen::Matrix3d inertia = rho * Eigen::Matrix3d::Identity();
    for (int i = 0; i < lattice.size; ++i) {
        const Eigen::Vector3d ci(c[i].data());
        inertia += w[i] * ci * ci.transpose() * crossed[i] / cs2;
    }
    const auto velocity = [&](const Vector& f) {
        const Point momentum = lattice.first_moment(f) + dt / 2 * force;
        const Eigen::Vector3d solved = inertia.inverse() * Eigen::Vector3d(momentum.data());
        return Point{solved[0], solved[1], solved[2]};
    };
    Vector own = z;
    for (int iteration = 0; iteration < 2; ++iteration) {
        const Point guess = velocity(own);
        own = z - crossed.cwiseProduct(whole(guess) - linear(guess));
    }
    const Point u = velocity(own);
    const Vector source = lattice.each([&](int i) {
        return liang ? dt / 2 * w[i] * inner(c[i], u) * inner(c[i], slope) / cs2 : 0;
    });
    own += source - crossed.cwiseProduct(linear(u));
    const int rest = lattice.rest();
    const double p = cs2 / (1 - w[rest]) * (own.sum() - own[rest] + rho * lattice.s(rest, u));

    const Vector equilibrium = lattice.each(
        [&](int i) { return p / cs2 * (w[i] - (i == rest ? 1 : 0)) + rho * lattice.s(i, u); });
    const double liquid = std::clamp(here, 0.0, 1.0);
    double nu =
        options.kinematic_mixing
            ? std::lerp(phases.gas.viscosity, phases.liquid.viscosity, liquid)
            : std::lerp(phases.gas.dynamic_viscosity(), phases.liquid.dynamic_viscosity(), liquid) /
                  rho;
    if (!liang) {
        const int d = grid.dimensions;
        Eigen::MatrixXd stress = Eigen::MatrixXd::Zero(d, d);
        for (int i = 0; i < lattice.size; ++i) {
            const Eigen::VectorXd ci = Eigen::Vector3d(c[i].data()).head(d);
            stress +=
                (own[i] - equilibrium[i]) *
                (ci * ci.transpose() - ci.squaredNorm() / d * Eigen::MatrixXd::Identity(d, d));
        }
        // nu = area |S|, where |S| = |stress|/(sqrt(2) rho (nu + half)).
        const double area = 0.5 * std::pow(grid.dx, 3) * norm(slope) / rho;
        const double half = cs2 * dt / 2;
        const double load = area * stress.norm() / (std::numbers::sqrt2 * rho);
        nu = std::max(nu, std::sqrt(half * half / 4 + load) - half / 2);
    }
    const Vector midway = own + dt / 2 * linear(force);
    cell.leaving[0] = midway - lattice.relax(midway - equilibrium, flow_rates(nu)) +
                      dt / 2 * linear(force) + source + ahead.cwiseProduct(whole(u));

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
