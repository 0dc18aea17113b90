// The layers before quiet outlets: where they lie, how strongly they damp, and what `check` says.
#include "host/models/flow/flow.hpp"

namespace lbm {
namespace {

/// The rate's integral across a layer, in cells. A wave that goes in and out again keeps
/// exp(-2 of this/cs), or a thousandth.
constexpr double strength = 2;
/// The means' memory, in periods of the domain's deepest note. The echo of a pulse is about an
/// eighth of its duration over this.
constexpr double memory = 0.75;
/// A layer is as slow to change its flow as a column of fluid that is `strength` times its memory
/// long. Where the fluid can leave by several sides, that would delay its choice among them.
constexpr double open_memory = 0.05;

/// How far a point lies within a face's layer, in m.
double depth_in(const Problem& problem, int face, double position) {
    return problem.sponge_thickness(face) -
           std::fabs(position - problem.setup.grid.face_position(face));
}

bool holds_body(const Problem& problem, int face, int body) {
    return std::ranges::any_of(problem.samples.surfaces[body], [&](const SurfaceSample& sample) {
        return depth_in(problem, face, sample.at[face / 2]) > 0;
    });
}

}  // namespace

double Problem::sponge_thickness(int face) const {
    if (!setup.surfaces[face].is_quiet || only_steady()) return 0;
    const double side = setup.grid.size[face / 2];
    return std::max(side / 8, std::min(tuning.least_sponge, side / 4));
}

Box Problem::sponge_free_cells() const {
    Box cells = setup.grid.box();
    for (int axis = 0; axis < setup.grid.dimensions; ++axis) {
        cells.begin[axis] += std::llround(std::ceil(sponge_thickness(2 * axis) / setup.grid.dx));
        cells.end[axis] -= std::llround(std::ceil(sponge_thickness(2 * axis + 1) / setup.grid.dx));
    }
    return cells;
}

void add_sponge(Problem& problem) {
    const Grid& grid = problem.setup.grid;
    Formula rate;
    for (int face = 0; face < problem.setup.faces(); ++face) {
        const double thickness = problem.sponge_thickness(face);
        if (thickness == 0) continue;
        const Formula distance =
            Formula::of(Op::abs, {Formula::variable(face / 2) - grid.face_position(face)});
        const Formula depth = Formula::of(Op::max, {1 - distance / thickness, 0});
        const Formula own = std::min(0.5, 3 * strength * grid.dx / thickness) * depth * depth;
        rate = rate.is_zero() ? own : Formula::of(Op::max, {rate, own});
    }
    problem.add_source(sponge_rate, rate);
    for (int k = 0; k <= grid.dimensions; ++k) problem.auxiliary[sponge_mean + k] = !rate.is_zero();
}

double sponge_share(const Problem& problem) {
    const bool is_open = std::ranges::count_if(problem.setup.surfaces, &Surface::is_quiet) > 1;
    return std::min(0.1, problem.dt / ((is_open ? open_memory : memory) * problem.sound_period()));
}

void check_sponge(const Problem& problem, Objections& objections) {
    const Case& setup = problem.setup;
    const auto pulses = [](const Surface& s) {
        return s.is_open() &&
               (s.velocity.component[s.face / 2].varies_in_time() || s.pressure.varies_in_time());
    };
    for (int face = 0; face < setup.faces(); ++face) {
        const double thickness = problem.sponge_thickness(face);
        if (thickness == 0) continue;
        const std::string inside = fmt::format(
            "within {:.3g} m of the quiet outlet {}, where all that changes with time is damped. "
            "Make the domain larger there",
            thickness, face_names[face]);
        for (const Measure& measure : setup.measures) {
            const std::optional<double>& position = measure.over[face / 2];
            const bool reads_body =
                measure.reads_links() && setup.surfaces[measure.subject].is_body();
            if ((position && depth_in(problem, face, *position) > 0) ||
                (reads_body && holds_body(problem, face, measure.subject)))
                objections.warn("measure." + measure.name, "lies " + inside);
        }
        if (thickness < 8 * setup.grid.dx) {
            objections.warn(setup.surfaces[face].key(),
                            fmt::format("has room for a layer of only {:.2g} cells, which will "
                                        "reflect some sound. Give this side 32 cells or more",
                                        thickness / setup.grid.dx));
        }
    }
    if (problem.auxiliary[sponge_rate] && std::ranges::any_of(setup.surfaces, pulses)) {
        objections.warn("boundaries",
                        "an inflow or a pressure changes with time, and a quiet outlet absorbs "
                        "that as it would sound. So pressures will swing by rho cs times the "
                        "change in speed. For a pulsing flow, use a plain outlet");
    }
}

void add_sponge_figures(const Problem& problem, ModelFigures& figures) {
    const Grid& grid = problem.setup.grid;
    for (int face = 0; face < problem.setup.faces(); ++face) {
        const double thickness = problem.sponge_thickness(face);
        if (thickness == 0) continue;
        const double edge = grid.face_position(face) + thickness * inward(face)[face / 2];
        figures.parameters.add("layer_" + face_names[face], "quiet layer at " + face_names[face],
                               thickness,
                               fmt::format("m ({} {} {:.4g} m)", axis_names[face / 2],
                                           face % 2 == 0 ? "<" : ">", edge));
    }
}

}  // namespace lbm
