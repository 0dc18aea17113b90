// What a run's precision means: the units that half precision stores, the error that rounding
// leaves, and what `check` says of it. docs/performance.md gives the measurements behind these.
#include "host/plan/precision.hpp"

#include "host/base/errors.hpp"

namespace lbm {
namespace {

/// How far a value may outgrow what the plan expects before it overflows. Below that, values down
/// to a millionth of it keep all their digits.
constexpr double headroom = 1024;

/// A power of two, so that scaling rounds nothing.
double unit_for(double largest) {
    return std::exp2(std::clamp(std::ceil(std::log2(largest / Half::largest)), -80.0, 80.0));
}

/// Each step's rounding adds to a random walk, which lasts as long as the slowest mode and averages
/// out over the cells.
double half_noise_of_fields(const Plan& plan) {
    const auto steps = static_cast<double>(std::min(plan.settling_steps, plan.steps));
    const double cells = plan.samples.fluid_volume / plan.setup.grid.cell_volume();
    return std::max(5e-4, 3e-4 * std::sqrt(steps / cells));
}

/// A wall's force and heat flow are small differences of populations. The rounding of those counts
/// against what diffuses to the wall in a step, and averages out over its links.
double half_noise_at_walls(const Plan& plan) {
    const Case& setup = plan.setup;
    const double across = plan.scales.length / setup.grid.dx;
    const double links = std::pow(across, setup.grid.dimensions - 1);
    const auto noise = [&](double rounding, double diffusivity) {
        const double layers =
            std::sqrt(plan.scales.expected.value * plan.scales.length / diffusivity);
        const double passed =
            (plan.relaxation(diffusivity) - 0.5) / 3 * std::max(1.0, layers) / across;
        return rounding / (passed * std::sqrt(links));
    };
    double largest = 0;
    for (const Measure& measure : setup.measures) {
        if (measure.kind == Measure::force)
            largest = std::max(largest, noise(1.5e-4, setup.material.viscosity));
        if (measure.kind == Measure::heat_flow || measure.kind == Measure::nusselt)
            largest = std::max(largest, noise(5e-5, setup.material.diffusivity()));
    }
    return largest;
}

constexpr double worth_a_warning = 3e-3;

/// Rounding the momentum makes sound, whose pressure is large beside that of a slow flow.
void check_half_pressure(Findings& findings) {
    const Plan& plan = findings.plan;
    const Material& fluid = plan.setup.material;
    const double speed = plan.scales.expected.value;
    const double noise = 2e-4 * fluid.density * speed * plan.lattice_speed();
    const double usual =
        fluid.density * speed * std::max(speed, 12 * fluid.viscosity / plan.scales.length);
    for (const Measure& measure : plan.setup.measures) {
        if (!measure.of.uses(first_field + int{pressure}) || measure.kind == Measure::formula ||
            !(noise > worth_a_warning * usual))
            continue;
        return findings.warn(
            "measure." + measure.name,
            fmt::format("half precision leaves a noise of about {:.2g} Pa in each reading of the "
                        "pressure. A time_mean averages that out. For more, use --precision single",
                        noise));
    }
}

void check_half(Findings& findings) {
    const Plan& plan = findings.plan;
    const Stop& stop = plan.setup.stop;
    if (stop.max_change > 0) {
        findings.refuse("stop.max_change",
                        "would never be met in half precision, whose rounding goes on changing the "
                        "fields. Use stop.steady, or --precision single");
    } else if (stop.steady > 0) {
        findings.warn(
            "stop.steady",
            fmt::format("half precision is unfit for a steady state. It has no multigrid, "
                        "and the run ends when all that changes is its noise, of about "
                        "{:.2g} %. Use --precision single, which is faster here",
                        100 * plan.round_off()));
    } else if (const double noise = half_noise_of_fields(plan); noise > worth_a_warning) {
        findings.warn("stop", fmt::format("half precision is unfit for so many steps on so few "
                                          "cells: its rounding adds up to about {:.2g} % of the "
                                          "fields. Use --precision single",
                                          100 * noise));
    } else if (plan.round_off() > worth_a_warning) {
        findings.warn(
            "measure",
            fmt::format("half precision leaves a noise of about {:.2g} % in each reading "
                        "of a force or a heat flow, and so in its peaks. A time_mean or a "
                        "frequency averages that out. For more, use --precision single",
                        100 * plan.round_off()));
    }
    check_half_pressure(findings);
}

}  // namespace

void require_precision_fits(const Case& setup) {
    if (setup.options.precision != Precision::half) return;
    const auto refuse = [&](const std::string& key, const char* reason) {
        throw InputError(fmt::format("{}: {}. Use --precision single or double",
                                     setup.document.where(key), reason));
    };
    if (setup.is_two_phase())
        refuse("two_phase", "has no half precision, in which the phases would lose their mass");
    for (const int body : setup.conductors()) {
        refuse(setup.surfaces[body].key() + ".material",
               "a body that conducts has no half precision, as it warms too little in a step");
    }
}

Units units_of(const Plan& plan) {
    const Case& setup = plan.setup;
    const Scales& scales = plan.scales;
    Units units;
    if (setup.options.precision != Precision::half) return units;
    if (setup.options.has_flow()) {
        const FlowConstants<double>& flow = plan.constants.flow;
        const double expected = flow.density * scales.expected.value / plan.lattice_speed() +
                                scales.pressure_span / flow.sound_speed_squared;
        // No population of a sound run strays further than the density itself.
        units.flow =
            unit_for(expected > 0 ? std::min(headroom * expected, flow.density) : flow.density);
        units.force = units.flow / flow.impulse / 64;  // a step adds little to a population
    }
    if (setup.options.has_heat())
        units.heat =
            unit_for(headroom * (scales.temperature_span > 0 ? scales.temperature_span : 1));
    units.carrier = unit_for(plan.lattice_speed());
    units.flow_corrections = static_cast<int>(setup.surfaces.size());
    return units;
}

double Plan::round_off() const {
    if (setup.options.precision == Precision::half)
        return std::max(half_noise_of_fields(*this), half_noise_at_walls(*this));
    // A slow mode stalls once its change in a step is lost in rounding.
    const auto slowest = static_cast<double>(std::min(settling_steps, steps));
    const double single = std::max(1e-5, 1e-8 * slowest);
    return setup.options.precision == Precision::single ? single : 2e-9 * single;
}

void check_precision(Findings& findings) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    if (setup.options.precision == Precision::half) return check_half(findings);
    const double stall = plan.round_off();
    if (setup.options.precision == Precision::single &&
        stall > (setup.stop.steady > 0 ? setup.stop.steady : 1e-3)) {
        findings.warn(
            "stop",
            fmt::format("single precision may leave this run about {:.0e} off, as its slowest "
                        "change in a step is near round-off. Use --precision double for more",
                        stall));
    }
}

}  // namespace lbm
