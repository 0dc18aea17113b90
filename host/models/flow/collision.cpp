// The flow's collision, its rates and its sound filter. docs/method.md gives the reasons.
#include "host/models/flow/flow.hpp"

namespace lbm {
namespace {

/// TRT is stable down to this reference lag, which means a cell Reynolds number of 10.
constexpr double least_trt_lag = 0.03;

double shear_lag(const Problem& problem) {
    return problem.relaxation(problem.setup.material.viscosity) - 0.5;
}

/// The lag of TRT's odd moments.
double odd_lag(const Problem& problem) {
    const double reference = problem.tuning.reference_lag;
    const double even = shear_lag(problem);
    // The product of the two lags is Ginzburg's magic parameter. A value of 1/8 suits walls best,
    // but faster flow is stable only with a smaller one.
    const double magic = std::min(1.0 / 8, reference / 6 + 1000 * std::pow(reference, 3));
    // As tau nears dt/2, odd moments that relax slowly grow where two outlets meet.
    const double lag = std::min(magic / even, std::max(1.2, 200 * even));
    // Curved walls read what the collision leaves of the odd moments, and a rate of 1 leaves none.
    return std::fabs(lag - 0.5) >= 0.002 ? lag : lag < 0.5 ? 0.498 : 0.502;
}

void tune_sound_filter(Problem& problem) {
    const Case& setup = problem.setup;
    const Scales& scales = problem.scales;
    Tuning& tuning = problem.tuning;
    // Slow changes meet a fluid four times as soft, which gives sound a damping ratio of 1/2.
    constexpr double full = 3;
    if (scales.rings) tuning.start_softening = full;
    if (setup.has_face(FaceType::outlet)) {
        // Fast flow sheds vortices through the outlet, and suction feeds sound as in a whistle.
        tuning.lasting_softening = std::max(tuning.reference_lag < least_trt_lag ? 0.3 : 0,
                                            12 * scales.suction / problem.lattice_speed());
    }
    if (problem.only_steady()) {
        const bool damped_by_walls = scales.friction_rate * problem.sound_period() > 4;
        tuning.start_softening = tuning.lasting_softening = damped_by_walls ? 0 : full;
    }
    // A quiet outlet takes the filter's place, and lets sound travel as it should until then.
    if (setup.has_quiet_outlet() && !problem.only_steady()) {
        tuning.lasting_softening = 0;
        if (!scales.starts_suddenly) tuning.start_softening = 0;
    }
    // Inputs are smoothed over a period of sound. If that is long, it would blur the input itself.
    tuning.smooths_inputs = !setup.stop.wants_steady() && scales.rough_inputs &&
                            problem.sound_period() * scales.sound_rate < 0.5;
}

}  // namespace

void FlowModel::tune(Problem& problem) const {
    const Case& setup = problem.setup;
    const double lag = shear_lag(problem);
    const double cells_per_step = problem.scales.expected.value / problem.lattice_speed();
    // If the true lag were far below the reference, the odd moments would relax too slowly.
    problem.tuning.reference_lag = lag * std::clamp(0.1 / cells_per_step, 1.0, 10.0);
    // With a smaller lag carried heat is unstable, and with a larger one a slow front overshoots.
    problem.tuning.least_heat_lag = std::clamp(0.8 * cells_per_step + 0.05 * lag, 0.002, 0.04);
    problem.tuning.least_sponge = 16 * setup.grid.dx;
    if (setup.options.flow_collision == Collision::automatic && !setup.flow.names_rates())
        tune_sound_filter(problem);
}

Collision automatic_flow_collision(const Problem& problem) {
    if (problem.tuning.first_release || problem.setup.flow.names_rates()) return Collision::mrt;
    const bool slow = problem.tuning.reference_lag >= least_trt_lag && !problem.setup.flow.is_les;
    return slow || problem.setup.grid.dimensions == 1 ? Collision::trt : Collision::cumulant;
}

Rates<double> default_flow_rates(const Problem& problem) {
    const Collision collision = problem.setup.options.flow_collision;
    const double omega = rate_for_lag(shear_lag(problem));
    if (collision == Collision::trt) return {omega, omega, omega, rate_for_lag(odd_lag(problem))};
    if (collision != Collision::mrt) return {omega, 1, 1, 1};
    // The paper's rate vanishes as tau nears dt/2, and interpolated walls then grow unstable.
    const double least = problem.setup.has_bodies() ? 0.25 : 0;
    return {omega, 1, 1, std::max(3 * (2 - omega) / (3 - omega), least)};
}

bool Problem::filters_stresses() const {
    // That lag means a cell Reynolds number of 100.
    return setup.options.flow_collision == Collision::cumulant && tuning.reference_lag < 0.003;
}

double Problem::curvature_gain() const {
    const double rate = constants.flow.rates.energy_flux;
    const bool known = setup.options.flow_collision == Collision::trt && std::fabs(1 - rate) > 1e-3;
    return known ? (1 - rate / 2) / (1 - rate) : 0;
}

double Problem::linear_wall_share(bool narrow) const {
    if (has_papers_flow()) return 1;
    // With the cumulant, the share rises from 0.4 at a cell Reynolds number of 10 to 1 at 40.
    if (setup.options.flow_collision == Collision::cumulant)
        return std::min(1.0, 0.2 + 0.006 / tuning.reference_lag);
    // Even at rest, multi-reflection needs damping as tau nears dt/2, and sooner in a gap.
    return std::clamp((narrow ? 0.03 : 0.006) / shear_lag(*this) - 0.3, 0.0, 1.0);
}

}  // namespace lbm
