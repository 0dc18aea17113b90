#include "host/plan/scales.hpp"

#include <numbers>

#include "host/models/pace.hpp"
#include "host/models/settling.hpp"
#include "host/plan/bounds.hpp"

namespace lbm {
namespace {

class Estimator {
  public:
    Estimator(const Case& setup, const Samples& samples)
        : setup_(setup), grid_(setup.grid), samples_(samples) {}

    Scales run() {
        find_length();
        if (setup_.is_two_phase()) weigh_phases();
        find_prescribed_speeds();
        if (setup_.options.has_heat()) find_temperatures();
        if (setup_.options.has_flow()) {
            find_pressures();
            find_driven_speeds();
            find_reference();
        }
        find_pace(setup_, samples_, scales_);
        scales_.settling_time = settling_time(setup_, samples_, flush_rate_);
        scales_.inputs_change_until = last_change(setup_, samples_);
        return scales_;
    }

  private:
    int surfaces() const { return static_cast<int>(setup_.surfaces.size()); }
    const Surface& surface(int index) const { return setup_.surfaces[index]; }
    bool is_closed(int axis) const {
        return !grid_.periodic[axis] && surface(2 * axis).type != FaceType::outlet &&
               surface(2 * axis + 1).type != FaceType::outlet;
    }
    double density() const {
        return setup_.is_two_phase() ? setup_.phases.liquid.density : setup_.material.density;
    }
    double longest_side() const { return std::ranges::max(grid_.size); }

    double gap(int axis) const { return gap_across(setup_, axis); }

    /// Of a developed flow along an axis: 1.5 between plates, and about 2 in a duct.
    double peak_over_mean(int axis) const {
        double ratio = 1;
        for (int other = 0; other < grid_.dimensions; ++other) {
            if (other != axis && (std::isfinite(gap(other)) || setup_.has_bodies()))
                ratio = ratio == 1 ? 1.5 : 2.1;
        }
        return ratio;
    }

    /// The force that a developed flow needs, over its momentum: exact for plates and for a pipe.
    double friction_rate(int axis) const {
        return (peak_over_mean(axis) > 2 ? 2 : 3) * viscosities(setup_).low *
               square(wetted_ratio(setup_, samples_, axis));
    }

    void find_length() {
        double length = infinity;
        for (int axis = 0; axis < grid_.dimensions; ++axis) length = std::min(length, gap(axis));
        for (int body = first_body; body < surfaces(); ++body) {
            Point size{};
            for (int axis = 0; axis < grid_.dimensions; ++axis) {
                Spread along;
                for (const SurfaceSample& sample : samples_.surfaces[body])
                    along.add(sample.at[axis]);
                size[axis] = along.width();
            }
            std::ranges::sort(size);
            if (size[2] > 0)
                length = std::min(length, size[1] > 0 && grid_.dimensions == 3 ? size[1] : size[2]);
        }
        scales_.length = std::isinf(length) ? longest_side() : length;
    }

    /// The phase that lines the faces bears the hydrostatic pressure, and the other floats in it.
    void weigh_phases() {
        const TwoPhase& phases = setup_.phases;
        Spread lining;
        for (int face = 0; face < setup_.faces(); ++face) {
            lining.add(
                samples_
                    .on(face, [&](const SurfaceSample& s, double) { return phases.phase_at(s.at); })
                    .mean());
        }
        const double g = norm(setup_.flow.gravity);
        Spread height;
        liquid_share_ =
            samples_.in_volume(false, [&](const Point& p, double) { return phases.phase_at(p); })
                .mean();
        scales_.ambient_is_liquid = lining.mean() > 0.8;
        if (g == 0) return;
        for (const Point& p : samples_.volume) {
            const double up = -inner(p, setup_.flow.gravity) / g;
            if ((phases.phase_at(p) > 0.5) != scales_.ambient_is_liquid) height.add(up);
        }
        const double jump = std::fabs(phases.liquid.density - phases.gas.density);
        const double depth = std::max(height.width(), phases.width);
        scales_.pressure_span = jump * g * depth;
        // A drop goes on falling, where a bubble soon reaches its speed.
        const double fall = scales_.ambient_is_liquid ? depth : longest_side();
        scales_.expected.raise(
            std::sqrt(g * fall * jump / std::max(phases.liquid.density, phases.gas.density)),
            "flow.gravity");
    }

