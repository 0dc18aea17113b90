// The pressures in a flow, and the speeds that pressure differences and forces lead to.
#include <functional>

#include "host/models/flow/flow.hpp"

namespace lbm {
namespace {

class DrivenFlow {
  public:
    DrivenFlow(Problem& problem, const BulkProperties& fluid)
        : setup_(problem.setup),
          grid_(setup_.grid),
          samples_(problem.samples),
          patchwork_(problem.patchwork),
          fluid_(fluid),
          scales_(problem.scales) {}

    void estimate() {
        for (int axis = 0; axis < grid_.dimensions; ++axis) {
            if (!grid_.periodic[axis] && !scales_.boussinesq)
                scales_.hydrostatic[axis] = fluid_.ambient_density * setup_.flow.gravity[axis];
        }
        const Spread outlets = outlet_pressures(samples_.times);
        find_pressure_range(outlets);
        add_pressure_drive();
        for (int axis = 0; axis < grid_.dimensions; ++axis) add_force_drive(axis);

        const bool still = scales_.pressure_span == 0 || scales_.rayleigh > 0;
        const bool outlets_agree = outlets.width() <= 1e-12 * outlets.largest();
        scales_.open_to_surroundings = still && outlets_agree && setup_.flow.body_force.is_zero() &&
                                       scales_.suction <= 1e-6 * scales_.prescribed.value;
    }

  private:
    const Surface& surface(int index) const { return setup_.surfaces[index]; }
    /// Whether no force can drive a net flow along this axis.
    bool is_closed(int axis) const {
        return !grid_.periodic[axis] && !setup_.has_on(2 * axis, FaceType::outlet) &&
               !setup_.has_on(2 * axis + 1, FaceType::outlet);
    }
    /// A pressure less its hydrostatic part.
    double reduced(const Formula& pressure, const Point& p, double time) const {
        return pressure.at(p, time) - inner(scales_.hydrostatic, p - grid_.middle());
    }

    /// The reduced pressures on all outlets at these times.
    Spread outlet_pressures(const std::vector<double>& times) const {
        Spread range;
        for (const int part : setup_.face_parts()) {
            if (!surface(part).is_outlet()) continue;
            for (const double time : times) {
                for (const SurfaceSample& s : samples_.surfaces[part])
                    range.add(reduced(surface(part).pressure, s.at, time));
            }
        }
        return range;
    }

    void find_pressure_range(const Spread& outlets) {
        Spread inside;
        if (const auto& initial = setup_.flow.initial_pressure) {
            inside = samples_.in_volume(
                false, [&](const Point& p, double) { return reduced(*initial, p, 0); });
        }
        std::vector<double> start = samples_.times;  // all are zero in a run of no length
        std::erase_if(start, [](double time) { return time != 0; });
        const Spread outside = outlet_pressures(start);
        scales_.pressure_origin = outside.count > 0 ? outside.mean() : inside.mean();
        const bool both = inside.count > 0 && outside.count > 0;
        const double jump = both ? std::fabs(inside.mean() - outside.mean()) : 0;
        scales_.pressure_span =
            std::max({scales_.pressure_span, jump, inside.width(), outlets.width()});
    }

    void add_pressure_drive() {
        // Outlets are compared at one time, as a pressure that swings about zero drives the flow
        // with only half of its range.
        Spread difference;
        for (const double time : samples_.times) difference.add(outlet_pressures({time}).width());
        const double bernoulli_speed = std::sqrt(2 * difference.high / fluid_.density);
        const auto pressure_on = [&](int face, double time) {
            const auto& points = samples_.surfaces[face];
            return points.empty() ? 0 : reduced(surface(face).pressure, points[0].at, time);
        };
        for (const int part : setup_.face_parts()) {
            if (!surface(part).is_outlet()) continue;
            const int face = surface(part).face;
            const int axis = face / 2;
            const int opposite = face ^ 1;
            const bool duct = surface(opposite).is_outlet() && !surface(part).varies_in_space() &&
                              !surface(opposite).varies_in_space();
            const auto drop = [&](double t) {
                return pressure_on(part, t) - pressure_on(opposite, t);
            };
            const double viscous_speed = terminal_speed(axis, difference.high / grid_.size[axis],
                                                        duct ? impulse_time(drop) : infinity);
            // The jet through an orifice loses its speed, however wide the duct behind it.
            const bool is_free =
                !std::isfinite(viscous_speed) || patchwork_.extent(part).is_orifice;
            add_stream(axis, is_free ? std::fmin(viscous_speed, bernoulli_speed) : viscous_speed,
                       surface(part).key() + ".pressure");
        }
    }

