#include "host/measure/audit.hpp"

#include <numbers>

namespace lbm {
namespace {

/// What enters in a step, in cell volumes and in kelvin times those.
struct Traffic {
    std::vector<double> volumes;    ///< per surface
    std::vector<double> conducted;  ///< per surface
    double passing = 0;             ///< the volume that goes in and out, cell by cell
    double carried = 0;             ///< through inlets and outlets
    double leaked = 0;              ///< carried through the surfaces of bodies
};

Traffic traffic_of(const Solver& solver) {
    const Case& setup = solver.plan.setup;
    std::vector<WallLink> links;
    std::vector<std::int64_t> slots;
    solver.walls.for_each([&](const WallLink& link) {
        if (surfaces_of(link).empty()) return;
        links.push_back(link);
        for (const Set set : {flow_set, scalar_set}) {
            const Set present = set == scalar_set && setup.options.has_heat() ? set
                                : setup.options.has_flow()                    ? flow_set
                                                                              : scalar_set;
            std::ranges::copy(solver.link_slots(present, link.cell, link.direction),
                              std::back_inserter(slots));
        }
    });
    std::vector<double> values(slots.size());
    solver.backend().gather(slots, values);

    Traffic sums{std::vector<double>(setup.surfaces.size()),
                 std::vector<double>(setup.surfaces.size())};
    const double per_mass = setup.options.has_flow() ? 1 / setup.material.density : 0;
    double cell_volume = 0;
    for (std::size_t k = 0; k < links.size(); ++k) {
        const WallLink& link = links[k];
        const double flow_in = values[4 * k];
        const double flow_out = values[4 * k + 1];
        const double heat_in = values[4 * k + 2];
        const double heat_out = values[4 * k + 3];
        // At an edge, only an open face lets anything through.
        const int index = *std::ranges::max_element(
            surfaces_of(link), {}, [&](int surface) { return setup.surfaces[surface].is_open(); });
        const Surface& surface = setup.surfaces[index];
        const double volume = per_mass * (flow_in - flow_out);
        sums.volumes[index] += volume;
        cell_volume += surface.is_open() ? volume : 0;
        if (k + 1 == links.size() || links[k + 1].cell != link.cell)
            sums.passing += std::fabs(std::exchange(cell_volume, 0));
        const bool rides = setup.options.carries_heat();
        const double excess = rides ? per_mass * (flow_in + flow_out) : 0;
        const double time = solver.time() - solver.plan.dt / 2;
        double carried = 0;
        if (link.body != nullptr && surface.is_isothermal()) {
            carried = volume * solver.rules.fixed_temperature(link, time);
        } else if (link.body != nullptr && rides) {
            carried = heat_in - heat_out -
                      solver.rules.prescribed_heat(link, index, time, heat_in + heat_out, excess);
        } else if (surface.is_open()) {
            carried = volume * (heat_in + heat_out) /
                      (2 * solver.layout.stencil.weight[link.direction] + excess);
        }
        (link.body != nullptr ? sums.leaked : sums.carried) += carried;
        sums.conducted[index] += heat_in - heat_out - carried;
    }
    ranks::sum(sums.volumes);
    ranks::sum(sums.conducted);
    sums.passing = ranks::sum(sums.passing);
    sums.carried = ranks::sum(sums.carried);
    sums.leaked = ranks::sum(sums.leaked);
    return sums;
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

double mass_imbalance(const Plan& plan, const Traffic& traffic) {
    Balance balance;
    for (const double volume : traffic.volumes) balance.add(volume);
    double scale = std::max(traffic.passing / 2, typical_flow(plan));
    // A run may end just as its inflow turns round.
    const Case& setup = plan.setup;
    for (int face = 0; face < setup.faces(); ++face) {
        if (setup.surfaces[face].type != FaceType::inlet) continue;
        const Opening opening = opening_of(setup, plan.samples, face);
        scale = std::fmax(scale, opening.mean_speed * opening.share * plan.samples.areas[face] *
                                     plan.dt / setup.grid.cell_volume());
    }
    return scale > 1e-12 ? std::fabs(balance.net) / scale : 0;
}

/// In a transient the fluid stores what is left over, so there only the leak can be judged.
double heat_imbalance(const Solver& solver, const Fields& fields, const Traffic& traffic,
                      bool steady, double span) {
    const Plan& plan = solver.plan;
    const Grid& grid = plan.setup.grid;
    Balance balance;
    for (const double heat : traffic.conducted) balance.add(heat);
    balance.add(traffic.carried);
    std::array<double, 2> made{};  // by the source and by the loss
    if (!plan.setup.heat.source.is_zero() || plan.setup.heat.loss_coefficient > 0) {
        solver.block.for_each([&](const Index3& cell) {
            if (solver.solids.solid(cell)) return;
            const double gain = plan.heating(grid.centre(cell), solver.time()) -
                                plan.constants.heat.loss * fields.deviation(temperature, cell);
            made[gain > 0 ? 0 : 1] += gain;
        });
    }
    ranks::sum(made);
    for (const double heat : made) balance.add(heat);
    const double conduction = (plan.relaxation(plan.setup.material.diffusivity()) - 0.5) / 3 *
                              std::pow(plan.scales.length / grid.dx, grid.dimensions - 2);
    const double scale =
        std::max(balance.gross / 2, span * (conduction + 0.05 * typical_flow(plan)));
    return scale > 0 ? std::fabs(steady ? balance.net : traffic.leaked) / scale : 0;
}

/// Whether a prescribed velocity might squeeze heat together.
bool may_converge(const Case& setup) {
    for (int axis = 0; axis < 3; ++axis) {
        if (setup.heat.velocity.component[axis].uses(axis)) return true;
    }
    return false;
}

}  // namespace

Audit audit(const Solver& solver, const Fields& fields, bool steady, double fastest) {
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
    const Traffic traffic = traffic_of(solver);
    if (setup.options.has_flow()) {
        found.mass_imbalance = mass_imbalance(plan, traffic);
        judge(found.mass_imbalance, steady ? 0.01 : 0.05, steady,
              fmt::format("the flow in and the flow out differ by {:.2g} %",
                          100 * found.mass_imbalance));
    }
    if (!setup.options.has_heat()) return found;

    const Extremes<double> reached = solver.survey(false).survey.fields[temperature];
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
    found.heat_imbalance = heat_imbalance(solver, fields, traffic, steady, span);
    judge(found.heat_imbalance, 0.05, steady,
          fmt::format("the heat flows miss their balance by {:.2g} %", 100 * found.heat_imbalance));
    return found;
}

}  // namespace lbm