    void find_prescribed_speeds() {
        const auto in_volume = [&](const VectorFormula& u) {
            return samples_
                .in_volume(u.varies_in_time(),
                           [&](const Point& p, double t) { return norm(u.at(p, t)); })
                .largest();
        };
        scales_.prescribed.raise(in_volume(setup_.flow.initial_velocity), "flow.initial_velocity");
        scales_.prescribed.raise(in_volume(setup_.heat.velocity), "heat.velocity");
        for (int index = 0; index < surfaces(); ++index) {
            const std::string key = surface(index).key() + ".velocity";
            const Spread speed = samples_.on(index, [&](const SurfaceSample& s, double t) {
                return norm(surface(index).velocity.at(s.at, t));
            });
            scales_.prescribed.raise(speed.largest(), key);
            if (surface(index).type != FaceType::inlet) continue;
            const VectorFormula& u =
                setup_.options.has_flow() ? surface(index).velocity : setup_.heat.velocity;
            scales_.inward_speeds[index] = samples_.on(
                index,
                [&](const SurfaceSample& s, double t) { return inner(u.at(s.at, t), s.normal); });
            if (setup_.options.has_flow()) follow_inflow(index, speed.largest(), key);
            flush_rate_ = std::max(flush_rate_, speed.mean() / grid_.size[index / 2]);
        }
        scales_.expected.raise(scales_.prescribed.value, scales_.prescribed.key);
        if (!setup_.options.has_flow()) flush_rate_ = scales_.prescribed.value / longest_side();
    }

    /// A profile develops a peak between walls, and bodies squeeze it further.
    void follow_inflow(int face, double fastest, const std::string& key) {
        const int axis = face / 2;
        const Opening opening = opening_of(setup_, samples_, face);
        const double mean = opening.mean_speed * opening.share;
        if (opening.mean_speed > scales_.reference_speed) {
            scales_.reference_speed = opening.mean_speed;
            scales_.strongest_inflow_time = opening.time;
            stream_axis_ = axis;
        }
        double developed = mean * peak_over_mean(axis);
        double drained = 0;
        for (int other = 0; other < setup_.faces(); ++other)
            drained += surface(other).is_outlet() ? samples_.areas[other] : 0;
        if (drained > 0) developed *= std::max(1.0, samples_.areas[face] / drained);
        // Round a blunt body, the flow is faster than the stream that meets it.
        const double passing = setup_.has_bodies() ? 1.5 * opening.mean_speed : 0;
        scales_.expected.raise(std::max({developed * squeeze(face), fastest, passing}), key);
        scales_.friction_drop =
            std::max(scales_.friction_drop, friction_rate(axis) * mean * grid_.size[axis]);
    }

    /// How much faster than at an inlet the flow passes the narrowest section on its way.
    double squeeze(int face) const {
        if (!setup_.has_bodies()) return 1;
        const int axis = face / 2;
        std::vector<double> open(samples_.coarse.cells[axis]);
        samples_.coarse.box().for_each(
            [&](const Index3& cell) { open[cell[axis]] += samples_.solids.solid(cell) ? 0 : 1; });
        const double narrowest = std::ranges::min(open);
        const double first = face % 2 == 0 ? open.front() : open.back();
        const bool passes = surface(face ^ 1).type != FaceType::wall && narrowest > 0;
        return passes ? first / narrowest : 1;
    }

