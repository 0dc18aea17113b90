// What the conducting cells of a coarse level exchange.
#include "host/steady/coarse_walls.hpp"
#include "kernels/physics/models/solid.hpp"

namespace lbm {

bool CoarseWalls::has_solid(const Index3& cell) const {
    return network_ != nullptr && level_.grid.box().holds(level_.grid.wrap(cell)) &&
           network_->holds(cell);
}

bool CoarseWalls::is_plain_solid(const Index3& cell) const {
    const double first = network_->conductance(cell, 0);
    if (level_.body_in(cell) == 0 || first == 0 ||
        network_->conductance(cell, SolidNetwork::to_anchors) > 0)
        return false;
    for (int i = 1; i < stencil_.size; ++i) {
        const Direction& e = stencil_.direction[i];
        if (!has_solid(cell + e) || level_.body_in(cell + e) == 0) return false;
        if (length_squared(e) == 1 && std::fabs(conductance_to(cell, e) / first - 1) > 1e-9)
            return false;
    }
    return true;
}

SolidBalance CoarseWalls::balance(const Index3& cell) const {
    SolidBalance sum{
        .cell = cell, .least_lag = scheme_.constants.least_solid_lag, .is_implicit = false};
    const double scale = scheme_.dt / plan_.dt * static_cast<double>(level_.grid.count()) /
                         static_cast<double>(setup_.grid.count());
    sum.conducted.add(solid_site(solid_ahead, cell),
                      -scale * network_->conductance(cell, SolidNetwork::to_anchors));
    for (int i = 1; i < stencil_.size; ++i) {
        const Direction& e = stencil_.direction[i];
        const bool is_within = level_.grid.box().holds(level_.grid.wrap(cell + e));
        if (is_within && feeds(cell) && level_.body_in(cell + e) == 0)
            sum.fluid.add(from_fluid({cell + e, i}));
        if (length_squared(e) > 1) continue;
        const double conductance =
            (is_within ? scale * conductance_to(cell, e) : 0) + lost_fluid(cell, i);
        if (has_solid(cell + e)) sum.conducted.add(solid_site(solid_ahead, cell + e), conductance);
        sum.conducted.add(solid_site(solid_ahead, cell), -conductance);
    }
    sum.conducted.simplify();
    double stiffness = 2 * sum.fluid.conductance;
    for (const auto& [site, weight] : sum.conducted.sources) stiffness += std::fabs(weight);
    // The fluid answers a step late, which would feed the waves of a smaller capacity.
    const double per_capacity = sum.least_lag / solid_lag_per_rate(level_.grid.dimensions);
    sum.capacity = std::max(stiffness / (4 * level_.grid.dimensions * per_capacity),
                            2 * sum.fluid.conductance);
    sum.conductivity = per_capacity * sum.capacity;
    sum.given.drive.linear.add({Site::auxiliary, solid_heating, cell}, sum.capacity);
    return sum;
}

double CoarseWalls::conductance_to(const Index3& cell, const Direction& e) const {
    const int axis = e[0] != 0 ? 0 : e[1] != 0 ? 1 : 2;
    return network_->conductance(e[axis] > 0 ? cell : cell + e, axis);
}

double CoarseWalls::lost_fluid(const Index3& cell, int direction) const {
    const Direction& e = stencil_.direction[direction];
    const WallLink link = link_to_faces(cell, opposite(direction));
    if (!feeds(cell)) return 0;
    const double across_gap = scheme_.diffusivity * level_.grid.dx / setup_.grid.dx;
    if (link.face_count == 0 && feeds(cell + e))
        return conductance_to(cell, e) == 0 ? across_gap : 0;
    const int other = link.face_count > 0 ? part_under(scalar_set, link.face_list[0], cell)
                                          : level_.body_in(cell + e);
    const bool is_wetted =
        (link.face_count > 0 || other != 0) && !plan_.samples.surfaces[other].empty();
    return is_wetted && setup_.surfaces[other].is_isothermal() &&
                   !setup_.surfaces[other].is_open() && !has_solid(cell + e)
               ? across_gap
               : 0;
}

bool CoarseWalls::feeds(const Index3& cell) const {
    return has_solid(cell) && setup_.surfaces[level_.body_in(cell)].conducts();
}

double CoarseWalls::resistance_of(int body) const {
    const double dx = level_.grid.dx;
    return (dx / (2 * setup_.material_of(medium_for(body)).conductivity) +
            setup_.surfaces[body].contact_resistance) *
           setup_.material.heat_capacity() * dx / scheme_.dt;
}

Feed CoarseWalls::from_fluid(const WallLink& link) const {
    const Index3 solid = link.cell - stencil_.direction[link.direction];
    const double weight = stencil_.weight[link.direction];
    const double fraction = fraction_to(link.cell, solid);
    const double held = 2 * weight / std::max(2 * fraction, 1.0);
    const double scale = 1 / (1 + held * resistance_of(level_.body_in(solid)) / (6 * weight));
    Feed feed{times(scale, {scalar_set, opposite(link.direction), link.cell}), scale * held};
    feed.drive.linear.add(interpolated(scalar_set, link, fraction), -scale);
    return feed;
}

}  // namespace lbm
