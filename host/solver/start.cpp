#include "host/solver/start.hpp"

#include <numbers>

#include "host/solver/interpolation.hpp"
#include "host/solver/quiet_pressure.hpp"
#include "kernels/collisions/mrt.hpp"

namespace lbm {
namespace {

using Populations = std::array<double, max_directions>;

Box with_neighbours(const Solver& solver) {
    return solver.block.grown(1, solver.plan.setup.grid.dimensions);
}

Fields initial_fields(const Solver& solver) {
    const Plan& plan = solver.plan;
    const Case& setup = plan.setup;
    std::optional<QuietPressure> quiet;
    if (setup.is_two_phase() && !setup.flow.initial_pressure) quiet.emplace(plan);
    Fields fields(plan, with_neighbours(solver));
    with_neighbours(solver).for_each([&](const Index3& cell) {
        const Index3 home = setup.grid.wrap(cell);
        if (!setup.grid.box().holds(home) || solver.solids.solid(cell)) return;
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

/// Calls `change(cell, values)` on each fluid cell of the fields' box.
template <class Change>
void rewrite(Fields& fields, Change change) {
    fields.box().for_each([&](const Index3& cell) {
        if (fields.solid(cell)) return;
        FieldValues values = fields.deviations(cell);
        change(fields.plan().setup.grid.wrap(cell), values);
        fields.set(cell, values);
    });
}

/// Whether anything but the start decides the mean of the field.
bool is_anchored(const Case& setup, int field) {
    if (field == pressure) return setup.has_face(FaceType::outlet);
    const auto holds_heat = [](const Surface& s) { return s.thermal != Thermal::flux; };
    return field != temperature || setup.heat.loss_coefficient > 0 ||
           std::ranges::any_of(setup.surfaces, holds_heat);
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

    FieldValues surplus{};
    double cells = 0;
    rewrite(fields, [&](const Index3& cell, FieldValues& values) {
        const FieldValues found = interpolate(fetched ? *fetched : coarse, grid.centre(cell), 0);
        const bool own = solver.block.holds(cell);
        cells += own ? 1 : 0;
        for (const int field : fields.fields()) {
            // An interface is too sharp to interpolate, and its pressure jump goes with it.
            if (std::isnan(found[field]) || (setup.is_two_phase() && field > uz)) continue;
            if (own && !is_anchored(setup, field)) surplus[field] += found[field] - values[field];
            values[field] = found[field];
        }
    });
    ranks::sum(surplus);
    cells = ranks::sum(cells);
    rewrite(fields, [&](const Index3&, FieldValues& values) {
        for (const int field : fields.fields()) values[field] -= surplus[field] / cells;
    });
}

/// One cell's equilibrium, with the first-order Chapman-Enskog term. Lengths are in cells,
/// velocities in c and times in steps.
class CellStart {
  public:
    CellStart(const Fields& fields, const Stencil& stencil, const Index3& cell)
        : fields_(fields),
          plan_(fields.plan()),
          setup_(plan_.setup),
          stencil_(stencil),
          cell_(cell),
          value_(fields.deviations(cell)) {
        for (int axis = 0; axis < setup_.grid.dimensions; ++axis) find_slopes(axis);
        const Point u = setup_.options.has_flow()
                            ? Point{value_[ux], value_[uy], value_[uz]}
                            : setup_.heat.velocity.at(setup_.grid.centre(cell));
        u_ = (1 / plan_.lattice_speed()) * u;
    }

    Populations flow() const {
        const double excess = value_[pressure] / plan_.constants.flow.sound_speed_squared;
        const double density = inertia(cell_);
        const double tau = plan_.relaxation(viscosity());
        const double divergence = slope_[ux][0] + slope_[uy][1] + slope_[uz][2];
        Populations f{};
        for (int i = 0; i < stencil_.size; ++i) {
            const Direction& e = stencil_.direction[i];
            const double strain = 3 * inner(e, Point{inner(e, slope_[ux]), inner(e, slope_[uy]),
                                                     inner(e, slope_[uz])}) -
                                  divergence;
            f[i] = stencil_.weight[i] *
                   (excess + 3 * link_inertia(e) * inner(e, u_) +
                    density * (second_order(e) - tau * strain / plan_.lattice_speed()));
        }
        return f;
    }

    /// The populations that change the observed velocity by `change`, in m/s.
    Populations momentum(const Point& change) const {
        Populations f{};
        for (int i = 0; i < stencil_.size; ++i) {
            const Direction& e = stencil_.direction[i];
            const double density =
                (link_inertia(e) + link_inertia(stencil_.direction[opposite(i)])) / 2;
            f[i] = 3 * stencil_.weight[i] * density * inner(e, change) / plan_.lattice_speed();
        }
        return f;
    }

    Populations scalar() const {
        const int field = setup_.is_two_phase() ? phase : temperature;
        const HeatConstants<double>& heat = plan_.constants.heat;
        const double gain = field == phase ? 0
                                           : plan_.heating(setup_.grid.centre(cell_), 0) -
                                                 heat.loss * value_[field];
        Populations g{};
        for (int i = 0; i < stencil_.size; ++i) {
            const Direction& e = stencil_.direction[i];
            const double w = stencil_.weight[i];
            double lag = w / 2;  // of an interface whose sharpening balances its diffusion
            if (field == temperature) {
                const double tau = 1 / heat.rates.transport;
                const bool bgk = setup_.options.heat_collision == Collision::bgk;
                lag = bgk ? w * tau
                          : w + (tau - 1) / (3 * HeatMrt::flux_norm(setup_.grid.dimensions));
            }
            const double carried =
                1 + 3 * inner(e, u_) + (setup_.options.quadratic_heat ? second_order(e) : 0);
            g[i] = w * (value_[field] * carried - gain / 2) - lag * inner(e, slope_[field]);
        }
        return g;
    }

  private:
    bool is_fluid(const Index3& cell) const {
        return setup_.grid.box().holds(setup_.grid.wrap(cell)) && !fields_.solid(cell);
    }
    double second_order(const Direction& e) const {
        return 4.5 * square(inner(e, u_)) - 1.5 * inner(u_, u_);
    }

    void find_slopes(int axis) {
        const Index3 above = cell_ + unit_step(axis, is_fluid(cell_ + unit_step(axis)) ? 1 : 0);
        const Index3 below = cell_ - unit_step(axis, is_fluid(cell_ - unit_step(axis)) ? 1 : 0);
        if (above == below) return;
        const FieldValues high = fields_.deviations(above);
        const FieldValues low = fields_.deviations(below);
        const double per_cell = 1 / static_cast<double>(above[axis] - below[axis]);
        for (int f = 0; f < field_count; ++f) slope_[f][axis] = per_cell * (high[f] - low[f]);
    }

    double inertia(Index3 cell) const {
        if (!setup_.is_two_phase()) {
            return setup_.material.density +
                   (setup_.options.compressible
                        ? value_[pressure] / plan_.constants.flow.sound_speed_squared
                        : 0);
        }
        for (int axis = 0; axis < 3; ++axis) {
            if (!setup_.grid.periodic[axis])
                cell[axis] = std::clamp<std::int64_t>(cell[axis], 0, setup_.grid.cells[axis] - 1);
        }
        return setup_.phases.density(fields_.deviation(phase, cell));
    }

    /// The density halfway along the link by which a population arrives.
    double link_inertia(const Direction& e) const {
        if (!setup_.is_two_phase()) return inertia(cell_);
        if (setup_.options.scheme == Scheme::consistent)
            return (inertia(cell_) + inertia(cell_ - e)) / 2;
        return inertia(cell_) - plan_.constants.phase.density_jump * inner(e, slope_[phase]) / 2;
    }

    double viscosity() const {
        if (!setup_.is_two_phase()) return setup_.material.viscosity;
        const TwoPhase& phases = setup_.phases;
        if (setup_.options.kinematic_mixing)
            return std::lerp(phases.gas.viscosity, phases.liquid.viscosity, value_[phase]);
        return std::lerp(phases.gas.dynamic_viscosity(), phases.liquid.dynamic_viscosity(),
                         value_[phase]) /
               inertia(cell_);
    }

    const Fields& fields_;
    const Plan& plan_;
    const Case& setup_;
    const Stencil& stencil_;
    Index3 cell_;
    FieldValues value_{};
    std::array<Point, field_count> slope_{};
    Point u_{};
};

/// Sets each fluid cell's populations to `populations(cell, its place)`, or adds that to them.
template <class Source>
void write_piece(const Solver& solver, Set set, Range piece, bool add, Source populations) {
    const int directions = solver.layout.stencil.size;
    std::vector<double> buffer(directions * piece.size());
    const auto part = [&](int i) {
        return std::span(buffer).subspan(i * piece.size(), piece.size());
    };
    const auto slot = [&](int i) {
        return solver.layout.arriving(set, i, solver.parity()) + piece.begin;
    };
    for (int i = 0; i < directions && add; ++i) solver.backend().read(slot(i), part(i));
    solver.for_each_fluid(piece, [&](const Index3& cell, std::int64_t k) {
        const Populations f = populations(cell, k);
        for (int i = 0; i < directions; ++i) buffer[i * piece.size() + k] += f[i];
    });
    for (int i = 0; i < directions; ++i) solver.backend().write(slot(i), part(i));
}

/// The velocity holds half a step of the force, which only the kernel knows. Take it back out.
void offset_forces(const Solver& solver, const Fields& fields) {
    solver.for_each_piece([&](Range piece) {
        std::vector<Point> seen(piece.size());
        solver.observe_piece(piece, [&](const Index3& cell, const FieldValues& values) {
            seen[solver.flat(cell) - piece.begin] = {values[ux], values[uy], values[uz]};
        });
        write_piece(solver, flow_set, piece, true, [&](const Index3& cell, std::int64_t k) {
            const FieldValues wanted = fields.deviations(cell);
            const Point change = Point{wanted[ux], wanted[uy], wanted[uz]} - seen[k];
            if (norm(change) == 0) return Populations{};
            return CellStart(fields, solver.layout.stencil, cell).momentum(change);
        });
    });
}

void write_phase_flux(const Solver& solver, const Fields& fields) {
    for (int axis = 0; axis < solver.layout.options.dimensions; ++axis) {
        solver.for_each_piece([&](Range piece) {
            std::vector<double> flux(piece.size());
            solver.for_each_fluid(piece, [&](const Index3& cell, std::int64_t k) {
                flux[k] = fields.deviation(phase, cell) * fields.deviation(axis, cell);
            });
            solver.backend().write(solver.layout.auxiliary(phase_flux_x + axis) + piece.begin,
                                   flux);
        });
    }
}

/// Whether every population starts at zero, as a new solver's are.
bool starts_blank(const Case& setup) {
    return setup.options.model == Model::flow && !setup.options.forced &&
           setup.flow.initial_velocity.is_zero() && !setup.flow.initial_pressure;
}

}  // namespace

void start(Solver& solver, const Fields* coarse) {
    const Case& setup = solver.plan.setup;
    if (coarse == nullptr && starts_blank(setup)) return;
    Fields fields = initial_fields(solver);
    if (coarse != nullptr) take_from_coarse(fields, solver, *coarse);
    solver.for_each_piece([&](Range piece) {
        for (const Set set : {flow_set, scalar_set}) {
            if (!solver.layout.has_set(set)) continue;
            write_piece(solver, set, piece, false, [&](const Index3& cell, std::int64_t) {
                const CellStart state(fields, solver.layout.stencil, cell);
                return set == flow_set ? state.flow() : state.scalar();
            });
        }
    });
    if (setup.is_two_phase()) write_phase_flux(solver, fields);
    solver.backend().derive(0);
    const bool buoyant = norm(solver.plan.constants.flow.buoyancy) > 0;
    if (setup.options.forced || buoyant || setup.is_two_phase()) offset_forces(solver, fields);
}

bool may_be_unstable(const Plan& plan) {
    const Case& setup = plan.setup;
    if (!setup.options.has_flow() || setup.grid.dimensions == 1) return false;
    // Well below the lowest known thresholds: Re 47 behind a cylinder, and Ra 657 between free
    // surfaces.
    const Scales& scales = plan.scales;
    const double speed = scales.prescribed.value > 0.5 * scales.expected.value
                             ? scales.prescribed.value
                             : scales.expected.value;
    return speed * scales.length / viscosities(setup).low > 35 || plan.scales.rayleigh > 100 ||
           setup.flow.body_force.varies_in_space() ||
           (setup.is_two_phase() && norm(setup.flow.gravity) > 0);
}

void disturb(Solver& solver, double size) {
    const Plan& plan = solver.plan;
    const Grid& grid = plan.setup.grid;
    const Stencil& stencil = solver.layout.stencil;
    // Flat at the faces, and without a mirror plane.
    const auto bump = [&](const Index3& cell) {
        double product = 1;
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            const double angle = std::numbers::pi *
                                 (grid.node(axis, cell[axis]) - grid.origin[axis]) /
                                 grid.size[axis];
            product *= square(std::sin(angle)) * (1 + 0.7 * std::sin(2 * angle + 0.5 * axis));
        }
        return product;
    };
    const auto rise = [&](const Index3& cell, int axis) {
        return (bump(cell + unit_step(axis)) - bump(cell - unit_step(axis))) / 2;
    };
    const auto narrowest = static_cast<double>(std::min(grid.cells[0], grid.cells[1]));
    const bool buoyant = plan.scales.rayleigh > 0;
    solver.for_each_piece([&](Range piece) {
        write_piece(
            solver, buoyant ? scalar_set : flow_set, piece, true,
            [&](const Index3& cell, std::int64_t) {
                // The bump is a stream function, or for a buoyant flow its slope is a temperature.
                const Point u =
                    (size * narrowest / 8 * plan.scales.expected.value / plan.lattice_speed()) *
                    Point{rise(cell, 1), -rise(cell, 0), 0};
                const double warmth = size * narrowest / 8 * plan.scales.temperature_span *
                                      (rise(cell, 0) + 0.6 * rise(cell, 1));
                const Case& setup = plan.setup;
                const double density =
                    setup.is_two_phase() ? setup.phases.gas.density : setup.material.density;
                Populations f{};
                for (int i = 0; i < stencil.size; ++i)
                    f[i] = stencil.weight[i] *
                           (buoyant ? warmth : 3 * density * inner(stencil.direction[i], u));
                return f;
            });
    });
}

}  // namespace lbm
