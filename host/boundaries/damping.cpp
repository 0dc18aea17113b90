// Where fluid leaves fast through bounce-back, that amplifies momentum which changes sign in every
// step. So there a share of the cell's change in momentum is held back. A steady flow has none.
#include "host/boundaries/rules.hpp"

namespace lbm {
namespace {

/// From 0.15 to 0.35, a von Neumann analysis of an inlet finds no growth up to a cell Reynolds
/// number of 100.
constexpr double held_back = 0.2;

}  // namespace

Expression Rules::flow(const WallLink& link) const {
    if (setup_.is_two_phase()) return mixture(link);
    Expression rule = undamped(link);
    if (link.face_count == 0 || link.body != nullptr) return rule;
    damp_suction(rule, link);
    pin_pressure(rule, link);
    if (setup_.options.flow_collision == Collision::cumulant) damp_edge(rule, link);
    return rule;
}

/// Over this step and but for the force, in kg/m^3.
Expression Rules::momentum_change(const WallLink& link, int axis) const {
    Point along{};
    along[axis] = 1;
    Expression change = momentum(link.cell, -1.0 * along);
    for (int i = 1; i < stencil_.size; ++i) {
        if (const int sign = stencil_.direction[i][axis]; sign != 0)
            change.add(undamped(walls_.link(link.cell, i)), sign);
    }
    const FlowConstants<double>& constants = plan_.constants.flow;
    const auto force = [this, axis, p = setup_.grid.centre(link.cell)](double t) {
        return plan_.force.component[axis].at(p, t - plan_.dt / 2);
    };
    change.linear.add(value(Value::force, {link.cell, axis}, force), constants.impulse);
    for (int i = 0; i < heat_stencil_.size; ++i)
        change.linear.add({scalar_set, i, link.cell}, constants.impulse * constants.buoyancy[axis]);
    return change;
}

void Rules::damp_suction(Expression& rule, const WallLink& link) const {
    const std::vector<WallLink> group = inlet_group(link);
    if (group.empty()) return;
    const LinearForm share = suction_share(link);
    if (share.is_constant() && share.constant == 0) return;
    const int axis = link.face_list[0] / 2;
    Expression held;
    held.add(momentum_change(link, axis), -held_back * e(link)[axis] * weight_in(group, link));
    rule.add(held, share);
}

/// A sliding wall draws fluid from the cells at the edge where it starts. Their links hold the
/// momentum back between them, so that they keep the mass.
void Rules::damp_edge(Expression& rule, const WallLink& link) const {
    const auto is_wall = [](const Surface& face) { return face.type == FaceType::wall; };
    const auto is_walled = [&](const WallLink& other) {
        return other.body == nullptr && meets(other, is_wall);
    };
    if (!is_walled(link)) return;
    std::vector<WallLink> group;
    std::array<bool, 3> damped{};
    for (int i = 1; i < stencil_.size; ++i) {
        const WallLink other = walls_.link(link.cell, i);
        if (!is_walled(other)) continue;
        group.push_back(other);
        if (other.face_count < 2) continue;
        for (const int side : {0, 1}) {
            const Surface& sliding = setup_.surfaces[other.part_list[side]];
            const int across = other.face_list[1 - side];
            if (is_wall(sliding) && is_wall(setup_.surfaces[other.part_on(across)]) &&
                !sliding.velocity.component[across / 2].is_zero())
                damped[other.face_list[0] / 2] = damped[other.face_list[1] / 2] = true;
        }
    }
    for (int axis = 0; axis < 3; ++axis) {
        if (!damped[axis]) continue;
        double mean = 0;
        double spread = 0;
        for (const WallLink& other : group) mean += weight_in(group, other) * e(other)[axis];
        for (const WallLink& other : group)
            spread += weight_in(group, other) * square(e(other)[axis] - mean);
        if (spread < 1e-9) continue;  // a body has taken the other links
        rule.add(momentum_change(link, axis),
                 -held_back * weight_in(group, link) * (e(link)[axis] - mean) / spread);
    }
}

}  // namespace lbm
