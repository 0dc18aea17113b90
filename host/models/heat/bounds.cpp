// The temperatures that the maximum principle allows.
#include "host/models/heat/heat.hpp"

namespace lbm {
namespace {

/// The range of an input over these places, and over times from a nanosecond to a year.
Spread range_of(const Formula& input, const std::vector<Point>& places) {
    Spread range;
    const auto add = [&](const Point& p, double time) {
        const double value = input(std::array{p[0], p[1], p[2], time});
        if (!std::isnan(value)) range.add(value);
    };
    const std::size_t count =
        input.varies_in_space() ? places.size() : std::min<std::size_t>(places.size(), 1);
    for (std::size_t k = 0; k < count; ++k) add(places[k], 0);
    constexpr std::size_t moments = 1 << 18;
    for (std::size_t k = 0; k < moments && count > 0 && input.varies_in_time(); ++k)
        add(places[k * 7919 % count], 1e-9 * std::exp(38.0 * static_cast<double>(k) / moments));
    return range;
}

/// Where to try an input on a surface, or in the volume if `surface` is negative: at the samples,
/// and if it varies in space at the nodes of a fine lattice too.
std::vector<Point> places_for(const Formula& input, const Case& setup, const Samples& samples,
                              int surface) {
    std::vector<Point> places = surface < 0 ? samples.volume : std::vector<Point>{};
    if (surface >= 0) {
        for (const SurfaceSample& sample : samples.surfaces[surface]) places.push_back(sample.at);
        for (const SurfaceSample& sample : samples.covered[surface]) places.push_back(sample.at);
        if (setup.surfaces[surface].conducts()) places = samples.within[surface];
    }
    const bool is_whole =
        surface < 0 || (surface < first_body && setup.parts_of(surface).size() == 1);
    if (!input.varies_in_space() || !is_whole) return places;
    Box nodes = samples.coarse.box();
    if (surface >= 0) nodes.end[surface / 2] = 1;
    nodes.for_each([&](const Index3& cell) {
        Point& p = places.emplace_back(samples.coarse.centre(cell));
        if (surface >= 0) p[surface / 2] = setup.grid.face_position(surface);
    });
    return places;
}

}  // namespace

Spread temperature_bounds(const Case& setup, const Samples& samples) {
    Spread bounds;
    const auto range = [&](const Formula& input, int surface) {
        return range_of(input, places_for(input, setup, samples, surface));
    };
    const auto allow = [&](const Formula& kelvin, int surface) {
        const Spread found = range(kelvin, surface);
        if (found.count == 0) return;
        // The true extremes may lie between the samples.
        const double margin = kelvin.is_constant() ? 0 : 0.01 * found.width();
        bounds.add(found.low - margin);
        bounds.add(found.high + margin);
    };
    const auto push = [&](const Formula& gain, int surface) {
        const Spread found = range(gain, surface);
        // A source that varies and is zero at every sample may be anything between them.
        const bool unseen = !gain.is_constant() && found.largest() == 0;
        if (found.low < 0 || unseen) bounds.add(-infinity);
        if (found.high > 0 || unseen) bounds.add(infinity);
    };
    allow(setup.heat.initial_temperature, -1);
    if (setup.heat.loss_coefficient > 0) allow(setup.heat.loss_ambient, -1);
    push(setup.heat.source, -1);
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& surface = setup.surfaces[index];
        if (surface.is_isothermal() || surface.thermal == Thermal::convection) {
            allow(surface.temperature, index);
        } else if (surface.is_outlet()) {
            allow(surface.backflow_temperature, index);
        }
        push(surface.heat_flux, index);
        if (!surface.conducts()) continue;
        allow(surface.initial_temperature, index);
        push(surface.source, index);
    }
    return bounds;
}

}  // namespace lbm
