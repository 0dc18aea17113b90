// Whether the grid sees each body, and the fluid can get past them.
#include "host/geometry/fitting_domain.hpp"
#include "host/geometry/thin_parts.hpp"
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
    if (shape.kind < Shape::mesh) return "";
    return fmt::format(
        ". The file spans {} and the domain is {} in size: check \"{}\" and \"translate\"",
        bounds_text(shape.outline(), 3), point_text(setup.grid.size, setup.grid.dimensions),
        shape.kind == Shape::stepped ? "size" : "unit");
}

void check_vessel(Findings& findings, int body) {
    const Case& setup = findings.setup;
    const Grid& grid = setup.grid;
    const Samples& samples = findings.plan.samples;
    const Shape& shape = *setup.surfaces[body].shape;
    const double cells =
        2 * std::max(grid.dimensions - 1, 1) * samples.fluid_volume / samples.areas[body] / grid.dx;
    if (!(cells < 4) || shape.kind == Shape::stepped || samples.coarse.dx != grid.dx) return;
    findings.warn(
        setup.surfaces[body].key(),
        fmt::format(
            "leaves the fluid about {:.2g} cells across, too few to give it its shape. Set grid.dx "
            "to {:.12g}{}",
            cells, finer_dx(grid, std::max(cells, 0.5) * grid.dx / 8), unit_advice(setup, shape)));
}

/// Whether a wall of the domain cuts a vessel, or an image leaves a way round it.
void check_fit(Findings& findings, int body) {
    const Case& setup = findings.setup;
    const Grid& grid = setup.grid;
    const Shape& shape = *setup.surfaces[body].shape;
    const auto beyond = [&](int face) {
        const double end = (face % 2 == 0 ? shape.outline().low : shape.outline().high)[face / 2];
        return inward(face)[face / 2] * (grid.face_position(face) - end) / grid.dx;
    };
    const Surface& own = setup.surfaces[body];
    const bool is_plain =
        own.thermal == Thermal::flux && own.heat_flux.is_zero() && own.velocity.is_zero();
    std::string fault;
    int spanned = 0;
    int open = 0;
    int short_axis = -1;
    for (int face = 0; face < setup.faces(); ++face) {
        const bool is_wall =
            setup.surfaces[face].type == FaceType::wall && setup.parts_of(face).size() == 1;
        if (shape.hollow && shape.kind == Shape::mesh && is_wall && beyond(face) > 0.5 &&
            findings.plan.samples.areas[face] > 0)
            fault = fmt::format("is cut off by the wall {}", face_names[face]);
        if (shape.hollow && shape.kind != Shape::stepped && is_wall &&
            std::fabs(beyond(face)) < 0.01 && !is_plain)
            fault =
                fmt::format("touches the wall {}, whose condition holds there in place of its own",
                            face_names[face]);
        if (face % 2 == 1) continue;
        if (std::min(beyond(face), beyond(face + 1)) > -0.5) {
            ++spanned;
        } else if (setup.is_open(face) || setup.is_open(face + 1)) {
            ++open;
        } else {
            short_axis = face / 2;
        }
    }
    if (shape.kind == Shape::stepped && !shape.hollow && short_axis >= 0 && spanned > 0 &&
        spanned + open + 1 == grid.dimensions)
        fault = fmt::format("does not fill the domain along {}, so there is fluid beside the image",
                            axis_names[short_axis]);
    if (fault.empty()) return;
    findings.warn(setup.surfaces[body].key(),
                  fmt::format(R"({}. If that is not meant, "domain": {} fits it)", fault,
                              fitting_domain(setup, shape)));
}

