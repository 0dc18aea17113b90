// The temperatures to expect, and the flow that their buoyancy drives.
#include "host/models/heat/heat.hpp"
#include "host/models/heat/solids.hpp"
#include "host/models/settling.hpp"

namespace lbm {
namespace {

bool passes_heat(const Surface& surface) {
    return surface.thermal != Thermal::flux || !surface.heat_flux.is_zero() || surface.conducts();
}

/// The size along gravity of a box with these sides, in m.
double height_along_gravity(const Case& setup, const Point& sides) {
    const Point& gravity = setup.flow.gravity;
    double height = 0;
    for (int axis = 0; axis < setup.grid.dimensions; ++axis)
        height += std::fabs(gravity[axis]) / norm(gravity) * sides[axis];
    return height;
}

/// The range of the temperatures that the case gives: `initial`, and those of its surroundings.
Spread given_temperatures(const Case& setup, const Samples& samples, Spread initial) {
    const auto widen = [&](const Spread& other) {
        if (other.count == 0) return;
        initial.add(other.low);
        initial.add(other.high);
    };
    if (setup.heat.loss_coefficient > 0) widen(samples.in_volume(setup.heat.loss_ambient));
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& surface = setup.surfaces[index];
        if (surface.is_isothermal() || surface.thermal == Thermal::convection)
            widen(samples.on_heated(index, surface.temperature));
        widen(samples.in_body(index, surface.initial_temperature));
    }
    return initial;
}

/// In W/m^2. A source counts as the flux that would cause the same rise across this length.
double largest_heat_flux(const Case& setup, const Samples& samples, double length) {
    double flux = samples.in_volume(setup.heat.source).largest() * length / 8;
    for (int index = 0; index < std::ssize(setup.surfaces); ++index)
        flux = std::max(flux, samples.on(index, setup.surfaces[index].heat_flux).largest());
    return flux;
}

/// The peak speed of natural convection, as a share of the free-fall speed. The shares come from
/// boundary-layer theory and from the heated cavity.
double buoyant_speed(const Problem& problem, double acceleration, double height) {
    const Case& setup = problem.setup;
    const Material& fluid = setup.material;
    const double prandtl = fluid.viscosity / fluid.diffusivity();
    const bool open = setup.has_face(FaceType::outlet);
    bool plumes = open || setup.has_bodies() || !setup.heat.source.is_zero();
    double passage = longest_side(setup.grid);
    for (const int part : setup.face_parts()) {
        const Surface& surface = setup.surfaces[part];
        const int face = surface.face;
        plumes |= (setup.flow.gravity[face / 2] != 0 || surface.is_patch()) && passes_heat(surface);
        passage = std::min(passage, gap_across(setup, face / 2));
    }
    double share = plumes ? 1.2 / std::sqrt(1 + prandtl) : 0.85 / std::sqrt(1 + 7 * prandtl);
    // Fluid that starts light or heavy needs no time to be warmed through.
    const double initial_span = problem.samples.in_volume(setup.heat.initial_temperature).width();
    if (initial_span > 0)
        share = std::max(share, 0.9 * std::sqrt(initial_span / problem.scales.temperature_span));
    const double viscous_speed =
        acceleration * square(passage) / ((open ? 8 : 60) * fluid.viscosity);
    return std::min(share * std::sqrt(acceleration * height), viscous_speed);
}

/// Sets the temperature span and the scales of buoyancy. The case gives the temperatures
/// `given`, and its heat fluxes would add `conducted_span` if the fluid were at rest, both in K.
void estimate_natural_convection(Problem& problem, const Spread& given, double conducted_span) {
    const Case& setup = problem.setup;
    const Material& fluid = setup.material;
    Scales& scales = problem.scales;
    Point sides = setup.grid.size;
    for (int axis = 0; axis < 3; ++axis) {
        if (setup.grid.periodic[axis]) sides[axis] = scales.length;
    }
    const double height = height_along_gravity(setup, sides);
    const double g = norm(setup.flow.gravity);
    const double lift = g * std::fabs(fluid.expansion);  // m/s^2 per kelvin
    const double rayleigh_per_kelvin =
        lift * std::pow(height, 3) / (fluid.viscosity * fluid.diffusivity());
    const double nusselt = std::max(1.0, 0.3 * std::pow(rayleigh_per_kelvin * conducted_span, 0.2));
    scales.temperature_span = given.width() + conducted_span / nusselt;
    scales.rayleigh = rayleigh_per_kelvin * scales.temperature_span;
    scales.may_be_unstable |= scales.rayleigh > 300;  // well below the lowest known threshold

    const double acceleration = lift * scales.temperature_span;
    scales.buoyant_drop = acceleration * height;
    scales.expected.raise(buoyant_speed(problem, acceleration, height), "flow.gravity");
    // Fluid that starts away from the reference temperature is light or heavy as a whole.
    const double excess = scales.temperature_origin - scales.reference_temperature;
    const double offset = lift * std::fabs(excess);
    scales.uniform_weight = excess * buoyancy_per_kelvin(setup);
    scales.pressure_span = std::max(scales.pressure_span, fluid.density * offset * height);
    // Along a channel the mean excess acts in full, while the variation about it largely cancels.
    const double mean = std::fabs((given.low + given.high) / 2 - scales.reference_temperature) +
                        conducted_span / nusselt / 2;
    scales.buoyant_force =
        (fluid.density * (lift * mean + offset / 4 + acceleration / 8) / g) * setup.flow.gravity;
}

/// In s: that of a uniform temperature which only convection and a loss draw back. Otherwise zero.
double lumped_time(const Problem& problem, double loss_rate) {
    const Case& setup = problem.setup;
    const Samples& samples = problem.samples;
    double conductance = 0;
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        if (samples.surfaces[index].empty()) continue;
        if (setup.surfaces[index].is_isothermal()) return 0;
        conductance +=
            samples.areas[index] * samples.on(index, setup.surfaces[index].coefficient).mean();
    }
    const double rate =
        loss_rate + conductance / (setup.material.heat_capacity() * samples.fluid_volume);
    return rate > 0 ? 1 / rate : 0;
}

