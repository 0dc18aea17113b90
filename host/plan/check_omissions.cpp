// What a case states and the grid would leave out: conditions that bodies hide from the fluid, and
// parts of bodies that fall between the nodes.
#include "host/base/ranks.hpp"
#include "host/geometry/thin_parts.hpp"
#include "host/plan/check.hpp"

namespace lbm {
namespace {

constexpr std::int64_t scan_limit = 1 << 20;  ///< cells

/// What a surface may prescribe.
enum class Given : std::uint8_t { velocity, heat_flux, temperature, convection };

std::string key_of(Given given) {
    return std::array{"velocity", "heat_flux", "temperature",
                      "convection"}[static_cast<int>(given)];
}

std::vector<Given> given_on(const Surface& surface) {
    std::vector<Given> all;
    if (surface.type == FaceType::wall && !surface.velocity.is_zero())
        all.push_back(Given::velocity);
    if (!surface.heat_flux.is_zero()) all.push_back(Given::heat_flux);
    if (surface.thermal == Thermal::temperature) all.push_back(Given::temperature);
    if (surface.thermal == Thermal::convection) all.push_back(Given::convection);
    return all;
}

/// Zero where it has no effect. A formula need not be finite where it is hidden.
Point value_of(const Surface& surface, Given given, const Point& p, double time) {
    const auto at = [&](const Formula& formula) {
        const double value = formula(std::array{p[0], p[1], p[2], time});
        return std::isfinite(value) ? value : 0;
    };
    const auto& u = surface.velocity.component;
    if (given == Given::velocity) return {at(u[0]), at(u[1]), at(u[2])};
    if (given == Given::heat_flux) return {at(surface.heat_flux), 0, 0};
    if (given == Given::temperature)
        return surface.thermal == Thermal::temperature ? Point{at(surface.temperature), 1, 0}
                                                       : Point{};
    return at(surface.coefficient) * Point{at(surface.temperature), 1, 0};
}

bool is_wetted(const Plan& plan, int body) {
    return !plan.samples.surfaces[body].empty();
}

/// Whether a condition on heat acts on what holds a point.
bool is_conductor_at(const Plan& plan, const Point& p) {
    return plan.bodies.medium_of(plan.bodies.holder(p)) >= first_conductor;
}

/// The tally of a condition over points that no fluid touches.
struct Hidden {
    double size = 0;       ///< the sum of its magnitudes
    double unmatched = 0;  ///< points where no body that covers it prescribes the same
    double cover = -1;     ///< one such body

    void add(const Plan& plan, int surface, Given given, const Point& p, double time) {
        const std::vector<Surface>& surfaces = plan.setup.surfaces;
        const Point value = value_of(surfaces[surface], given, p, time);
        if (norm(value) == 0) return;
        size += norm(value);
        bool matched = false;
        for (int body = first_body; body < plan.setup.first_patch && !matched; ++body) {
            if (body == surface || !is_wetted(plan, body) || !holds(plan, body, p)) continue;
            cover = body;
            matched = norm(value_of(surfaces[body], given, p, time) - value) <= 1e-9 * norm(value);
        }
        unmatched += matched ? 0 : 1;
    }

