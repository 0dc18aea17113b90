// Whether the grid sees each body, and the fluid can get past them.
#include "host/plan/check.hpp"

namespace lbm {
namespace {

bool misses_domain(const Bounds& bounds, const Grid& grid) {
    for (int axis = 0; axis < 3; ++axis) {
        const double reach = grid.periodic[axis] ? grid.size[axis] : 0;
        if (bounds.high[axis] < grid.origin[axis] - reach ||
            bounds.low[axis] > grid.face_position(2 * axis + 1) + reach)
            return true;
    }
    return false;
}

std::string unit_advice(const Case& setup, const Shape& shape) {
    if (shape.digest == 0) return "";
    return fmt::format(
        ". The STL file spans {} to {} and the domain is {} in size: check \"unit\" and "
        "\"translate\"",
        point_text(shape.bounds.low, 3), point_text(shape.bounds.high, 3),
        point_text(setup.grid.size, setup.grid.dimensions));
}

void check_body(Findings& findings, int body) {
    const Case& setup = findings.setup;
    const Samples& samples = findings.plan.samples;
    const Shape& shape = *setup.surfaces[body].shape;
    const std::string key = setup.surfaces[body].key();
    const double cells = samples.solids.cells_of[body];
    if (misses_domain(shape.bounds, setup.grid) ||
        (cells == 0 && samples.coarse.dx == setup.grid.dx)) {
        return findings.refuse(key, unseen_body_advice(setup, body));
    }
    double thickness = shape.thickness;
    if (shape.digest != 0 && setup.grid.dimensions < 3) {  // only the section counts
        thickness = samples.areas[body] > 0
                        ? 4 * cells * samples.coarse.cell_volume() / samples.areas[body]
                        : infinity;
    }
    if (thickness < 3 * setup.grid.dx) {
        const bool leaks = thickness < setup.grid.dx * (1 - 1e-6);
        findings.report(
            leaks, key,
            fmt::format(
                "is {:.3g} cells thick, {}. Set grid.dx to {:.12g}{}", thickness / setup.grid.dx,
                leaks ? "and a body thinner than a cell leaks" : "too few to give it its shape",
                finer_dx(setup.grid, thickness / 4), unit_advice(setup, shape)));
    } else if (shape.digest != 0 &&
               shape.bounds.high[0] - shape.bounds.low[0] > 50 * norm(setup.grid.size)) {
        findings.warn(key, "is far larger than the domain" + unit_advice(setup, shape));
    }
}

/// The fluid cells that are joined to an outlet, or without one to the last inlet.
std::vector<bool> drained_cells(const Plan& plan) {
    const Grid& grid = plan.samples.coarse;
    const Case& setup = plan.setup;
    std::vector<bool> reached(grid.count());
    std::vector<Index3> front;
    const auto reach = [&](const Index3& cell) {
        if (!grid.box().holds(cell) || plan.samples.solids.solid(cell) ||
            reached[grid.box().index(cell)])
            return;
        reached[grid.box().index(cell)] = true;
        front.push_back(cell);
    };
    const FaceType drain = setup.has_face(FaceType::outlet) ? FaceType::outlet : FaceType::inlet;
    for (int face = setup.faces() - 1; face >= 0; --face) {
        if (setup.surfaces[face].type != drain) continue;
        for (const SurfaceSample& sample : plan.samples.surfaces[face])
            reach(grid.nearest(sample.at));
        if (drain == FaceType::inlet) break;
    }
    const Stencil stencil(grid.dimensions);
    while (!front.empty()) {
        const Index3 cell = front.back();
        front.pop_back();
        for (int i = 1; i < stencil.size; ++i) reach(grid.wrap(cell + stencil.direction[i]));
    }
    return reached;
}

void check_inlets(Findings& findings) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    const Grid& grid = plan.samples.coarse;
    const std::vector<bool> drained = drained_cells(plan);
    for (int face = 0; face < setup.faces(); ++face) {
        const Surface& inlet = setup.surfaces[face];
        if (inlet.type != FaceType::inlet) continue;
        bool open = false;
        bool trapped = false;
        for (const SurfaceSample& sample : plan.samples.surfaces[face]) {
            const Index3 cell = grid.nearest(sample.at);
            if (plan.samples.solids.solid(cell)) continue;
            open = true;
            trapped |=
                !drained[grid.box().index(cell)] &&
                inner(inlet.velocity.at(sample.at, plan.samples.times.back()), sample.normal) != 0;
        }
        if (!open) {
            findings.refuse(
                inlet.key(),
                "the inlet is blocked: a body covers all of it. Move the body or make it smaller");
        } else if (trapped) {
            findings.report(grid.dx == setup.grid.dx, inlet.key(),
                            "the inlet is blocked: bodies leave its fluid no way to an outlet. "
                            "Leave a gap of several cells, or use a smaller grid.dx");
        }
    }
}

/// Nothing but viscosity shapes the profile that a pressure draws in. A wall that turns the flow
/// right at the face upsets it, and the flow rate may then run away.
void check_pressure_inflow(Findings& findings, int face) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    const auto pressures = [&](int at) { return plan.samples.on(at, setup.surfaces[at].pressure); };
    bool feeds = false;
    for (int other = 0; other < setup.faces(); ++other) {
        feeds |= other != face && setup.surfaces[other].is_outlet() &&
                 pressures(face).high > pressures(other).low;
    }
    Spread slant;
    for (const auto& samples : std::span(plan.samples.surfaces).subspan(first_body)) {
        for (const SurfaceSample& s : samples) {
            const double distance = std::fabs(s.at[face / 2] - setup.grid.face_position(face));
            if (distance < 2 * plan.samples.coarse.dx) slant.add(std::fabs(s.normal[face / 2]));
        }
    }
    if (!feeds || !(slant.mean() * reynolds_number(plan) > 4)) return;
    findings.warn(
        setup.surfaces[face].key(),
        fmt::format("a pressure drives fluid in here at Re {:.2g}, along walls that slant "
                    "against the face. The flow rate may come out far too high, or "
                    "diverge. Let the walls start square to the face and run straight "
                    "for a diameter, or make this face an inlet",
                    reynolds_number(plan)));
}

}  // namespace

