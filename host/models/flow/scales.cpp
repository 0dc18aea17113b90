// The scales of a flow that come from its inlets, and whether its start makes sound.
#include "host/models/flow/flow.hpp"
#include "host/models/settling.hpp"

namespace lbm {
namespace {

/// How much faster than at an inlet the flow passes the narrowest section on its way.
double contraction_ratio(const Case& setup, const Samples& samples, int face) {
    if (!setup.has_bodies()) return 1;
    const int axis = face / 2;
    std::vector<double> open(samples.coarse.cells[axis]);
    samples.coarse.box().for_each(
        [&](const Index3& cell) { open[cell[axis]] += samples.solids.solid(cell) ? 0 : 1; });
    const double narrowest = std::ranges::min(open);
    const double first = face % 2 == 0 ? open.front() : open.back();
    const bool passes =
        (setup.surfaces[face ^ 1].type != FaceType::wall || setup.is_open(face ^ 1)) &&
        narrowest > 0;
    return passes ? first / narrowest : 1;
}

/// An inlet's stream develops a peak between walls, and speeds up in an outlet or between bodies.
void add_inflow(const Case& setup, const Samples& samples, int inlet, Scales& scales) {
    const int face = setup.surfaces[inlet].face;
    const int axis = face / 2;
    const Opening opening = opening_of(setup, samples, inlet);
    const double face_area = wetted_area(setup, samples, face);
    const double mean = opening.mean_speed * opening.share;
    if (opening.mean_speed > scales.reference_speed) {
        scales.reference_speed = opening.mean_speed;
        scales.strongest_inflow_time = opening.time;
        scales.stream_axis = axis;
    }
    double peak = mean * peak_over_mean(setup, axis);
    double outlet_area = 0;
    for (const int other : setup.face_parts())
        outlet_area += setup.surfaces[other].is_outlet() ? samples.areas[other] : 0;
    if (outlet_area > 0) peak *= std::max(1.0, face_area / outlet_area);
    peak *= contraction_ratio(setup, samples, face);
    // Round a blunt body, the flow is faster than the stream that meets it.
    const double passing = setup.has_bodies() ? 1.5 * opening.mean_speed : 0;
    const Spread speed = surface_speed(setup, samples, inlet);
    scales.expected.raise(std::max({peak, speed.largest(), passing}),
                          setup.surfaces[inlet].velocity_key());

    const double length = setup.grid.size[axis];
    scales.friction_drop =
        std::max(scales.friction_drop, wall_friction_rate(setup, samples, axis) * mean * length);
    if (face_area > 0)
        scales.flush_rate =
            std::max(scales.flush_rate, samples.areas[inlet] / face_area * speed.mean() / length);
    scales.suction = std::max(scales.suction, -scales.inward_speeds[inlet].low);
}

/// Whether an open face or a body asks for something other than the state that the fluid starts in.
bool starts_suddenly(const Problem& problem) {
    const Case& setup = problem.setup;
    const Scales& scales = problem.scales;
    const auto& initial = setup.flow.initial_pressure;
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& surface = setup.surfaces[index];
        // A faceted body's normals are only near those of the shape it stands for.
        const double slack = (surface.shape ? 0.25 : 1e-2) * scales.expected.value;
        for (const SurfaceSample& s : problem.samples.surfaces[index]) {
            const Point jump = surface.velocity.at(s.at) - setup.flow.initial_velocity.at(s.at);
            if (surface.sets_velocity() && std::fabs(inner(jump, s.normal)) > slack) return true;
            if (!surface.is_outlet() || !(scales.pressure_span > 0)) continue;
            const double inside = initial ? initial->at(s.at) : problem.reference_pressure(s.at);
            if (std::fabs(surface.pressure.at(s.at) - inside) > 1e-2 * scales.pressure_span)
                return true;
        }
    }
    return false;
}

void estimate_sound(Problem& problem) {
    const Case& setup = problem.setup;
    Scales& scales = problem.scales;
    scales.sound_path = longest_side(setup.grid);
    // The ringing of the start must die away well before the end.
    const bool sudden = scales.starts_suddenly = starts_suddenly(problem);
    if (sudden) scales.sound_rate = std::max(scales.sound_rate, 4 / setup.stop.time);
    // A curved wall that slides pushes on each cell until the flow beside it is resolved.
    const auto stirs = [](const Surface& s) {
        return s.is_open() || (s.shape && !s.velocity.is_zero());
    };
    // Pressures that the initial flow itself can balance are part of it, and no sound.
    const double initial_speed =
        problem.samples
            .in_volume(false, [&](const Point& p,
                                  double) { return norm(setup.flow.initial_velocity.at(p)); })
            .largest();
    const double balanced = 2 * setup.material.density * square(initial_speed);
    scales.rings = sudden || std::ranges::any_of(setup.surfaces, stirs) ||
                   scales.pressure_span > balanced || scales.rayleigh > 0;
}

}  // namespace

void FlowModel::estimate_scales(Problem& problem) const {
    const Case& setup = problem.setup;
    Scales& scales = problem.scales;
    for (const int part : setup.face_parts()) {
        if (setup.surfaces[part].type == FaceType::inlet)
            add_inflow(setup, problem.samples, part, scales);
    }
    scales.expected.raise(scales.prescribed.value, scales.prescribed.key);
    const auto drain = [&](int face) {
        return setup.surfaces[face].sets_velocity() ? infinity : 0;
    };
    scales.settling_time =
        std::max(scales.settling_time,
                 slowest_decay_time(setup.grid, viscosities(setup).low, scales.flush_rate, drain));
}

void FlowModel::complete_scales(Problem& problem) const {
    const Material& fluid = problem.setup.material;
    if (!problem.scales.boussinesq)
        problem.scales.uniform_weight = fluid.density * problem.setup.flow.gravity;
    estimate_driven_flow(problem, {.density = fluid.density,
                                   .ambient_density = fluid.density,
                                   .mean_density = fluid.density,
                                   .light_density = fluid.density,
                                   .dynamic_viscosity = fluid.dynamic_viscosity(),
                                   .uniform = true});
    estimate_reynolds_scales(problem);
    estimate_sound(problem);
}

}  // namespace lbm
