#include "host/models/pace.hpp"

#include <numbers>

namespace lbm {
namespace {

using std::numbers::pi;

struct Pace {
    double rate = 0;     ///< 1/s
    bool rough = false;  ///< whether the input has kinks or jumps
};

/// The angular frequency of the sine that changes as fast as this input does while it changes. A
/// jump has no speed, so jumps count by how often they come.
Pace pace_at(const Formula& input, const Point& p, double horizon) {
    constexpr int count = 8192;
    const double interval = horizon / count;
    const double step = 1e-4 * interval;
    Spread range;
    std::vector<double> values;
    std::vector<double> slopes;
    for (int k = 0; k < count; ++k) {
        const double time = interval * (k + 0.5 * std::fmod(k * std::numbers::phi, 1.0));
        range.add(values.emplace_back(input.at(p, time)));
        slopes.push_back((input.at(p, time + step) - values.back()) / step);
    }
    if (range.width() <= 1e-12 * range.largest()) return {};
    Spread steepness;
    double squares = 0;
    double jumps = 0;
    for (int k = 1; k < count; ++k) {
        const double slope =
            std::fabs(slopes[k]) * step > 0.05 * range.width() ? 0 : std::fabs(slopes[k]);
        steepness.add(slope);
        squares += square(slope);
        const double explained = 6 * interval * std::max(slope, std::fabs(slopes[k - 1]));
        if (std::fabs(values[k] - values[k - 1]) > std::max(0.05 * range.width(), explained))
            ++jumps;
    }
    bool kinked = false;
    const auto turn = [&](int k) { return std::fabs(slopes[k] - slopes[k - 1]); };
    for (int k = 2; k + 1 < count; ++k)
        kinked |= turn(k) > std::max(0.02 * steepness.high, 8 * std::max(turn(k - 1), turn(k + 1)));
    const double typical = squares > 0 ? 8 / pi * squares / (steepness.sum * range.width()) : 0;
    // A ramp far shorter than the time between ramps is a jump too.
    const double most = 12 * pi * steepness.mean() / range.width();
    return {std::max(std::min(typical, most), 4 * pi * jumps / horizon),
            jumps > 0 || kinked || typical > most};
}

/// The fastest pace among the few places where the input swings most.
template <class Places, class Position>
Pace pace_of(const Formula& input, const Samples& samples, const Places& places,
             Position position) {
    if (!input.varies_in_time() || places.empty() || samples.times.back() == 0) return {};
    std::vector<std::pair<double, Point>> swings;
    const std::size_t stride = input.varies_in_space() ? places.size() / 499 + 1 : places.size();
    for (std::size_t k = 0; k < places.size(); k += stride) {
        const Point p = std::invoke(position, places[k]);
        Spread swing;
        for (const double time : samples.times) swing.add(input.at(p, time));
        swings.emplace_back(-swing.width(), p);
    }
    std::ranges::sort(swings);
    Pace pace;
    for (std::size_t k = 0; k < std::min<std::size_t>(3, swings.size()); ++k) {
        const Pace here = pace_at(input, swings[k].second, samples.times.back());
        pace = {std::max(pace.rate, here.rate), pace.rough || here.rough};
    }
    return pace;
}

}  // namespace

void find_pace(const Case& setup, const Samples& samples, Scales& scales) {
    const auto in_volume = [&](const Formula& input) {
        const double rate = pace_of(input, samples, samples.volume, std::identity{}).rate;
        scales.input_rate = std::max(scales.input_rate, rate);
        return rate;
    };
    const auto on = [&](int surface, const Formula& input) {
        const Pace pace = pace_of(input, samples, samples.surfaces[surface], &SurfaceSample::at);
        scales.input_rate = std::max(scales.input_rate, pace.rate);
        return pace;
    };
    const auto pressure_follows = [&](double rate) {
        scales.sound_rate = std::max(scales.sound_rate, rate);
    };
    const auto add_open_face = [&](const Pace& pace) {
        pressure_follows(pace.rate);
        scales.rough_inputs |= pace.rough;
    };
    const Grid& grid = setup.grid;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const Formula& force = setup.flow.body_force.component[axis];
        const double rate = in_volume(force);
        // Along a periodic axis with nothing in the way, a force meets no pressure.
        if (!grid.periodic[axis] || setup.has_bodies() || force.uses(axis)) pressure_follows(rate);
        in_volume(setup.heat.velocity.component[axis]);
    }
    in_volume(setup.heat.source);
    in_volume(setup.heat.loss_ambient);
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& s = setup.surfaces[index];
        for (const Formula* input : {&s.temperature, &s.heat_flux, &s.backflow_temperature})
            on(index, *input);
        for (const Pace& pace :
             {pace_of(s.temperature, samples, samples.covered[index], &SurfaceSample::at),
              pace_of(s.heat_flux, samples, samples.covered[index], &SurfaceSample::at),
              pace_of(s.source, samples, samples.within[index], std::identity{})})
            scales.input_rate = std::max(scales.input_rate, pace.rate);
        add_open_face(on(index, s.pressure));
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            const Pace pace = on(index, s.velocity.component[axis]);
            // Eddies that an inlet makes by shaking sideways need no faster sound than any others.
            if (s.type == FaceType::inlet && (!setup.flow.is_les || axis == s.face / 2))
                add_open_face(pace);
            // A sliding wall moves no volume, and meets a pressure only where it ends.
            if (!grid.periodic[axis] && s.type == FaceType::wall) pressure_follows(pace.rate / 4);
        }
    }
}

}  // namespace lbm