    void find_temperatures() {
        const Heat& heat = setup_.heat;
        Spread range = samples_.in_volume(heat.initial_temperature);
        scales_.temperature_origin = range.mean();
        scales_.reference_temperature =
            std::isnan(heat.reference_temperature) ? range.mean() : heat.reference_temperature;
        const auto widen = [&](const Spread& other) {
            if (other.count == 0) return;
            range.add(other.low);
            range.add(other.high);
        };
        if (heat.loss_coefficient > 0) widen(samples_.in_volume(heat.loss_ambient));
        double flux = samples_.in_volume(heat.source).largest() * scales_.length / 8;
        for (int index = 0; index < surfaces(); ++index) {
            const Thermal kind = surface(index).thermal;
            if (kind == Thermal::temperature || kind == Thermal::convection)
                widen(samples_.on(index, surface(index).temperature));
            flux = std::max(flux, samples_.on(index, surface(index).heat_flux).largest());
        }
        const Material& fluid = setup_.material;
        scales_.heating_rate =
            8 * flux / (fluid.heat_capacity() * std::min(grid_.dx, scales_.length));
        scales_.temperature_bounds = temperature_bounds(setup_, samples_);
        const double g = setup_.options.has_flow() ? norm(setup_.flow.gravity) : 0;
        double height = 0;
        for (int axis = 0; axis < 3; ++axis) {
            if (g > 0)
                height += std::fabs(setup_.flow.gravity[axis]) / g *
                          (grid_.periodic[axis] ? scales_.length : grid_.size[axis]);
        }
        const double lift = g > 0 ? g * std::fabs(fluid.expansion) : 0;
        const double per_kelvin =
            g > 0 ? lift * std::pow(height, 3) / (fluid.viscosity * fluid.diffusivity()) : 0;
        const double by_conduction = flux * scales_.length / fluid.conductivity;
        scales_.temperature_span =
            range.width() +
            by_conduction / std::max(1.0, 0.3 * std::pow(per_kelvin * by_conduction, 0.2));
        scales_.rayleigh = per_kelvin * scales_.temperature_span;
        const double acceleration = lift * scales_.temperature_span;
        if (g == 0) return;
        scales_.buoyant_drop = acceleration * height;
        scales_.buoyant_length = buoyant_length(setup_, samples_);
        scales_.expected.raise(buoyant_speed(acceleration, height), "flow.gravity");
        const double offset =
            lift * std::fabs(scales_.temperature_origin - scales_.reference_temperature);
        scales_.pressure_span = fluid.density * offset * height;
        buoyant_force_ = (fluid.density * (offset + acceleration / 2) / g) * setup_.flow.gravity;
    }

    /// Shares of the free-fall speed, from boundary-layer theory and the heated cavity.
    double buoyant_speed(double acceleration, double height) const {
        const Material& fluid = setup_.material;
        const double prandtl = fluid.viscosity / fluid.diffusivity();
        const bool open = setup_.has_face(FaceType::outlet);
        bool plumes = open || setup_.has_bodies() || !setup_.heat.source.is_zero();
        double passage = longest_side();
        for (int face = 0; face < setup_.faces(); ++face) {
            const Surface& wall = surface(face);
            plumes |= setup_.flow.gravity[face / 2] != 0 &&
                      (wall.thermal != Thermal::flux || !wall.heat_flux.is_zero());
            passage = std::min(passage, gap(face / 2));
        }
        double share = plumes ? 1.2 / std::sqrt(1 + prandtl) : 0.85 / std::sqrt(1 + 7 * prandtl);
        // Fluid that starts light or heavy needs no time to be warmed through.
        const double ready = samples_.in_volume(setup_.heat.initial_temperature).width();
        if (ready > 0) share = std::max(share, 0.9 * std::sqrt(ready / scales_.temperature_span));
        return std::min(share * std::sqrt(acceleration * height),
                        acceleration * square(passage) / ((open ? 8 : 60) * fluid.viscosity));
    }

    void find_reference() {
        const bool still = scales_.pressure_span == 0 || scales_.rayleigh > 0;
        scales_.open_to_surroundings = still && outlets_agree_ && setup_.flow.body_force.is_zero();
        for (int face = 0; face < setup_.faces(); ++face)
            scales_.suction = std::max(scales_.suction, -scales_.inward_speeds[face].low);
        scales_.open_to_surroundings &= scales_.suction <= 1e-6 * scales_.prescribed.value;
        scales_.friction_rate = friction_rate(stream_axis_);
        scales_.reference_length = flow_length(setup_, samples_, stream_axis_);
        if (scales_.reference_speed > 0) return;
        scales_.reference_speed =
            scales_.prescribed.value > 0 ? scales_.prescribed.value : scales_.expected.value;
    }

