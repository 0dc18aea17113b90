#include "tests/support/literal_solver.hpp"

#include "tests/support/literal.hpp"

namespace lbm::test {

Literal::Literal(const Solver& solver)
    : plan(solver.plan),
      setup(plan.setup),
      grid(setup.grid),
      options(setup.options),
      walls(solver.walls),
      staircase(solver.rules.staircase),
      heated_faces(solver.rules.heated_faces),
      openings(plan, walls),
      dt(plan.dt),
      lattice(grid.dimensions, grid.dx / dt),
      cs2(lattice.cs2),
      w(lattice.w),
      c(lattice.c),
      heat_w(w),
      heat_cs2(cs2),
      cells(grid.count()),
      state(cells.size()) {
    if (options.has_lean_heat()) {
        const double moving = grid.dimensions == 2 ? 1.0 / 6 : 1.0 / 8;
        for (int i = 0; i < lattice.size; ++i)
            heat_w[i] = length_squared(lattice.e[i]) == 1 ? moving : 0;
        heat_w[lattice.rest()] = 1 - 2 * grid.dimensions * moving;
        heat_cs2 = 2 * moving * square(grid.dx / dt);
    }
    for_each_fluid([&](const Index3& x) {
        for (const int set : {0, 1}) {
            at(x).arrived[set] = lattice.each([&](int i) {
                double value = 0;
                const int direction = solver.layout.stencil.index_of(lattice.e[i]);
                if (direction < solver.layout.directions(set))
                    solver.backend().read(solver.layout.arriving(set, direction, 0), {}, x,
                                          x + Index3{1, 1, 1}, &value);
                return value;
            });
        }
        at(x).phi_before = at(x).arrived[1].sum();
        at(x).phase_flux = at(x).arrived[1].sum() * setup.flow.initial_velocity.at(grid.centre(x));
    });
}

void Literal::for_each_fluid(const std::function<void(const Index3&)>& visit) const {
    grid.box().for_each([&](const Index3& x) {
        if (!walls.solid(x)) visit(x);
    });
}

State Literal::run(int steps) {
    REQUIRE(steps < 960);  // until then, the filter of flips starts every 120 steps
    for (int step = 0; step <= steps; ++step) {
        const bool filtered = step < steps && options.has_flow();
        if (filtered && step > 0 && step % 120 == 0 && setup.has_bodies()) seal_body();
        time = step * dt;
        if (filtered) {
            filter_flips(step);
            filter_stresses(step);
            filter_sound(step);
        }
        for_each_fluid(
            [&](const Index3& x) { setup.is_two_phase() ? collide_phases(x) : collide(x); });
        for_each_fluid([&](const Index3& x) {
            at(x).phi_before = at(x).arrived[1].sum();
            for (int i = 0; i < lattice.size; ++i) {
                const Way way = way_of(x, i);
                if (setup.is_two_phase()) {
                    stream_phases(way);
                    continue;
                }
                if (options.has_flow()) at(x).arrived[0][i] = flow_rule(way);
                if (options.has_heat() && heat_w[i] > 0) at(x).arrived[1][i] = heat_rule(way);
            }
        });
    }
    return state;
}

/// From the flow, with the heat that rides on it.
void Literal::take(Cell& cell, const Vector& amounts) const {
    const double theta = cell.arrived[1].sum() / (1 + riding() * cell.arrived[0].sum());
    cell.arrived[1] -= theta * riding() * amounts;
    cell.arrived[0] -= amounts;
}

void Literal::filter_flips(int step) {
    const int axis = step % 120 / 4;
    if (step < 120 || axis >= grid.dimensions) return;
    for_each_fluid([&](const Index3& x) {
        auto& j = at(x).past_momentum;
        j[step % 4] = lattice.first_moment(at(x).arrived[0]);
        const double flip = (j[3] - 3 * j[2] + 3 * j[1] - j[0])[axis] / 8;
        if (step % 4 == 3)
            take(at(x), lattice.each([&](int i) { return w[i] * c[i][axis] * flip / cs2; }));
    });
}

void Literal::filter_stresses(int step) {
    const int stage = step % 120 - 4 * grid.dimensions;
    const int count = grid.dimensions == 2 ? 2 : 5;
    if (!plan.filters_stresses() || stage < 0 || stage > count) return;
    const auto form = [](int k, const Point& v) {
        return std::array{v[0] * v[1], v[0] * v[0] - v[1] * v[1], v[0] * v[2], v[1] * v[2],
                          inner(v, v) - 3 * v[2] * v[2]}[k];
    };
    const auto shape = [&](int k) { return lattice.each([&](int i) { return form(k, c[i]); }); };
    for_each_fluid([&](const Index3& x) {
        const Vector f = at(x).arrived[0];
        const auto stress = [&](int k) {
            return f.dot(shape(k)) - form(k, lattice.first_moment(f)) / setup.material.density;
        };
        if (stage > 0) {
            const Vector spread = lattice.each([&](int i) { return w[i] * form(stage - 1, c[i]); });
            take(at(x), (stress(stage - 1) - at(x).past_stress) / 2 / spread.dot(shape(stage - 1)) *
                            spread);
        }
        if (stage < count) at(x).past_stress = stress(stage);
    });
}

/// Over each interval it solves d(mean)/dt = (rho - mean)/memory and d(rho)/dt = -softening times
/// the same.
void Literal::filter_sound(int step) {
    const Tuning& tuning = plan.tuning;
    const double period = plan.sound_period();
    const auto interval = std::max(2L, std::lround(period / dt / 24));
    REQUIRE(interval < 24);
    const bool over = tuning.lasting_softening == 0 && step >= std::lround(7 * period / dt);
    if (tuning.start_softening == 0 || over || step % interval != 0) return;
    const double softening =
        std::max(tuning.lasting_softening,
                 tuning.start_softening * std::exp(-1.5 * std::max(0.0, time / period - 3)));
    const double closed =
        1 - std::exp(-(1 + softening) * static_cast<double>(interval) * dt / (0.45 * period));
    for_each_fluid([&](const Index3& x) {
        const double density = at(x).arrived[0].sum();
        if (step == 0) at(x).mean_density = density;
        const double rise = closed * (density - at(x).mean_density) / (1 + softening);
        at(x).mean_density += rise;
        take(at(x), lattice.each([&](int i) { return w[i] * softening * rise; }));
    });
}

void Literal::seal_body() {
    double mass_gained = 0;
    double response = 0;
    double heat_gained = 0;
    double weights = 0;
    std::array<double, 2> sums{};  // of the populations F_i and g_i, in and out
    for_each_fluid([&](const Index3& x) {
        for (int i = 0; i < lattice.size; ++i) {
            const Way way = way_of(x, i);
            if (way.body == nullptr) continue;
            mass_gained += at(x).arrived[0][i] - out(0, way);
            response += leak_weight(way);
            const double mass = 2 * w[i] + riding() * (at(x).arrived[0][i] + out(0, way));
            const double heat = at(x).arrived[1][i] + out(1, way);
            const double wall = on_surface(1, way, at(x).arrived[1][i]) /
                                (2 * w[i] + riding() * on_surface(0, way, at(x).arrived[0][i]));
            heat_gained += heat - 2 * out(1, way) - prescribed_heat(way, wall, wall);
            weights += w[i];
            sums = {sums[0] + mass, sums[1] + heat};
        }
    });
    leak -= mass_gained / response / 2;
    if (options.carries_heat())
        heat_leak -= (heat_gained - sums[1] / sums[0] * riding() * mass_gained) / weights / 2;
}

State literal_solution(const Solver& solver, int steps) {
    return Literal(solver).run(steps);
}

}  // namespace lbm::test
