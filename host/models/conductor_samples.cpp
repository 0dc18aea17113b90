// The samples within conducting bodies, and on the surfaces that they cover.
#include "host/geometry/disjoint_sets.hpp"
#include "host/models/samples.hpp"

namespace lbm {
namespace {

template <class T>
void thin_out(std::vector<T>& items) {
    const std::size_t stride = items.size() / 2000 + 1;
    for (std::size_t k = 0; k * stride < items.size(); ++k) items[k] = items[k * stride];
    items.resize((items.size() + stride - 1) / stride);
    items.shrink_to_fit();
}

void sample_covered_face(const Case& setup, const Bodies& bodies, int face, Samples& samples) {
    const Grid& grid = setup.grid;
    Box lattice{{}, {1, 1, 1}};
    double area = 1;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (axis == face / 2) continue;
        lattice.end[axis] =
            std::min<std::int64_t>(4 * grid.cells[axis], grid.dimensions == 3 ? 200 : 8000);
        area *= grid.size[axis] / static_cast<double>(lattice.end[axis]);
    }
    lattice.for_each([&](const Index3& k) {
        Point p{};
        for (int axis = 0; axis < grid.dimensions; ++axis)
            p[axis] = grid.origin[axis] + grid.size[axis] * (static_cast<double>(k[axis]) + 0.5) /
                                              static_cast<double>(lattice.end[axis]);
        p[face / 2] = grid.face_position(face);
        if (bodies.medium_of(bodies.holder(p)) < first_conductor) return;
        samples.is_touched[face] = true;
        const int part = setup.part_at(face, p);
        if (setup.surfaces[part].type != FaceType::wall) return;
        samples.covered[part].push_back({p, 1.0 * inward(face)});
        samples.covered_areas[part] += area;
    });
}

std::size_t count_pieces(const Case& setup, const Samples& samples) {
    const Grid& grid = samples.coarse;
    DisjointSets sets(grid.count());
    const auto conductivity = [&](const Index3& cell) {
        const Medium own = samples.solids.medium(cell);
        return own < first_conductor ? undefined : setup.material_of(own).conductivity;
    };
    std::size_t pieces = 0;
    grid.box().for_each([&](const Index3& cell) {
        const double own = conductivity(cell);
        for (int axis = 0; axis < grid.dimensions && !std::isnan(own); ++axis) {
            const Index3 next = grid.wrap(cell + unit_step(axis));
            if (grid.box().holds(next) && conductivity(next) < 10 * own &&
                own < 10 * conductivity(next))
                sets.join(grid.box().index(cell), grid.box().index(next));
        }
    });
    grid.box().for_each([&](const Index3& cell) {
        const auto index = static_cast<std::size_t>(grid.box().index(cell));
        pieces += !std::isnan(conductivity(cell)) && sets.root(index) == index ? 1 : 0;
    });
    return pieces;
}

template <class Points, class Position>
void add_values(Spread& spread, const Formula& formula, const Samples& samples,
                const Points& points, Position position) {
    for (const double time :
         std::span(samples.times).first(formula.varies_in_time() ? samples.times.size() : 1)) {
        for (const auto& point : points) spread.add(formula.at(std::invoke(position, point), time));
    }
}

}  // namespace

void sample_conductors(const Case& setup, const Bodies& bodies, Samples& samples) {
    const Grid& grid = samples.coarse;
    const double cell_volume = grid.cell_volume();
    grid.box().for_each([&](const Index3& cell) {
        const Medium own = samples.solids.medium(cell);
        if (own < first_conductor) return;
        const int body = surface_for(own);
        samples.within[body].push_back(grid.centre(cell));
        samples.volumes[body] += cell_volume;
        for (int face = 0; face < setup.faces() && samples.solids.near_rim(cell); ++face) {
            const Index3 next = cell + inward(face);
            if (!grid.box().holds(next) || samples.solids.medium(next) == own) continue;
            const Crossing crossing = bodies.leave(body, grid.centre(cell), grid.centre(next), 10);
            // The surface lies this far beyond the cell's own.
            samples.volumes[body] +=
                cell_volume * (crossing.fraction - 0.5) * square(crossing.normal[face / 2]);
            if (bodies.medium_of(crossing.surface) != no_medium) continue;
            samples.covered[crossing.surface].push_back({crossing.at, crossing.normal});
            samples.covered_areas[crossing.surface] +=
                grid.cell_area() * std::fabs(crossing.normal[face / 2]);
        }
    });
    for (int face = 0; face < setup.faces(); ++face) {
        if (setup.has_on(face, FaceType::wall) || setup.has_on(face, FaceType::inlet))
            sample_covered_face(setup, bodies, face, samples);
    }
    samples.solid_pieces = count_pieces(setup, samples);
    for (auto& points : samples.covered) thin_out(points);
    for (auto& points : samples.within) thin_out(points);
}

Spread Samples::on_covered(int surface, const Formula& formula) const {
    Spread spread;
    add_values(spread, formula, *this, covered[surface], &SurfaceSample::at);
    return spread;
}

Spread Samples::on_heated(int surface, const Formula& formula) const {
    Spread spread = on(surface, formula);
    add_values(spread, formula, *this, covered[surface], &SurfaceSample::at);
    return spread;
}

Spread Samples::in_body(int body, const Formula& formula) const {
    Spread spread;
    add_values(spread, formula, *this, within[body], std::identity{});
    return spread;
}

}  // namespace lbm
