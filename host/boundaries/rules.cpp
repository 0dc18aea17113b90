#include "host/boundaries/rules.hpp"

#include "host/boundaries/smoothed.hpp"

namespace lbm {

LinearForm Rules::value(Value kind, const WallLink& link,
                        std::function<double(double)> function) const {
    const bool thermal =
        kind >= Value::equilibrium && kind <= Value::temperature && !setup_.options.quadratic_heat;
    bool timed = setup_.grid.wet || (!thermal && setup_.heat.velocity.varies_in_time()) ||
                 kind == Value::far_speed ||
                 (kind == Value::force && setup_.flow.body_force.varies_in_time());
    if (!setup_.varies_in_time()) return LinearForm::of(function(0.0));
    bool local = link.body != nullptr || norm(plan_.scales.hydrostatic) > 0 ||
                 kind == Value::far_speed || kind == Value::force ||
                 setup_.heat.velocity.varies_in_space();
    walls_.for_each_piece(link, [&](const Piece& piece) {
        const Surface& surface = setup_.surfaces[piece.surface];
        timed |= thermal
                     ? surface.temperature.varies_in_time() || surface.heat_flux.varies_in_time() ||
                           surface.backflow_temperature.varies_in_time()
                     : surface.varies_in_time();
        local = local || piece.area < 1 || surface.varies_in_space() ||
                openings_.corrects(piece.surface) ||
                heated_faces.factor(surface.face, link.cell) != 1;
    });
    if (!timed) return LinearForm::of(function(0.0));
    const Index3 cell = local ? link.cell : Index3{-1, -1, -1};
    const bool sounds =
        kind == Value::wall_speed || kind == Value::inflow || kind == Value::pressure;
    return input({static_cast<int>(kind), link.direction, link.face_count, link.part_list[0],
                  link.part_list[1], cell[0], cell[1], cell[2]},
                 std::move(function), sounds && meets(link, &Surface::is_open));
}

LinearForm Rules::input(const TimeInputs::Key& key, std::function<double(double)> function,
                        bool sounds) const {
    if (sounds && plan_.tuning.smooths_inputs)
        function = Smoothed(std::move(function), plan_.sound_period(),
                            (static_cast<double>(plan_.steps) - 0.5) * plan_.dt);
    const auto at_midstep = [function = std::move(function), half = plan_.dt / 2](double start) {
        return function(start + half);
    };
    return {{}, 0, {{inputs_.index(key, at_midstep), 1}}};
}

Rules::Style Rules::style_of(Set set, int face, const Index3& cell) const {
    const Surface& owner = setup_.surfaces[plan_.patchwork.owner(face, cell)];
    if (set == flow_set)
        return owner.is_outlet()       ? Style::copy
               : owner.sets_velocity() ? Style::bounce
                                       : Style::mirror;
    if (is_mixed(face, cell) || owner.has_contact_angle()) return Style::bounce;
    return owner.is_open() ? Style::copy : owner.is_isothermal() ? Style::bounce : Style::mirror;
}

/// The population from beyond the faces that a link crosses: mirrored in a closed face, and the
/// same as its neighbour's within an open one. A solid neighbour has none to give, and nor has one
/// whose tile is of another style.
Site Rules::upstream(Set set, const WallLink& link) const {
    Direction direction = e(link);
    Index3 cell = link.cell - direction;
    if (link.face_count == 0) return {set, link.direction, walls_.solid(cell) ? link.cell : cell};
    bool mirrored = false;
    bool shares = true;
    for (const int face : link.faces()) cell[face / 2] = link.cell[face / 2];
    for (const int face : link.faces()) {
        const Style style = style_of(set, face, link.cell);
        if (plan_.patchwork.has_patches(face)) {
            if (style == Style::bounce) return outgoing(set, link);
            shares &= style_of(set, face, cell) == style;
        }
        if (style == Style::copy) continue;
        direction[face / 2] *= -1;
        mirrored = true;
    }
    if (shares && !walls_.solid(cell)) return {set, stencil_.index_of(direction), cell};
    return mirrored ? outgoing(set, link) : Site{set, link.direction, link.cell};
}

/// Calls `visit(piece, weight of each component)` for the surfaces whose velocities a link feels.
/// At an edge each face gives the component normal to it, so that exactly its flow rate enters.
template <class Visitor>
void Rules::for_each_motion(const WallLink& link, Visitor visit) const {
    const auto sets_velocity = [&](int index) { return setup_.surfaces[index].sets_velocity(); };
    walls_.for_each_piece(link, [&](const Piece& piece) {
        const Surface& surface = setup_.surfaces[piece.surface];
        if (surface.velocity.is_zero()) return;
        if (link.body != nullptr) return visit(piece, link.body->mirror);
        if (!sets_velocity(link.part_on(surface.face))) return;
        const auto moving = static_cast<double>(std::ranges::count_if(link.parts(), sets_velocity));
        Point weights = piece.area / moving * Point{1, 1, 1};
        for (const int face : link.faces()) {
            if (!setup_.surfaces[link.part_on(face)].is_outlet()) weights[face / 2] = 0;
        }
        weights[surface.face / 2] = piece.area * openings_.factor(piece.surface, link.cell);
        visit(piece, weights);
    });
}

Point Rules::velocity(const WallLink& link, double time, bool with_flow_rates) const {
    const double slowness = plan_.dt / setup_.grid.dx;
    if (!setup_.options.has_flow()) return slowness * setup_.heat.velocity.at(place(link), time);
    Point u{};
    for_each_motion(link, [&](const Piece& piece, const Point& weights) {
        const Surface& surface = setup_.surfaces[piece.surface];
        if (surface.flow_rate && !with_flow_rates) return;
        const Point own = surface.velocity.at(piece.centroid, time);
        for (int axis = 0; axis < 3; ++axis) u[axis] += weights[axis] * own[axis];
    });
    return slowness * u;
}

/// All the links of an inlet share its flow rate as one input, however large it is.
LinearForm Rules::wall_speed(const WallLink& link) const {
    LinearForm form;
    bool has_velocity = false;
    for_each_motion(link, [&](const Piece& piece, const Point& weights) {
        const Surface& inlet = setup_.surfaces[piece.surface];
        has_velocity |= !inlet.flow_rate;
        if (!inlet.flow_rate) return;
        const auto rate = [&rate = *inlet.flow_rate](double t) { return rate.at({}, t); };
        form.add(
            inlet.flow_rate->varies_in_time()
                ? input({static_cast<int>(Value::flow_rate), piece.surface}, rate, true)
                : LinearForm::of(rate(0)),
            weights[inlet.face / 2] * inlet.profile.at(piece.centroid) / plan_.lattice_speed());
    });
    if (!has_velocity) return form;
    const auto speed = [this, link](double t) { return inner(e(link), velocity(link, t, false)); };
    form.add(value(Value::wall_speed, link, speed), 1);
    return form;
}

GivenValue Rules::inflow(const WallLink& link, const Piece& piece) const {
    const int face = setup_.surfaces[piece.surface].face;
    const double area = 6 * w(link) * piece.area * openings_.factor(piece.surface, link.cell);
    return {&setup_.velocity_on(piece.surface).component[face / 2], piece.centroid,
            inward(face)[face / 2] * area / plan_.lattice_speed()};
}

double Rules::inward_speed(const Index3& cell, int part, double time) const {
    const int face = setup_.surfaces[part].face;
    const Formula& speed = setup_.velocity_on(part).component[face / 2];
    return inward(face)[face / 2] *
           speed.at(setup_.grid.on_face(face, setup_.grid.wrap(cell)), time) /
           plan_.lattice_speed();
}

LinearForm Rules::momentum(const Index3& cell, const Point& along) const {
    LinearForm sum;
    for (int i = 1; i < stencil_.size; ++i)
        sum.add({flow_set, i, cell}, inner(stencil_.direction[i], along));
    return sum;
}

LinearForm Rules::convected_share(Value kind, const WallLink& link, int part, double sign,
                                  double diffusivity) const {
    const Spread& speeds = plan_.scales.inward_speeds[part];
    const double per_speed = sign * setup_.grid.dx / diffusivity;
    if (plan_.tuning.first_release ||
        std::max(per_speed * speeds.low, per_speed * speeds.high) <= 2)
        return {};
    return value(kind, link, [this, cell = link.cell, part, per_speed](double t) {
        const double number = per_speed * plan_.lattice_speed() * inward_speed(cell, part, t);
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

}  // namespace lbm