double thermal_settling_time(const Problem& problem) {
    const Case& setup = problem.setup;
    const double capacity = setup.material.heat_capacity();
    const auto drain = [&](int face) {
        const Samples& samples = problem.samples;
        const double length = setup.grid.size[face / 2];
        const std::vector<int> parts = setup.parts_of(face);
        double rate = 0;
        for (const int part : parts) {
            const Surface& surface = setup.surfaces[part];
            if (surface.is_isothermal() && parts.size() == 1) return infinity;
            const double coefficient = surface.is_isothermal()
                                           ? 2 * setup.material.conductivity / length
                                           : samples.on(part, surface.coefficient).mean();
            const double share =
                parts.size() == 1
                    ? 1
                    : samples.areas[part] / (wetted_area(setup, samples, face) + 1e-300);
            rate += share * coefficient / (capacity * length);
        }
        return rate;
    };
    const double loss_rate = problem.scales.flush_rate + setup.heat.loss_coefficient / capacity;
    return std::max(slowest_decay_time(setup.grid, setup.material.diffusivity(), loss_rate, drain),
                    lumped_time(problem, loss_rate));
}

}  // namespace

void HeatModel::estimate_scales(Problem& problem) const {
    const Case& setup = problem.setup;
    const Samples& samples = problem.samples;
    const Material& material = setup.material;
    Scales& scales = problem.scales;
    if (!setup.options.has_flow()) {
        scales.expected = scales.prescribed;
        scales.flush_rate = scales.prescribed.value / longest_side(setup.grid);
    }
    const Spread initial = samples.in_volume(setup.heat.initial_temperature);
    const double reference = setup.heat.reference_temperature;
    scales.temperature_origin = initial.mean();
    scales.reference_temperature = std::isnan(reference) ? initial.mean() : reference;
    const Spread given = given_temperatures(setup, samples, initial);
    const double flux = largest_heat_flux(setup, samples, scales.length);
    const SolidHeating solids = solid_heating_of(problem);
    const double conducted_span = flux * scales.length / material.conductivity + solids.of_fluid;
    scales.heating_rate =
        solids.rate +
        8 * flux / (material.heat_capacity() * std::min(setup.grid.dx, scales.length));
    scales.temperature_bounds = temperature_bounds(setup, samples);
    scales.boussinesq = true;
    if (norm(setup.flow.gravity) > 0) {
        estimate_natural_convection(problem, given, conducted_span);
    } else {
        scales.temperature_span = given.width() + conducted_span;
    }
    scales.temperature_span += solids.within;
    scales.settling_time = std::max(scales.settling_time, thermal_settling_time(problem));
}

Point buoyancy_per_kelvin(const Case& setup) {
    // Without gravity the material need not have an expansion.
    if (norm(setup.flow.gravity) == 0) return {};
    return -setup.material.density * setup.material.expansion * setup.flow.gravity;
}

double buoyant_length(const Case& setup, const Samples& samples) {
    const Grid& grid = setup.grid;
    const auto is_heated = [&](int index) {
        const Surface& surface = setup.surfaces[index];
        return surface.type == FaceType::wall && !samples.surfaces[index].empty() &&
               passes_heat(surface);
    };
    double length = infinity;
    for (const int body : setup.body_indices()) {
        if (!is_heated(body)) continue;
        Point extent = body_extent(setup, samples, body);
        for (int axis = 0; axis < 3; ++axis)
            extent[axis] = std::min(extent[axis], 2 * grid.size[axis]);
        length = std::min(length, height_along_gravity(setup, extent));
    }
    for (int axis = 0; axis < grid.dimensions && std::isinf(length); ++axis) {
        if (is_heated(2 * axis) && is_heated(2 * axis + 1)) length = grid.size[axis];
    }
    return std::isfinite(length) && length > 0 ? length : height_along_gravity(setup, grid.size);
}

}  // namespace lbm
