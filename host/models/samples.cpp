#include "host/models/samples.hpp"

#include <numbers>

#include "host/base/errors.hpp"
#include "host/base/parallel.hpp"

namespace lbm {
namespace {

constexpr double coarse_cell_limit = 1 << 20;
constexpr std::size_t body_sample_limit = 2000;

/// Pairs of Gauss points, so that the mean of a parabolic profile is exact.
std::vector<Point> gauss_points(const Grid& grid, int face, const Bounds& within) {
    const int free = grid.dimensions - (face < 0 ? 0 : 1);
    const std::int64_t per_axis = std::array{1, 256, 48, 20}[free];
    Box lattice{{}, {1, 1, 1}};
    for (int axis = 0; axis < grid.dimensions; ++axis)
        lattice.end[axis] = face >= 0 && axis == face / 2 ? 1 : per_axis;
    std::vector<Point> points;
    lattice.for_each([&](const Index3& k) {
        Point& p = points.emplace_back();
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            const double pair = static_cast<double>(k[axis] - k[axis] % 2 + 1);
            const double offset = (k[axis] % 2 == 0 ? -1 : 1) * std::numbers::inv_sqrt3;
            p[axis] = within.low[axis] +
                      within.size()[axis] * (pair + offset) / static_cast<double>(per_axis);
        }
        if (face >= 0) p[face / 2] = grid.face_position(face);
    });
    return points;
}

/// Irregular, so that no periodic input is always met at a node, and dense near the start.
std::vector<double> sample_times(const Case& setup) {
    if (!setup.varies_in_time()) return {0};
    double horizon = setup.stop.time;
    if (setup.stop.steps >= 0)
        horizon = std::fmin(horizon, static_cast<double>(setup.stop.steps) * setup.dt);
    if (std::isinf(horizon)) {
        const Material& fluid = setup.is_two_phase() ? setup.phases.liquid : setup.material;
        const double spread = std::fmax(fluid.viscosity, fluid.diffusivity());
        horizon = setup.stop.steps >= 0
                      ? static_cast<double>(setup.stop.steps) * square(setup.grid.dx) / (6 * spread)
                      : inner(setup.grid.size, setup.grid.size) / spread;
    }
    std::vector<double> times{0, horizon};
    for (int k = 1; k <= 24; ++k)
        times.push_back(horizon * std::fmod(square(k) * std::numbers::phi, 1.0));
    for (int k = 4; k <= 14; ++k) times.push_back(horizon * std::exp(-0.7 * k));
    std::ranges::sort(times);
    return times;
}

Grid coarsened(Grid grid) {
    const Index3 cells = grid.cells;
    const double dx = grid.dx;
    for (std::int64_t stride = 2; static_cast<double>(grid.count()) > coarse_cell_limit;
         stride += 1 + stride / 8) {
        grid.dx = dx * static_cast<double>(stride);
        for (int axis = 0; axis < grid.dimensions; ++axis)
            grid.cells[axis] = (cells[axis] + stride - 1) / stride;
    }
    return grid;
}

/// The fluid nodes of some cells, and the crossings on their way to solid neighbours along the
/// axes.
struct AxisCrossings {
    AxisCrossings(const Bodies& bodies, const Grid& grid, const Solids& solids, const Box& cells) {
        cells.for_each([&](const Index3& cell) { fluid_nodes += solids.solid(cell) ? 0 : 1; });
        std::vector<Segment> segments;
        solids.for_each_near_surface(cells, [&](const Index3& cell) {
            for (int face = 0; face < 2 * grid.dimensions && !solids.solid(cell); ++face) {
                const Index3 next = cell - inward(face);
                if (!solids.solid(next)) continue;
                segments.push_back({grid.centre(cell), grid.centre(next)});
                axes.push_back(face / 2);
            }
        });
        crossings.resize(segments.size());
        bodies.cross(segments, crossings, 20);
    }

