// The solids' scales, their heat capacities and their lag. docs/method.md gives the reasons.
#include "host/models/heat/solids.hpp"

#include "kernels/physics/models/solid.hpp"

namespace lbm {
namespace {

/// The solids' relaxation time over the time of interest is about the error that it leaves.
constexpr double advised_solid_delay = 5e-4;
constexpr double doubtful_solid_delay = 1e-2;

/// In W/K.
struct Conductances {
    double to_fluid = 0;
    double to_anchors = 0;  ///< the covered surfaces that have a temperature or convection
};

/// How far heat must go through the fluid from the solids, in m. Around a small one it spreads out,
/// but from a wall as large as the domain's section it has to cross all the fluid.
double path_through_fluid(const Problem& problem) {
    const Grid& grid = problem.setup.grid;
    double wetted = 0;
    for (const int body : problem.setup.conductors()) wetted += problem.samples.areas[body];
    const double section =
        static_cast<double>(grid.count()) * grid.cell_volume() / longest_side(grid);
    const double across = wetted > 0.9 * section ? problem.samples.fluid_volume / wetted : 0;
    return std::max(problem.scales.length, across);
}

Conductances conductances_of(const Problem& problem) {
    const Case& setup = problem.setup;
    const Samples& samples = problem.samples;
    Conductances found;
    double least = infinity;
    const double path = path_through_fluid(problem);
    for (const int body : setup.conductors()) {
        const Surface& solid = setup.surfaces[body];
        least = std::min(least, setup.material_of(medium_for(body)).conductivity);
        found.to_fluid +=
            samples.areas[body] / (path / setup.material.conductivity + solid.contact_resistance);
    }
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& surface = setup.surfaces[index];
        const double film =
            surface.is_isothermal() ? 0 : 1 / samples.on_covered(index, surface.coefficient).mean();
        found.to_anchors +=
            samples.covered_areas[index] / (film + longest_side(setup.grid) / least);
    }
    return found;
}

/// How deep its heat lies, in m.
double depth_of(const Problem& problem, int body) {
    const double by_area = problem.samples.volumes[body] / problem.samples.areas[body];
    return std::fmin(std::fmin(by_area, problem.setup.surfaces[body].shape->thickness),
                     longest_side(problem.setup.grid));
}

double settling_with(const Problem& problem, const std::function<double(int)>& capacity) {
    const Case& setup = problem.setup;
    const Samples& samples = problem.samples;
    double stored = 0;
    double inner = 0;
    for (const int body : setup.conductors()) {
        const double depth = depth_of(problem, body);
        const double resistance = 0.4 * depth / setup.material_of(medium_for(body)).conductivity +
                                  setup.surfaces[body].contact_resistance;
        stored += capacity(body) * samples.volumes[body];
        inner = std::max(inner, capacity(body) * depth * resistance);
    }
    const auto [to_fluid, to_anchors] = conductances_of(problem);
    const double drain =
        setup.material.heat_capacity() * samples.fluid_volume / problem.scales.settling_time;
    const double conductance = to_anchors + (to_fluid > 0 ? std::min(4 * to_fluid, drain) : 0);
    return inner + (conductance > 0 && setup.anchors(temperature) ? stored / conductance : 0);
}

/// The shortest time in which the user looks for a change, in s.
double time_of_interest(const Problem& problem) {
    const Case& setup = problem.setup;
    const auto true_capacity = [&](int body) {
        return setup.material_of(medium_for(body)).heat_capacity();
    };
    const double settling = problem.scales.settling_time + settling_with(problem, true_capacity);
    return std::min({setup.stop.time > 0 ? setup.stop.time : infinity, settling,
                     2 * std::numbers::pi / problem.scales.input_rate});
}

double largest_diffusivity(const Case& setup) {
    double largest = 0;
    for (const int body : setup.conductors())
        largest = std::max(largest, setup.material_of(medium_for(body)).diffusivity());
    return largest;
}

/// All solids share it in a transient, so that what one gives the other has at once.
double shared_lag(const Problem& problem) {
    const Case& setup = problem.setup;
    if (problem.picks_capacities()) return 0.5;
    return std::max(0.5, solid_lag_per_rate(setup.grid.dimensions) * largest_diffusivity(setup) *
                             problem.dt / square(setup.grid.dx));
}

/// The largest in a search for a steady state.
double steady_lag(const Problem& problem) {
    return problem.wants_cycles ? 2 : infinity;
}

}  // namespace

