// Whether each patch holds some of its face, and the grid sees it.
#include "host/plan/check.hpp"

namespace lbm {
namespace {

void check_overlap(Findings& findings, int patch) {
    const Case& setup = findings.setup;
    const Surface& own = setup.surfaces[patch];
    for (const int earlier : setup.parts_of(own.face)) {
        if (earlier < setup.first_patch || earlier >= patch) continue;
        const auto covered = [&](const SurfaceSample& sample, double) {
            return own.where.at(sample.at) != 0 ? 1.0 : 0.0;
        };
        const double share = findings.plan.samples.on(earlier, covered).mean();
        if (share == 0) continue;
        findings.warn(
            own.key() + ".where",
            fmt::format(
                "also holds on {:.3g} % of {}, which comes first and so keeps that part. Make the "
                "two exclude each other",
                100 * share, setup.surfaces[earlier].name));
    }
}

void check_patch(Findings& findings, int patch) {
    const Grid& grid = findings.setup.grid;
    const Surface& own = findings.setup.surfaces[patch];
    const Patchwork::Extent& extent = findings.plan.patchwork.extent(patch);
    if (extent.area == 0 && !findings.plan.samples.covered[patch].empty()) return;
    if (extent.area == 0) {
        return findings.refuse(
            own.key() + ".where",
            fmt::format(
                "holds nowhere that fluid touches {}. It must be a condition in metres, as in "
                "\"abs(y) < 0.01\", for a part that no body or earlier patch covers and that is "
                "not far smaller than a cell",
                face_names[own.face]));
    }
    check_overlap(findings, patch);
    if (extent.area >
        (1 - 1e-9) * grid.cell_area() * static_cast<double>(grid.layer_at(own.face).count())) {
        findings.warn(own.key() + ".where",
                      fmt::format("holds on all of {}. It must be a condition in metres, as in "
                                  "\"abs(y) < 0.01\". For a whole face, give the face that type",
                                  face_names[own.face]));
    }
    const double cells = std::pow(extent.area / grid.cell_area(), 1.0 / (grid.dimensions - 1));
    const bool is_unseen = !own.sets_velocity() && extent.owned_tiles == 0;
    if (!is_unseen && (cells >= 3 || !own.is_open())) return;
    findings.report(
        is_unseen, own.key(),
        fmt::format(
            "{}. Set grid.dx to {:.12g}",
            is_unseen
                ? "has the larger part of no cell, and so would be a wall"
                : fmt::format("is {:.2g} cells across, too few for the flow through it", cells),
            finer_dx(grid, std::min(cells, 2.0) * grid.dx / 4)));
}

}  // namespace

void check_patches(Findings& findings) {
    for (int patch = findings.setup.first_patch; patch < std::ssize(findings.setup.surfaces);
         ++patch)
        check_patch(findings, patch);
}

}  // namespace lbm