    void find_pressures() {
        const TwoPhase& phases = setup_.phases;
        const double ambient =
            setup_.is_two_phase() && !scales_.ambient_is_liquid ? phases.gas.density : density();
        for (int axis = 0; axis < grid_.dimensions && !setup_.options.has_heat(); ++axis) {
            if (!grid_.periodic[axis])
                scales_.hydrostatic[axis] = ambient * setup_.flow.gravity[axis];
        }
        const auto reduced = [&](const Formula& pressure, const Point& p, double t) {
            return pressure.at(p, t) - inner(scales_.hydrostatic, p - grid_.middle());
        };
        Spread start;
        if (const auto& initial = setup_.flow.initial_pressure) {
            start = samples_.in_volume(
                false, [&](const Point& p, double) { return reduced(*initial, p, 0); });
        }
        Spread at_start;
        Spread range;
        for (int face = 0; face < setup_.faces(); ++face) {
            if (surface(face).type != FaceType::outlet) continue;
            samples_.on(face, [&](const SurfaceSample& s, double t) {
                range.add(reduced(surface(face).pressure, s.at, t));
                if (t == 0) at_start.add(reduced(surface(face).pressure, s.at, t));
                return 0.0;
            });
        }
        scales_.pressure_origin = at_start.count > 0 ? at_start.mean() : start.mean();
        if (start.count > 0 && at_start.count > 0)
            scales_.pressure_span =
                std::max(scales_.pressure_span, std::fabs(start.mean() - at_start.mean()));
        scales_.pressure_span = std::max({scales_.pressure_span, start.width(), range.width()});
        outlets_agree_ = range.width() <= 1e-12 * range.largest();
        // At one time, for a pressure that swings about zero drives with half its range.
        Spread difference;
        for (const double time : samples_.times) {
            Spread now;
            for (int face = 0; face < setup_.faces(); ++face) {
                if (!surface(face).is_outlet()) continue;
                for (const SurfaceSample& s : samples_.surfaces[face])
                    now.add(reduced(surface(face).pressure, s.at, time));
            }
            difference.add(now.width());
        }
        for (int face = 0; face < setup_.faces(); ++face) {
            if (!surface(face).is_outlet()) continue;
            const double ideal = std::sqrt(2 * difference.high / density());
            const auto on = [&](int end, double t) {
                const auto& points = samples_.surfaces[end];
                return points.empty() ? 0 : reduced(surface(end).pressure, points[0].at, t);
            };
            const bool duct = surface(face ^ 1).is_outlet() && !surface(face).varies_in_space() &&
                              !surface(face ^ 1).varies_in_space();
            const double time =
                duct ? pushing_time([&](double t) { return on(face, t) - on(face ^ 1, t); })
                     : infinity;
            const double viscous =
                terminal_speed(face / 2, difference.high / grid_.size[face / 2], time);
            drive(face / 2, std::isfinite(viscous) ? viscous : ideal,
                  surface(face).key() + ".pressure");
        }
    }

    /// A flow along an axis that peaks at this speed.
    void drive(int axis, double speed, const std::string& key) {
        if (speed > scales_.expected.value && !is_closed(axis)) {
            stream_axis_ = axis;
            scales_.reference_speed = speed / peak_over_mean(axis);
        }
        scales_.expected.raise(speed, key);
    }

    /// For how long a drive would have to act at its strongest, to give the impulse that it does.
    /// That is short for one that keeps reversing. It has a margin for the peak beside a wall.
    double pushing_time(const std::function<double(double)>& drive) const {
        if (!std::isfinite(setup_.stop.time) || !setup_.varies_in_time()) return infinity;
        constexpr int count = 8191;
        const double interval = setup_.stop.time / count;
        Spread strength;
        Spread impulse;
        impulse.add(0);
        for (int k = 0; k < count; ++k) {
            strength.add(drive(interval * (k + 0.5)));
            impulse.add(strength.sum * interval);
        }
        return strength.largest() > 0 ? 1.2 * impulse.width() / strength.largest() : infinity;
    }

