// What bodies close off on this grid.
#include "host/geometry/pores.hpp"
#include "host/plan/check.hpp"

namespace lbm {

void check_pores(Findings& findings, int body) {
    const Case& setup = findings.setup;
    // Cells that subdivide the voxels would find the same.
    Grid grid = setup.grid;
    const std::int64_t stride =
        std::isnan(setup.voxel_size) ? 1 : std::llround(setup.voxel_size / grid.dx);
    const auto divides = [&](std::int64_t cells) { return cells % stride == 0; };
    if (findings.plan.bodies.are_stepped() &&
        std::all_of(grid.cells.begin(), grid.cells.begin() + grid.dimensions, divides)) {
        grid.dx *= static_cast<double>(stride);
        for (int axis = 0; axis < grid.dimensions; ++axis) grid.cells[axis] /= stride;
    }
    const Pores pores = find_pores(findings.plan.bodies, grid, [&](int face, const Point& p) {
        const int part = setup.part_at(face, p);
        return setup.surfaces[part].is_open() ? part : -1;
    });
    const std::string key = setup.surfaces[body].key();
    const bool is_image = setup.surfaces[body].shape->kind == Shape::stepped;
    if (is_image && pores.closed > 0) {
        findings.warn(
            key,
            fmt::format(
                "has {:.0f} isolated pore(s), which connect to nothing and hold {:.3g} % of the "
                "fluid. The largest is at {}. Nothing flows in them, but a \"mean\" and an "
                "\"integral\" count them",
                pores.closed, 100 * pores.closed_cells / pores.fluid_cells,
                point_text(pores.in_largest_closed, grid.dimensions)));
    }
    if (!setup.options.has_flow()) return;
    const auto warn_of_no_path = [&](const std::string& where) {
        if (!is_image) {
            return findings.warn(
                key,
                fmt::format(
                    "no passage {} on this grid, so nothing can flow through. If there is a gap, "
                    "it is under a cell wide: use a smaller grid.dx",
                    where));
        }
        findings.warn(
            key,
            fmt::format("no pore {}, so nothing can flow through. A flow that the run shows has "
                        "leaked between voxels that only share an edge. Check \"solid\"",
                        where));
    };
    const auto is_open = [&](int part) { return setup.surfaces[part].is_open(); };
    if (std::ranges::count_if(setup.face_parts(), is_open) > 1 && !pores.joins_openings)
        warn_of_no_path("joins two openings");
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const bool is_driven =
            !setup.flow.body_force.component[axis].is_zero() || setup.flow.gravity[axis] != 0;
        if (grid.periodic[axis] && is_driven && !pores.runs_round[axis])
            warn_of_no_path(
                fmt::format("runs along {} across the periodic faces", axis_names[axis]));
    }
}

}  // namespace lbm
