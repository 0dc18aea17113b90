#include "host/measure/y_plus.hpp"

#include "host/solver/gauge_builder.hpp"

namespace lbm {
namespace {

struct WallNode {
    int surface;
    double distance;  ///< in cells
    Point normal;
    Point wall_velocity;
};

/// From the node's speed times its distance over the viscosity, by the profile of Werner and
/// Wengle (1991): u+ = y+ up to 11.81, and then 8.3 y+^(1/7).
double y_plus_for(double reynolds) {
    return std::max(std::sqrt(reynolds), std::pow(reynolds / 8.3, 7.0 / 8));
}

}  // namespace

std::vector<Spread> y_plus_of(const Solver& solver) {
    const Case& setup = solver.plan.setup;
    const int dimensions = setup.grid.dimensions;
    GaugeBuilder gauge(solver);
    std::vector<WallNode> nodes;
    solver.walls.for_each([&](const WallLink& link) {
        const Direction& e = solver.layout.stencil.direction[link.direction];
        if (length_squared(e) != 1 || surfaces_of(link).empty()) return;
        const int surface = surfaces_of(link)[0];
        const Point normal = link.body != nullptr ? link.body->normal : 1.0 * e;
        const double distance =
            (link.body != nullptr ? link.body->fraction : 0.5) * std::fabs(inner(e, normal));
        // A node that is nearly on the wall says little of the slope there.
        if (setup.surfaces[surface].type != FaceType::wall || distance < 0.25) return;
        nodes.push_back(
            {surface, distance, normal,
             setup.surfaces[surface].velocity.at(solver.rules.place(link), solver.time())});
        for (int axis = 0; axis < dimensions; ++axis) gauge.report(gauge.field(link.cell, axis));
    });
    const Gauge built = gauge.finish();
    std::vector<double> velocities(built.values);
    solver.backend().run(solver.moment(), *built.routine, velocities.data());
    solver.wait();

    std::vector<Spread> own(setup.surfaces.size());
    auto next = velocities.begin();
    for (const WallNode& node : nodes) {
        Point slip = -1.0 * node.wall_velocity;
        for (int axis = 0; axis < dimensions; ++axis) slip[axis] += *next++;
        const double along = norm(slip - inner(slip, node.normal) * node.normal);
        own[node.surface].add(
            0.5 / node.distance *
            y_plus_for(along * node.distance * setup.grid.dx / setup.material.viscosity));
    }
    std::vector<Spread> all(own.size());
    for (std::size_t surface = 0; surface < own.size(); ++surface) {
        for (const Spread& part : ranks::gather(own[surface])) all[surface].merge(part);
    }
    return all;
}

}  // namespace lbm
