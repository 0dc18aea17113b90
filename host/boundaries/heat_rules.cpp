// What the links of heat bring from walls, bodies, inlets and outlets.
#include "host/boundaries/rules.hpp"

namespace lbm {

Expression Rules::scalar(const WallLink& link, const Expression& flow) const {
    if (setup_.is_two_phase()) return phase_rule(link);
    if (!setup_.options.has_heat() || surfaces_of(link).empty() || setup_.grid.wet)
        return linear(scalar_set, link);
    // A short rule is written out, so that it may cancel. The result of a long one is read back.
    const LinearForm arrived = flow.products.empty() && flow.linear.sources.size() <= 1
                                   ? flow.linear
                                   : LinearForm::of({Site::arrived, link.direction, link.cell});
    const bool plain = link.body != nullptr || plan_.tuning.first_release;
    const auto holders =
        std::ranges::count_if(surfaces_of(link), [&](int surface) { return holds(link, surface); });
    for (const int part : link.parts()) {
        const Surface& surface = setup_.surfaces[part];
        if (plain || !surface.is_open() || !holds(link, part) || holders > 1) continue;
        return surface.is_outlet() ? through_outlet(link, arrived)
                                   : through_inlet(link, part, arrived);
    }
    if (holders > 0) return isothermal(link, arrived);
    if (plain) return unfixed(link, arrived);
    if (std::ranges::any_of(link.faces(), [&](int face) { return is_mixed(face, link.cell); }))
        return mixed(link, arrived);
    return with_backflow(link, arrived);
}

Rules::Partial Rules::heat_partial(const WallLink& link) const {
    if (setup_.grid.wet) return {wet_end(link)};
    const bool fixed = is_held(link);
    if (link.body != nullptr) return fixed ? interpolated(scalar_set, link) : sliver_balance(link);
    if (!fixed) return {conducting(link, upstream(scalar_set, link))};
    LinearForm form = wall_equilibrium(link);  // anti-bounce-back
    form.add(outgoing(scalar_set, link), -1);
    return {form};
}

double Rules::temperature(const WallLink& link, int surface, double time) const {
    return setup_.surfaces[surface].temperature.at(walls_.piece_of(link, surface).centroid, time) -
           plan_.scales.temperature_origin;
}

double Rules::fixed_temperature(const WallLink& link, double time) const {
    Spread fixed;
    for (const int surface : surfaces_of(link)) {
        if (holds(link, surface)) fixed.add(temperature(link, surface, time));
    }
    return fixed.mean();
}

/// The even part of the heat equilibrium on the wall, for both directions of the link.
LinearForm Rules::wall_equilibrium(const WallLink& link) const {
    return value(Value::equilibrium, link, [this, link](double t) {
        const Point u = setup_.options.quadratic_heat ? velocity(link, t) : Point{};
        return 2 * heat_weight(link) * fixed_temperature(link, t) *
               (1 + 4.5 * square(inner(e(link), u)) - 1.5 * inner(u, u));
    });
}

double Rules::flux_share(int direction) const {
    const double weight = heat_stencil_.weight[direction];
    return heat_stencil_.stiffness * (2 * plan_.heat_lag(weight) - weight) /
           (1 / plan_.constants.heat.rates.transport - 0.5);
}

GivenValue Rules::flux_gain(const WallLink& link, int surface) const {
    const Formula& flux = setup_.surfaces[surface].heat_flux;
    if (link.body != nullptr) {
        const double area = flux.is_zero() ? 0 : staircase.patch(link).area;
        return {&flux, link.body->at, area * plan_.kelvin_per_flux()};
    }
    const int face = setup_.surfaces[surface].face;
    const Piece piece = walls_.piece_of(link, surface);
    const double area =
        piece.area * flux_share(link.direction) * heated_faces.factor(face, link.cell);
    return {&flux, piece.area < 1 ? piece.centroid : setup_.grid.on_face(face, link.cell),
            area * plan_.kelvin_per_flux()};
}

double Rules::convection_rate(const WallLink& link, int surface) const {
    const Formula& coefficient = setup_.surfaces[surface].coefficient;
    if (coefficient.is_zero()) return 0;
    const Piece piece = walls_.piece_of(link, surface);
    const double share = link.body != nullptr
                             ? staircase.patch(link).area / (2 * w(link))
                             : heat_stencil_.stiffness * piece.area *
                                   heated_faces.factor(setup_.surfaces[surface].face, link.cell);
    return share * plan_.kelvin_per_flux() * coefficient.at(piece.centroid);
}

double Rules::total_rate(const WallLink& link) const {
    double beta = 0;
    walls_.for_each_piece(link, [&](const Piece& piece) {
        beta += convection_rate(link, piece.surface) + contact_rate(link, piece);
    });
    return beta;
}

/// A face's flux, convection, symmetry or outflow: in - out = gain + beta (2 w T_ambient - in -
/// out).
LinearForm Rules::conducting(const WallLink& link, const Site& source) const {
    const double beta = total_rate(link);
    const auto gain = [this, link](double t) {
        double sum = 0;
        walls_.for_each_piece(link, [&](const Piece& piece) {
            const double rate = convection_rate(link, piece.surface) + contact_rate(link, piece);
            sum += flux_gain(link, piece.surface).at(t) +
                   2 * heat_weight(link) * rate * temperature(link, piece.surface, t);
        });
        return sum;
    };
    LinearForm form;
    form.add(source, (1 - beta) / (1 + beta));
    form.add(value(Value::gain, link, gain), 1 / (1 + beta));
    return form;
}

/// The end node is on the face: its unknown population makes up the face's temperature.
LinearForm Rules::wet_end(const WallLink& link) const {
    LinearForm form = value(Value::equilibrium, link, [this, link](double t) {
        const double then = t + plan_.dt / 2;
        return temperature(link, link.face_list[0], then) / plan_.constants.heat.implicit_loss -
               plan_.heating.at(place(link), then) / 2;
    });
    form.add({scalar_set, 0, link.cell}, -1);
    form.add({scalar_set, opposite(link.direction), link.cell + e(link)}, -1);
    return form;
}

/// Where heat rides on the flow's populations, a rule for still fluid moves some of those along
/// with it, and the flow's own rule moves others. This is the difference, over the density. It must
/// bring a temperature with it, so that a uniform one stays so.
LinearForm Rules::unmatched(const LinearForm& heat, const LinearForm& flow) const {
    LinearForm difference;
    if (!setup_.options.carries_heat()) return difference;
    const double per_mass = 1 / setup_.material.density;
    difference.add(flow, per_mass);
    for (const auto& [site, weight] : heat.sources) {
        if (site.set == scalar_set)
            difference.add({flow_set, site.entry, site.cell}, -weight * per_mass);
    }
    return difference;
}

Expression Rules::at_fixed_temperature(const LinearForm& heat, const WallLink& link,
                                       const LinearForm& flow) const {
    Expression rule = heat;
    if (!setup_.options.carries_heat()) return rule;
    rule.add(unmatched(heat, flow), value(Value::temperature, link, [this, link](double t) {
                 return fixed_temperature(link, t);
             }));
    return rule;
}

Expression Rules::isothermal(const WallLink& link, const LinearForm& flow) const {
    return at_fixed_temperature(linear(scalar_set, link), link, flow);
}

/// A surface that fixes no temperature.
Expression Rules::unfixed(const WallLink& link, const LinearForm& flow) const {
    Expression rule = link.body != nullptr ? linear(scalar_set, link)
                                           : conducting(link, upstream(scalar_set, link));
    if (link.body != nullptr) rule.linear.add(stored(link), 1);
    if (!setup_.options.carries_heat()) return rule;
    const double per_mass = 1 / setup_.material.density;
    // On a face, the two links that cross each other share one temperature, and so keep the heat.
    // On a body, halfway between the cell's and the link's neither feeds nor damps a wiggle.
    LinearForm warmth;
    LinearForm mass = LinearForm::of(2.0);
    const auto add = [&](const Site& site, double weight) {
        warmth.add(site, weight);
        mass.add({flow_set, site.entry, site.cell}, weight * per_mass);
    };
    add(outgoing(scalar_set, link), 1 / w(link));
    if (link.body == nullptr) add(upstream(scalar_set, link), 1 / w(link));
    for (int i = 0; i < stencil_.size && link.body != nullptr; ++i)
        add({scalar_set, i, link.cell}, 1);
    warmth.simplify();
    mass.simplify();
    const LinearForm exchange = wall_exchange(link);
    const LinearForm crossing = exchange.is_constant() ? flow : bounce_back(link);
    rule.add_product({{Use::start, warmth}, {Use::divide, mass}}, unmatched(rule.linear, crossing));
    if (!exchange.is_constant()) {  // among a cell's links, so it keeps the heat at the cell's own
        warmth = {};
        mass = LinearForm::of(1.0);
        for (int i = 0; i < stencil_.size; ++i) add({scalar_set, i, link.cell}, 1);
        rule.add_product({{Use::start, warmth}, {Use::divide, mass}}, unmatched({}, exchange));
    }
    if (link.body != nullptr)
        rule.linear.corrections.emplace_back(correction(scalar_set, link.body->surface), w(link));
    return rule;
}

/// A fixed temperature conducts against the wiggles of any layer that is too thin for the grid. So
/// fluid that enters fast only brings its heat, and fluid that leaves fast only takes its own.
Expression Rules::through_inlet(const WallLink& link, int inlet, const LinearForm& flow) const {
    const Expression fixed = isothermal(link, flow);
    Expression rule = fixed;
    const auto mix_in = [&](Value kind, double sign, auto other) {
        const LinearForm share =
            sign > 0 && plan_.only_brings_heat(inlet)
                ? LinearForm::of(1.0)
                : convected_share(kind, link, inlet, sign, setup_.material.diffusivity());
        if (share.is_constant() && share.constant == 0) return;
        Expression change = other();
        change.add(fixed, -1);
        rule.add(change, share);
    };
    mix_in(Value::inflow_share, 1, [&] {
        LinearForm entering = value(Value::inflow, link, [this, link](double t) {
            double gain = 0;
            walls_.for_each_piece(
                link, [&](const Piece& piece) { gain += flux_gain(link, piece.surface).at(t); });
            if (setup_.options.carries_heat()) return gain;
            return gain + 6 * w(link) * speed_along(link, t) * fixed_temperature(link, t);
        });
        entering.add(outgoing(scalar_set, link), 1);
        return at_fixed_temperature(entering, link, flow);
    });
    mix_in(Value::outflow_share, -1, [&] { return unfixed(link, flow); });
    return rule;
}

/// The same for an outlet with a temperature. Its speed is not known, so the one to expect serves.
Expression Rules::through_outlet(const WallLink& link, const LinearForm& flow) const {
    const double number =
        plan_.scales.expected.value * setup_.grid.dx / setup_.material.diffusivity();
    Expression fixed = isothermal(link, flow);
    if (number <= 2) return fixed;
    Expression rule;
    rule.add(fixed, 2 / number);
    rule.add(with_backflow(link, flow), 1 - 2 / number);
    return rule;
}

/// Where fluid enters by an outlet, the face is a mirror for the heat within, and the fluid brings
/// its own (Danckwerts 1953). That takes over from the copy at a hundredth of the speed to expect.
Expression Rules::with_backflow(const WallLink& link, const LinearForm& flow) const {
    const Expression leaving = unfixed(link, flow);
    Expression rule = leaving;
    const double full_speed = 0.01 * plan_.scales.expected.value / plan_.lattice_speed();
    for (const int face : link.faces()) {
        const int part = link.part_on(face);
        if (!setup_.surfaces[part].is_outlet() || !(full_speed > 0)) continue;
        const WallLink own = through(link, face);
        Site mirrored = upstream(scalar_set, link);
        const LinearForm speed =
            setup_.options.has_flow()
                ? momentum(mirrored.cell, (1 / setup_.material.density) * inward(face))
                : value(Value::inward_speed, own, [this, cell = link.cell, part](double t) {
                      return inward_speed(cell, part, t);
                  });
        Direction turned = stencil_.direction[mirrored.entry];
        turned[face / 2] *= -1;
        // Beside a body the image may be what went out, which needs no turning.
        if (turned[face / 2] * inward(face)[face / 2] < 0)
            mirrored.entry = stencil_.index_of(turned);

        Point p = setup_.grid.centre(setup_.grid.wrap(mirrored.cell));
        p[face / 2] = setup_.grid.face_position(face);
        const LinearForm ambient = value(Value::temperature, own, [this, part, p](double t) {
            const Surface& outlet = setup_.surfaces[part];
            return (outlet.is_isothermal() ? outlet.temperature : outlet.backflow_temperature)
                       .at(p, t) -
                   plan_.scales.temperature_origin;
        });
        Expression entering = conducting(link, mirrored);
        LinearForm mass = unmatched(entering.linear, flow);
        if (!setup_.options.carries_heat()) mass.add(speed, 6 * w(link));
        entering.add(mass, ambient);
        entering.add(leaving, -1);
        Expression change;
        change.add(entering, 1 / outlets(link));
        LinearForm share;
        share.add(speed, 1 / full_speed);
        rule.add_share(change, share);
    }
    return rule;
}

}  // namespace lbm
