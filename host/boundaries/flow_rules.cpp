// What the flow's links bring from walls, inlets and outlets.
#include "host/boundaries/rules.hpp"

namespace lbm {

Expression Rules::undamped(const WallLink& link) const {
    if (plan_.tuning.first_release) return linear(flow_set, link);
    if (link.body != nullptr) return body(link);
    if (link.face_count == 0) return linear(flow_set, link);
    if (const std::vector<WallLink> group = inlet_group(link); !group.empty())
        return inlet(link, group);
    Expression rule = linear(flow_set, link);
    rule.add(wall_exchange(link), 1);
    if (meets(link, &Surface::sets_velocity)) return rule;
    if (link.face_count == 1 && meets(link, &Surface::is_outlet) && corrects(link.part_list[0]))
        rule.linear.corrections.emplace_back(correction(flow_set, link.part_list[0]), w(link));
    for (const int face : link.faces()) {
        if (setup_.surfaces[link.part_on(face)].is_outlet())
            rule.add(backflow(link, face), 1 / outlets(link));
    }
    return rule;
}

Rules::Partial Rules::flow_partial(const WallLink& link) const {
    if (walls_.meets_step(link)) return {bounce_back(link)};
    if (link.body != nullptr) return curved_wall(link);
    if (meets(link, &Surface::sets_velocity)) return {bounce_back(link)};
    if (meets(link, &Surface::is_outlet)) return {outlet(link)};
    return {LinearForm::of(upstream(flow_set, link))};
}

/// 2 w_i rho c_i . u/cs^2 of a moving wall.
LinearForm Rules::wall_momentum(const WallLink& link) const {
    LinearForm form;
    form.add(wall_speed(link), 6 * w(link) * setup_.material.density);
    return form;
}

/// Ladd (1994).
LinearForm Rules::bounce_back(const WallLink& link) const {
    LinearForm form = LinearForm::of(outgoing(flow_set, link));
    form.add(wall_momentum(link), 1);
    return form;
}

/// A cell at a wall has more links than mass and momentum need, and bounce-back holds the fluid
/// still on each. The cumulant's fast moments make the spare conditions a brake on eddies that
/// reach the wall, which lowers turbulent friction. So in an LES, the part of what went out that
/// holds neither mass nor momentum comes back with its sign changed. This is what that adds.
LinearForm Rules::wall_exchange(const WallLink& link) const {
    if (!setup_.flow.is_les || link.face_count != 1) return {};
    const Surface& wall = setup_.surfaces[link.part_list[0]];
    const int face = link.face_list[0];
    if (wall.type != FaceType::wall || !wall.velocity.is_zero()) return {};
    LinearForm form;
    form.add(outgoing(flow_set, link), -2);
    for (int i = 1; i < stencil_.size; ++i) {
        if (stencil_.direction[i][face / 2] != e(link)[face / 2]) continue;
        const WallLink other = walls_.link(link.cell, i);
        if (other.face_count != 1 || other.body != nullptr) return {};
        const double along_wall = inner(e(link), e(other)) - 1;
        form.add(outgoing(flow_set, other), 12 * w(link) * (1 + 3 * along_wall));
    }
    return form;
}

/// What the velocity's curvature along a link adds to a reflection. It follows from the odd
/// departure from equilibrium, of which the collision leaves a known share.
void Rules::add_curvature(LinearForm& form, const WallLink& link, double factor) const {
    const double gain = plan_.curvature_gain();
    if (gain == 0) return;
    const double per_momentum = -3 * w(link) * gain;
    for (int i = 1; i < stencil_.size; ++i)
        form.add({flow_set, i, link.cell},
                 factor * (per_momentum * inner(stencil_.direction[i], e(link))));
    form.add(outgoing(flow_set, link), -factor * gain / 2);
    form.add({flow_set, link.direction, link.cell}, factor * gain / 2);
}

LinearForm Rules::curvature(const WallLink& link) const {
    LinearForm form;
    add_curvature(form, link, 1);
    return form;
}

/// The links of a cell that cross one inlet and nothing else. None, if this is not one of them.
std::vector<WallLink> Rules::inlet_group(const WallLink& link) const {
    const int face = link.face_list[0];
    const auto is_plain = [&](const WallLink& other) {
        return other.face_count == 1 && other.face_list[0] == face && other.body == nullptr &&
               !walls_.solid(beside(other));
    };
    std::vector<WallLink> group;
    if (plan_.tuning.first_release || !is_plain(link) ||
        setup_.surfaces[link.part_list[0]].type != FaceType::inlet)
        return group;
    for (int i = 1; i < stencil_.size; ++i) {
        if (const WallLink other = walls_.link(link.cell, i); is_plain(other))
            group.push_back(other);
    }
    return group;
}

/// The cell along the face that is next to where this link comes from.
Index3 Rules::beside(const WallLink& link) const {
    const int axis = link.face_list[0] / 2;
    Index3 cell = link.cell - e(link);
    cell[axis] = link.cell[axis];
    return cell;
}

double Rules::weight_in(const std::vector<WallLink>& group, const WallLink& link) const {
    double sum = 0;
    for (const WallLink& other : group) sum += w(other);
    return w(link) / sum;
}

LinearForm Rules::suction_share(const WallLink& link) const {
    return convected_share(Value::shear_share, link, link.part_list[0], -1,
                           setup_.material.viscosity);
}

/// Bounce-back, with two changes that leave each cell's flow rate as it is. The profile's curvature
/// makes the pressure second order. And where fluid leaves faster than viscosity could stop it, its
/// shear passes as at an outlet.
Expression Rules::inlet(const WallLink& link, const std::vector<WallLink>& group) const {
    Expression rule = bounce_back(link);
    LinearForm passing;  // less the curvature, which it replaces
    for (const WallLink& other : group) {
        const double neutral = (other.direction == link.direction ? 1 : 0) - weight_in(group, link);
        rule.add(curvature(other), 2 * neutral);
        passing.add(curvature(other), -2 * neutral);
        passing.add({flow_set, other.direction, beside(other)}, neutral);
        passing.add(bounce_back(other), -neutral);
    }
    rule.add(passing, suction_share(link));
    return rule;
}

/// The cell beyond is a copy of its neighbour, shear included, at the density that puts the
/// outlet's pressure on the face between them.
LinearForm Rules::outlet(const WallLink& link) const {
    LinearForm form;
    const Site copied = upstream(flow_set, link);
    for (int i = 0; i < stencil_.size; ++i) {
        form.add({flow_set, i, copied.cell}, (i == copied.entry ? 1 : 0) - 2 * w(link));
    }
    form.add(outlet_density(link), 2 * w(link));
    return form;
}

/// Beside the cell that a link copies.
LinearForm Rules::outlet_density(const WallLink& link) const {
    const Point centre = setup_.grid.centre(setup_.grid.wrap(upstream(flow_set, link).cell));
    const auto pressure = [this, link, centre](double t) {
        Spread excess;  // two outlets may meet at an edge
        for (const int face : link.faces()) {
            const Surface& surface = setup_.surfaces[link.part_on(face)];
            Point p = centre;
            p[face / 2] = setup_.grid.face_position(face);
            if (surface.is_outlet()) {
                excess.add(surface.pressure.at(p, t) - plan_.reference_pressure(p));
            }
        }
        return excess.mean();
    };
    LinearForm form;
    form.add(value(Value::pressure, link, pressure), 1 / plan_.constants.flow.sound_speed_squared);
    return form;
}

/// Fluid that enters by an outlet must not bring energy from nowhere. It has the far stream's
/// velocity along the face, and from still surroundings it pays for its speed with pressure.
Expression Rules::backflow(const WallLink& link, int face) const {
    const Site copied = upstream(flow_set, link);
    Point along = 3.0 * stencil_.direction[copied.entry];
    const bool is_still =
        plan_.scales.open_to_surroundings || plan_.patchwork.extent(link.part_on(face)).is_orifice;
    along[face / 2] = is_still ? inward(face)[face / 2] : 0;

    // The far stream is that of an inlet, where it meets this face.
    std::vector<std::pair<const Surface*, Point>> inlets;
    bool is_timed = false;
    for (int side = 0; side < setup_.faces() && norm(along) > 0; ++side) {
        if (side / 2 == face / 2) continue;
        Point p = setup_.grid.centre(setup_.grid.wrap(copied.cell));
        for (const int at : {face, side}) p[at / 2] = setup_.grid.face_position(at);
        const Surface& inlet = setup_.surfaces[setup_.part_at(side, p)];
        if (inlet.type != FaceType::inlet) continue;
        inlets.emplace_back(&inlet, p);
        for (int axis = 0; axis < 3; ++axis)
            is_timed |= along[axis] != 0 && inlet.velocity.component[axis].varies_in_time();
    }
    const auto far_speed = [this, inlets, along](double t) {
        Spread speed;
        for (const auto& [inlet, p] : inlets) speed.add(inner(along, inlet->velocity.at(p, t)));
        return speed.mean() / plan_.lattice_speed();
    };
    const double density = setup_.material.density;
    LinearForm slip;
    slip.add(momentum(copied.cell, along), -3 * w(link));
    if (!inlets.empty())
        slip.add(is_timed ? value(Value::far_speed, through(link, face), far_speed)
                          : LinearForm::of(far_speed(0)),
                 3 * w(link) * density);
    Expression rule;
    rule.add_product({{Use::start_positive, momentum(copied.cell, (1 / density) * inward(face))}},
                     slip);
    return rule;
}

}  // namespace lbm
