#include "host/solver/start.hpp"

#include "host/solver/cell_start.hpp"
#include "host/solver/disturbance.hpp"
#include "host/solver/interpolation.hpp"
#include "host/solver/quiet_pressure.hpp"

namespace lbm {
namespace {

/// The periodic image of a cell that lies in the box.
Index3 as_seen_from(const Box& box, const Grid& grid, Index3 cell) {
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (grid.periodic[axis])
            cell[axis] = box.begin[axis] + wrapped(cell[axis] - box.begin[axis], grid.cells[axis]);
    }
    return cell;
}

Fields initial_fields(const Solver& solver) {
    const Plan& plan = solver.plan;
    const Case& setup = plan.setup;
    std::optional<QuietPressure> quiet;
    if (setup.is_two_phase() && !setup.flow.initial_pressure) quiet.emplace(plan);
    const Box near = solver.block.grown(1, setup.grid.dimensions);
    Fields fields(plan, near);
    in_parallel(fields.box(), [&](const Index3& cell) {
        const Index3 home = setup.grid.wrap(cell);
        if (solver.solids.solid(as_seen_from(near, setup.grid, home))) return;
        const Point p = setup.grid.centre(home);
        const Point u = setup.flow.initial_velocity.at(p);
        FieldValues values{u[0], u[1], u[2]};
        if (setup.flow.initial_pressure)
            values[pressure] = setup.flow.initial_pressure->at(p) - plan.reference_pressure(p);
        if (quiet) values[pressure] = quiet->at(p);
        if (setup.grid.wet && (cell[0] == 0 || cell[0] == setup.grid.cells[0] - 1)) {
            values[temperature] = setup.surfaces[cell[0] == 0 ? 0 : 1].temperature.at(p) -
                                  plan.scales.temperature_origin;
        } else {
            values[temperature] =
                setup.heat.initial_temperature.at(p) - plan.scales.temperature_origin;
        }
        if (setup.is_two_phase()) values[phase] = setup.phases.phase_at(p);
        fields.set(cell, values);
    });
    return fields;
}

/// Whether anything but the start decides the mean of the field.
bool is_anchored(const Case& setup, int field) {
    if (field == pressure) return setup.has_face(FaceType::outlet);
    const auto holds_heat = [](const Surface& s) { return s.thermal != Thermal::flux; };
    return field != temperature || setup.heat.loss_coefficient > 0 ||
           std::ranges::any_of(setup.surfaces, holds_heat);
}

/// Over the fluid of all ranks.
FieldValues means_of(const Fields& fields, const Solver& solver) {
    FieldValues sums{};
    double cells = 0;
    solver.block.for_each([&](const Index3& cell) {
        if (solver.solids.solid(cell)) return;
        ++cells;
        for (const int field : fields.fields()) sums[field] += fields.deviation(field, cell);
    });
    ranks::sum(sums);
    cells = ranks::sum(cells);
    for (double& sum : sums) sum /= cells;
    return sums;
}

void take_from_coarse(Fields& fields, const Solver& solver, const Fields& coarse) {
    const Case& setup = solver.plan.setup;
    const Grid& grid = setup.grid;
    const Grid& other = coarse.plan().setup.grid;
    const Box& box = fields.box();
    Box needed{other.nearest(grid.centre(box.begin)),
               other.nearest(grid.centre(box.end)) + Index3{1, 1, 1}};
    for (int axis = 0; axis < 3; ++axis) {
        if (!grid.periodic[axis] || box.end[axis] < grid.cells[axis]) continue;
        needed.begin[axis] = 0;
        needed.end[axis] = other.cells[axis];
    }
    std::optional<Fields> fetched;
    if (ranks::count() > 1)
        fetched.emplace(coarse.plan(), needed.grown(Fields::margin, grid.dimensions))
            .receive(coarse);

    std::vector<int> loose = fields.fields();
    std::erase_if(loose, [&](int field) { return is_anchored(setup, field); });
    const FieldValues wanted = means_of(fields, solver);
    in_parallel(box, [&](const Index3& cell) {
        if (fields.solid(cell)) return;
        const FieldValues found =
            interpolate(fetched ? *fetched : coarse, grid.centre(grid.wrap(cell)), 0);
        FieldValues values = fields.deviations(cell);
        for (const int field : fields.fields()) {
            // An interface is too sharp to interpolate, and its pressure jump goes with it.
            if (!std::isnan(found[field]) && !(setup.is_two_phase() && field > uz))
                values[field] = found[field];
        }
        fields.set(cell, values);
    });
    const FieldValues reached = means_of(fields, solver);
    in_parallel(box, [&](const Index3& cell) {
        if (fields.solid(cell)) return;
        FieldValues values = fields.deviations(cell);
        for (const int field : loose) values[field] -= reached[field] - wanted[field];
        fields.set(cell, values);
    });
}

/// The velocity holds half a step of the force, which only the kernel knows. Take it back out.
void offset_forces(const Solver& solver, const Fields& fields) {
    solver.for_each_piece([&](Range piece) {
        std::vector<Point> seen(piece.size());
        solver.observe_piece(piece, [&](const Index3& cell, const FieldValues& values) {
            seen[solver.flat(cell) - piece.begin] = {values[ux], values[uy], values[uz]};
        });
        solver.add_populations(piece, [&](const Index3& cell, std::int64_t k) {
            const FieldValues wanted = fields.deviations(cell);
            const Point change = Point{wanted[ux], wanted[uy], wanted[uz]} - seen[k];
            std::array<Populations, 2> sets{};
            if (norm(change) > 0)
                sets[flow_set] = CellStart(fields, solver.layout.stencil, cell).momentum(change);
            return sets;
        });
    });
}

void write_phase_flux(const Solver& solver, const Fields& fields) {
    for (int axis = 0; axis < solver.layout.options.dimensions; ++axis) {
        solver.write_auxiliary(phase_flux_x + axis, [&](const Index3& cell) {
            return fields.deviation(phase, cell) * fields.deviation(axis, cell);
        });
    }
}

/// Whether every population starts at zero, as a new solver's are.
bool starts_blank(const Case& setup) {
    const Heat& heat = setup.heat;
    const bool still = !setup.options.forced && setup.flow.initial_velocity.is_zero() &&
                       !setup.flow.initial_pressure;
    const bool uniform = heat.initial_temperature.is_constant() && heat.source.is_zero() &&
                         heat.loss_coefficient == 0 && !setup.grid.wet;
    return still && uniform && !setup.is_two_phase();
}

void write_start(Solver& solver, const Fields* coarse) {
    const Case& setup = solver.plan.setup;
    Fields fields = initial_fields(solver);
    if (coarse != nullptr) take_from_coarse(fields, solver, *coarse);
    solver.for_each_piece([&](Range piece) {
        solver.add_populations(piece, [&](const Index3& cell, std::int64_t) {
            const CellStart state(fields, solver.layout.stencil, cell);
            return std::array{solver.layout.has_set(flow_set) ? state.flow() : Populations{},
                              solver.layout.has_set(scalar_set) ? state.scalar() : Populations{}};
        });
    });
    if (setup.is_two_phase()) write_phase_flux(solver, fields);
    solver.backend().derive(0);
    const bool buoyant = norm(solver.plan.constants.flow.buoyancy) > 0;
    if (setup.options.forced || buoyant || setup.is_two_phase()) offset_forces(solver, fields);
}

}  // namespace

void start(Solver& solver, const Fields* coarse) {
    if (coarse != nullptr || !starts_blank(solver.plan.setup)) write_start(solver, coarse);
    disturb(solver, solver.plan.start_disturbance());
}

}  // namespace lbm
