#include "host/models/settling.hpp"

#include <numbers>

#include "host/plan/scales.hpp"

namespace lbm {
namespace {

/// The slowest decay by diffusion, 1/s. `grip(face)` is the rate at which a face would drain
/// a well-mixed domain, and is infinite for one that fixes the value.
template <class Grip>
double decay_rate(const Grid& grid, double diffusivity, double drain, Grip grip) {
    double slowest_shape = infinity;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const double mode = diffusivity * square(std::numbers::pi / grid.size[axis]);
        const double both = std::min(grip(2 * axis), grip(2 * axis + 1)) > mode ? 1 : 0.25;
        drain += std::min(grip(2 * axis) + grip(2 * axis + 1), both * mode);
        slowest_shape = std::min(slowest_shape, grid.periodic[axis] ? 4 * mode : mode);
    }
    return drain > 0 ? drain : slowest_shape;
}

}  // namespace

double settling_time(const Case& setup, const Samples& samples, double flush_rate) {
    double rate = infinity;
    if (setup.options.has_flow()) {
        rate = decay_rate(setup.grid, viscosities(setup).low, flush_rate, [&](int face) {
            return setup.surfaces[face].sets_velocity() ? infinity : 0;
        });
    }
    if (setup.options.has_heat()) {
        const double capacity = setup.material.heat_capacity();
        rate = std::min(
            rate, decay_rate(setup.grid, setup.material.diffusivity(),
                             flush_rate + setup.heat.loss_coefficient / capacity, [&](int face) {
                                 if (setup.surfaces[face].thermal == Thermal::temperature)
                                     return infinity;
                                 return samples.on(face, setup.surfaces[face].coefficient).mean() /
                                        (capacity * setup.grid.size[face / 2]);
                             }));
    }
    return 1 / rate;
}

double last_change(const Case& setup, const Samples& samples) {
    double until = 0;
    const std::vector<double>& times = samples.times;
    const auto watch = [&](const Formula& input, const Point& p) {
        for (std::size_t k = 0; input.varies_in_time() && k + 1 < times.size(); ++k) {
            const double last = input.at(p, times.back());
            if (std::fabs(input.at(p, times[k]) - last) <= setup.stop.steady * std::fabs(last))
                continue;
            until = std::max(until, times[k + 1]);
        }
    };
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& s = setup.surfaces[index];
        for (const SurfaceSample& sample : samples.surfaces[index]) {
            for (const Formula* input : {&s.pressure, &s.temperature, &s.heat_flux})
                watch(*input, sample.at);
            for (const Formula& input : s.velocity.component) watch(input, sample.at);
        }
    }
    for (const Point& p : samples.volume) {
        for (const Formula* input : {&setup.heat.source, &setup.heat.loss_ambient})
            watch(*input, p);
        for (const Formula& input : setup.flow.body_force.component) watch(input, p);
        for (const Formula& input : setup.heat.velocity.component) watch(input, p);
    }
    return until;
}

}  // namespace lbm
