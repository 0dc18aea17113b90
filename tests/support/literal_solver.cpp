#include "tests/support/literal_solver.hpp"

#include "tests/support/literal_lattice.hpp"

namespace lbm::test {
namespace {

class LiteralSolver {
  public:
    explicit LiteralSolver(const Solver& solver)
        : plan(solver.plan),
          setup(plan.setup),
          grid(setup.grid),
          options(setup.options),
          dt(plan.dt),
          lattice(grid.dimensions, grid.dx / dt),
          cs2(lattice.cs2),
          w(lattice.w),
          c(lattice.c),
          cells(grid.count()),
          state(cells.size()) {
        grid.box().for_each([&](const Index3& x) {
            for (const int set : {0, 1}) {
                at(x).arrived[set] = lattice.each([&](int i) {
                    double value = 0;
                    const int direction = solver.layout.stencil.index_of(lattice.e[i]);
                    if (solver.layout.has_set(set))
                        solver.backend().read(
                            solver.layout.arriving(set, direction, 0) + solver.flat(x),
                            {&value, 1});
                    return value;
                });
            }
            at(x).phase_flux =
                at(x).arrived[1].sum() * setup.flow.initial_velocity.at(grid.centre(x));
        });
    }

    State run(int steps) {
        for (int step = 0; step <= steps; ++step) {
            time = step * dt;
            grid.box().for_each(
                [&](const Index3& x) { setup.is_two_phase() ? collide_phases(x) : collide(x); });
            grid.box().for_each([&](const Index3& x) {
                for (const int set : {0, 1})
                    at(x).arrived[set] = lattice.each([&](int i) { return stream(set, x, i); });
            });
        }
        return state;
    }

  private:
    struct Cell {
        std::array<Vector, 2> arrived;
        std::array<Vector, 2> leaving;
        Point phase_flux;
    };

    Cell& at(const Index3& x) { return cells[grid.box().index(grid.wrap(x))]; }
    double omega(double diffusivity) const { return dt / (diffusivity / cs2 + dt / 2); }
    double warmth(const Formula& kelvin, const Point& p, double t) const {
        return kelvin.at(p, t) - plan.scales.temperature_origin;
    }

    std::array<double, 6> flow_rates(double nu) const {
        const double o = omega(nu);
        if (options.flow_collision == Collision::bgk) return {o, o, o, o, o, o};
        const Flow& flow = setup.flow;
        if (!std::isnan(flow.energy_rate))
            return {0, 0, flow.energy_rate, flow.energy_square_rate, flow.energy_flux_rate, o};
        const bool tied = !setup.is_two_phase() || options.scheme == Scheme::liang;
        return {1, 1, 1, 1, tied ? 3 * (2 - o) / (3 - o) : 1, o};
    }

    Vector collided(const Vector& f, const Vector& equilibrium, const Vector& source,
                    const std::array<double, 6>& rates) const {
        return f - lattice.relax(f - equilibrium, rates) +
               dt * (source - lattice.relax(source, rates) / 2);
    }

    /// Flow populations are f_i - w_i rho_0.
    void collide(const Index3& x) {
        const Material& fluid = setup.material;
        const Point p = grid.centre(x);
        Cell& cell = at(x);
        cell.leaving = cell.arrived;
        Point force = setup.flow.body_force.at(p, time);
        double theta = 0;
        double gain = 0;
        if (options.has_heat()) {
            const double loss = setup.heat.loss_coefficient / fluid.heat_capacity();
            const double source = setup.heat.source.at(p, time) / fluid.heat_capacity() +
                                  loss * warmth(setup.heat.loss_ambient, p, time);
            theta = (cell.arrived[1].sum() + dt * source / 2) / (1 + dt * loss / 2);
            gain = source - loss * theta;
            force = force + fluid.density * fluid.expansion *
                                (warmth(setup.heat.reference_temperature, p, 0) - theta) *
                                setup.flow.gravity;
        } else {
            force = force + fluid.density * setup.flow.gravity - plan.scales.hydrostatic;
        }
        Point u = setup.heat.velocity.at(p, time);
        FieldValues& seen = state[grid.box().index(x)];
        if (options.has_flow()) {
            const double excess = cell.arrived[0].sum();
            const double rho = fluid.density + (options.compressible ? excess : 0);
            u = (1 / rho) * (lattice.first_moment(cell.arrived[0]) + dt / 2 * force);
            const Vector guo = lattice.each([&](int i) {
                return w[i] *
                       inner((1 / cs2) * (c[i] - u) + inner(c[i], u) / (cs2 * cs2) * c[i], force);
            });
            cell.leaving[0] =
                collided(cell.arrived[0],
                         lattice.each([&](int i) { return w[i] * excess + rho * lattice.s(i, u); }),
                         guo, flow_rates(fluid.viscosity));
            seen = {u[0], u[1], u[2], cs2 * excess};
        }
        if (!options.has_heat()) return;
        const double o = omega(fluid.diffusivity());
        const Vector equilibrium = lattice.each([&](int i) {
            return theta * (w[i] + (options.quadratic_heat ? lattice.s(i, u)
                                                           : w[i] * inner(c[i], u) / cs2));
        });
        cell.leaving[1] = collided(
            cell.arrived[1], equilibrium, lattice.each([&](int i) { return w[i] * gain; }),
            options.heat_collision == Collision::bgk ? std::array{o, o, o, o, o, o}
                                                     : std::array<double, 6>{0, o, 1, 1, 1, 1});
        seen[temperature] = theta;
    }

