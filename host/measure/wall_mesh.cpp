#include "host/measure/wall_mesh.hpp"

#include <unordered_map>

namespace lbm {
namespace {

struct MeasuredFacet {
    Facet facet;
    WallValues values;
};

/// In an order that does not depend on the ranks.
std::vector<MeasuredFacet> measured_facets(const Solver& solver, View view) {
    const Grid& grid = solver.plan.setup.grid;
    const Fields fields(solver, solver.block.grown(Fields::margin, grid.dimensions), {}, view);
    std::vector<std::vector<MeasuredFacet>> outgoing(ranks::count());
    outgoing[0] = collect_in_parallel(solver.block, [&](const Box& piece) {
        std::vector<MeasuredFacet> found;
        solver.walls.for_each(piece, [&](const WallLink& link) {
            if (const auto facet = facet_of(solver, link))
                found.push_back({*facet, wall_values(solver, fields, link, *facet)});
        });
        return found;
    });
    std::vector<MeasuredFacet> all;
    for (const auto& part : ranks::exchange(outgoing))
        all.insert(all.end(), part.begin(), part.end());
    std::ranges::stable_sort(all, {},
                             [&](const auto& one) { return grid.box().index(one.facet.cell); });
    return all;
}

/// The mean over each slice across the surface's longest side.
WallCurve sliced_curve(const Grid& grid, const std::vector<const WallVertex*>& vertices) {
    std::array<Spread, 3> extent;
    for (const WallVertex* vertex : vertices) {
        for (int axis = 0; axis < 3; ++axis)
            extent[axis].add(static_cast<double>(vertex->corner[axis]));
    }
    const auto axis =
        static_cast<int>(std::ranges::max_element(extent, {}, &Spread::width) - extent.begin());
    std::map<std::int64_t, std::vector<const WallVertex*>> slices;
    for (const WallVertex* vertex : vertices) slices[vertex->corner[axis]].push_back(vertex);
    WallCurve curve{vertices[0]->surface, axis, {{}}};
    for (const auto& [position, slice] : slices) {
        if (!curve.pieces[0].empty() && !slices.contains(position - 1)) curve.pieces.emplace_back();
        double area = 0;
        for (const WallVertex* vertex : slice) area += vertex->area;
        WallStation& station = curve.pieces.back().emplace_back();
        for (const WallVertex* vertex : slice) {
            const Point& shear = vertex->values.shear;
            const double share = vertex->area / area;
            station.place = station.place + share * vertex->place;
            station.shear += share * (grid.dimensions == 2 ? shear[axis] : norm(shear));
            station.values.add(vertex->values, share);
        }
        station.distance = station.place[axis];
    }
    return curve;
}

using Successors = std::multimap<const WallVertex*, const WallVertex*>;

/// Takes one line out of `next`. It starts at its end of least x, and if it is closed, goes
/// clockwise round the body from there.
std::vector<const WallVertex*> take_line(Successors& next, const WallVertex* start) {
    std::vector<const WallVertex*> line{start};
    for (auto link = next.find(start); link != next.end(); link = next.find(line.back())) {
        line.push_back(link->second);
        next.erase(link);
    }
    if (line.back() != start) {
        if (line.back()->place < start->place) std::ranges::reverse(line);
        return line;
    }
    line.pop_back();
    std::rotate(line.begin(), std::ranges::min_element(line, {}, &WallVertex::place), line.end());
    line.push_back(line.front());
    return line;
}

WallCurve outline_curve(int surface, Successors next) {
    std::set<const WallVertex*> reached;
    for (const auto& link : next) reached.insert(link.second);
    std::vector<const WallVertex*> starts;
    for (const bool closed : {false, true}) {
        for (const auto& link : next) {
            if (reached.contains(link.first) == closed) starts.push_back(link.first);
        }
    }
    WallCurve curve{surface, -1, {}};
    double distance = 0;
    for (const WallVertex* start : starts) {
        if (!next.contains(start)) continue;
        const std::vector<const WallVertex*> line = take_line(next, start);
        auto& piece = curve.pieces.emplace_back();
        for (std::size_t k = 0; k < line.size(); ++k) {
            const Point& before = line[k == 0 ? 0 : k - 1]->place;
            const Point ahead = line[std::min(k + 1, line.size() - 1)]->place - before;
            const WallValues& values = line[k]->values;
            distance += norm(line[k]->place - before);
            piece.push_back({distance, line[k]->place,
                             std::copysign(norm(values.shear), inner(values.shear, ahead)),
                             values});
        }
    }
    return curve;
}

}  // namespace

double count_facets(const Solver& solver) {
    double count = 0;
    solver.walls.for_each([&](const WallLink& link) { count += facet_of(solver, link) ? 1 : 0; });
    return ranks::sum(count);
}

/// A facet that leans far from its axis knows little of the slope across the wall. So a vertex
/// weighs those round it as a least-squares fit would.
WallMesh wall_mesh(const Solver& solver, View view) {
    const Case& setup = solver.plan.setup;
    const Grid& grid = setup.grid;
    const Box corners = grid.box().grown(1, 3);
    const int count = 2 * (grid.dimensions - 1);
    WallMesh mesh;
    std::unordered_map<std::int64_t, std::int64_t> known;
    std::vector<std::array<double, 2>> totals;  // of the facets, and of their weights
    for (const auto& [facet, values] : measured_facets(solver, view)) {
        const double weight = square(facet.facing()) + 1e-9;
        for (int k = 0; k < count; ++k) {
            const Index3 corner = facet.corner(k, grid.dimensions);
            const auto [entry, is_new] =
                known.emplace(corners.index(corner) * std::ssize(setup.surfaces) + facet.surface,
                              mesh.vertices.size());
            if (is_new) mesh.vertices.push_back({facet.surface, corner, {}, 0, {}});
            totals.resize(mesh.vertices.size());
            WallVertex& vertex = mesh.vertices[mesh.ends.emplace_back(entry->second)];
            vertex.place = vertex.place + facet.onto_plane(corner);
            vertex.area += (facet.facing() + 1e-9) / count;
            vertex.values.add(values, weight);
            totals[entry->second] = {totals[entry->second][0] + 1,
                                     totals[entry->second][1] + weight};
        }
    }
    for (std::size_t k = 0; k < totals.size(); ++k) {
        WallVertex& vertex = mesh.vertices[k];
        vertex.place = grid.origin + grid.dx / totals[k][0] * vertex.place;
        vertex.values.add(std::exchange(vertex.values, {}), 1 / totals[k][1]);
    }
    return mesh;
}

std::vector<WallCurve> wall_curves(const Case& setup, const WallMesh& mesh) {
    std::map<int, std::vector<const WallVertex*>> sliced;
    std::map<int, Successors> outlined;
    const auto is_outlined = [&](const WallVertex& vertex) {
        return setup.grid.dimensions == 2 && setup.surfaces[vertex.surface].is_body();
    };
    for (const WallVertex& vertex : mesh.vertices) {
        if (!is_outlined(vertex)) sliced[vertex.surface].push_back(&vertex);
    }
    for (std::size_t k = 0; k < mesh.ends.size(); k += 2) {
        const WallVertex& from = mesh.vertices[mesh.ends[k]];
        if (is_outlined(from))
            outlined[from.surface].emplace(&from, &mesh.vertices[mesh.ends[k + 1]]);
    }
    std::vector<WallCurve> curves;
    curves.reserve(outlined.size() + sliced.size());
    for (auto& [surface, next] : outlined)
        curves.push_back(outline_curve(surface, std::move(next)));
    for (const auto& entry : sliced) curves.push_back(sliced_curve(setup.grid, entry.second));
    return curves;
}

}  // namespace lbm