/// Whether conducting bodies that come before it hold all of its place.
bool is_overlaid(const Case& setup, const Samples& samples, int body) {
    const Surface& own = setup.surfaces[body];
    if (own.conducts()) return samples.within[body].empty();
    if (!setup.has_conductors() || !samples.surfaces[body].empty() ||
        !samples.covered[body].empty())
        return false;
    const Grid& grid = samples.coarse;
    bool overlaid = false;
    cells_reached(*own.shape, grid).overlap(grid.box()).for_each([&](const Index3& cell) {
        overlaid = overlaid || (samples.solids.medium(cell) >= first_conductor &&
                                own.shape->inside(grid.centre(cell)));
    });
    return overlaid;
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
    if (samples.coarse.dx == setup.grid.dx && is_overlaid(setup, samples, body)) {
        return findings.refuse(key,
                               "lies within bodies that come before it, and where bodies overlap "
                               "the first keeps the place. List it before them");
    }
    check_fit(findings, body);
    if (shape.hollow) return check_vessel(findings, body);
    double thickness = shape.thickness;
    if (shape.kind == Shape::mesh && setup.grid.dimensions < 3) {  // only the section counts
        thickness = samples.areas[body] > 0
                        ? 4 * cells * samples.coarse.cell_volume() / samples.areas[body]
                        : infinity;
    }
    // A conducting box needs no more than a node on each side.
    Point corner{};
    std::copy_n(shape.bounds.low.begin(), setup.grid.dimensions, corner.begin());
    const bool is_box = shape.kind == Shape::primitive && shape.inside(corner);
    if (thickness < (setup.surfaces[body].conducts() && is_box ? 2 - 1e-6 : 3) * setup.grid.dx) {
        const bool leaks = thickness < setup.grid.dx * (1 - 1e-6);
        findings.report(
            leaks, key,
            fmt::format(
                "is {:.3g} cells thick, {}. Set grid.dx to {:.12g}{}", thickness / setup.grid.dx,
                leaks ? "and a body thinner than a cell leaks" : "too few to give it its shape",
                finer_dx(setup.grid, thickness / 4), unit_advice(setup, shape)));
    } else if (shape.kind >= Shape::mesh &&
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
    std::vector<int> parts = setup.face_parts();
    std::ranges::reverse(parts);
    for (const int part : parts) {
        if (setup.surfaces[part].type != drain) continue;
        const int face = setup.surfaces[part].face;
        grid.layer_at(face).for_each([&](const Index3& cell) {
            if (setup.part_at(face, grid.centre(cell)) == part) reach(cell);
        });
        for (const SurfaceSample& sample : plan.samples.surfaces[part])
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
    std::string fit;
    for (const int body : setup.body_indices()) {
        const Shape& shape = *setup.surfaces[body].shape;
        if (shape.hollow && std::isfinite(shape.hollow->low[0]))
            fit = fmt::format(R"(, or let the vessel reach the face: "domain": {} fits it)",
                              fitting_domain(setup, shape));
    }
    for (const int part : setup.face_parts()) {
        const Surface& inlet = setup.surfaces[part];
        if (inlet.is_outlet() && !inlet.is_patch() && !fit.empty() &&
            wetted_area(setup, plan.samples, part) == 0)
            findings.refuse(inlet.key(),
                            "the outlet is blocked: a body covers all of it. Make it a wall" + fit);
        // A patch without area has a message of its own.
        if (inlet.type != FaceType::inlet || (inlet.is_patch() && plan.samples.areas[part] == 0))
            continue;
        bool open = false;
        bool trapped = false;
        for (const SurfaceSample& sample : plan.samples.surfaces[part]) {
            const Index3 cell = grid.nearest(sample.at);
            if (plan.samples.solids.solid(cell)) continue;
            open = true;
            trapped |= !drained[grid.box().index(cell)] &&
                       std::ranges::any_of(plan.samples.times, [&](double time) {
                           return inner(inlet.velocity.at(sample.at, time), sample.normal) != 0;
                       });
        }
        if (!open) {
            findings.refuse(
                inlet.key(),
                "the inlet is blocked: a body covers all of it. Move the body or make it smaller" +
                    fit);
        } else if (trapped) {
            findings.report(grid.dx == setup.grid.dx, inlet.key(),
                            "the inlet is blocked: bodies leave its fluid no way to an outlet. "
                            "Leave a gap of several cells, or use a smaller grid.dx. The shells of "
                            "a vessel must overlap");
        }
    }
}

/// Nothing but viscosity shapes the profile that a pressure draws in. A wall that turns the flow
/// right at the face upsets it, and the flow rate may then run away.
void check_pressure_inflow(Findings& findings, int outlet) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    const int face = setup.surfaces[outlet].face;
    const auto pressures = [&](int at) { return plan.samples.on(at, setup.surfaces[at].pressure); };
    bool feeds = false;
    for (const int other : setup.face_parts()) {
        feeds |= other != outlet && setup.surfaces[other].is_outlet() &&
                 pressures(outlet).high > pressures(other).low;
    }
    Spread slant;
    for (const int body : setup.body_indices()) {
        for (const SurfaceSample& s : plan.samples.surfaces[body]) {
            const double distance = std::fabs(s.at[face / 2] - setup.grid.face_position(face));
            if (distance < 2 * plan.samples.coarse.dx) slant.add(std::fabs(s.normal[face / 2]));
        }
    }
    if (!feeds || !(slant.mean() * reynolds_number(plan) > 4)) return;
    findings.warn(
        setup.surfaces[outlet].key(),
        fmt::format("a pressure drives fluid in here at Re {:.2g}, along walls that slant "
                    "against the face. The flow rate may come out far too high, or "
                    "diverge. Let the walls start square to the face and run straight "
                    "for a diameter, or make this face an inlet",
                    reynolds_number(plan)));
}

}  // namespace

