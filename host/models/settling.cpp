#include "host/models/settling.hpp"

#include <numbers>

namespace lbm {

double slowest_decay_time(const Grid& grid, double diffusivity, double loss_rate,
                          const std::function<double(int)>& drain) {
    double rate = loss_rate;
    double slowest_mode = infinity;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const double mode = diffusivity * square(std::numbers::pi / grid.size[axis]);
        // Half a wave fits between two faces that hold the value, and a quarter beside only one.
        const double share = std::min(drain(2 * axis), drain(2 * axis + 1)) > mode ? 1 : 0.25;
        rate += std::min(drain(2 * axis) + drain(2 * axis + 1), share * mode);
        slowest_mode = std::min(slowest_mode, grid.periodic[axis] ? 4 * mode : mode);
    }
    return 1 / (rate > 0 ? rate : slowest_mode);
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
        for (const SurfaceSample& sample : samples.covered[index]) {
            for (const Formula* input : {&s.temperature, &s.heat_flux}) watch(*input, sample.at);
        }
        for (const Point& p : samples.within[index]) watch(s.source, p);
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