    /// Beyond a closed face, the phase is its own mirror image.
    double phi(Index3 x, int buffer = 0) {
        for (int a = 0; a < 3; ++a) {
            if (!grid.periodic[a])
                x[a] = x[a] < 0                ? -1 - x[a]
                       : x[a] >= grid.cells[a] ? 2 * grid.cells[a] - 1 - x[a]
                                               : x[a];
        }
        return (buffer == 0 ? at(x).arrived : at(x).leaving)[1].sum();
    }
    template <class Scalar>
    Point gradient(const Index3& x, Scalar scalar) {
        return lattice.first_moment(
            lattice.each([&](int i) { return w[i] * scalar(x + lattice.e[i]) / (cs2 * dt); }));
    }
    Point normal(const Index3& x) {
        const Point slope = gradient(x, [&](const Index3& y) { return phi(y); });
        return (1 / (norm(slope) + 1e-12 / grid.dx)) * slope;
    }

    Point surface_force(const Index3& x) {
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
                .each([&](int i) {
                    return w[i] * inner(c[i], normal(x + lattice.e[i])) / (cs2 * dt);
                })
                .sum();
        return -sigma * curvature * gradient(x, [&](const Index3& y) {
            const double liquid = std::clamp(phi(y), 0.0, 1.0);
            return liquid * liquid * (3 - 2 * liquid);
        });
    }

    void collide_phases(const Index3& x) {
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
            return lattice.each([&](int i) {
                return w[i] * (inner(c[i], force) + inner(c[i], u) * rise(i)) / cs2;
            });
        };
        const Vector arrival = source([&](int i) {
            return liang ? inner(c[i], slope) : (rho - density(x - lattice.e[i])) / dt;
        });
        const Vector departure = source([&](int i) {
            return liang ? inner(c[i], slope) : (density(x + lattice.e[i]) - rho) / dt;
        });
        const Vector equilibrium = lattice.each(
            [&](int i) { return p / cs2 * (w[i] - (i == rest ? 1 : 0)) + rho * lattice.s(i, u); });
        const double liquid = std::clamp(here, 0.0, 1.0);
        const double nu = options.kinematic_mixing
                              ? std::lerp(phases.gas.viscosity, phases.liquid.viscosity, liquid)
                              : std::lerp(phases.gas.dynamic_viscosity(),
                                          phases.liquid.dynamic_viscosity(), liquid) /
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

    /// The faces between a cell and where a population comes from, and the point on them.
    struct Crossed {
        std::vector<int> faces;
        Point at;
    };

    double stream(int set, const Index3& x, int i) {
        Index3 from = x - lattice.e[i];
        Direction e = lattice.e[i];
        Crossed crossed{{}, grid.centre(x) - 0.5 * grid.dx * e};
        for (int a = 0; a < grid.dimensions; ++a) {
            if (grid.periodic[a] || (from[a] >= 0 && from[a] < grid.cells[a])) continue;
            const Surface& face =
                setup.surfaces[crossed.faces.emplace_back(2 * a + (from[a] < 0 ? 0 : 1))];
            from[a] = x[a];
            if (set == 0 ? face.type != FaceType::outlet : face.thermal != Thermal::outflow)
                e[a] = -e[a];
        }
        const double upstream = at(from).leaving[set][lattice.index_of(e)];
        if (set == 0 && options.has_flow()) return flow_rule(x, i, crossed, from, upstream);
        return set == 1 && options.has_heat() ? heat_rule(x, i, crossed, upstream) : upstream;
    }

