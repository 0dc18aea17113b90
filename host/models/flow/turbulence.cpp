// What a plan expects of a large-eddy simulation, and what `check` says of it.
#include "host/models/flow/flow.hpp"

namespace lbm {
namespace {

/// Its square is the walls' stress over the density. That balances a force that drives a duct, and
/// is otherwise that of a smooth channel (Dean 1978), or of a laminar layer round a body.
double friction_speed_to_expect(const Problem& problem) {
    const Case& setup = problem.setup;
    for (int axis = 0; axis < setup.grid.dimensions; ++axis) {
        const Formula& force = setup.flow.body_force.component[axis];
        const auto is_wall = [&](int body) {
            return std::isinf(body_extent(setup, problem.samples, body)[axis]);
        };
        if (setup.grid.periodic[axis] && !force.is_zero() && !force.varies_in_space() &&
            !force.varies_in_time() && std::ranges::all_of(setup.body_indices(), is_wall))
            return std::sqrt(std::fabs(force.at({})) /
                             (setup.material.density * wetted_ratio(setup, problem.samples, axis)));
    }
    const bool is_body = problem.scales.reference_length.kind == FlowLength::body;
    const double reynolds = reynolds_number(problem);
    if (!(reynolds > 0)) return undefined;
    const double friction = std::max(0.073 * std::pow(reynolds, -0.25),
                                     is_body ? 4 / std::sqrt(reynolds) : 12 / reynolds);
    return problem.scales.reference_speed * std::sqrt(friction / 2);
}

/// NaN if there is no wall.
double y_plus_to_expect(const Problem& problem) {
    const Case& setup = problem.setup;
    if (!setup.has_bodies() && !setup.has_face(FaceType::wall)) return undefined;
    return friction_speed_to_expect(problem) * setup.grid.dx / 2 / setup.material.viscosity;
}

void check_jets(const Problem& problem, Objections& objections) {
    constexpr double least_cells = 16;
    const Case& setup = problem.setup;
    for (const int part : setup.face_parts()) {
        if (setup.surfaces[part].type != FaceType::inlet) continue;
        const Opening opening = opening_of(setup, problem.samples, part);
        const double cells = opening.width / setup.grid.dx;
        if (opening.share >= 0.9 || cells > 0.95 * least_cells ||
            opening.mean_speed * setup.grid.dx < doubtful_cell_number * setup.material.viscosity)
            continue;
        objections.warn(
            setup.surfaces[part].key(),
            fmt::format("is about {:.2g} cells across. So coarse a jet may stay laminar, and "
                        "carries too much momentum. Give it {} cells or more, over which its speed "
                        "falls smoothly to zero",
                        cells, least_cells));
    }
}

}  // namespace

double turbulent_peak_speed(const Case& setup, double acceleration, double width) {
    const double friction_speed = std::sqrt(acceleration * width / 2);
    const double per_metre = friction_speed / setup.material.viscosity;
    // Where the grid misses the viscous layer, the first node has to move fast to bear the stress.
    const double unresolved = std::max(0.0, per_metre * setup.grid.dx / 2 - 5);
    return friction_speed * (2.5 * std::log(1 + per_metre * width / 2) + 7 + unresolved);
}

double largest_sound_y_plus(const Case& setup) {
    const Material& fluid = setup.material;
    const double prandtl = setup.options.has_heat() ? fluid.viscosity / fluid.diffusivity() : 1;
    return 3 / std::cbrt(std::max(prandtl, 1.0));
}

void check_turbulence(const Problem& problem, Objections& objections) {
    const Case& setup = problem.setup;
    if (!setup.flow.is_les) return;
    if (setup.grid.dimensions == 2 && cell_reynolds(problem) > doubtful_cell_number) {
        objections.warn("flow.turbulence",
                        "in two dimensions, eddies merge where real ones break up, so this is no "
                        "model of a turbulent flow. Add a third side to domain.size");
    }
    check_jets(problem, objections);
    const double expected = y_plus_to_expect(problem);
    if (!(expected > 2 * largest_sound_y_plus(setup))) return;
    objections.warn(
        "grid.dx",
        fmt::format("should put the first nodes at a y+ of about {:.3g}, and there is no wall "
                    "model. So friction and heat flows at walls cannot be trusted, nor where the "
                    "flow leaves a curved one. They need a dx of about {:.2g} m",
                    expected, setup.grid.dx * largest_sound_y_plus(setup) / expected));
}

void add_turbulence_figures(const Problem& problem, ModelFigures& figures) {
    if (!problem.setup.flow.is_les) return;
    figures.methods.emplace_back("LES");
    figures.numbers.add("y_plus", "y+ to expect", y_plus_to_expect(problem));
}

}  // namespace lbm