    /// A point on a face counts as within a body that is flush with it or holds the next node.
    static bool holds(const Plan& plan, int body, const Point& p) {
        const Grid& grid = plan.setup.grid;
        const Shape& shape = *plan.setup.surfaces[body].shape;
        return plan.bodies.holder(p) == body || shape.inside(grid.centre(grid.nearest(p)));
    }
};

std::string cover_name(const Case& setup, const Hidden& hidden) {
    return hidden.cover < 0 ? "the body that covers it"
                            : setup.surfaces[static_cast<int>(hidden.cover)].key();
}

void report_hidden(Findings& findings, int surface, Given given, const Hidden& hidden) {
    if (hidden.size == 0) return;
    const Case& setup = findings.setup;
    const std::string key = setup.surfaces[surface].key() + "." + key_of(given);
    const std::string cover = cover_name(setup, hidden);
    if (hidden.unmatched == 0) {
        return findings.warn(key, fmt::format("has no effect, as no fluid touches it. The fluid "
                                              "meets {}, which has the same. Remove it here",
                                              cover));
    }
    const bool moving = given == Given::velocity;
    const bool taken =
        hidden.cover >= 0 &&
        std::ranges::any_of(given_on(setup.surfaces[static_cast<int>(hidden.cover)]),
                            [&](Given own) { return (own == Given::velocity) == moving; });
    findings.refuse(
        key,
        fmt::format(
            "would have no effect, as no fluid touches it{}. {}",
            moving
                ? ""
                : fmt::format(
                      R"(. To conduct heat through {}, give it a "material", as in {{"name": "copper"}})",
                      cover),
            taken ? fmt::format("Remove it: the fluid meets {}, which has its own condition", cover)
                  : fmt::format("{} \"{}\" to {}", moving ? "Move" : "Or move", key_of(given),
                                cover)));
}

void check_hidden_face(Findings& findings, int part, Given given) {
    const Plan& plan = findings.plan;
    const Grid& grid = plan.setup.grid;
    const Surface& surface = plan.setup.surfaces[part];
    const int face = surface.face;
    const std::size_t times = surface.varies_in_time() ? plan.samples.times.size() : 1;
    // The face's own cells, or as many as the limit allows along each of its axes.
    const double most = std::pow(static_cast<double>(scan_limit) / static_cast<double>(times),
                                 1 / std::max(1.0, grid.dimensions - 1.0));
    Box points{{}, {1, 1, 1}};
    double area = 1;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (axis == face / 2) continue;
        points.end[axis] = std::min<std::int64_t>(grid.cells[axis], std::llround(most));
        area *= grid.size[axis] / static_cast<double>(points.end[axis]);
    }
    double wetted = 0;
    Hidden hidden;
    points.for_each([&](Index3 cell) {
        for (int axis = 0; axis < 3; ++axis)
            cell[axis] = (2 * cell[axis] + 1) * grid.cells[axis] / (2 * points.end[axis]);
        cell[face / 2] = face % 2 == 0 ? 0 : grid.cells[face / 2] - 1;
        const Point p = grid.on_face(face, cell);
        if (plan.setup.part_at(face, p) != part) return;
        const bool conducts =
            given != Given::velocity && !surface.is_open() &&
            (is_conductor_at(plan, p) ||
             (plan.bodies.holder(p) < 0 && is_conductor_at(plan, grid.centre(cell))));
        const bool covered =
            !conducts && (plan.bodies.holder(p) >= 0 || plan.bodies.holder(grid.centre(cell)) >= 0);
        for (const double time : std::span(plan.samples.times).first(times)) {
            if (covered) {
                hidden.add(plan, part, given, p, time);
            } else {
                wetted += norm(value_of(surface, given, p, time));
            }
        }
    });
    if (wetted == 0) return report_hidden(findings, part, given, hidden);
    if (given != Given::heat_flux || hidden.unmatched == 0) return;
    const double share = hidden.size / (hidden.size + wetted);
    if (share < 1e-4) return;  // the tail of a smooth profile
    const std::string amount =
        times > 1 ? ""
                  : fmt::format(", or {:.4g} {},", hidden.size * area,
                                std::array{"W/m^2", "W/m", "W"}[grid.dimensions - 1]);
    findings.warn(
        surface.key() + ".heat_flux",
        fmt::format(
            "{:.3g} % of this heat{} is left out, as bodies cover that part of the face and "
            "heat is not conducted through them. To put it in, give {} a \"material\" or a "
            "\"heat_flux\"",
            100 * share, amount, cover_name(plan.setup, hidden)));
}

/// Whether a link from a fluid node ends on the body, among these cells.
bool meets_fluid(const Plan& plan, const Solids& solids, int body, const Box& cells) {
    const Grid& grid = plan.setup.grid;
    const Stencil stencil(grid.dimensions);
    bool met = false;
    cells.for_each([&](const Index3& cell) {
        if (met || !solids.near_surface(cell) || solids.solid(cell)) return;
        for (int i = 1; i < stencil.size && !met; ++i) {
            const Index3 next = cell + stencil.direction[i];
            met = solids.solid(next) &&
                  plan.bodies.cross(grid.centre(cell), grid.centre(next)).surface == body;
        }
    });
    return met;
}

/// With `shared`, each rank has a part of the body's cells.
void check_hidden_body(Findings& findings, const Solids& solids, int body, const Box& cells,
                       bool shared) {
    const Plan& plan = findings.plan;
    const Grid& grid = plan.setup.grid;
    const Surface& surface = plan.setup.surfaces[body];
    if (is_wetted(plan, body) || !plan.samples.covered[body].empty() || given_on(surface).empty())
        return;
    const auto largest = [&](double value) { return shared ? ranks::maximum(value) : value; };
    if (largest(meets_fluid(plan, solids, body, cells) ? 1 : 0) > 0) return;
    for (const Given given : given_on(surface)) {
        Hidden hidden;
        cells.for_each([&](const Index3& cell) {
            if (hidden.unmatched > 0 || !solids.solid(cell) ||
                !surface.shape->inside(grid.centre(cell)))
                return;
            for (const double time : plan.samples.times)
                hidden.add(plan, body, given, grid.centre(cell), time);
        });
        report_hidden(findings, body, given,
                      {largest(hidden.size), largest(hidden.unmatched), largest(hidden.cover)});
    }
}

void check_thin_parts(Findings& findings, const Solids& solids, int body, const Box& cells,
                      bool shared) {
    const Case& setup = findings.setup;
    ThinPart part =
        find_thin_part(findings.plan.bodies, solids, *setup.surfaces[body].shape, cells);
    if (shared) part = std::ranges::max(ranks::gather(part), {}, &ThinPart::refinement);
    if (part.refinement == 0) return;
    // A whole fraction of dx fits every side.
    findings.refuse(
        setup.surfaces[body].key(),
        fmt::format("has a part near {} that is {:.2g} cells thick and falls between the nodes, so "
                    "that the fluid would pass through it. Set grid.dx to {:.12g}",
                    point_text(part.at, setup.grid.dimensions), part.thickness,
                    setup.grid.dx / part.refinement));
}

/// The cells in which to look at a body, with the fluid beside it.
Box cells_around(const Case& setup, int body) {
    const Grid& grid = setup.grid;
    return cells_reached(*setup.surfaces[body].shape, grid)
        .grown(1, grid.dimensions)
        .overlap(grid.box());
}

/// The bodies that `check` can afford to scan on the case's own grid.
std::vector<bool> scanned_by_check(const Plan& plan) {
    const Case& setup = plan.setup;
    std::vector<bool> scanned(setup.surfaces.size(), plan.samples.coarse.dx == setup.grid.dx);
    std::int64_t left = scan_limit;
    for (const int body : setup.body_indices()) {
        const std::int64_t count =
            cells_around(setup, body).grown(4, setup.grid.dimensions).count();
        if (count > left) continue;
        left -= count;
        scanned[body] = true;
    }
    return scanned;
}

/// Whether it could be hidden or have thin parts.
bool needs_scan(const Plan& plan, int body) {
    const Surface& surface = plan.setup.surfaces[body];
    return may_have_thin_parts(*surface.shape) ||
           (!is_wetted(plan, body) && !given_on(surface).empty());
}

}  // namespace

