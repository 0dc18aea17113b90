#include "host/geometry/rules.hpp"

namespace lbm {
namespace {

bool is_outlet(const Surface& surface) {
    return surface.type == FaceType::outlet;
}

bool is_isothermal(const Surface& surface) {
    return surface.thermal == Thermal::temperature;
}

}  // namespace

template <class Predicate>
bool Rules::meets(const WallLink& link, Predicate predicate) const {
    return std::ranges::any_of(surfaces_of(link), [&](int surface) {
        return std::invoke(predicate, setup_.surfaces[surface]);
    });
}

/// Adds weight * function(time), where the time is that of the middle of a step.
template <class Function>
void Rules::add_value(Blend& blend, double weight, Set set, const WallLink& link,
                      Function function) const {
    const bool carried = set == scalar_set && setup_.options.quadratic_heat;
    const bool timed =
        (carried && setup_.heat.velocity.varies_in_time()) || setup_.grid.wet ||
        meets(link, [&](const Surface& surface) {
            return set == flow_set || carried
                       ? surface.varies_in_time()
                       : surface.temperature.varies_in_time() || surface.heat_flux.varies_in_time();
        });
    if (!timed || !setup_.varies_in_time()) {
        blend.constant += weight * function(0.0);
        return;
    }
    const bool local =
        link.body != nullptr || carried || setup_.is_two_phase() ||
        norm(plan_.scales.hydrostatic) > 0 || meets(link, [](const Surface& surface) {
            return surface.velocity.varies_in_space() || surface.pressure.varies_in_space() ||
                   surface.coefficient.varies_in_space() || surface.temperature.varies_in_space() ||
                   surface.heat_flux.varies_in_space();
        });
    const Index3 cell = local ? link.cell : Index3{-1, -1, -1};
    const Signals::Key key{
        set,     link.direction, link.face_count, link.face_list[0], link.face_list[1],
        cell[0], cell[1],        cell[2]};
    const auto at_midstep = [function, half = plan_.dt / 2](double start) {
        return function(start + half);
    };
    blend.signals.emplace_back(signals_.index(key, at_midstep), weight);
}

/// The population from beyond the faces that a link crosses: mirrored in a closed face, and the
/// same as its neighbour's within an open one.
Site Rules::upstream(Set set, const WallLink& link) const {
    Direction direction = e(link);
    Index3 cell = link.cell - direction;
    bool mirrored = false;
    for (const int face : link.faces()) {
        const Surface& surface = setup_.surfaces[face];
        cell[face / 2] = link.cell[face / 2];
        if (set == flow_set ? is_outlet(surface) : surface.thermal == Thermal::outflow) continue;
        direction[face / 2] *= -1;
        mirrored = true;
    }
    if (!walls_.solid(cell)) return {set, stencil_.index_of(direction), cell};
    return mirrored ? outgoing(set, link) : Site{set, link.direction, link.cell};
}

/// At an edge each face gives the component normal to it, so that exactly its flow rate enters.
Point Rules::velocity(const WallLink& link, double time) const {
    const double slowness = plan_.dt / setup_.grid.dx;
    const Point p = place(link);
    if (!setup_.options.has_flow()) return slowness * setup_.heat.velocity.at(p, time);
    Point u{};
    const auto sets_velocity = [&](int index) { return setup_.surfaces[index].sets_velocity(); };
    const auto moving =
        static_cast<double>(std::ranges::count_if(surfaces_of(link), sets_velocity));
    for (const int index : surfaces_of(link)) {
        if (sets_velocity(index))
            u = u + (1 / moving) * setup_.surfaces[index].velocity.at(p, time);
    }
    if (link.body != nullptr) {
        for (int axis = 0; axis < 3; ++axis) u[axis] *= link.body->mirror[axis];
        return slowness * u;
    }
    for (const int face : link.faces()) {
        const Surface& surface = setup_.surfaces[face];
        if (!is_outlet(surface)) u[face / 2] = surface.velocity.component[face / 2].at(p, time);
    }
    return slowness * u;
}

double Rules::temperature(const WallLink& link, int surface, double time) const {
    return setup_.surfaces[surface].temperature.at(place(link), time) -
           plan_.scales.temperature_origin;
}

/// The even part of the heat equilibrium on the wall, for both directions of the link.
double Rules::wall_equilibrium(const WallLink& link, double time) const {
    double sum = 0;
    double count = 0;
    for (const int surface : surfaces_of(link)) {
        if (!is_isothermal(setup_.surfaces[surface])) continue;
        sum += temperature(link, surface, time);
        ++count;
    }
    const Point u = setup_.options.quadratic_heat ? velocity(link, time) : Point{};
    return 2 * w(link) * sum / count * (1 + 4.5 * square(inner(e(link), u)) - 1.5 * inner(u, u));
}

double Rules::flux_share(int direction) const {
    const double weight = stencil_.weight[direction];
    return (6 * plan_.heat_lag(weight) - 3 * weight) /
           (1 / plan_.constants.heat.rates.transport - 0.5);
}

double Rules::flux_gain(const WallLink& link, int surface, double time) const {
    Point p = link.body != nullptr ? link.body->at : setup_.grid.centre(link.cell);
    if (link.body == nullptr) p[surface / 2] = setup_.grid.face_position(surface);
    const double share = link.body != nullptr ? walls_.area(link) : flux_share(link.direction);
    return share * plan_.kelvin_per_flux() * setup_.surfaces[surface].heat_flux.at(p, time);
}

double Rules::convection_rate(const WallLink& link, int surface) const {
    const double share = link.body != nullptr ? walls_.area(link) / (2 * w(link)) : 3;
    return share * plan_.kelvin_per_flux() * setup_.surfaces[surface].coefficient.at(place(link));
}

/// Ladd (1994): f_i = f*_-i + 2 w_i rho c_i . u/cs^2
Blend Rules::bounce_back(const WallLink& link) const {
    Blend blend;
    blend.add(outgoing(flow_set, link), 1);
    if (!meets(link, [](const Surface& surface) { return !surface.velocity.is_zero(); }))
        return blend;
    const double density =
        setup_.is_two_phase() ? setup_.phases.gas.density : setup_.material.density;
    add_value(blend, 6 * w(link) * density, flow_set, link,
              [this, link](double t) { return speed_along(link, t); });
    if (!setup_.is_two_phase()) return blend;
    // The density halfway along the link follows the phase at its ends.
    const double per_phase =
        3 * w(link) * speed_along(link, 0) * plan_.constants.phase.density_jump;
    for (const Index3& cell : {link.cell, upstream(scalar_set, link).cell}) {
        for (int i = 0; i < stencil_.size; ++i) blend.add({scalar_set, i, cell}, per_phase);
    }
    return blend;
}

/// The cell beyond is a copy of its neighbour, shear included, at the density that puts the
/// outlet's pressure on the face between them.
Blend Rules::outlet(const WallLink& link) const {
    Blend blend;
    const Site copied = upstream(flow_set, link);
    for (int i = 0; i < stencil_.size; ++i) {
        blend.add({flow_set, i, copied.cell}, (i == copied.entry ? 1 : 0) - 2 * w(link));
    }
    const Point centre = setup_.grid.centre(setup_.grid.wrap(copied.cell));
    add_value(blend, 2 * w(link) / plan_.constants.flow.sound_speed_squared, flow_set, link,
              [this, link, centre](double t) {
                  Spread excess;  // two outlets may meet at an edge
                  for (const int face : link.faces()) {
                      Point p = centre;
                      p[face / 2] = setup_.grid.face_position(face);
                      if (is_outlet(setup_.surfaces[face]))
                          excess.add(setup_.surfaces[face].pressure.at(p, t) -
                                     plan_.reference_pressure(p));
                  }
                  return excess.mean();
              });
    return blend;
}

/// Flux, convection, symmetry and outflow: in - out = gain + beta (2 w T_ambient - in - out).
Blend Rules::conducting(const WallLink& link) const {
    double beta = 0;
    for (const int surface : surfaces_of(link)) beta += convection_rate(link, surface);
    // A moving body's links also carry heat along with the fluid.
    const double drift =
        link.body != nullptr && !setup_.varies_in_time() && setup_.options.has_flow()
            ? 3 * speed_along(link, 0)
            : 0;
    Blend blend;
    blend.add(link.body != nullptr ? outgoing(scalar_set, link) : upstream(scalar_set, link),
              (1 - beta + drift) / (1 + beta - drift));
    add_value(blend, 1 / (1 + beta - drift), scalar_set, link, [this, link](double t) {
        double gain = 0;
        for (const int surface : surfaces_of(link)) {
            gain += flux_gain(link, surface, t) +
                    2 * w(link) * convection_rate(link, surface) * temperature(link, surface, t);
        }
        return gain;
    });
    return blend;
}

/// The end node is on the face: its unknown population makes up the face's temperature.
Blend Rules::wet_end(const WallLink& link) const {
    Blend blend;
    blend.add({scalar_set, 0, link.cell}, -1);
    blend.add({scalar_set, opposite(link.direction), link.cell + e(link)}, -1);
    add_value(blend, 1, scalar_set, link, [this, link](double t) {
        const double then = t + plan_.dt / 2;
        return temperature(link, link.face_list[0], then) / plan_.constants.heat.implicit_loss -
               plan_.heating(place(link), then) / 2;
    });
    return blend;
}

/// Bouzidi, Firdaouss and Lallemand (2001) for the flow, and with the sign of the reflection
/// reversed (Li, Mei and Klausner 2013) for a temperature.
Rules::Partial Rules::interpolated(Set set, const WallLink& link) const {
    const double sign = set == flow_set ? 1 : -1;
    const double twice = 2 * link.body->fraction;
    const double reach = std::max(twice, 1.0);
    Partial rule;
    rule.known.add(outgoing(set, link), sign * std::min(twice, 1 / reach));
    rule.known.add({set, link.direction, link.cell}, 1 - 1 / reach);
    rule.from_opposite = sign * std::max(1 - twice, 0.0);
    if (set == scalar_set) {
        add_value(rule.known, 1 / reach, set, link,
                  [this, link](double t) { return wall_equilibrium(link, t); });
        return rule;
    }
    add_value(rule.known, 6 * w(link) * setup_.material.density / reach, set, link,
              [this, link](double t) { return speed_along(link, t); });
    rule.known.signals.emplace_back(leak_signal(link.body->surface), w(link));
    return rule;
}

int Rules::leak_signal(int body) const {
    return signals_.index({-1, body}, [this, body](double) { return leaks_[body]; });
}

Rules::Partial Rules::partial(Set set, const WallLink& link) const {
    const bool heat = set == scalar_set && setup_.options.has_heat() && !surfaces_of(link).empty();
    if (link.body != nullptr && (!heat || meets(link, is_isothermal)))
        return interpolated(set, link);
    if (set == flow_set && meets(link, &Surface::sets_velocity)) return {bounce_back(link)};
    if (set == flow_set && meets(link, is_outlet)) return {outlet(link)};
    if (heat && setup_.grid.wet) return {wet_end(link)};
    if (heat && !meets(link, is_isothermal)) return {conducting(link)};
    Partial rule;
    if (heat) {  // anti-bounce-back
        rule.known.add(outgoing(set, link), -1);
        add_value(rule.known, 1, set, link,
                  [this, link](double t) { return wall_equilibrium(link, t); });
    } else {
        rule.known.add(upstream(set, link), 1);
    }
    return rule;
}

/// In a gap one cell wide, the rules of two opposite links use each other and are solved together.
Blend Rules::arriving(Set set, const WallLink& link) const {
    Partial rule = partial(set, link);
    if (rule.from_opposite == 0) return std::move(rule.known);
    const Partial other = partial(set, walls_.link(link.cell, opposite(link.direction)));
    const double scale = 1 / (1 - rule.from_opposite * other.from_opposite);
    Blend blend;
    blend.add(rule.known, scale);
    blend.add(other.known, scale * rule.from_opposite);
    return blend;
}

/// Every closed face is a mirror for the phase, which gives a contact angle of 90 degrees.
Blend Rules::ghost(int array, const Index3& cell) const {
    const Grid& grid = setup_.grid;
    Site image{Site::auxiliary, array, cell};
    double sign = 1;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (grid.periodic[axis]) continue;
        image.cell[axis] = std::clamp<std::int64_t>(cell[axis], 0, grid.cells[axis] - 1);
        if (image.cell[axis] != cell[axis] && array == normal_x + axis) sign = -1;
    }
    Blend blend;
    blend.add(image, sign);
    return blend;
}

}  // namespace lbm
