// What the flow's links bring from bodies.
#include "host/boundaries/rules.hpp"

namespace lbm {
namespace {

/// The weights of multi-reflection for a wall at `q` of its link. With only one fluid node behind
/// the wall's own, it is linear.
struct Reflection {
    Reflection(double q, bool quadratic)
        : wall(4 / (1 + 2 * q + (quadratic ? q * q : 0))),
          far(quadratic ? wall * q * q / 4 : 0),
          near(wall * (1 - 2 * q) / 4 - 2 * far) {}

    double wall;
    double far;
    double near;
};

}  // namespace

LinearForm Rules::body(const WallLink& link) const {
    if (walls_.meets_step(link)) return bounce_back(link);
    const std::vector<WallLink> group = outlet_group(link);
    if (group.empty()) return linear(flow_set, link);
    LinearForm rule = bounce_back(link);
    for (const WallLink& other : group) {
        const double neutral = (other.direction == link.direction ? 1 : 0) - weight_in(group, link);
        rule.add(linear(flow_set, other), neutral);
        rule.add(bounce_back(other), -neutral);
    }
    // A group has no leak to make good.
    const int leak = correction(flow_set, link.body->surface);
    std::erase_if(rule.corrections, [&](const auto& term) { return term.first == leak; });
    rule.simplify();
    return rule;
}

bool Rules::is_at_outlet(const Index3& cell, int face) const {
    const std::int64_t end = face % 2 == 0 ? 0 : setup_.grid.cells[face / 2] - 1;
    return cell[face / 2] == end && setup_.surfaces[plan_.patchwork.owner(face, cell)].is_outlet();
}

/// An outlet lets the flow have no gradient across it. So mass that a body leaked into the cells
/// at an outlet could leave only by raising their pressure, and by more the shorter dt is. There,
/// the links that a cell has with a body keep the mass between them. Elsewhere, there are none.
std::vector<WallLink> Rules::outlet_group(const WallLink& link) const {
    bool at_outlet = false;
    for (int face = 0; face < setup_.faces(); ++face) at_outlet |= is_at_outlet(link.cell, face);
    std::vector<WallLink> group;
    for (int i = 1; i < stencil_.size && at_outlet; ++i) {
        const WallLink other = walls_.link(link.cell, i);
        if (other.body != nullptr && other.body->surface == link.body->surface)
            group.push_back(other);
    }
    return group;
}

/// Multi-reflection is the more accurate, but it may need the damping of linear interpolation.
Rules::Partial Rules::curved_wall(const WallLink& link) const {
    const Index3 behind = link.cell + e(link);
    const Index3 third = behind + e(link);
    const bool narrow =
        !walls_.solid(behind) && (walls_.solid(third) || walls_.solid(third + e(link)));
    const double share = plan_.linear_wall_share(narrow);
    if (share == 0) return {multi_reflection(link)};
    const Partial plain = interpolated(flow_set, link);
    Partial rule{{}, share * plain.from_opposite};
    rule.known.add(plain.known, share);
    if (share < 1) rule.known.add(multi_reflection(link), 1 - share);
    return rule;
}

/// Adds what arrives along a link that meets no body.
void Rules::add_arriving(LinearForm& form, const WallLink& link, double factor) const {
    if (link.face_count == 0) return form.add(upstream(flow_set, link), factor);
    form.add(flow_partial(link).known, factor);
}

/// MR1 of Ginzburg and d'Humieres (2003), which is exact for a parabolic flow past any wall.
LinearForm Rules::multi_reflection(const WallLink& link) const {
    const int in = link.direction;
    const int out = opposite(in);
    const auto add_wall = [&](LinearForm& form, const WallLink& at, double weight, bool quadratic) {
        form.add(wall_momentum(at), weight / 2);
        form.corrections.emplace_back(correction(flow_set, at.body->surface), weight * w(at) / 2);
        // With the wall on a node, the whole correction would leave that node's pressure free.
        const double omitted = 2 * std::max(0.0, 0.05 - at.body->fraction);
        if (quadratic) add_curvature(form, at, weight * (1 - omitted));
    };
    LinearForm form;
    form.add(outgoing(flow_set, link), 1);
    const WallLink first = walls_.link(link.cell, out);
    if (first.body != nullptr) {  // a gap of one cell has no profile to interpolate
        add_wall(form, link, 2, false);
        return form;
    }
    // Past an outlet the flow goes on unchanged, so the cell within stands for the one beyond.
    const Index3 behind = upstream(flow_set, first).cell;
    const auto is_outlet = [&](int part) { return setup_.surfaces[part].is_outlet(); };
    const bool quadratic = std::ranges::all_of(first.parts(), is_outlet);
    const Reflection own(link.body->fraction, quadratic);
    add_arriving(form, first, own.near);
    form.add({flow_set, in, link.cell}, -own.near);
    add_wall(form, link, own.wall, quadratic);
    if (!quadratic) return form;

    const WallLink second = walls_.link(behind, out);
    if (second.body == nullptr) {
        add_arriving(form, second, own.far);
        form.add({flow_set, in, behind}, -own.far);
        return form;
    }
    // In a gap of two cells, the rule from the far wall is solved together with this one.
    const Reflection other(second.body->fraction, true);
    LinearForm returned;  // from the far wall, less what went to it
    returned.add({flow_set, in, link.cell}, other.near);
    add_arriving(returned, first, -other.near);
    returned.add(outgoing(flow_set, link), -other.far);
    add_wall(returned, second, other.wall, true);
    form.add(returned, own.far);
    LinearForm joint;
    joint.add(form, 1 / (1 - own.far * other.far));
    return joint;
}

}  // namespace lbm
