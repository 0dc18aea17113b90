#include "host/measure/two_phase_loads.hpp"

#include "host/solver/traffic.hpp"

namespace lbm {
namespace {

/// Of the variable with this number, limited to 0..1.
Formula share_of(int variable) {
    return Formula::variable(variable).clamped();
}

/// The cell volumes that enter along a link in a step.
struct Volumes {
    Signal both;
    Signal liquid;
};

Volumes through_inlet(GaugeBuilder& gauge, const WallLink& link, const Piece& piece) {
    const Solver& solver = gauge.solver;
    const Signal volume = gauge.at(solver.rules.inflow(link, piece), GaugeBuilder::midstep);
    const Signal given = gauge.at(
        {&solver.plan.setup.surfaces[piece.surface].phase, piece.centroid}, GaugeBuilder::midstep);
    const Signal entering = 0.5 * (volume + gauge.size_of(volume));
    return {volume, gauge.times(entering, given) +
                        gauge.times(volume - entering, gauge.auxiliary(phase_field, link.cell))};
}

Volumes by_populations(GaugeBuilder& gauge, const WallLink& link) {
    static const Formula mean_phase = 0.5 * (share_of(0) + share_of(1));
    const TwoPhase& phases = gauge.solver.plan.setup.phases;
    const Direction& back = gauge.solver.layout.stencil.direction[opposite(link.direction)];
    const Signal phi = gauge.apply(mean_phase, [&](int end) {
        return gauge.auxiliary(phase_field, link.cell, end == 0 ? Direction{} : back);
    });
    return {gauge.over(traffic_of(gauge, flow_set, link).net(),
                       phases.gas.density + (phases.liquid.density - phases.gas.density) * phi),
            traffic_of(gauge, scalar_set, link).net()};
}

}  // namespace

/// The capillary stress is sigma (I - n n) |grad S|. On a plane it needs only the slopes of S along
/// that plane, whose sums are exact whatever the profile.
Signal tension_along(GaugeBuilder& gauge, const WallLink& link, int axis) {
    static const Formula step = share_of(0) * share_of(0) * (3 - 2 * share_of(0));
    static const Formula length = Formula::of(Op::sqrt, {Formula::variable(0)});
    const Case& setup = gauge.solver.plan.setup;
    const Direction& e = gauge.solver.layout.stencil.direction[link.direction];
    const int across = e[0] != 0 ? 0 : e[1] != 0 ? 1 : 2;
    const auto at = [&](int array, int depth, int tangent, int side) {
        Direction offset{};
        offset[across] = -depth * e[across];
        offset[tangent] += side;
        return gauge.auxiliary(array, link.cell, offset);
    };
    const auto slope = [&](int tangent) {
        Signal sum;
        for (const int depth : {0, 1}) {
            for (const int side : {-1, 1})
                sum.add(
                    gauge.apply(step, [&](int) { return at(phase_field, depth, tangent, side); }),
                    0.25 * side);
        }
        return sum;
    };
    const auto normal = [&](int component) {
        return 0.5 * (at(normal_x + component, 0, 0, 0) + at(normal_x + component, 1, 0, 0));
    };
    // The paper's scheme keeps no normals. Its interface stands square to every wall.
    const bool is_square = setup.options.scheme == Scheme::liang;
    Signal pull;
    if (axis != across && !is_square) pull -= gauge.times(normal(across), slope(axis));
    for (int tangent = 0; tangent < setup.grid.dimensions && axis == across; ++tangent) {
        if (tangent != across)
            pull += gauge.times(is_square ? slope(tangent) : normal(tangent), slope(tangent));
    }
    if (axis == across && is_square) pull = gauge.apply(length, [&](int) { return pull; });
    return e[across] * setup.phases.surface_tension * setup.grid.cell_area() / setup.grid.dx *
           std::move(pull);
}

Signal phase_flow_through(GaugeBuilder& gauge, int part, Measure::Phase which) {
    const Solver& solver = gauge.solver;
    const Case& setup = solver.plan.setup;
    const Surface& surface = setup.surfaces[part];
    const int face = surface.face;
    Signal volume;
    solver.walls.for_each(
        setup.grid.layer_at(face).overlap(solver.block), [&](const WallLink& link) {
            if (link.body != nullptr ||
                inner(solver.layout.stencil.direction[link.direction], inward(face)) <= 0)
                return;
            const auto stops = [&](int other) { return setup.surfaces[other].sets_velocity(); };
            Volumes found;
            if (surface.type == FaceType::inlet) {
                const Piece piece = solver.walls.piece_of(link, part);
                if (piece.area > 0 && stops(link.part_on(face)))
                    found = through_inlet(gauge, link, piece);
            } else if (surface.type == FaceType::periodic ||
                       (surface.is_outlet() && link.part_on(face) == part &&
                        std::ranges::none_of(link.parts(), stops))) {
                found = by_populations(gauge, link);
            }
            // A link through the edge between two outlets counts half for each.
            const auto is_outlet = [&](int other) { return setup.surfaces[other].is_outlet(); };
            const double share = surface.is_outlet() && link.face_count == 2 &&
                                         std::ranges::all_of(link.parts(), is_outlet)
                                     ? 0.5
                                     : 1;
            if (which != Measure::liquid) volume.add(found.both, share);
            if (which != Measure::both)
                volume.add(found.liquid, which == Measure::liquid ? share : -share);
        });
    return setup.grid.cell_volume() / solver.plan.dt * std::move(volume);
}

}  // namespace lbm