std::string fitting_domain(const Case& setup, const Shape& shape) {
    std::array<bool, first_body> is_open{};
    for (int face = 0; face < setup.faces(); ++face)
        is_open[face] = setup.is_open(face) || setup.surfaces[face].type != FaceType::wall;
    return fitting_domain(shape.outline(), is_open, setup.grid, shape.kind != Shape::stepped);
}

std::string unseen_body_advice(const Case& setup, int body) {
    const Shape& shape = *setup.surfaces[body].shape;
    const char* cause =
        shape.hollow ? "has fluid within it at every cell's centre, so that it does nothing. "
                       "Remove it, or make it smaller"
        : misses_domain(shape.bounds, setup.grid)
            ? "lies outside the domain (a 2D case takes the section at z = 0). Move it in"
            : "holds no cell's centre: it is thinner than a cell, or outside the domain. Move it, "
              "or use a smaller grid.dx";
    return cause + unit_advice(setup, shape);
}

void check_bodies(Findings& findings) {
    const Case& setup = findings.setup;
    if (!setup.has_bodies()) return;
    std::vector<int> sound;
    for (const int body : setup.body_indices()) {
        const std::size_t refusals = findings.found.refusals.size();
        check_body(findings, body);
        if (findings.found.refusals.size() == refusals) sound.push_back(body);
    }
    check_omissions(findings, sound);
    check_hidden_faces(findings);
    if (setup.options.has_flow()) check_inlets(findings);
    for (const int part : setup.face_parts()) {
        if (setup.options.has_flow() && setup.surfaces[part].is_outlet())
            check_pressure_inflow(findings, part);
    }
    const auto is_image = [&](int body) {
        return setup.surfaces[body].shape->kind == Shape::stepped;
    };
    if (const auto image = std::ranges::find_if(sound, is_image); image != sound.end()) {
        check_pores(findings, *image);
    } else if (setup.options.has_flow() && !setup.has_face(FaceType::inlet) && !sound.empty() &&
               findings.plan.samples.coarse.dx == setup.grid.dx) {
        check_pores(findings, sound[0]);
    }
    for (const Measure& measure : setup.measures) {
        if (measure.kind != Measure::value) continue;
        const Point at{measure.over[0].value_or(0), measure.over[1].value_or(0),
                       measure.over[2].value_or(0)};
        const auto is_far = [&](Medium medium) { return findings.plan.bodies.buries(at, medium); };
        if (std::ranges::all_of(setup.media_in(measure.media), is_far))
            findings.refuse(
                "measure." + measure.name + ".at",
                fmt::format("is inside a body{}. Move it to the surface or into the fluid",
                            findings.plan.bodies.medium_of(findings.plan.bodies.holder(at)) >=
                                    first_conductor
                                ? ", where only T has a value"
                                : ""));
    }
}

}  // namespace lbm
