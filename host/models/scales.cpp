#include "host/models/scales.hpp"

namespace lbm {
namespace {

/// The smallest body or the narrowest passage, or without either the longest side, in m.
double smallest_length(const Case& setup, const Samples& samples) {
    const Grid& grid = setup.grid;
    double length = infinity;
    for (int axis = 0; axis < grid.dimensions; ++axis)
        length = std::min(length, gap_across(setup, axis));
    for (const int body : setup.body_indices()) {
        if (setup.surfaces[body].shape->hollow && samples.areas[body] > 0) {
            length = std::min(length, 2 * std::max(grid.dimensions - 1, 1) * samples.fluid_volume /
                                          samples.areas[body]);
            continue;
        }
        const std::vector<SurfaceSample>& points = samples.surfaces[body];
        Point size{};
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            Spread along;
            for (const SurfaceSample& sample : points) along.add(sample.at[axis]);
            size[axis] = along.width();
        }
        std::ranges::sort(size);
        if (size[2] > 0)
            length = std::min(length, size[1] > 0 && grid.dimensions == 3 ? size[1] : size[2]);
    }
    return std::isinf(length) ? longest_side(grid) : length;
}

}  // namespace

Scales stated_scales(const Case& setup, const Samples& samples) {
    Scales scales;
    scales.length = smallest_length(setup, samples);
    scales.inward_speeds.resize(setup.surfaces.size());
    const auto fastest = [&](const VectorFormula& u) {
        const auto speed = [&](const Point& p, double t) { return norm(u.at(p, t)); };
        return samples.in_volume(u.varies_in_time(), speed).largest();
    };
    scales.prescribed.raise(fastest(setup.flow.initial_velocity), "flow.initial_velocity");
    scales.prescribed.raise(fastest(setup.heat.velocity), "heat.velocity");
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& surface = setup.surfaces[index];
        scales.prescribed.raise(surface_speed(setup, samples, index).largest(),
                                surface.velocity_key());
        if (surface.type == FaceType::inlet)
            scales.inward_speeds[index] = normal_velocity(setup, samples, index);
    }
    return scales;
}

Spread surface_speed(const Case& setup, const Samples& samples, int surface) {
    const VectorFormula& u = setup.surfaces[surface].velocity;
    return samples.on(surface,
                      [&](const SurfaceSample& s, double t) { return norm(u.at(s.at, t)); });
}

Spread normal_velocity(const Case& setup, const Samples& samples, int surface) {
    const VectorFormula& u = setup.velocity_on(surface);
    return samples.on(
        surface, [&](const SurfaceSample& s, double t) { return inner(u.at(s.at, t), s.normal); });
}

bool crosses_closed_surface(const Case& setup, const Samples& samples, const Scales& scales,
                            int surface) {
    const FaceType type = setup.surfaces[surface].type;
    const bool closed = type == FaceType::wall || type == FaceType::symmetry;
    // A faceted body's normals are only near those of the shape it stands for.
    const double slack =
        (setup.surfaces[surface].is_body() ? 0.25 : 1e-6) * scales.prescribed.value;
    return normal_velocity(setup, samples, surface).largest() > slack && closed;
}

}  // namespace lbm