std::string unseen_body_advice(const Case& setup, int body) {
    const Shape& shape = *setup.surfaces[body].shape;
    const char* cause =
        misses_domain(shape.bounds, setup.grid)
            ? "lies outside the domain (a 2D case takes the section at z = 0). Move it in"
            : "holds no cell's centre: it is thinner than a cell, or outside the domain. Move it, "
              "or use a smaller grid.dx";
    return cause + unit_advice(setup, shape);
}

void check_bodies(Findings& findings) {
    const Case& setup = findings.setup;
    if (!setup.has_bodies()) return;
    std::vector<int> sound;
    for (int body = first_body; body < std::ssize(setup.surfaces); ++body) {
        const std::size_t refusals = findings.found.refusals.size();
        check_body(findings, body);
        if (findings.found.refusals.size() == refusals) sound.push_back(body);
    }
    check_omissions(findings, sound);
    check_hidden_faces(findings);
    if (setup.options.has_flow()) check_inlets(findings);
    for (int face = 0; face < setup.faces() && setup.options.has_flow(); ++face) {
        if (setup.surfaces[face].is_outlet()) check_pressure_inflow(findings, face);
    }
    for (const Measure& measure : setup.measures) {
        if (measure.kind != Measure::value) continue;
        const Point at{measure.over[0].value_or(0), measure.over[1].value_or(0),
                       measure.over[2].value_or(0)};
        if (findings.plan.bodies.buries(at))
            findings.refuse("measure." + measure.name + ".at",
                            "is inside a body. Move it to the surface or into the fluid");
    }
}

}  // namespace lbm
