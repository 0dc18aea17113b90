#include "host/measure/nusselt.hpp"

#include "host/measure/surface_loads.hpp"
#include "host/solver/interpolation.hpp"
#include "host/solver/variables.hpp"

namespace lbm {

Nusselt::Nusselt(GaugeBuilder& gauge, const Measure& measure, std::span<const WallLink> links)
    : plan_(gauge.solver.plan), measure_(measure) {
    const Solver& solver = gauge.solver;
    const Grid& grid = plan_.setup.grid;
    const int axis = measure.axis;
    const int wall = measure.subject;
    std::vector<std::array<Signal, sums>> stations(grid.cells[axis]);
    for (const WallLink& link : links) {
        auto& station = stations[link.cell[axis]];
        station[watts] += heat_flow_along(gauge, wall, link);
        if (length_squared(solver.layout.stencil.direction[link.direction]) > 1) continue;
        const Piece piece = solver.walls.piece_of(link, wall);
        station[wall_cells] += piece.area;
        station[wall_warmth].add(Interpolation(solver, piece.centroid).signal(gauge, temperature),
                                 piece.area);
    }
    const Formula speed = of_deviations(plan_, first_field + axis);
    const Formula warmth = Formula::variable(first_field + int{temperature});
    for (const Sum sum : {flow, carried}) {
        std::int64_t next = solver.block.begin[axis];
        for (const Signal& layer :
             gauge.sum_over_layers(sum == flow ? speed : speed * warmth, axis))
            stations[next++][sum] = layer;
    }
    for (const auto& station : stations) {
        auto& places = stations_.emplace_back();
        for (int sum = 0; sum < sums; ++sum) places[sum] = gauge.report(station[sum]);
    }
}

Table Nusselt::curve(std::span<const double> reading) const {
    const Grid& grid = plan_.setup.grid;
    const int axis = measure_.axis;
    Table curve{{axis_names[axis], "nusselt", "wall_temperature", "bulk_temperature", "heat_flux"},
                {}};
    for (std::int64_t k = 0; k < std::ssize(stations_); ++k) {
        const auto station = [&](Sum sum) { return reading[stations_[k][sum]]; };
        if (station(wall_cells) == 0) continue;
        const double flux = station(watts) / (station(wall_cells) * grid.cell_area());
        const double on_wall = station(wall_warmth) / station(wall_cells);
        const double bulk = station(carried) / station(flow);
        const double origin = plan_.scales.temperature_origin;
        curve.add_row(
            {grid.node(axis, k),
             flux * measure_.length / (plan_.setup.material.conductivity * (on_wall - bulk)),
             on_wall + origin, bulk + origin, flux});
    }
    return curve;
}

}  // namespace lbm
