#include "host/solver/seals.hpp"

#include "host/solver/solver.hpp"

namespace lbm {
namespace {

std::vector<double> gathered(const Solver& solver, std::span<const std::int64_t> slots) {
    std::vector<double> values(slots.size());
    solver.backend().gather(slots, values);
    return values;
}

}  // namespace

Seals::Seals(const Case& setup)
    : leaks(setup.surfaces.size() * (setup.options.carries_heat() ? 2 : 1)),
      bodies_(setup.surfaces.size()) {}

void Seals::add(const Solver& solver, const WallLink& link) {
    const Layout& layout = solver.layout;
    Body& body = bodies_[link.body->surface];
    const auto add_set = [&](Set set, double own_response) {
        body.responses[set].add(own_response);
        for (const int parity : {0, 1}) {
            for (const std::int64_t array :
                 {layout.arriving(set, link.direction, parity),
                  layout.leaving(set, opposite(link.direction), 1 - parity)})
                body.slots[set][parity].push_back(array + solver.flat(link.cell));
        }
    };
    add_set(flow_set, 0);
    const Surface& surface = solver.plan.setup.surfaces[link.body->surface];
    if (!layout.options.carries_heat() || surface.is_isothermal()) return;
    add_set(scalar_set, layout.stencil.weight[link.direction]);
    if (surface.thermal == Thermal::convection || !surface.heat_flux.is_zero())
        body.links.push_back(link);
}

void Seals::adjust(const Solver& solver) {
    const double density = solver.plan.setup.material.density;
    for (int surface = first_body; surface < std::ssize(bodies_); ++surface) {
        const Body& body = bodies_[surface];
        const double response = responses[surface];
        if (response == 0) continue;
        const std::vector<double> flow = gathered(solver, body.slots[flow_set][solver.parity()]);
        ExactSum gain;
        for (std::size_t k = 0; k < flow.size(); k += 2)
            gain.add((flow[k] - flow[k + 1]) / density);
        leaks[surface] -= 0.5 * density * ranks::totals({gain})[0] / response;
        adjust_heat(solver, surface, flow);
    }
}

/// What the body should give is its prescribed heat, and any net mass at its mean temperature.
void Seals::adjust_heat(const Solver& solver, int surface, std::span<const double> flow) {
    const Body& body = bodies_[surface];
    const double weights = ranks::totals({body.responses[scalar_set]})[0];
    if (weights == 0) return;
    const std::vector<double> heat = gathered(solver, body.slots[scalar_set][solver.parity()]);
    const double density = solver.plan.setup.material.density;
    const double time = solver.time() - solver.plan.dt / 2;
    ExactSum gain;
    ExactSum volume;
    ExactSum warmth;
    ExactSum mass;
    for (std::size_t k = 0; k < heat.size(); k += 2) {
        const double both = heat[k] + heat[k + 1];
        const double excess = (flow[k] + flow[k + 1]) / density;
        const double given =
            body.links.empty()
                ? 0
                : solver.rules.prescribed_heat(body.links[k / 2], surface, time, both, excess);
        gain.add(heat[k] - heat[k + 1] - given);
        volume.add((flow[k] - flow[k + 1]) / density);
        warmth.add(both);
        mass.add(excess);
    }
    const double mean = ranks::totals({warmth})[0] / (2 * weights + ranks::totals({mass})[0]);
    leaks[bodies_.size() + surface] -=
        0.5 * (ranks::totals({gain})[0] - mean * ranks::totals({volume})[0]) / weights;
}

}  // namespace lbm