    void add_force_drive(int axis) {
        const Formula& formula = setup_.flow.body_force.component[axis];
        const Spread given = samples_.in_volume(formula);
        // Along a periodic axis, no hydrostatic pressure can bear the fluid's weight.
        const bool falls = grid_.periodic[axis] && !scales_.boussinesq;
        const double weight = falls ? fluid_.mean_density * setup_.flow.gravity[axis] : 0;
        const double force =
            std::max(std::fabs(given.low + weight), std::fabs(given.high + weight));
        const auto force_at = [&](double t) { return formula.at(grid_.middle(), t) + weight; };
        const double time = formula.varies_in_space() ? infinity : impulse_time(force_at);
        const double side = grid_.size[axis];
        const double longest = longest_side(grid_);
        const double density = fluid_.density;
        double speed = terminal_speed(axis, is_closed(axis) ? given.width() : force, time);
        if (is_closed(axis)) {
            // The pressure bears the force, and only the force's variation stirs the fluid.
            scales_.pressure_span = std::max(scales_.pressure_span, force * side);
            speed = std::min(speed, std::sqrt(given.width() * side / density));
        } else if (given.width() > std::fabs(given.mean() + weight) && given.width() > 0) {
            // A force that changes sign shears the fluid against itself, as in Kolmogorov flow.
            speed = std::min(
                speed, force * square(longest) /
                           (square(2 * std::numbers::pi) * density * viscosities(setup_).low));
        } else if (setup_.has_bodies()) {
            // The form drag of the bodies balances the force.
            speed =
                std::min(speed, std::sqrt(8 * force * side * longest / (density * scales_.length)));
        }
        if (std::isfinite(speed))
            add_stream(axis, speed, given.largest() > 0 ? "flow.body_force" : "flow.gravity");
        // Buoyancy drives a stream too, along a periodic channel.
        if (grid_.periodic[axis] && std::isfinite(terminal_speed(axis, 1))) {
            scales_.expected.raise(terminal_speed(axis, std::fabs(scales_.buoyant_force[axis])),
                                   "flow.gravity");
        }
    }

    /// Notes a flow along an axis that peaks at this speed. The fastest is the main stream.
    void add_stream(int axis, double speed, const std::string& key) {
        if (speed > scales_.expected.value && !is_closed(axis)) {
            scales_.stream_axis = axis;
            scales_.reference_speed =
                speed / (setup_.flow.is_les ? 1.25 : peak_over_mean(setup_, axis));
        }
        scales_.expected.raise(speed, key);
    }

    /// For how long a drive would have to act at its strongest, to give the impulse that it does.
    /// That is short for one that keeps reversing. It has a margin for the peak beside a wall.
    double impulse_time(const std::function<double(double)>& drive) const {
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

    /// The peak speed of Poiseuille flow under a force in N/m^3, or the speed that the force gives
    /// in the time allowed if that is less.
    double terminal_speed(int axis, double force, double time = infinity) const {
        if (force == 0) return 0;
        double width = infinity;
        for (int other = 0; other < grid_.dimensions; ++other) {
            if (other == axis) continue;
            width = std::min({width, gap_across(setup_, other),
                              setup_.has_bodies() ? 1.2 * grid_.size[other] : infinity});
        }
        double speed = force * square(width) / (8 * fluid_.dynamic_viscosity);
        if (fluid_.uniform) {
            const double friction = fluid_.density * wall_friction_rate(setup_, samples_, axis);
            speed = std::min(speed, peak_over_mean(setup_, axis) * force / friction);
        }
        if (setup_.flow.is_les && std::isfinite(width))
            speed = std::min(speed, turbulent_peak_speed(setup_, force / fluid_.density, width));
        return std::min(speed, force * std::min(time, setup_.stop.time) / fluid_.light_density);
    }

    const Case& setup_;
    const Grid& grid_;
    const Samples& samples_;
    const Patchwork& patchwork_;
    const BulkProperties& fluid_;
    Scales& scales_;
};

}  // namespace

void estimate_driven_flow(Problem& problem, const BulkProperties& fluid) {
    DrivenFlow(problem, fluid).estimate();
}

}  // namespace lbm
