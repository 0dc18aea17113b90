// The speed and the length by which an engineer would name a case's Reynolds number.
#include "host/models/flow/flow.hpp"

namespace lbm {
namespace {

/// The larger side of what faces the flow; for a rod that crosses the domain, its thickness.
double frontal_width(const Point& extent, int axis) {
    Spread across;
    for (int other = 0; other < 3; ++other) {
        if (other != axis && std::isfinite(extent[other]) && extent[other] > 0)
            across.add(extent[other]);
    }
    if (across.count == 0) return infinity;
    return across.high > 3 * across.low ? across.low : across.high;
}

/// A body's width across a flow along `axis`, or else a jet's, or else the passage's. A duct in 3D
/// has its hydraulic diameter. `axis` is -1 for a flow with no main direction.
FlowLength flow_length(const Case& setup, const Samples& samples, int axis) {
    double length = infinity;
    bool body_is_duct = false;
    for (const int body : setup.body_indices()) {
        const Point extent = body_extent(setup, samples, body);
        if (axis >= 0 && (std::isinf(extent[axis]) || setup.surfaces[body].shape->hollow)) {
            body_is_duct = true;
        } else {
            length = std::min(length, frontal_width(extent, axis));
        }
    }
    if (std::isfinite(length)) return {FlowLength::body, length};

    for (const int part : setup.face_parts()) {
        if (setup.surfaces[part].type != FaceType::inlet) continue;
        const Opening opening = opening_of(setup, samples, part);
        if (opening.share < 0.9) length = std::min(length, opening.width);
    }
    if (std::isfinite(length)) return {FlowLength::jet, length};

    int walled_axes = 0;
    for (int other = 0; other < setup.grid.dimensions; ++other) {
        if (other == axis || std::isinf(gap_across(setup, other))) continue;
        length = std::min(length, gap_across(setup, other));
        ++walled_axes;
    }
    if (body_is_duct || (axis >= 0 && walled_axes == 2))
        length = 2 * (setup.grid.dimensions - 1) / wetted_ratio(setup, samples, axis);
    const bool found = std::isfinite(length) && length > 0;
    return {FlowLength::passage, found ? length : longest_side(setup.grid)};
}

/// A Reynolds number well below the lowest at which this kind of flow is known to be unstable.
double safely_stable_reynolds(const Problem& problem) {
    if (problem.scales.reference_length.kind != FlowLength::passage) return 25;
    const Flow& flow = problem.setup.flow;
    const bool sheared =
        flow.initial_velocity.varies_in_space() || flow.body_force.varies_in_space();
    return sheared ? 100 : 500;
}

}  // namespace

void estimate_reynolds_scales(Problem& problem) {
    Scales& scales = problem.scales;
    scales.friction_rate = wall_friction_rate(problem.setup, problem.samples, scales.stream_axis);
    scales.reference_length = flow_length(problem.setup, problem.samples, scales.stream_axis);
    if (!(scales.reference_speed > 0)) {
        scales.reference_speed =
            scales.prescribed.value > 0 ? scales.prescribed.value : scales.expected.value;
    }
    scales.may_be_unstable |= reynolds_number(problem) > safely_stable_reynolds(problem);
}

double reynolds_number(const Problem& problem) {
    const Scales& scales = problem.scales;
    return scales.reference_speed * scales.reference_length.value / viscosities(problem.setup).low;
}

double cell_reynolds(const Problem& problem) {
    const Spread viscosity = viscosities(problem.setup);
    if (viscosity.count == 0) return undefined;
    return problem.scales.expected.value * problem.setup.grid.dx / viscosity.low;
}

}  // namespace lbm
