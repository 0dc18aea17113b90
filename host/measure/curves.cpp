#include "host/measure/curves.hpp"

#include "host/solver/interpolation.hpp"

namespace lbm {

Table nusselt_curve(const Solver& solver, const Fields& fields, const Measure& measure,
                    const Tally& wall) {
    const Plan& plan = solver.plan;
    const Grid& grid = plan.setup.grid;
    const int axis = measure.axis;
    const int face = measure.subject;
    const double time = solver.time();
    enum Sum : std::uint8_t { watts, wall_cells, wall_warmth, flow, carried, sums };
    std::vector<std::array<double, sums>> stations(grid.cells[axis]);

    const std::vector<double> heat = wall.heat_flows();
    for (std::size_t n = 0; n < heat.size(); ++n) {
        const WallLink& link = wall.links()[n];
        auto& station = stations[link.cell[axis]];
        station[watts] += heat[n];
        if (length_squared(solver.layout.stencil.direction[link.direction]) > 1) continue;
        Point p = grid.centre(link.cell);
        p[face / 2] = grid.face_position(face);
        station[wall_cells] += 1;
        station[wall_warmth] += interpolate(fields, p, time)[temperature];
    }
    solver.block.for_each([&](const Index3& cell) {
        if (solver.solids.solid(cell)) return;
        const double u = plan.setup.options.has_flow()
                             ? fields.deviation(axis, cell)
                             : plan.setup.heat.velocity.component[axis].at(grid.centre(cell), time);
        stations[cell[axis]][flow] += u;
        stations[cell[axis]][carried] += u * fields.deviation(temperature, cell);
    });
    ranks::sum(std::span(stations[0].data(), stations.size() * sums));

    Table curve{{axis_names[axis], "nusselt", "wall_temperature", "bulk_temperature", "heat_flux"},
                {}};
    for (std::int64_t k = 0; k < std::ssize(stations); ++k) {
        const auto& station = stations[k];
        if (station[wall_cells] == 0) continue;
        const double flux = station[watts] / (station[wall_cells] * grid.cell_area());
        const double on_wall = station[wall_warmth] / station[wall_cells];
        const double bulk = station[carried] / station[flow];
        const double origin = plan.scales.temperature_origin;
        curve.add_row(
            {grid.node(axis, k),
             flux * measure.length / (plan.setup.material.conductivity * (on_wall - bulk)),
             on_wall + origin, bulk + origin, flux});
    }
    return curve;
}

Table profile_curve(const Fields& fields, const Profile& profile, double time) {
    const Case& setup = fields.plan().setup;
    const Point line = profile.to - profile.from;
    // Half a cell apart, so that a line across the domain meets every node and both faces.
    const std::int64_t intervals =
        std::clamp<std::int64_t>(std::llround(2 * norm(line) / setup.grid.dx), 2, 1 << 16);
    std::vector<Point> points;
    for (std::int64_t k = 0; k <= intervals; ++k)
        points.push_back(profile.from +
                         (static_cast<double>(k) / static_cast<double>(intervals)) * line);

    Table curve{{"distance"}, {}};
    std::vector<int> shown;
    for (int variable = 0; variable < variable_count; ++variable) {
        const bool field = variable >= first_field && variable < density_variable &&
                           setup.options.has(variable - first_field);
        const bool density =
            variable == density_variable && (setup.is_two_phase() || setup.options.compressible);
        if (variable >= setup.grid.dimensions && !field && !density) continue;
        shown.push_back(variable);
        curve.header.push_back(variable_names[variable]);
    }
    if (profile.value) curve.header.emplace_back("value");
    if (profile.exact) curve.header.emplace_back("exact");
    const std::vector<Variables> sampled = sample(fields, points, time);
    for (std::size_t k = 0; k < points.size(); ++k) {
        std::vector<double> row{norm(points[k] - profile.from)};
        for (const int variable : shown) row.push_back(sampled[k][variable]);
        if (profile.value) row.push_back((*profile.value)(sampled[k]));
        if (profile.exact) row.push_back((*profile.exact)(sampled[k]));
        curve.add_row(row);
    }
    return curve;
}

}  // namespace lbm