SolidHeating solid_heating_of(const Problem& problem) {
    const Case& setup = problem.setup;
    const Samples& samples = problem.samples;
    double power = 0;
    double flux = 0;
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Spread given = samples.on_covered(index, setup.surfaces[index].heat_flux);
        power +=
            std::max(std::fabs(given.mean()), given.largest() / 4) * samples.covered_areas[index];
        flux = std::max(flux, given.largest());
    }
    SolidHeating found;
    for (const int body : setup.conductors()) {
        const Surface& solid = setup.surfaces[body];
        const Material& material = setup.material_of(medium_for(body));
        const double source = samples.in_body(body, solid.source).largest();
        const double depth = depth_of(problem, body);
        power += source * samples.volumes[body];
        found.within =
            std::max(found.within, (flux + source * depth) *
                                       (depth / material.conductivity + solid.contact_resistance));
        found.rate = std::max(
            found.rate, (source + 8 * flux / setup.grid.dx) /
                            std::min(material.heat_capacity(), setup.material.heat_capacity()));
    }
    const auto [to_fluid, to_anchors] = conductances_of(problem);
    if (to_fluid + to_anchors > 0) found.of_fluid = power / (to_fluid + to_anchors);
    return found;
}

/// Cycles need a solid that damps its own waves within their few steps, and so a large capacity.
/// Plain steps need a small one, as they must fill it.
double Problem::solid_capacity(int body) const {
    if (!picks_capacities())
        return setup.material_of(medium_for(body)).heat_capacity() / setup.material.heat_capacity();
    const double inertia = solid_lag_per_rate(setup.grid.dimensions) * solid_conductivity(body);
    return std::max(inertia / steady_lag(*this), std::min(2 * inertia, 0.5));
}

double Problem::solid_drift_time() const {
    if (samples.solid_pieces > 1) return SolidModel().added_settling_time(*this);
    double longest = 0;
    double resistance = 0;
    for (const int body : setup.conductors()) {
        longest = std::max(
            longest, solid_capacity(body) * setup.material.heat_capacity() * depth_of(*this, body));
        resistance = std::max(resistance, setup.surfaces[body].contact_resistance);
    }
    return longest * resistance;
}

Formula Problem::solid_source(int body) const {
    const Formula midstep = Formula::of(Op::max, {Formula::variable(time_variable) - dt / 2, 0});
    const Formula source = setup.surfaces[body].source.substituted([&](int variable) {
        return variable == time_variable ? midstep : Formula::variable(variable);
    });
    return source * (dt / (solid_capacity(body) * setup.material.heat_capacity()));
}

double SolidModel::largest_dt(const Problem& problem) const {
    const Case& setup = problem.setup;
    if (problem.picks_capacities()) return infinity;
    const double per_lag = square(setup.grid.dx) /
                           (solid_lag_per_rate(setup.grid.dimensions) * largest_diffusivity(setup));
    return std::max(per_lag, std::sqrt(advised_solid_delay * time_of_interest(problem) * per_lag));
}

double SolidModel::added_settling_time(const Problem& problem) const {
    return settling_with(problem, [&](int body) {
        return problem.solid_capacity(body) * problem.setup.material.heat_capacity();
    });
}

void SolidModel::choose_kernel(Problem& problem) const {
    for (int array = solid_now; array < solid_rate; ++array) problem.auxiliary[array] = true;
    problem.auxiliary[solid_loss] = true;
    problem.add_source(solid_rate, by_medium(problem.setup, [&](int body) {
                           return problem.solid_conductivity(body) / problem.solid_capacity(body);
                       }));
    problem.add_source(solid_heating, by_medium(problem.setup, [&](int body) {
                           return problem.solid_source(body);
                       }));
}

void SolidModel::set_constants(const Problem& problem, Constants<double>& k) const {
    k.least_solid_lag = shared_lag(problem);
}

void SolidModel::describe_start(const Problem& problem, InitialState& state) const {
    state.solid_temperature = by_medium(problem.setup, [&](int body) {
        return problem.setup.surfaces[body].initial_temperature - problem.scales.temperature_origin;
    });
}

void SolidModel::check_resolution(const Problem& problem, const std::string& advice,
                                  Objections& objections) const {
    const double lag = shared_lag(problem);
    const double steps = static_cast<double>(problem.setup.stop.steps);
    const double interest =
        std::min(time_of_interest(problem),
                 steps > 0 && std::isfinite(problem.setup.dt) ? steps * problem.dt : infinity);
    if (lag < 2 || lag * problem.dt < doubtful_solid_delay * interest) return;
    objections.warn(
        "grid.dt",
        fmt::format("the solids' relaxation time is {:.3g} s, or {:.3g} steps. For that long they "
                    "carry heat as a wave, which is not short against the {:.3g} s of interest. {}",
                    lag * problem.dt, lag, interest, advice));
}

void SolidModel::add_figures(const Problem& problem, ModelFigures& figures) const {
    const Case& setup = problem.setup;
    figures.methods.emplace_back(problem.picks_capacities()
                                     ? "solids with the heat capacities that settle fastest"
                                     : "solids");
    if (!problem.picks_capacities())
        figures.parameters.add("tau_solid", "tau/dt, solids", shared_lag(problem) + 0.5);
    for (const int body : setup.conductors()) {
        Material material = setup.material_of(medium_for(body));
        material.viscosity = material.expansion = undefined;
        figures.materials.add_material(setup.surfaces[body].name + "_", material);
    }
}

}  // namespace lbm