    Point wall_velocity(const Crossed& crossed) const {
        if (!options.has_flow()) return setup.heat.velocity.at(crossed.at, time + dt / 2);
        Point u{};
        double count = 0;
        for (const int face : crossed.faces) {
            if (setup.surfaces[face].sets_velocity())
                u = u + (1 / ++count) *
                            (setup.surfaces[face].velocity.at(crossed.at, time + dt / 2) - u);
        }
        for (const int face : crossed.faces) {
            if (setup.surfaces[face].type != FaceType::outlet)
                u[face / 2] = setup.surfaces[face].velocity.at(crossed.at, time + dt / 2)[face / 2];
        }
        return u;
    }

    double flow_rule(const Index3& x, int i, const Crossed& crossed, const Index3& from,
                     double upstream) {
        for (const int face : crossed.faces) {
            if (!setup.surfaces[face].sets_velocity()) continue;
            const TwoPhase& phases = setup.phases;
            const double rho = setup.is_two_phase()
                                   ? std::lerp(phases.gas.density, phases.liquid.density,
                                               (phi(x, 1) + phi(from, 1)) / 2)
                                   : setup.material.density;
            return at(x).leaving[0][lattice.reverse(i)] +
                   2 * w[i] * rho * inner(c[i], wall_velocity(crossed)) / cs2;
        }
        Spread excess;
        for (const int face : crossed.faces) {
            if (setup.surfaces[face].type != FaceType::outlet) continue;
            Point p = grid.centre(from);
            p[face / 2] = grid.face_position(face);
            excess.add(
                (setup.surfaces[face].pressure.at(p, time + dt / 2) - plan.reference_pressure(p)) /
                cs2);
        }
        return excess.count == 0
                   ? upstream
                   : upstream + 2 * w[i] * (excess.mean() - at(from).leaving[0].sum());
    }

    double heat_rule(const Index3& x, int i, const Crossed& crossed, double upstream) {
        const double then = time + dt / 2;
        if (grid.wet && !crossed.faces.empty()) {
            return warmth(setup.surfaces[crossed.faces[0]].temperature, grid.centre(x), time + dt) -
                   at(x).leaving[1][lattice.rest()] -
                   at(x + lattice.e[i]).leaving[1][lattice.reverse(i)];
        }
        const double per_flux = dt / (setup.material.heat_capacity() * grid.dx);
        const double tau = 1 / omega(setup.material.diffusivity());
        const double flux_row = lattice.each([&](int k) { return square(lattice.e[k][0]); }).sum();
        const double lambda = options.heat_collision == Collision::bgk
                                  ? 6 * w[i]
                                  : (w[i] + 2 * (tau - 1) / (3 * flux_row)) / ((tau - 0.5) / 3);
        Spread fixed;
        double gain = 0;
        double beta = 0;
        for (const int face : crossed.faces) {
            const Surface& surface = setup.surfaces[face];
            Point centre = grid.centre(x);
            centre[face / 2] = grid.face_position(face);
            const double h = surface.coefficient.at(crossed.at) * per_flux;
            if (surface.thermal == Thermal::temperature)
                fixed.add(warmth(surface.temperature, crossed.at, then));
            gain += lambda * per_flux * surface.heat_flux.at(centre, then) +
                    6 * w[i] * h * warmth(surface.temperature, crossed.at, then);
            beta += 3 * h;
        }
        if (fixed.count == 0) return ((1 - beta) * upstream + gain) / (1 + beta);
        const Point u = options.quadratic_heat ? wall_velocity(crossed) : Point{};
        return -at(x).leaving[1][lattice.reverse(i)] +
               fixed.mean() * (2 * w[i] + lattice.s(i, u) + lattice.s(lattice.reverse(i), u));
    }

    const Plan& plan;
    const Case& setup;
    const Grid& grid;
    const Options& options;
    double dt;
    double time = 0;
    LiteralLattice lattice;
    double cs2;
    const std::vector<double>& w;
    const std::vector<Point>& c;
    std::vector<Cell> cells;
    State state;
};

}  // namespace

State literal_solution(const Solver& solver, int steps) {
    return LiteralSolver(solver).run(steps);
}

}  // namespace lbm::test