    std::int64_t fluid_nodes = 0;
    std::vector<Crossing> crossings;
    std::vector<int> axes;
};

void sample_bodies(const Case& setup, const Bodies& bodies, Samples& samples) {
    const Grid& grid = samples.coarse;
    samples.solids = bodies.solids(grid, grid.box());
    double fluid = 0;
    const auto find = [&](const Box& piece) {
        return AxisCrossings(bodies, grid, samples.solids, piece);
    };
    const double cell_area = grid.cell_area();
    in_order(grid.box(), find, [&](const AxisCrossings& found) {
        fluid += static_cast<double>(found.fluid_nodes);
        for (std::size_t k = 0; k < found.crossings.size(); ++k) {
            const Crossing& crossing = found.crossings[k];
            if (crossing.surface < 0) continue;
            const double facing = std::fabs(crossing.normal[found.axes[k]]);
            samples.surfaces[crossing.surface].push_back({crossing.at, crossing.normal});
            samples.areas[crossing.surface] += cell_area * facing;
            // The surface lies this far beyond the cell's own.
            fluid += (crossing.fraction - 0.5) * square(facing);
        }
    });
    samples.fluid_volume *= fluid / static_cast<double>(grid.count());
    for (const int body : setup.body_indices()) {
        std::vector<SurfaceSample>& points = samples.surfaces[body];
        const std::size_t stride = points.size() / body_sample_limit + 1;
        // Even picks could fall into step with the rows, and miss a pipe's end.
        for (std::size_t k = 0; k * stride < points.size(); ++k) {
            const double share = std::fmod(static_cast<double>(k) * std::numbers::phi, 1.0);
            const auto offset = static_cast<std::size_t>(share * static_cast<double>(stride));
            points[k] = points[std::min(k * stride + offset, points.size() - 1)];
        }
        points.resize((points.size() + stride - 1) / stride);
    }
}

}  // namespace

Samples::Samples(const Case& setup, const Bodies& bodies, const Patchwork& patchwork)
    : surfaces(setup.surfaces.size()),
      areas(setup.surfaces.size()),
      covered(surfaces),
      covered_areas(areas),
      within(surfaces.size()),
      volumes(areas),
      times(sample_times(setup)),
      coarse(coarsened(setup.grid)) {
    const Grid& grid = setup.grid;
    const Bounds domain{grid.origin, grid.origin + grid.size};
    volume = gauss_points(grid, -1, domain);
    std::erase_if(volume, [&](const Point& p) { return bodies.holder(p) >= 0; });
    for (const int part : setup.face_parts()) {
        const int face = setup.surfaces[part].face;
        const bool is_charted = patchwork.charts(face);
        const std::vector<Point> points =
            gauss_points(grid, face, is_charted ? patchwork.bounds(part, face) : domain);
        for (const Point& p : points) {
            if (wetted_part(setup, bodies, face, p) == part)
                surfaces[part].push_back({p, 1.0 * inward(face)});
        }
        areas[part] =
            static_cast<double>(surfaces[part].size()) / static_cast<double>(points.size());
        for (int axis = 0; axis < grid.dimensions; ++axis)
            areas[part] *= axis == face / 2 ? 1 : grid.size[axis];
        if (is_charted) areas[part] = patchwork.extent(part).area;
    }
    fluid_volume = static_cast<double>(grid.count()) * grid.cell_volume();
    if (setup.has_bodies()) sample_bodies(setup, bodies, *this);
    if (setup.has_conductors()) sample_conductors(setup, bodies, *this);
    if (!volume.empty()) return;
    coarse.box().for_each([&](const Index3& cell) {  // the fluid is in narrow passages, if anywhere
        if (!solids.solid(cell)) volume.push_back(coarse.centre(cell));
    });
    for (const int body : setup.conductors()) {  // without flow, solids may be all there is
        if (volume.empty() && !setup.options.has_flow()) volume = within[body];
    }
    if (volume.empty()) {
        throw InputError(
            setup.document.where("bodies") +
            R"(: fill the whole domain. A level set is negative inside; for a file, check "unit", "size", "solid" and "fluid")");
    }
}

}  // namespace lbm