    /// Of plane Poiseuille flow under a force in N/m^3, or as far as it gets in the time allowed.
    double terminal_speed(int axis, double force, double time = infinity) const {
        if (force == 0) return 0;
        double width = infinity;
        for (int other = 0; other < grid_.dimensions; ++other) {
            if (other == axis) continue;
            width = std::min(
                {width, gap(other), setup_.has_bodies() ? 1.2 * grid_.size[other] : infinity});
        }
        const TwoPhase& phases = setup_.phases;
        const bool mixed = setup_.is_two_phase();
        const double viscosity =
            mixed ? std::min(phases.gas.dynamic_viscosity(), phases.liquid.dynamic_viscosity())
                  : setup_.material.dynamic_viscosity();
        double speed = force * square(width) / (8 * viscosity);
        if (!mixed)
            speed =
                std::min(speed, peak_over_mean(axis) * force / (density() * friction_rate(axis)));
        return std::min(speed, force * std::min(time, setup_.stop.time) /
                                   (mixed ? phases.gas.density : density()));
    }

    void find_driven_speeds() {
        for (int axis = 0; axis < grid_.dimensions; ++axis) {
            const Spread given = samples_.in_volume(setup_.flow.body_force.component[axis]);
            const bool weighs = grid_.periodic[axis] && !setup_.options.has_heat();
            const double mean_density =
                setup_.is_two_phase() ? setup_.phases.density(liquid_share_) : density();
            const double weight = weighs ? mean_density * setup_.flow.gravity[axis] : 0;
            const double force =
                std::max(std::fabs(given.low + weight), std::fabs(given.high + weight));
            const char* key = given.largest() > 0 ? "flow.body_force" : "flow.gravity";
            const double side = grid_.size[axis];
            const Formula& push = setup_.flow.body_force.component[axis];
            const double time = push.varies_in_space() ? infinity : pushing_time([&](double t) {
                return push.at(grid_.middle(), t) + weight;
            });
            double speed = terminal_speed(axis, is_closed(axis) ? given.width() : force, time);
            if (is_closed(axis)) {
                scales_.pressure_span = std::max(scales_.pressure_span, force * side);
                speed = std::min(speed, std::sqrt(given.width() * side / density()));
            } else if (given.width() > std::fabs(given.mean() + weight) && given.width() > 0) {
                // A force that changes sign shears the fluid against itself.
                speed = std::min(speed, force * square(longest_side()) /
                                            (square(2 * std::numbers::pi) * density() *
                                             viscosities(setup_).low));
            } else if (setup_.has_bodies()) {
                speed = std::min(speed, std::sqrt(8 * force * side * longest_side() /
                                                  (density() * scales_.length)));
            }
            if (std::isfinite(speed)) drive(axis, speed, key);
            if (grid_.periodic[axis] && std::isfinite(terminal_speed(axis, 1))) {
                scales_.expected.raise(terminal_speed(axis, std::fabs(buoyant_force_[axis])) / 4,
                                       "flow.gravity");
            }
        }
    }

    const Case& setup_;
    const Grid& grid_;
    const Samples& samples_;
    Scales scales_;
    double liquid_share_ = 1;
    int stream_axis_ = -1;
    bool outlets_agree_ = true;
    double flush_rate_ = 0;  ///< 1/s
    Point buoyant_force_{};  ///< N/m^3
};

}  // namespace

Scales estimate_scales(const Case& setup, const Samples& samples) {
    return Estimator(setup, samples).run();
}

Spread viscosities(const Case& setup) {
    Spread range;
    if (setup.is_two_phase()) {
        range.add(setup.phases.liquid.viscosity);
        range.add(setup.phases.gas.viscosity);
    } else if (setup.options.has_flow()) {
        range.add(setup.material.viscosity);
    }
    return range;
}

}  // namespace lbm
