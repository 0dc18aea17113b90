// What the links of two-phase flow bring from walls, inlets and outlets. They read the phase as the
// sum of a cell's populations, as a checkpoint holds nothing else.
#include "host/boundaries/rules.hpp"

namespace lbm {
namespace {

/// a + b x
LinearForm scaled(double a, double b, const LinearForm& x) {
    LinearForm form = LinearForm::of(a);
    form.add(x, b);
    return form;
}

LinearForm density_of(const TwoPhase& phases, const LinearForm& phi, double factor) {
    return scaled(factor * phases.gas.density,
                  factor * (phases.liquid.density - phases.gas.density), phi);
}

/// Adds `amount` times the density, for which phi is limited to 0..1.
void add_mass(Expression& rule, const TwoPhase& phases, const LinearForm& phi,
              const LinearForm& amount) {
    rule.linear.add(amount, phases.gas.density);
    rule.add_share(scaled(0, phases.liquid.density - phases.gas.density, amount), phi);
}

}  // namespace

LinearForm Rules::phase_in(const Index3& cell) const {
    LinearForm sum;
    for (int i = 0; i < stencil_.size; ++i) sum.add({scalar_set, i, cell}, 1);
    return sum;
}

/// The mean over the inlets of a tile, if they have most of it and do not only draw fluid out.
std::optional<LinearForm> Rules::given_phase(const Index3& ghost) const {
    const Index3 home = wetting.home_of(ghost);
    if (walls_.solid(home)) return std::nullopt;
    for (const int part : wetting.parts_before(ghost)) {
        const int face = setup_.surfaces[part].face;
        const WallLink link{setup_.grid.wrap(home),
                            stencil_.index_of(inward(face)),
                            {face, -1},
                            1,
                            nullptr,
                            {part, -1}};
        std::vector<Piece> inlets;
        double area = 0;
        walls_.for_each_piece(link, [&](const Piece& piece) {
            const Spread& speeds = plan_.scales.inward_speeds[piece.surface];
            if (speeds.count == 0 || (speeds.high <= 0 && speeds.low < 0)) return;
            inlets.push_back(piece);
            area += piece.area;
        });
        if (area < 0.5) continue;
        return value(Value::phase, link, [this, inlets, area](double t) {
            double sum = 0;
            for (const Piece& piece : inlets)
                sum += piece.area * setup_.surfaces[piece.surface].phase.at(piece.centroid, t);
            return sum / area;
        });
    }
    return std::nullopt;
}

Expression Rules::ghost_phase(const Index3& cell, Auxiliary array) const {
    const std::optional<LinearForm> given = given_phase(cell);
    return given ? Expression(*given) : wetting.phase(cell, array);
}

/// Halfway along.
LinearForm Rules::phase_on(const WallLink& link) const {
    const Index3 beyond = link.cell - e(link);
    const Index3 home = wetting.home_of(beyond);
    LinearForm mean = scaled(0, 0.5, phase_in(link.cell));
    mean.add(given_phase(beyond).value_or(phase_in(walls_.solid(home) ? link.cell : home)), 0.5);
    mean.simplify();
    return mean;
}

/// Every wall reflects halfway, as interpolation would mix the momenta of unlike densities.
Expression Rules::mixture(const WallLink& link) const {
    if (link.body == nullptr && !meets(link, &Surface::sets_velocity))
        return outlets(link) > 0 ? mixture_outlet(link) : LinearForm::of(upstream(flow_set, link));
    Expression rule = LinearForm::of(outgoing(flow_set, link));
    const LinearForm volume = scaled(0, 6 * w(link), wall_speed(link));
    if (!volume.is_constant() || volume.constant != 0)
        add_mass(rule, setup_.phases, phase_on(link), volume);
    return rule;
}

/// The mean speed at which the inlets' flow leaves by the outlets, over c.
LinearForm Rules::through_speed() const {
    const Samples& samples = plan_.samples;
    double area = 0;
    bool timed = false;
    for (const int part : setup_.face_parts()) {
        area += setup_.surfaces[part].is_outlet() ? samples.areas[part] : 0;
        timed |= setup_.surfaces[part].velocity.varies_in_time();
    }
    const auto speed = [this, &samples, area](double t) {
        double rate = 0;
        for (const int part : setup_.face_parts()) {
            const Surface& inlet = setup_.surfaces[part];
            if (inlet.type != FaceType::inlet) continue;
            const std::vector<SurfaceSample>& points = samples.surfaces[part];
            Spread inward_speed;
            for (std::size_t k = 0; k < points.size() && !inlet.flow_rate;
                 k += points.size() / 61 + 1)
                inward_speed.add(inner(inlet.velocity.at(points[k].at, t), points[k].normal));
            rate += inlet.flow_rate ? inlet.flow_rate->at({}, t)
                                    : inward_speed.mean() * samples.areas[part];
        }
        return std::max(rate, 0.0) / (area * plan_.lattice_speed());
    };
    return timed ? input({static_cast<int>(Value::through_speed)}, speed, false)
                 : LinearForm::of(speed(0));
}

/// The copied population has the density of a link further in, and this brings it to that of its
/// own. Without it, liquid that nears the outlet is sucked out the harder the faster it goes.
void Rules::add_density_change(Expression& rule, const WallLink& link, const Site& copied) const {
    const TwoPhase& phases = setup_.phases;
    const Index3 inner_cell = wetting.home_of(copied.cell + stencil_.direction[copied.entry]);
    if (walls_.solid(inner_cell)) return;
    const double per_density = 1 / phases.least_density();
    LinearForm rise = phase_in(inner_cell);
    rise.add(phase_in(link.cell), -1);
    LinearForm both_links = density_of(phases, phase_in(copied.cell), 1.5 * per_density);
    both_links.add(density_of(phases, phase_in(inner_cell), 0.5 * per_density), 1);
    LinearForm odd = LinearForm::of(copied);
    odd.add({flow_set, opposite(copied.entry), copied.cell}, -1);
    rule.add_product(
        {{Use::start, rise}, {Use::divide_floored, both_links}},
        scaled(0, -0.5 * per_density * (phases.liquid.density - phases.gas.density), odd));
}

/// The liquid meets the outlet's pressure, as one fluid does. At that pressure a bubble would burst
/// out. So where liquid lies beyond, gas leaves at the speed of the stream, and only a little
/// faster for the pressure that it has.
Expression Rules::mixture_outlet(const WallLink& link) const {
    const TwoPhase& phases = setup_.phases;
    const int part =
        setup_.surfaces[link.part_list[0]].is_outlet() ? link.part_list[0] : link.part_list[1];
    const Surface& surface = setup_.surfaces[part];
    const Point normal = 1.0 * inward(surface.face);
    const Site copied = upstream(flow_set, link);
    const LinearForm phi = phase_in(copied.cell);
    LinearForm missing = scaled(0, 2 * w(link), outlet_density(link));
    missing.add({flow_set, 0, copied.cell}, -2 * w(link));

    // Fluid that enters loses its speed along the face, or it would bring energy from nowhere.
    Expression rule = LinearForm::of(copied);
    rule.linear.add(missing, 1);
    Point along = 3.0 * stencil_.direction[copied.entry];
    along[surface.face / 2] = 0;
    const double per_density = 1 / phases.least_density();
    Expression held;
    held.add_product({{Use::start_positive, momentum(copied.cell, per_density * normal)},
                      {Use::divide_floored, density_of(phases, phi, per_density)}},
                     momentum(copied.cell, -3 * w(link) * along));

    if (surface.phase.at(setup_.grid.on_face(surface.face, link.cell)) > 0.5) {
        const LinearForm on_link = phase_on(link);
        Expression led = LinearForm::of(outgoing(flow_set, link));
        add_mass(led, phases, on_link,
                 scaled(0, -6 * w(link) * inner(e(link), normal), through_speed()));
        led.add_share(missing, density_of(phases, on_link,
                                          plan_.tuning.outlet_admittance * plan_.lattice_speed()));
        led.add(rule, -1);
        rule.add_share(led, scaled(4.75, -5, phi));  // none above 0.95, and all below 0.75
    } else {
        add_density_change(rule, link, copied);
    }
    rule.add(held, 1);
    return rule;
}

/// Through an outlet the liquid goes with the mass. What enters has the outlet's own phase.
Expression Rules::phase_through_outlet(const WallLink& link) const {
    const TwoPhase& phases = setup_.phases;
    const double per_density = 1 / phases.least_density();
    const LinearForm phi = phase_in(link.cell);
    const Factor per_mass{Use::divide_floored, density_of(phases, phi, per_density)};
    LinearForm mass = LinearForm::of(Site{Site::arrived, link.direction, link.cell});
    mass.add(outgoing(flow_set, link), -1);

    Expression rule = LinearForm::of(outgoing(scalar_set, link));
    rule.add_product({{Use::start, phi}, per_mass}, scaled(0, per_density, mass));
    // The density does not follow a phase above 1, which would otherwise gather here.
    rule.add_product(
        {{Use::start_positive, scaled(-1, 1, phi)}},
        scaled(0, (1 - phases.gas.density / phases.liquid.density) / phases.liquid.density, mass));
    for (const int face : link.faces()) {
        const Surface& surface = setup_.surfaces[link.part_on(face)];
        if (!surface.is_outlet()) continue;
        const auto beyond = [&surface, p = setup_.grid.on_face(face, link.cell)](double t) {
            return surface.phase.at(p, t);
        };
        LinearForm gap = value(Value::phase, through(link, face), beyond);
        gap.add(phi, -1);
        rule.add_product(
            {{Use::start_positive, momentum(link.cell, per_density * inward(face))}, per_mass},
            scaled(0, 6 * w(link), gap));
    }
    return rule;
}

/// Closed faces are mirrors, and bodies reflect. So do faces with a contact angle, along which a
/// mirror would let the interface creep.
Expression Rules::phase_rule(const WallLink& link) const {
    if (link.face_count == 0 && link.body == nullptr)
        return LinearForm::of(upstream(scalar_set, link));
    const bool reflects =
        link.face_count == 0 || std::ranges::any_of(link.parts(), [&](int part) {
            return setup_.surfaces[part].is_open() || setup_.surfaces[part].has_contact_angle();
        });
    if (link.body == nullptr && outlets(link) > 0 && !meets(link, &Surface::sets_velocity))
        return phase_through_outlet(link);
    Expression rule =
        LinearForm::of(reflects ? outgoing(scalar_set, link) : upstream(scalar_set, link));
    // The steps of a body that slides draw fluid from some cells, and give it to others.
    if (link.body != nullptr) {
        rule.add(scaled(0, 6 * w(link), phase_in(link.cell)), wall_speed(link));
        return rule;
    }
    const auto volume = [this, link](bool enters, double t) {
        double sum = 0;
        walls_.for_each_piece(link, [&](const Piece& piece) {
            const Surface& inlet = setup_.surfaces[piece.surface];
            if (inlet.type != FaceType::inlet ||
                !setup_.surfaces[link.part_on(inlet.face)].sets_velocity())
                return;
            const double own = inflow(link, piece).at(t);
            if ((own > 0) == enters) sum += own * (enters ? inlet.phase.at(piece.centroid, t) : 1);
        });
        return sum;
    };
    if (!setup_.has_face(FaceType::inlet)) return rule;
    rule.linear.add(value(Value::inflow, link, std::bind_front(volume, true)), 1);
    if (plan_.scales.suction > 0)
        rule.add(phase_in(link.cell), value(Value::outflow, link, std::bind_front(volume, false)));
    return rule;
}

}  // namespace lbm
