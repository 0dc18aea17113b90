#include "host/boundaries/rules.hpp"

#include "host/boundaries/smoothed.hpp"

namespace lbm {

LinearForm Rules::value(Value kind, const WallLink& link,
                        std::function<double(double)> function) const {
    const bool thermal =
        kind >= Value::equilibrium && kind <= Value::temperature && !setup_.options.quadratic_heat;
    const bool timed = setup_.grid.wet || (!thermal && setup_.heat.velocity.varies_in_time()) ||
                       kind == Value::far_speed ||
                       (kind == Value::force && setup_.flow.body_force.varies_in_time()) ||
                       meets(link, [&](const Surface& surface) {
                           return thermal ? surface.temperature.varies_in_time() ||
                                                surface.heat_flux.varies_in_time() ||
                                                surface.backflow_temperature.varies_in_time()
                                          : surface.varies_in_time();
                       });
    if (!timed || !setup_.varies_in_time()) return LinearForm::of(function(0.0));
    const bool local =
        link.body != nullptr || setup_.is_two_phase() || norm(plan_.scales.hydrostatic) > 0 ||
        kind == Value::far_speed || kind == Value::force ||
        setup_.heat.velocity.varies_in_space() ||
        std::ranges::any_of(link.faces(), [&](int face) { return openings_.corrects(face); }) ||
        meets(link, &Surface::varies_in_space);
    const Index3 cell = local ? link.cell : Index3{-1, -1, -1};
    const TimeInputs::Key key{
        static_cast<int>(kind), link.direction, link.face_count, link.face_list[0],
        link.face_list[1],      cell[0],        cell[1],         cell[2]};
    const bool sounds =
        kind == Value::wall_speed || kind == Value::inflow || kind == Value::pressure;
    if (sounds && plan_.tuning.smooths_inputs && meets(link, &Surface::is_open))
        function = Smoothed(std::move(function), plan_.sound_period(),
                            (static_cast<double>(plan_.steps) - 0.5) * plan_.dt);
    const auto at_midstep = [function = std::move(function), half = plan_.dt / 2](double start) {
        return function(start + half);
    };
    return {{}, 0, {{inputs_.index(key, at_midstep), 1}}};
}

/// The population from beyond the faces that a link crosses: mirrored in a closed face, and the
/// same as its neighbour's within an open one.
Site Rules::upstream(Set set, const WallLink& link) const {
    Direction direction = e(link);
    Index3 cell = link.cell - direction;
    if (link.face_count == 0) return {set, link.direction, walls_.solid(cell) ? link.cell : cell};
    bool mirrored = false;
    for (const int face : link.faces()) {
        const Surface& surface = setup_.surfaces[face];
        cell[face / 2] = link.cell[face / 2];
        if (set == flow_set ? surface.is_outlet() : surface.is_open()) continue;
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
        if (surface.is_outlet()) continue;
        const bool known = link.face_count == 1 && surface.sets_velocity();
        if (!known) u[face / 2] = surface.velocity.component[face / 2].at(p, time);
        u[face / 2] *= openings_.factor(face, link.cell);
    }
    return slowness * u;
}

double Rules::inward_speed(const Index3& cell, int face, double time) const {
    Point p = setup_.grid.centre(setup_.grid.wrap(cell));
    p[face / 2] = setup_.grid.face_position(face);
    const VectorFormula& u =
        setup_.options.has_flow() ? setup_.surfaces[face].velocity : setup_.heat.velocity;
    return inward(face)[face / 2] * u.component[face / 2].at(p, time) / plan_.lattice_speed();
}

LinearForm Rules::momentum(const Index3& cell, const Point& along) const {
    LinearForm sum;
    for (int i = 1; i < stencil_.size; ++i)
        sum.add({flow_set, i, cell}, inner(stencil_.direction[i], along));
    return sum;
}

LinearForm Rules::convected_share(Value kind, const WallLink& link, int face, double sign,
                                  double diffusivity) const {
    const Spread& speeds = plan_.scales.inward_speeds[face];
    const double per_speed = sign * setup_.grid.dx / diffusivity;
    if (plan_.tuning.first_release ||
        std::max(per_speed * speeds.low, per_speed * speeds.high) <= 2)
        return {};
    return value(kind, link, [this, cell = link.cell, face, per_speed](double t) {
        const double number = per_speed * plan_.lattice_speed() * inward_speed(cell, face, t);
        return number > 2 ? 1 - 2 / number : 0;
    });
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
    rule.known.add(set == flow_set ? wall_momentum(link) : wall_equilibrium(link), 1 / reach);
    if (set == flow_set)
        rule.known.corrections.emplace_back(correction(set, link.body->surface), w(link));
    return rule;
}

Rules::Partial Rules::partial(Set set, const WallLink& link) const {
    if (set == flow_set) return flow_partial(link);
    if (setup_.options.has_heat() && !surfaces_of(link).empty()) return heat_partial(link);
    return {LinearForm::of(upstream(set, link))};
}

/// In a gap one cell wide, the rules of two opposite links use each other and are solved together.
LinearForm Rules::linear(Set set, const WallLink& link) const {
    Partial rule = partial(set, link);
    if (rule.from_opposite == 0) return std::move(rule.known);
    const Partial other = partial(set, walls_.link(link.cell, opposite(link.direction)));
    const double scale = 1 / (1 - rule.from_opposite * other.from_opposite);
    LinearForm form;
    form.add(rule.known, scale);
    form.add(other.known, scale * rule.from_opposite);
    return form;
}

/// Every closed face is a mirror for the phase, which gives a contact angle of 90 degrees.
LinearForm Rules::ghost(int array, const Index3& cell) const {
    const Grid& grid = setup_.grid;
    Site image{Site::auxiliary, array, cell};
    double sign = 1;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (grid.periodic[axis]) continue;
        image.cell[axis] = std::clamp<std::int64_t>(cell[axis], 0, grid.cells[axis] - 1);
        if (image.cell[axis] != cell[axis] && array == normal_x + axis) sign = -1;
    }
    LinearForm form;
    form.add(image, sign);
    return form;
}

}  // namespace lbm
