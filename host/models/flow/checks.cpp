// What `check` says of a flow.
#include "host/models/flow/flow.hpp"

namespace lbm {
namespace {

void check_steady_momentum(const Problem& problem, Objections& objections) {
    const Case& setup = problem.setup;
    if (setup.has_bodies() || setup.has_face(FaceType::wall) || setup.has_face(FaceType::inlet))
        return;
    for (int axis = 0; axis < setup.grid.dimensions; ++axis) {
        const Spread force = problem.samples.in_volume(false, [&](const Point& p, double) {
            return problem.force.component[axis].at(p, problem.samples.times.back());
        });
        if (!setup.grid.periodic[axis] || std::fabs(force.mean()) <= 1e-3 * force.largest())
            continue;
        objections.refuse(
            "stop.steady",
            fmt::format("no steady state exists: a force drives the fluid along {} and nothing "
                        "holds it back. Add a wall or a body, or stop at a time",
                        axis_names[axis]));
    }
}

}  // namespace

void check_mass_balance(const Problem& problem, Objections& objections) {
    const Case& setup = problem.setup;
    const Samples& samples = problem.samples;
    if (setup.has_face(FaceType::outlet)) return;
    for (const double time : samples.times) {
        double in = 0;
        double out = 0;
        std::string key;
        bool is_rough = false;  // whether the samples only roughly give the area
        for (const int part : setup.face_parts()) {
            const Surface& inlet = setup.surfaces[part];
            if (inlet.type != FaceType::inlet) continue;
            key = inlet.key();
            const auto add = [&](double rate) { (rate > 0 ? in : out) += std::fabs(rate); };
            if (inlet.flow_rate) {
                add(inlet.flow_rate->at({}, time));
                continue;
            }
            is_rough |=
                setup.has_bodies() || (inlet.is_patch() && inlet.velocity.varies_in_space());
            for (const SurfaceSample& s : samples.surfaces[part]) {
                add(inner(inlet.velocity.at(s.at, time), s.normal) * samples.areas[part] /
                    static_cast<double>(samples.surfaces[part].size()));
            }
        }
        if (std::fabs(in - out) <= (is_rough ? 2e-2 : 1e-3) * std::max(in, out)) continue;
        return objections.refuse(
            key,
            fmt::format("{0:.4g} {2} flows in and {1:.4g} {2} out, and with no outlet the pressure "
                        "would run away. Make one face an \"outlet\"",
                        in, out, std::array{"m/s", "m^2/s", "m^3/s"}[setup.grid.dimensions - 1]));
    }
}

std::optional<CellNumber> FlowModel::cell_number(const Problem& problem) const {
    const Case& setup = problem.setup;
    return CellNumber{.key = "cell_reynolds",
                      .name = "Reynolds",
                      .value = cell_reynolds(problem),
                      .limit = setup.options.flow_collision == Collision::bgk ? 150.0 : 400.0,
                      .needs_stability_test = problem.has_papers_flow() || setup.flow.names_rates(),
                      .of_heat = false};
}

void FlowModel::check_surface(const Problem& problem, int index, Objections& objections) const {
    if (!crosses_closed_surface(problem.setup, problem.samples, problem.scales, index)) return;
    const Surface& surface = problem.setup.surfaces[index];
    objections.refuse(
        surface.key() + ".velocity",
        surface.shape
            ? "crosses the body's surface, and a body cannot change its place. Give a velocity "
              "along the surface"
            : "crosses the wall. Give a velocity along it, or make this face an inlet");
}

void FlowModel::check_inputs(const Problem& problem, Objections& objections) const {
    check_mass_balance(problem, objections);
    if (problem.setup.stop.wants_steady()) check_steady_momentum(problem, objections);
}

void FlowModel::check_resolution(const Problem& problem, const std::string& advice,
                                 Objections& objections) const {
    const Case& setup = problem.setup;
    check_turbulence(problem, objections);
    check_sponge(problem, objections);
    const double bearable =
        0.1 * setup.material.density * problem.constants.flow.sound_speed_squared;
    if (setup.options.compressible && problem.scales.pressure_span > bearable) {
        objections.warn("flow.equilibrium",
                        "the pressures would change the density by more than 10 %. Use "
                        "\"incompressible\". Or: " +
                            advice);
    }
}

void FlowModel::add_remedies(const Problem& problem, Strings& settings) const {
    if (problem.setup.flow.names_rates()) settings.emplace_back("flow.rates=null");
    if (problem.has_papers_flow() && !problem.tuning.first_release)
        settings.emplace_back("flow.collision=auto");
}

void FlowModel::add_figures(const Problem& problem, ModelFigures& figures) const {
    const Scales& scales = problem.scales;
    figures.methods.push_back("flow " + collision_name(problem.setup.options.flow_collision));
    figures.numbers.add("reynolds", "Re", reynolds_number(problem),
                        fmt::format("({:.3g} m/s, {:.3g} m)", scales.reference_speed,
                                    scales.reference_length.value));
    add_turbulence_figures(problem, figures);
    add_sponge_figures(problem, figures);
}

}  // namespace lbm
