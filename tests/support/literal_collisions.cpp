// The literal solver's collisions of one fluid and its heat.
#include "tests/support/literal.hpp"

namespace lbm::test {

std::array<double, 6> Literal::flow_rates(double nu) const {
    const double o = omega(nu);
    if (options.flow_collision == Collision::bgk) return {o, o, o, o, o, o};
    if (options.flow_collision == Collision::trt) {
        const double t = plan.tuning.reference_lag;
        const double even = 1 / o - 0.5;
        const double product = std::min(1.0 / 8, t / 6 + 1000 * t * t * t);
        const double odd = 1 / (std::min(product / even, std::max(1.2, 200 * even)) + 0.5);
        return {o, odd, o, o, odd, o};
    }
    const Flow& flow = setup.flow;
    if (!std::isnan(flow.energy_rate))
        return {0, 0, flow.energy_rate, flow.energy_square_rate, flow.energy_flux_rate, o};
    const bool tied = !setup.is_two_phase() || options.scheme == Scheme::liang;
    const double least = setup.has_bodies() ? 0.25 : 0;
    return {1, 1, 1, 1, tied ? std::max(least, 3 * (2 - o) / (3 - o)) : 1, o};
}

Vector Literal::collided(const Vector& f, const Vector& equilibrium, const Vector& source,
                         const std::array<double, 6>& rates) const {
    return f - lattice.relax(f - equilibrium, rates) +
           dt * (source - lattice.relax(source, rates) / 2);
}

/// Every raw moment after collision is that of a Gaussian with the mean u and the relaxed
/// covariance, and the half step of the force adds to the first and the third. In 3D the
/// fourth also has the normal stress that the lattice's weights give it.
Vector Literal::cumulant(const Vector& f, double rho, const Point& u, const Point& force) const {
    const int d = grid.dimensions;
    const auto pushed = [&](int a, int b) { return dt * (u[a] * force[b] + u[b] * force[a]) / 2; };
    const double excess = f.sum();
    Eigen::MatrixXd stress = Eigen::MatrixXd::NullaryExpr(d, d, [&](int a, int b) {
        return lattice.each([&](int i) { return c[i][a] * c[i][b] * f[i]; }).sum() -
               (a == b ? excess * cs2 : 0) - rho * u[a] * u[b] + pushed(a, b);
    });
    stress -= stress.trace() / d * Eigen::MatrixXd::Identity(d, d);
    stress *= 1 - omega(setup.material.viscosity);
    // The flux of momentum, but for the pressure.
    const auto flux = [&](int a, int b) { return rho * u[a] * u[b] + pushed(a, b) + stress(a, b); };
    const Point j = rho * u + dt / 2 * force;

    Eigen::MatrixXd powers(lattice.size, lattice.size);
    Vector moments(lattice.size);
    int row = 0;
    const double speed = grid.dx / dt;
    const auto set = [&](std::initializer_list<int> axes, double moment) {
        powers.row(row) = lattice.each([&](int i) {
            double product = 1;
            for (const int axis : axes) product *= lattice.e[i][axis];
            return product;
        });
        moments[row++] = moment / std::pow(speed, axes.size());
    };
    set({}, excess);
    for (int a = 0; a < d; ++a) {
        set({a}, j[a]);
        set({a, a}, excess * cs2 + flux(a, a));
        for (int b = 0; b < d; ++b) {
            if (b != a) set({a, a, b}, cs2 * j[b] + flux(a, a) * u[b] + 2 * stress(a, b) * u[a]);
            if (b <= a) continue;
            set({a, b}, flux(a, b));
            const double stream = flux(a, b) - stress(a, b);
            set({a, a, b, b},
                cs2 * (excess * cs2 + flux(a, a) + flux(b, b) + (stress(a, a) + stress(b, b)) / 2) +
                    (flux(a, a) * flux(b, b) + 2 * (square(flux(a, b)) - square(stream))) / rho);
        }
    }
    return powers.partialPivLu().solve(moments);
}

/// The departure from T (w_i + f_i/rho_0) relaxes, and its flux at the rate of the diffusivity.
Vector Literal::carried(const Cell& cell, double theta, double gain, const Point& u) const {
    const Vector weights = lattice.each([&](int i) { return w[i]; });
    const Vector departure =
        cell.arrived[1] - theta * (weights + riding() * cell.arrived[0]) + dt / 2 * gain * weights;
    const double mass = 1 + riding() * cell.arrived[0].sum();
    const double lag = 1 / omega(setup.material.diffusivity()) - 0.5;
    const double even = 1 / (std::max(plan.tuning.least_heat_lag, std::min(lag, 0.25 / lag)) + 0.5);
    const double odd = 1 / (std::max(plan.tuning.least_heat_lag, lag) + 0.5);
    const Point flux = (odd - 1 / (lag / mass + 0.5)) * lattice.first_moment(departure);
    const Vector regularised = lattice.each([&](int i) {
        return w[i] * (inner(c[i], flux) * (1 + inner(c[i], u) / cs2) - inner(u, flux)) / cs2;
    });
    return theta * (weights + riding() * cell.leaving[0]) + departure -
           lattice.relax(departure, {even, odd, even, even, odd, even}) + regularised +
           dt / 2 * gain * weights;
}

/// TRT on the axes alone. In a transient, the flux along the flow gains what a quadratic
/// equilibrium would give it.
Vector Literal::lean(const Vector& g, double theta, double gain, const Point& u) const {
    const double lag = setup.material.diffusivity() / (heat_cs2 * dt);
    const double odd = 1 / (lag + 0.5);
    const double even = 1 / (std::min(lag, 0.25 / lag) + 0.5);
    const Vector source = lattice.each([&](int i) { return heat_w[i] * gain; });
    const Vector departure = g - lattice.each([&](int i) {
        return heat_w[i] * theta * (1 + inner(c[i], u) / heat_cs2);
    });
    const double along = setup.stop.wants_steady() ? 0 : inner(u, lattice.first_moment(departure));
    return lattice.each([&](int i) {
        const double back = departure[lattice.reverse(i)];
        return g[i] - even * (departure[i] + back) / 2 - odd * (departure[i] - back) / 2 +
               dt * (1 - even / 2) * source[i] +
               lag * square(odd / heat_cs2) * heat_w[i] * inner(c[i], u) * along;
    });
}

Point Literal::force_at(const Point& p, double theta) const {
    const Material& fluid = setup.material;
    const Point given = setup.flow.body_force.at(p, time);
    if (!options.has_heat())
        return given + fluid.density * setup.flow.gravity - plan.scales.hydrostatic;
    return given + fluid.density * fluid.expansion *
                       (warmth(setup.heat.reference_temperature, p, 0) - theta) *
                       setup.flow.gravity;
}

void Literal::collide(const Index3& x) {
    const Material& fluid = setup.material;
    const Point p = grid.centre(x);
    Cell& cell = at(x);
    cell.leaving = cell.arrived;
    const double excess = cell.arrived[0].sum();
    double theta = 0;
    double gain = 0;
    if (options.has_heat()) {
        const double loss = setup.heat.loss_coefficient / fluid.heat_capacity();
        const double source = setup.heat.source.at(p, time) / fluid.heat_capacity() +
                              loss * warmth(setup.heat.loss_ambient, p, time);
        theta = (cell.arrived[1].sum() + dt * source / 2) / (1 + riding() * excess + dt * loss / 2);
        gain = source - loss * theta;
    }
    Point u = setup.heat.velocity.at(p, time);
    FieldValues& seen = state[grid.box().index(x)];
    if (options.has_flow()) {
        const Point force = force_at(p, theta);
        const double rho = fluid.density + (options.compressible ? excess : 0);
        u = (1 / rho) * (lattice.first_moment(cell.arrived[0]) + dt / 2 * force);
        const Vector guo = lattice.each([&](int i) {
            return w[i] *
                   inner((1 / cs2) * (c[i] - u) + inner(c[i], u) / (cs2 * cs2) * c[i], force);
        });
        const Vector equilibrium =
            lattice.each([&](int i) { return w[i] * excess + rho * lattice.s(i, u); });
        cell.leaving[0] =
            options.flow_collision == Collision::cumulant
                ? cumulant(cell.arrived[0], rho, u, force)
                : collided(cell.arrived[0], equilibrium, guo, flow_rates(fluid.viscosity));
        seen = {u[0], u[1], u[2], cs2 * excess};
    }
    if (!options.has_heat()) return;
    seen[temperature] = theta;
    if (options.carries_heat()) {
        cell.leaving[1] = carried(cell, theta, gain, u);
        return;
    }
    if (options.has_lean_heat()) {
        cell.leaving[1] = lean(cell.arrived[1], theta, gain, u);
        return;
    }
    const double o = omega(fluid.diffusivity());
    const double lag = 1 / o - 0.5;
    const double even =
        options.heat_collision == Collision::bgk ? o : 1 / (std::min(lag, 0.25 / lag) + 0.5);
    const Vector equilibrium = lattice.each([&](int i) {
        return theta *
               (w[i] + (options.quadratic_heat ? lattice.s(i, u) : w[i] * inner(c[i], u) / cs2));
    });
    cell.leaving[1] = collided(
        cell.arrived[1], equilibrium, lattice.each([&](int i) { return w[i] * gain; }),
        options.heat_collision == Collision::mrt ? std::array<double, 6>{0, o, 1, 1, 1, 1}
                                                 : std::array{even, o, even, even, o, even});
}

}  // namespace lbm::test
