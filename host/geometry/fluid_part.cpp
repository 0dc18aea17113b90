// The fluid's share of a cell and the wetted area in it, from a bundle of lines through the cell.
#include "host/geometry/bodies.hpp"

namespace lbm {

/// Parallel lines that fill a cell.
struct Bodies::Bundle {
    static constexpr std::size_t most = 16;

    std::span<const Entry> cut() const { return {entries.data(), cut_count}; }

    double weight;       ///< of a line
    double in_fluid;     ///< lines with both ends there
    Point fluid_moment;  ///< the sum of their middles, from the cell's centre
    std::size_t cut_count;
    std::array<Entry, most> entries;
};

/// The lines run along `axis`, and are moved along it by `offset` metres.
Bodies::Bundle Bodies::bundle(const Point& centre, int axis, const Region& region,
                              double offset) const {
    const auto free = std::count(region.begin(), region.begin() + grid_.dimensions, std::nullopt);
    Box lines{{}, {1, 1, 1}};
    Point spacing{1, 1, 1};
    for (int other = 0; other < grid_.dimensions; ++other) {
        if (other == axis || region[other]) continue;
        lines.end[other] = free == 3 ? 4 : 16;
        spacing[other] = 1 / static_cast<double>(lines.end[other]);
    }
    const Point half = 0.5 * grid_.dx * unit_step(axis);
    const Point shift = offset * unit_step(axis);
    std::array<Point, 2 * Bundle::most> ends;
    std::size_t count = 0;
    lines.for_each([&](const Index3& line) {
        const auto across = [&](int other) {
            return ((static_cast<double>(line[other]) + 0.5) * spacing[other] - 0.5) * grid_.dx;
        };
        const Point middle = centre + Point{across(0), across(1), across(2)};
        ends[count++] = middle - half + shift;
        ends[count++] = middle + half + shift;
    });
    std::array<Probe, 2 * Bundle::most> probes;
    probe({ends.data(), count}, probes);

    Bundle found;
    found.weight = 1 / static_cast<double>(lines.count());
    found.in_fluid = 0;
    found.fluid_moment = {};
    found.cut_count = 0;
    for (std::size_t k = 0; k < count; k += 2) {
        const std::size_t start = probes[k].image == none ? k : k + 1;
        const std::size_t end = start ^ 1U;
        if (probes[start].image != none) continue;
        if (probes[end].image == none) {
            found.in_fluid += 1;
            found.fluid_moment = found.fluid_moment + (ends[k] + half - centre);
        } else {
            found.entries[found.cut_count++] = {ends[start], ends[end] - ends[start],
                                                probes[start].level, probes[end], 0};
        }
    }
    find_entries({found.entries.data(), found.cut_count}, 20);
    return found;
}

FluidPart Bodies::fluid_part(const Point& centre, const Region& region) const {
    const std::size_t count = corners().size();
    std::array<Point, 8> offsets;
    std::array<Point, 9> points;
    for (std::size_t k = 0; k < count; ++k) {
        for (int axis = 0; axis < 3; ++axis)
            offsets[k][axis] = region[axis] ? 0 : corners_[k][axis];
        points[k] = centre + (0.5 - skin) * grid_.dx * offsets[k];
    }
    points[count] = centre;
    std::array<Probe, 9> probes;
    probe({points.data(), count + 1}, probes);

    FluidPart part{0, centre, surface_of(probes[count].image)};
    const bool solid_centre = part.surface >= 0;
    Point towards_solid{};
    bool cut = false;
    for (std::size_t k = 0; k < count; ++k) {
        cut |= (probes[k].image != none) != solid_centre;
        if (probes[k].image == none) continue;
        towards_solid = towards_solid + offsets[k];
        part.surface = surface_of(probes[k].image);
    }
    if (!cut) return {solid_centre ? 0.0 : 1.0, centre, part.surface};

    // Lines across the surface measure it exactly, so take the axis nearest its normal.
    int axis = -1;
    for (int other = 0; other < grid_.dimensions; ++other) {
        if (!region[other] &&
            (axis < 0 || std::fabs(towards_solid[other]) > std::fabs(towards_solid[axis])))
            axis = other;
    }
    const Bundle lines = bundle(centre, axis, region, 0);
    double length = lines.in_fluid;
    Point moment = lines.fluid_moment;
    for (const Entry& entry : lines.cut()) {
        length += entry.fraction;
        moment = moment + entry.fraction * (entry.at(entry.fraction / 2) - centre);
    }
    part.share = lines.weight * length;
    if (length > 0) part.centroid = centre + (1 / length) * moment;
    return part;
}

FluidPart Bodies::open_part(int face, const Index3& cell) const {
    const Point centre = grid_.on_face(face, grid_.wrap(cell)) + 1e-3 * grid_.dx * inward(face);
    Region plane;
    plane[face / 2] = centre[face / 2];
    return fluid_part(centre, plane);
}

/// Each axis takes the share n_a^4 of the area, over the sum of those, from its projection along a.
/// That leaves little to the lines which only graze the surface.
void Bodies::measure_area(const Point& centre, const std::function<void(int, double)>& add) const {
    std::array<Crossing, Bundle::most> crossings;
    // In 3D four bundles are interleaved, as the facets of a mesh may be as narrow as their
    // spacing.
    const int bundles = grid_.dimensions == 3 ? 4 : 1;
    for (int k = 0; k < bundles * grid_.dimensions; ++k) {
        const int axis = k / bundles;
        const Direction aside = unit_step((axis + 1) % 3, k % 2 == 0 ? 1 : -1) +
                                unit_step((axis + 2) % 3, k % 4 < 2 ? 1 : -1);
        // Neighbouring cells must agree on a surface that lies between them.
        const Bundle lines = bundle(centre + (bundles > 1 ? grid_.dx / 16 : 0) * aside, axis, {},
                                    0.3 * skin * grid_.dx);
        describe(lines.cut(), crossings);
        for (const Crossing& crossing : std::span(crossings).first(lines.cut_count)) {
            const Point& n = crossing.normal;
            const Point squares{square(n[0]), square(n[1]), square(n[2])};
            add(crossing.surface, lines.weight / bundles * std::fabs(n[axis]) * squares[axis] /
                                      inner(squares, squares));
        }
    }
}

}  // namespace lbm
