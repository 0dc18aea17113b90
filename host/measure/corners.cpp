#include "host/measure/corners.hpp"

namespace lbm {

std::vector<double> temperature_jumps(const Solver& solver) {
    const std::vector<Surface>& surfaces = solver.plan.setup.surfaces;
    const auto is_held = [](const Surface& s) { return s.is_isothermal() && !s.is_open(); };
    std::vector<double> jumps(surfaces.size());
    if (std::ranges::count_if(surfaces, is_held) < 2 || solver.layout.options.dimensions == 1)
        return jumps;

    std::vector<double> steps(2 * surfaces.size());  // the largest down, and the largest up
    std::vector<std::pair<int, double>> met;         // by the links of one cell
    const auto meet = [&](int surface, const Point& p) {
        if (!is_held(surfaces[surface])) return;
        const double own = surfaces[surface].temperature.at(p, solver.time());
        for (const auto& [other, warmth] : met) {
            if (other == surface) continue;
            for (const auto& [which, step] :
                 {std::pair{surface, own - warmth}, {other, warmth - own}}) {
                double& largest = steps[2 * which + (step > 0 ? 0 : 1)];
                largest = std::max(largest, std::fabs(step));
            }
        }
        met.emplace_back(surface, own);
    };
    Index3 cell{};
    solver.walls.for_each([&](const WallLink& link) {
        if (link.cell != std::exchange(cell, link.cell)) met.clear();
        solver.walls.for_each_piece(
            link, [&](const Piece& piece) { meet(piece.surface, piece.centroid); });
        // A patch may end just between two tiles.
        if (link.body != nullptr || link.face_count != 1) return;
        const Index3 beside = link.cell - solver.walls.stencil.direction[link.direction];
        const int next = solver.plan.patchwork.owner(link.face_list[0], beside);
        if (next != link.part_list[0] && !solver.walls.solid(beside + inward(link.face_list[0])))
            meet(next, solver.walls.midpoint(link));
    });
    solver.solid_rules.rims.for_each([&](const RimCell& rim) {
        met.clear();
        for (const SolidGain& gain : solver.solid_rules.gains(rim)) {
            if (gain.conductance > 0) meet(gain.surface, gain.temperature.point);
        }
    });
    ranks::maximum(steps);
    for (std::size_t k = 0; k < jumps.size(); ++k) {
        const auto [less, more] = std::minmax(steps[2 * k], steps[2 * k + 1]);
        if (less < 0.5 * more) jumps[k] = steps[2 * k] - steps[2 * k + 1];
    }
    return jumps;
}

bool has_sharp_edge(const Solver& solver) {
    const Walls& walls = solver.walls;
    const auto outward = [&](const WallLink& link) {
        const Point& normal = link.body->normal;
        return std::copysign(1.0, inner(normal, walls.stencil.direction[link.direction])) * normal;
    };
    bool found = false;
    walls.for_each([&](const WallLink& link) {
        const Direction& e = walls.stencil.direction[link.direction];
        if (found || link.body == nullptr || length_squared(e) != 1) return;
        // Another link to the same solid node, from round the edge.
        for (int face = 0; face < solver.plan.setup.faces(); ++face) {
            const Direction side = inward(face);
            if (e[face / 2] != 0) continue;
            const WallLink other = walls.link(link.cell - e + side, walls.stencil.index_of(side));
            found |= other.body != nullptr && std::fabs(inner(outward(link), outward(other))) < 0.5;
        }
    });
    return ranks::maximum(found ? 1 : 0) > 0;
}

}  // namespace lbm
