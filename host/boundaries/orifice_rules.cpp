// An outlet's copy cannot pass fluid that enters its cells sideways, as it does round the rim of a
// patch, but at a pressure of order rho c u. So there the links also bring the mass that gives each
// cell its pressure.
#include "host/boundaries/rules.hpp"

namespace lbm {

/// What the cell lacks after this step, of the density between the outlet's and the next cell's.
Expression Rules::missing_density(const WallLink& normal) const {
    const int face = normal.face_list[0];
    const Index3 inner = normal.cell + inward(face);
    const double of_outlet = staircase.is_fluid(inner) ? 2.0 / 3 : 1;
    Expression missing;
    missing.add(outlet_density(normal), of_outlet);
    missing.add(backflow(normal, face), of_outlet / (2 * w(normal)));
    missing.linear.add({flow_set, 0, normal.cell}, -1);
    for (int i = 0; i < stencil_.size; ++i) {
        missing.linear.add({flow_set, i, inner}, 1 - of_outlet);
        if (i > 0) missing.add(undamped(walls_.link(normal.cell, i)), -1);
    }
    return missing;
}

/// Some of the change in momentum is held back, for the reason that damping.cpp gives.
void Rules::pin_pressure(Expression& rule, const WallLink& link) const {
    constexpr double damping = 0.2;
    const int face = link.face_list[0];
    const auto is_open = [&](const WallLink& other) {
        return other.body == nullptr && other.face_count == 1 && other.face_list[0] == face;
    };
    if (!is_open(link) || !plan_.patchwork.extent(link.part_list[0]).is_orifice) return;
    const WallLink normal = walls_.link(link.cell, stencil_.index_of(inward(face)));
    if (!is_open(normal)) return;
    std::vector<WallLink> group;
    for (int i = 1; i < stencil_.size; ++i) {
        if (const WallLink other = walls_.link(link.cell, i); is_open(other))
            group.push_back(other);
    }
    const double share = weight_in(group, link);
    rule.add(missing_density(normal), (1 - damping) * share);
    rule.add(momentum_change(link, face / 2), -damping * inward(face)[face / 2] * share);
}

}  // namespace lbm
