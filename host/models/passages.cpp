#include "host/models/passages.hpp"

namespace lbm {
namespace {

bool is_type(const Case& setup, int face, FaceType type) {
    return setup.surfaces[face].type == type;
}

/// The width of a range along an axis, with its mirror image if it reaches a symmetry face.
double mirrored_width(const Case& setup, int axis, Spread along, double slack) {
    for (const int face : {2 * axis, 2 * axis + 1}) {
        const double position = setup.grid.face_position(face);
        const double reach = face % 2 == 0 ? along.high - position : position - along.low;
        if (is_type(setup, face, FaceType::symmetry) && reach - along.width() <= slack)
            return 2 * reach;
    }
    return along.width();
}

}  // namespace

Point body_extent(const Case& setup, const Samples& samples, int body) {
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

double wetted_area(const Case& setup, const Samples& samples, int face) {
    double area = 0;
    for (const int part : setup.parts_of(face)) area += samples.areas[part];
    return area;
}

Opening opening_of(const Case& setup, const Samples& samples, int inlet) {
    const int face = setup.surfaces[inlet].face;
    const std::vector<SurfaceSample>& points = samples.surfaces[inlet];
    const Formula& velocity = setup.surfaces[inlet].velocity.component[face / 2];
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
    const double area = samples.areas[inlet] * speed.count / std::max<double>(1, points.size());
    Opening opening{time, speed.mean(), area,
                    area > 0 ? area / wetted_area(setup, samples, face) : 0};
    for (int axis = 0; axis < setup.grid.dimensions; ++axis) {
        const double spacing = setup.grid.size[axis] / (setup.grid.dimensions == 2 ? 256 : 48);
        if (axis == face / 2 || along[axis].width() > setup.grid.size[axis] - 2 * spacing) continue;
        // A patch has samples of its own, which reach almost to its rim.
        const double margin = setup.surfaces[inlet].is_patch() ? 0 : spacing;
        opening.width =
            std::min(opening.width, margin + mirrored_width(setup, axis, along[axis], spacing));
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
        const Surface& wall = setup.surfaces[index];
        if (wall.type == FaceType::wall && (wall.is_body() || wall.face / 2 != axis))
            area += samples.areas[index];
    }
    return area / samples.fluid_volume;
}

double peak_over_mean(const Case& setup, int axis) {
    double ratio = 1;
    for (int other = 0; other < setup.grid.dimensions; ++other) {
        if (other != axis && (std::isfinite(gap_across(setup, other)) || setup.has_bodies()))
            ratio = ratio == 1 ? 1.5 : 2.1;
    }
    return ratio;
}

double wall_friction_rate(const Case& setup, const Samples& samples, int axis) {
    return (peak_over_mean(setup, axis) > 2 ? 2 : 3) * viscosities(setup).low *
           square(wetted_ratio(setup, samples, axis));
}

}  // namespace lbm
