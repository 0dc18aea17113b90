#include "host/measure/audit.hpp"

#include <numbers>

#include "host/solver/traffic.hpp"

namespace lbm {
namespace {

/// What enters in a step, in cell volumes and in kelvin times those.
template <class Value>
struct Entering {
    explicit Entering(std::size_t surfaces) : volumes(surfaces), conducted(surfaces) {}

    /// In a fixed order.
    std::vector<Value*> all() {
        std::vector<Value*> values{&passing, &carried, &leaked, &gained, &lost};
        for (std::size_t k = 0; k < volumes.size(); ++k)
            values.insert(values.end(), {&volumes[k], &conducted[k]});
        return values;
    }

    std::vector<Value> volumes;    ///< per surface
    std::vector<Value> conducted;  ///< per surface
    Value passing = 0;             ///< the volume that goes in and out, cell by cell
    Value carried = 0;             ///< through inlets and outlets
    Value leaked = 0;              ///< carried through the surfaces of bodies
    Value gained = 0;              ///< where the source outweighs the loss
    Value lost = 0;                ///< elsewhere
};
using Flows = Entering<double>;

void add_heat(GaugeBuilder& gauge, const WallLink& link, int index, const Traffic& flow,
              const Signal& volume, Entering<Signal>& sums) {
    const Case& setup = gauge.solver.plan.setup;
    const Surface& surface = setup.surfaces[index];
    const Traffic heat = traffic_of(gauge, scalar_set, link);
    if (const int body = gauge.solver.solid_rules.feeder(link); body >= 0 && link.body == nullptr) {
        (setup.options.carries_heat() ? sums.leaked : sums.conducted[body]) += heat.net();
        return;
    }
    Signal carried;
    if (link.body != nullptr && surface.is_isothermal()) {
        carried = gauge.times(volume, fixed_temperature(gauge, link));
    } else if (link.body != nullptr && setup.options.carries_heat()) {
        carried = heat.net() - heat_from_body(gauge, link);
    } else if (surface.is_open()) {
        carried = gauge.times(volume, temperature_along(gauge, link, heat, flow));
    }
    (link.body != nullptr ? sums.leaked : sums.carried) += carried;
    sums.conducted[index] += heat.net() - carried;
}

/// What the solids give to the fluid stays within the balance.
void add_solids(GaugeBuilder& gauge, Entering<Signal>& sums) {
    const Solver& solver = gauge.solver;
    const Plan& plan = solver.plan;
    const Case& setup = plan.setup;
    std::vector<Formula> sources(setup.surfaces.size());
    std::vector<Signal> made(sources.size());
    for (const int body : setup.conductors()) {
        sources[body] = plan.solid_capacity(body) * plan.solid_source(body);
        made[body] = gauge.sum_over_cells(sources[body], Media::only(medium_for(body)));
    }
    solver.solid_rules.rims.for_each([&](const RimCell& rim) {
        const int body = surface_for(solver.solids.medium(rim.cell));
        made[body] += gauge.at({&sources[body], setup.grid.centre(rim.cell), rim.volume - 1},
                               GaugeBuilder::now);
        if (is_wet(rim))
            (setup.options.carries_heat() ? sums.leaked : sums.conducted[body]) -=
                gauge.solid_loss(rim.cell);
        for (const SolidGain& gain : solver.solid_rules.gains(rim)) {
            if (!setup.surfaces[gain.surface].conducts())
                sums.conducted[gain.surface] += heat_gained(gauge, rim.cell, gain);
        }
    });
    for (const int body : setup.conductors()) sums.conducted[body] += made[body];
}

Flows flows_of(const Solver& solver) {
    const Plan& plan = solver.plan;
    const Case& setup = plan.setup;
    GaugeBuilder gauge(solver);
    Entering<Signal> sums(setup.surfaces.size());
    Index3 cell{};
    Signal cell_volume;
    const auto end_cell = [&] {
        if (!cell_volume.is_constant())
            sums.passing += gauge.size_of(std::exchange(cell_volume, {}));
    };
    solver.walls.for_each([&](const WallLink& link) {
        if (surfaces_of(link).empty() || (is_tight(solver, link) && !setup.options.has_heat()))
            return;
        if (link.cell != std::exchange(cell, link.cell)) end_cell();
        // At an edge, only an open face lets anything through.
        const int index = *std::ranges::max_element(
            surfaces_of(link), {}, [&](int surface) { return setup.surfaces[surface].is_open(); });
        const Traffic flow = traffic_of(gauge, flow_set, link);
        const Signal volume =
            (setup.options.has_flow() ? 1 / setup.material.density : 0) * flow.net();
        sums.volumes[index] += volume;
        if (setup.surfaces[index].is_open()) cell_volume += volume;
        if (link.direction < solver.layout.directions(scalar_set))
            add_heat(gauge, link, index, flow, volume, sums);
    });
    end_cell();
    add_solids(gauge, sums);
    const Formula gain =
        plan.heating - plan.constants.heat.loss * Formula::variable(first_field + int{temperature});
    sums.gained = gauge.sum_over_cells(Formula::of(Op::max, {gain, 0}));
    sums.lost = gauge.sum_over_cells(Formula::of(Op::min, {gain, 0}));

    for (Signal* sum : sums.all()) gauge.report(std::exchange(*sum, {}));
    const std::vector<double> reading = solver.read(gauge.finish());
    Flows flows(setup.surfaces.size());
    auto next = reading.begin();
    for (double* value : flows.all()) *value = *next++;
    return flows;
}

/// The net of some flows, and the sum of their sizes.
struct Balance {
    void add(double flow) {
        net += flow;
        gross += std::fabs(flow);
    }
    double net = 0;
    double gross = 0;
};

/// The flow rate to expect, in cell volumes a step.
double typical_flow(const Plan& plan) {
    const Grid& grid = plan.setup.grid;
    return plan.scales.expected.value / plan.lattice_speed() *
           std::pow(std::min(plan.scales.reference_length.value, plan.scales.length) / grid.dx,
                    grid.dimensions - 1) /
           2;
}

double mass_imbalance(const Plan& plan, const Flows& flows) {
    Balance balance;
    for (const double volume : flows.volumes) balance.add(volume);
    double scale = std::max(flows.passing / 2, typical_flow(plan));
    // A run may end just as its inflow turns round.
    const Case& setup = plan.setup;
    for (const int part : setup.face_parts()) {
        if (setup.surfaces[part].type != FaceType::inlet) continue;
        const Opening opening = opening_of(setup, plan.samples, part);
        scale = std::fmax(scale,
                          opening.mean_speed * opening.area * plan.dt / setup.grid.cell_volume());
    }
    return scale > 1e-12 ? std::fabs(balance.net) / scale : 0;
}

/// In a transient the fluid stores what is left over, so there only the leak can be judged.
double heat_imbalance(const Plan& plan, const Flows& flows, bool steady, double span) {
    const Grid& grid = plan.setup.grid;
    Balance balance;
    for (const double heat : flows.conducted) balance.add(heat);
    balance.add(flows.carried);
    balance.add(flows.gained);
    balance.add(flows.lost);
    const double conduction = (plan.relaxation(plan.setup.material.diffusivity()) - 0.5) / 3 *
                              std::pow(plan.scales.length / grid.dx, grid.dimensions - 2);
    const double scale =
        std::max(balance.gross / 2, span * (conduction + 0.05 * typical_flow(plan)));
    return scale > 0 ? std::fabs(steady ? balance.net : flows.leaked) / scale : 0;
}

std::vector<double> cell_nusselt(const Plan& plan, const Flows& flows, double span) {
    const Case& setup = plan.setup;
    std::vector<double> found(setup.surfaces.size());
    for (std::size_t k = 0; k < found.size(); ++k) {
        const Surface& surface = setup.surfaces[k];
        const double across_cell = setup.material.diffusivity() * span / setup.grid.dx *
                                   plan.samples.areas[k] * plan.dt / setup.grid.cell_volume();
        if (surface.is_isothermal() && !surface.conducts() && !surface.is_open() && across_cell > 0)
            found[k] = std::fabs(flows.conducted[k]) / across_cell;
    }
    return found;
}

/// Whether a prescribed velocity might squeeze heat together.
bool may_converge(const Case& setup) {
    for (int axis = 0; axis < 3; ++axis) {
        if (setup.heat.velocity.component[axis].uses(axis)) return true;
    }
    return false;
}

}  // namespace

Audit audit(Solver& solver, bool steady, double fastest) {
    const Plan& plan = solver.plan;
    const Case& setup = plan.setup;
    Audit found;
    const auto judge = [&](double share, double doubtful, bool can_void, const std::string& text) {
        if (!(share > doubtful)) return;
        found.faults.push_back(text);
        found.nonsense |= can_void && share > 0.5;
    };
    if (setup.options.has_flow()) {
        found.mach = std::numbers::sqrt3 * fastest / plan.lattice_speed();
        judge(found.mach, 0.3, false,
              fmt::format("the flow reached a lattice Mach number of {:.2g}", found.mach));
    }
    if (setup.is_two_phase() || solver.step() == 0) return found;
    const Flows flows = flows_of(solver);
    if (setup.options.has_flow()) {
        found.mass_imbalance = mass_imbalance(plan, flows);
        judge(found.mass_imbalance, steady ? 0.01 : 0.05, steady,
              fmt::format("the flow in and the flow out differ by {:.2g} %",
                          100 * found.mass_imbalance));
    }
    if (!setup.options.has_heat()) return found;

    const Extremes reached = solver.survey(false).fields[temperature];
    const double low = reached.low + plan.scales.temperature_origin;
    const double high = reached.high + plan.scales.temperature_origin;
    const Spread& allowed = plan.scales.temperature_bounds;
    const double span = std::isfinite(allowed.width())
                            ? allowed.width()
                            : std::max(plan.scales.temperature_span, high - low);
    const double excess = std::max({allowed.low - low, high - allowed.high, 0.0});
    found.temperature_excess = excess / std::max(span, 1e-6 * std::fabs(high) + 1e-30);
    judge(found.temperature_excess, 0.1, !may_converge(setup),
          fmt::format("the temperature reaches {:.6g} K, {:.3g} K beyond what its causes allow",
                      high - allowed.high == excess ? high : low, excess));
    if (setup.grid.wet) return found;
    found.cell_nusselt = cell_nusselt(plan, flows, span);
    found.heat_imbalance = heat_imbalance(plan, flows, steady, span);
    judge(found.heat_imbalance, 0.05, steady,
          fmt::format("the heat flows miss their balance by {:.2g} %", 100 * found.heat_imbalance));
    return found;
}

}  // namespace lbm
