#include "host/plan/tuning.hpp"

#include <nlohmann/json.hpp>

#include "host/plan/plan.hpp"

namespace lbm {
namespace {

/// Two relaxation times are stable down to this reference lag, a cell Reynolds number of 10.
constexpr double least_trt_lag = 0.03;

double rate_of(double lag) {
    return 1 / (lag + 0.5);
}

double shear_lag(const Plan& plan) {
    return plan.relaxation(viscosities(plan.setup).low) - 0.5;
}

/// A product of the lags of 1/8 suits walls best. Faster flow is stable only with a smaller one.
double odd_lag(const Plan& plan) {
    const double reference = plan.tuning.reference_lag;
    const double product = std::min(1.0 / 8, reference / 6 + 1000 * std::pow(reference, 3));
    // As tau nears dt/2, odd moments that linger grow where outlets meet.
    const double lag = std::min(product / shear_lag(plan), std::max(1.2, 200 * shear_lag(plan)));
    // Curved walls read what the collision leaves of the odd moments, and a rate of 1 leaves none.
    return std::fabs(lag - 0.5) >= 0.002 ? lag : lag < 0.5 ? 0.498 : 0.502;
}

}  // namespace

Tuning choose_tuning(const Plan& plan) {
    const Case& setup = plan.setup;
    Tuning tuning;
    if (!setup.options.has_flow() || setup.is_two_phase()) return tuning;
    const double lag = shear_lag(plan);
    // Far below the reference, the odd moments would take too many steps to relax.
    const double speed = plan.scales.expected.value / plan.lattice_speed();
    tuning.reference_lag = lag * std::clamp(0.1 / speed, 1.0, 10.0);
    // Less is unstable, and more makes a slow front overshoot.
    tuning.least_heat_lag = std::clamp(0.8 * speed + 0.05 * lag, 0.002, 0.04);
    if (setup.options.flow_collision != Collision::automatic || setup.flow.names_rates())
        return tuning;
    const Scales& scales = plan.scales;
    // Slow changes meet a fluid four times as soft, which gives sound a damping ratio of 1/2.
    constexpr double full = 3;
    if (scales.rings) tuning.start_softening = full;
    if (setup.has_face(FaceType::outlet)) {
        // Fast flow sheds vortices through the outlet, and suction feeds sound as in a whistle.
        tuning.lasting_softening = std::max(tuning.reference_lag < least_trt_lag ? 0.3 : 0,
                                            12 * scales.suction / plan.lattice_speed());
    }
    if (plan.only_steady()) {
        const bool muffled = scales.friction_rate * plan.sound_period() > 4;
        tuning.start_softening = tuning.lasting_softening = muffled ? 0 : full;
    }
    if (setup.stop.wants_steady()) return tuning;
    // With too long a step, the window would blur the input itself.
    tuning.smooths_inputs =
        plan.scales.rough_inputs && plan.sound_period() * plan.scales.sound_rate < 0.5;
    return tuning;
}

void resolve_collisions(const Tuning& tuning, Case& setup) {
    Options& options = setup.options;
    if (options.flow_collision == Collision::automatic) {
        const bool papers =
            tuning.first_release || setup.is_two_phase() || setup.flow.names_rates();
        const bool slow = tuning.reference_lag >= least_trt_lag || options.dimensions == 1;
        options.flow_collision = papers ? Collision::mrt
                                 : slow ? Collision::trt
                                        : Collision::cumulant;
    }
    if (options.heat_collision != Collision::automatic) return;
    options.heat_collision = tuning.first_release              ? Collision::mrt
                             : options.model != Model::thermal ? Collision::trt
                             : setup.heat.names_equilibrium    ? Collision::bgk
                                                               : Collision::carried;
}

Rates<double> flow_rates(const Plan& plan) {
    const Case& setup = plan.setup;
    const double omega = rate_of(shear_lag(plan));
    Rates<double> rates{omega, 1, 1, 1};
    if (setup.options.flow_collision == Collision::trt) {
        rates = {omega, omega, omega, rate_of(odd_lag(plan))};
    } else if (setup.options.flow_collision == Collision::mrt && !setup.is_two_phase()) {
        // The paper's rate vanishes as tau nears dt/2, and interpolated walls then grow unstable.
        rates.energy_flux = std::max(3 * (2 - omega) / (3 - omega), setup.has_bodies() ? 0.25 : 0);
    }
    const auto take = [](double given, double& rate) { rate = std::isnan(given) ? rate : given; };
    take(setup.flow.energy_rate, rates.energy);
    take(setup.flow.energy_square_rate, rates.energy_square);
    take(setup.flow.energy_flux_rate, rates.energy_flux);
    return rates;
}

/// One rate for all is what carries a profile furthest unharmed. Above tau = dt it would displace
/// walls, so there the product of the lags stays at 1/4.
Rates<double> heat_rates(const Plan& plan) {
    const double lag = plan.relaxation(plan.setup.material.diffusivity()) - 0.5;
    const double least = plan.setup.options.carries_heat() ? plan.tuning.least_heat_lag : 0;
    return {rate_of(lag), rate_of(std::max(least, std::min(lag, 0.25 / lag))), 1,
            rate_of(std::max(least, lag))};
}

Json json_of(const Tuning& tuning) {
    return {{"reference_lag", tuning.reference_lag},
            {"least_heat_lag", tuning.least_heat_lag},
            {"start_softening", tuning.start_softening},
            {"lasting_softening", tuning.lasting_softening},
            {"smooths_inputs", tuning.smooths_inputs},
            {"first_release", tuning.first_release}};
}

std::optional<Tuning> tuning_in(const Json& stored) {
    if (!stored.contains("tuning")) return Tuning{.first_release = true};
    try {
        const Json& found = stored["tuning"];
        for (const char* key :
             {"reference_lag", "least_heat_lag", "start_softening", "lasting_softening"}) {
            if (!is_within(found.at(key), 1e100)) return std::nullopt;
        }
        return Tuning{found.at("reference_lag"),   found.at("least_heat_lag"),
                      found.at("start_softening"), found.at("lasting_softening"),
                      found.at("smooths_inputs"),  found.at("first_release")};
    } catch (const Json::exception&) {
        return std::nullopt;
    }
}

}  // namespace lbm
