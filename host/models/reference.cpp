#include "host/models/reference.hpp"

namespace lbm {
namespace {

bool is_type(const Case& setup, int face, FaceType type) {
    return setup.surfaces[face].type == type;
}

/// The width of what spans `along` on an axis, with its image in a symmetry face that it reaches.
double mirrored_width(const Case& setup, int axis, Spread along, double slack) {
    for (const int face : {2 * axis, 2 * axis + 1}) {
        const double position = setup.grid.face_position(face);
        const double reach = face % 2 == 0 ? along.high - position : position - along.low;
        if (is_type(setup, face, FaceType::symmetry) && reach - along.width() <= slack)
            return 2 * reach;
    }
    return along.width();
}

/// Along each axis; infinite where it runs from face to face.
Point extent_of(const Case& setup, const Samples& samples, int body) {
    const Grid& grid = setup.grid;
    const Bounds& bounds = setup.surfaces[body].shape->bounds;
    Point extent{infinity, infinity, infinity};
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const double low = grid.face_position(2 * axis);
        const double high = grid.face_position(2 * axis + 1);
        Spread along;
        if (std::isfinite(bounds.high[axis] - bounds.low[axis])) {
            for (const double end : {bounds.low[axis], bounds.high[axis]})
                along.add(grid.periodic[axis] ? end : std::clamp(end, low, high));
        } else {
            for (const SurfaceSample& s : samples.surfaces[body]) along.add(s.at[axis]);
        }
        const double slack = samples.coarse.dx;
        if (along.width() < high - low - 1.01 * slack)
            extent[axis] = mirrored_width(setup, axis, along, slack);
    }
    return extent;
}

bool is_duct(const Case& setup, const Samples& samples, int body, int axis) {
    return axis >= 0 && std::isinf(extent_of(setup, samples, body)[axis]);
}

/// The larger side of what faces the flow; for a rod that crosses the domain, its thickness.
double frontal_width(const Case& setup, const Samples& samples, int body, int axis) {
    const Point extent = extent_of(setup, samples, body);
    Spread across;
    for (int other = 0; other < setup.grid.dimensions; ++other) {
        if (other != axis && std::isfinite(extent[other]) && extent[other] > 0)
            across.add(extent[other]);
    }
    if (across.count == 0) return infinity;
    return across.high > 3 * across.low ? across.low : across.high;
}

}  // namespace

Opening opening_of(const Case& setup, const Samples& samples, int face) {
    const std::vector<SurfaceSample>& points = samples.surfaces[face];
    const Formula& velocity = setup.surfaces[face].velocity.component[face / 2];
    const auto total_at = [&](double time) {
        double sum = 0;
        for (const SurfaceSample& s : points) sum += std::fabs(velocity.at(s.at, time));
        return sum;
    };
    const double time = *std::ranges::max_element(samples.times, {}, total_at);
    const double least = 1e-3 * total_at(time) / static_cast<double>(points.size());
    Spread speed;
    std::array<Spread, 3> along;
    for (const SurfaceSample& s : points) {
        const double here = std::fabs(velocity.at(s.at, time));
        if (here <= least) continue;
        speed.add(here);
        for (int axis = 0; axis < 3; ++axis) along[axis].add(s.at[axis]);
    }
    Opening opening{time, speed.mean(), speed.count / std::max<double>(1, points.size())};
    for (int axis = 0; axis < setup.grid.dimensions; ++axis) {
        const double spacing = setup.grid.size[axis] / (setup.grid.dimensions == 2 ? 256 : 48);
        if (axis == face / 2 || along[axis].width() > setup.grid.size[axis] - 2 * spacing) continue;
        opening.width =
            std::min(opening.width, spacing + mirrored_width(setup, axis, along[axis], spacing));
    }
    return opening;
}

double gap_across(const Case& setup, int axis) {
    const int walls = (is_type(setup, 2 * axis, FaceType::wall) ? 1 : 0) +
                      (is_type(setup, 2 * axis + 1, FaceType::wall) ? 1 : 0);
    return walls == 0 ? infinity : 2 * setup.grid.size[axis] / walls;
}

double wetted_ratio(const Case& setup, const Samples& samples, int axis) {
    double area = 0;
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        if (is_type(setup, index, FaceType::wall) && (index >= first_body || index / 2 != axis))
            area += samples.areas[index];
    }
    return area / samples.fluid_volume;
}

FlowLength flow_length(const Case& setup, const Samples& samples, int axis) {
    FlowLength length{FlowLength::body};
    bool lined = false;
    for (int body = first_body; body < std::ssize(setup.surfaces); ++body) {
        if (is_duct(setup, samples, body, axis)) {
            lined = true;
        } else {
            length.value = std::min(length.value, frontal_width(setup, samples, body, axis));
        }
    }
    if (std::isfinite(length.value)) return length;
    for (int face = 0; face < setup.faces(); ++face) {
        if (!is_type(setup, face, FaceType::inlet)) continue;
        const Opening opening = opening_of(setup, samples, face);
        if (opening.share < 0.9) length.value = std::min(length.value, opening.width);
    }
    if (std::isfinite(length.value)) return {FlowLength::jet, length.value};

    int walled = 0;
    for (int other = 0; other < setup.grid.dimensions; ++other) {
        if (other == axis || std::isinf(gap_across(setup, other))) continue;
        length.value = std::min(length.value, gap_across(setup, other));
        ++walled;
    }
    if (lined || (axis >= 0 && walled == 2))
        length.value = 2 * (setup.grid.dimensions - 1) / wetted_ratio(setup, samples, axis);
    const bool found = std::isfinite(length.value) && length.value > 0;
    return {FlowLength::passage, found ? length.value : std::ranges::max(setup.grid.size)};
}

double buoyant_length(const Case& setup, const Samples& samples) {
    const Grid& grid = setup.grid;
    const auto is_heated = [&](int index) {
        const Surface& surface = setup.surfaces[index];
        return surface.type == FaceType::wall && !samples.surfaces[index].empty() &&
               (surface.thermal != Thermal::flux || !surface.heat_flux.is_zero());
    };
    const auto height_of = [&](const Point& extent) {
        double height = 0;
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            height += std::fabs(setup.flow.gravity[axis]) / norm(setup.flow.gravity) *
                      std::min(extent[axis], 2 * grid.size[axis]);
        }
        return height;
    };
    double length = infinity;
    for (int body = first_body; body < std::ssize(setup.surfaces); ++body) {
        if (is_heated(body)) length = std::min(length, height_of(extent_of(setup, samples, body)));
    }
    for (int axis = 0; axis < grid.dimensions && std::isinf(length); ++axis) {
        if (is_heated(2 * axis) && is_heated(2 * axis + 1)) length = grid.size[axis];
    }
    return std::isfinite(length) && length > 0 ? length : height_of(grid.size);
}

}  // namespace lbm