void check_hidden_faces(Findings& findings) {
    const Case& setup = findings.setup;
    for (const int part : setup.face_parts()) {
        // A covered inlet has a message of its own.
        if (setup.surfaces[part].type == FaceType::inlet && setup.options.has_flow()) continue;
        for (const Given given : given_on(setup.surfaces[part]))
            check_hidden_face(findings, part, given);
    }
}

void check_omissions(Findings& findings, const std::vector<int>& bodies) {
    const Plan& plan = findings.plan;
    const std::vector<bool> scanned = scanned_by_check(plan);
    const bool whole = plan.samples.coarse.dx == plan.setup.grid.dx;
    for (const int body : bodies) {
        if (!scanned[body] || !needs_scan(plan, body)) continue;
        const Box cells = cells_around(plan.setup, body);
        const Solids own = whole ? Solids{} : plan.bodies.solids(plan.setup.grid, cells);
        check_hidden_body(findings, whole ? plan.samples.solids : own, body, cells, false);
        check_thin_parts(findings, whole ? plan.samples.solids : own, body, cells, false);
    }
}

Verdict check_block(const Plan& plan, const Solids& solids, const Box& block) {
    Findings findings(plan);
    const std::vector<bool> scanned = scanned_by_check(plan);
    for (const int body : plan.setup.body_indices()) {
        if (scanned[body] || !needs_scan(plan, body)) continue;
        const Box cells = cells_around(plan.setup, body).overlap(block);
        check_hidden_body(findings, solids, body, cells, true);
        check_thin_parts(findings, solids, body, cells, true);
    }
    return findings.found;
}

}  // namespace lbm
