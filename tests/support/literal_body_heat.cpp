// The literal solver's heat at a body that fixes no temperature, and that keeps clear of the faces.
// Each function takes a set of populations, as heat that rides on the flow needs both.
#include "tests/support/literal.hpp"

namespace lbm::test {

double Literal::flux_share(int i) const {
    if (options.has_lean_heat()) return 1;
    if (options.heat_collision != Collision::mrt) return 6 * w[i];
    const double tau = 1 / omega(setup.material.diffusivity());
    const double flux_row = lattice.each([&](int k) { return square(lattice.e[k][0]); }).sum();
    return (w[i] + 2 * (tau - 1) / (3 * flux_row)) / ((tau - 0.5) / 3);
}

WallLink Literal::link_of(const Way& way) const {
    return walls.link(way.x, walls.stencil.index_of(lattice.e[way.i]));
}

double Literal::passing(int set, const Index3& from, int i) {
    const Index3 to = from + lattice.e[i];
    const double alpha = setup.material.diffusivity() * dt / square(grid.dx);
    if (3 * alpha > 0.55) return at(from).leaving[set][i] - at(to).leaving[set][lattice.reverse(i)];
    const auto level = [&](const Index3& x) {
        return at(x).leaving[set][lattice.rest()] / w[lattice.rest()];
    };
    const auto carried = [&](const Index3& x) {
        if (setup.heat.velocity.varies_in_time()) return 0.0;
        return w[i] * inner(c[i], setup.heat.velocity.at(grid.centre(grid.wrap(x)))) / cs2 *
               level(x);
    };
    return flux_share(i) * alpha * (level(from) - level(to)) + carried(from) + carried(to);
}

double Literal::flux_at(int set, const Square& square, int axis) {
    const Direction step = unit_step(axis);
    const int i = lattice.index_of(step);
    Spread within;
    Spread beyond;
    for (const Index3& x : square.cells()) {
        if (walls.solid(x)) continue;
        const bool is_low = x[axis] == square.low[axis];
        if (!walls.solid(x + step)) (is_low ? within : beyond).add(passing(set, x, i));
        if (is_low && !walls.solid(x - step)) beyond.add(passing(set, x - step, i));
    }
    return (within.count > 0 ? within : beyond).mean() / flux_share(i);
}

/// 2 w T on the surface, if `in` arrives.
double Literal::on_surface(int set, const Way& way, double in) {
    const double q = way.body->fraction;
    return (in - interpolated(set, way, -1, 0)) * std::max(1.0, 2 * q);
}

double Literal::surface_conductance(const Way& way) const {
    return staircase.patch(link_of(way)).area * dt / (setup.material.heat_capacity() * grid.dx) *
           setup.surfaces[way.body->surface].coefficient.at(way.at);
}

double Literal::prescribed_heat(const Way& way, double wall, double sliver) const {
    if (!options.has_heat()) return 0;
    const Surface& surface = setup.surfaces[way.body->surface];
    const double now = time + dt / 2;
    const Patch patch = staircase.patch(link_of(way));
    const Point node = grid.centre(way.x);
    const double source =
        setup.heat.source.at(node, time + dt) +
        setup.heat.loss_coefficient * (warmth(setup.heat.loss_ambient, node, time + dt) - sliver);
    return dt / setup.material.heat_capacity() *
               (patch.area * surface.heat_flux.at(way.at, now) / grid.dx +
                (slivers_store_heat(plan) ? 0 : patch.volume * source)) +
           surface_conductance(way) * (warmth(surface.temperature, way.at, now) - wall);
}

/// Solves the sliver's balance for what arrives. Without its `own` gains, only the populations
/// count.
double Literal::balanced(int set, const Way& way, bool own, double stored) {
    const Direction& e = lattice.e[way.i];
    double gain = stored;
    for (const auto& [square, curtain] : staircase.passages(link_of(way))) {
        const double diagonal = flux_share(lattice.index_of({1, 1, 0}));
        const Point area = curtain + (length_squared(e) == 1 ? -diagonal : diagonal) * e;
        for (const int axis : square.axes) gain += area[axis] * flux_at(set, square, axis);
    }
    const double sliver = at(way.x).leaving[set][lattice.rest()] / w[lattice.rest()];
    const auto surplus = [&](double in) {
        const double wall = on_surface(set, way, in) / (2 * w[way.i]);
        return out(set, way) + gain + prescribed_heat(way, wall, sliver) - in -
               (own ? 0 : prescribed_heat(way, 0, 0));
    };
    const double size = set == 0 ? setup.material.density : 1;
    return size * surplus(0) / (surplus(0) - surplus(size));
}

double Literal::conducting_body(const Way& way) {
    double brought = 0;
    double volume = 1;
    for (int i = 0; i < lattice.size && slivers_store_heat(plan); ++i) {
        const Way other = way_of(way.x, i);
        if (other.body != nullptr) {
            brought += balanced(1, other, true, 0) - out(1, other);
            volume += staircase.patch(link_of(other)).volume;
        } else if (i != lattice.rest()) {
            brought += passing(1, way.x - lattice.e[i], i);
        }
    }
    const double stored = -staircase.patch(link_of(way)).volume / std::max(volume, 0.5) * brought;
    const double heat = balanced(1, way, true, stored);
    if (!options.carries_heat()) return heat;
    const auto around = [&](int set) {
        return out(set, way) / w[way.i] + at(way.x).leaving[set].sum();
    };
    const double theta = around(1) / (2 + riding() * around(0));
    return heat + w[way.i] * heat_leak +
           theta * riding() * (at(way.x).arrived[0][way.i] - balanced(0, way, false, 0));
}

}  // namespace lbm::test
