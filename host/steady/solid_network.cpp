#include "host/steady/solid_network.hpp"

namespace lbm {

/// `fine(cell, values)` returns false for a cell without a conductor.
template <class Fine>
void SolidNetwork::gather(const Box& block, const LevelPair& pair, const LevelGrid& coarse,
                          Fine fine) {
    const Box footprint{{}, pair.coarsening.footprint};
    std::vector<double> sums(channels * footprint.count());
    block.for_each([&](const Index3& cell) {
        Cell own{};
        if (!fine(cell, own)) return;
        Index3 home{};
        for (int axis = 0; axis < 3; ++axis)
            home[axis] =
                wrapped(pair.homes[axis][cell[axis] - block.begin[axis]], footprint.end[axis]);
        const auto sum = [&](int channel) -> double& {
            return sums[channel * footprint.count() + footprint.index(home)];
        };
        sum(present) = 1;
        for (int way = 0; way <= to_anchors; ++way) {
            const auto crosses = [&] {
                const std::int32_t* homes = &pair.homes[way][cell[way] - block.begin[way]];
                return homes[1] != homes[0] && coarse.grid.cells[way] > 1;
            };
            if (own[way] == 0 || (way != to_anchors && !crosses())) continue;
            // The way through the solids is twice as long, and what lies between them is not.
            sum(way) += 1 / (1 / own[way] + 1 / own[bulk + way]);
            sum(bulk + way) += own[bulk + way] / 2;
        }
    });
    std::vector<double> in_block(channels * coarse.block.count());
    pair.footprints.send(sums.data(), in_block.data(), channels,
                         [](double& sum, double part) { sum += part; });
    reach_ = coarse.reach();
    values_.resize(channels * reach_.count());
    Overlaps(coarse.grid, coarse.partition, reach_, coarse.is_whole())
        .fetch(in_block.data(), values_.data(), channels);
}

SolidNetwork::SolidNetwork(const Solver& solver, const LevelPair& pair, const LevelGrid& coarse) {
    const Plan& plan = solver.plan;
    const SolidRules& rules = solver.solid_rules;
    std::array<double, last_conductor + 1> conductivities{};
    for (const int body : plan.setup.conductors())
        conductivities[medium_for(body)] = plan.solid_conductivity(body);
    gather(solver.block, pair, coarse, [&](const Index3& cell, Cell& values) {
        const Medium own = solver.solids.medium(cell);
        if (own < first_conductor) return false;
        const double conductivity = conductivities[own];
        for (int axis = 0; axis < plan.setup.grid.dimensions; ++axis)
            values[axis] = values[bulk + axis] = conductivity;
        if (!rules.rims.is_at_rim(cell)) return true;
        const RimCell& rim = rules.rims.at(cell);
        for (int axis = 0; axis < plan.setup.grid.dimensions; ++axis) {
            const Medium other = rules.rims.medium(cell + unit_step(axis));
            if (other == own) continue;
            values[axis] = 0;
            if (other < first_conductor) continue;
            values[bulk + axis] = 2 / (1 / conductivity + 1 / conductivities[other]);
            values[axis] = rules.contact_conductance(cell, rim.link(unit_step(axis, -1)));
        }
        for (const SolidGain& gain : rules.gains(rim)) {
            if (gain.conductance == 0) continue;
            values[to_anchors] += gain.conductance;
            values[bulk + to_anchors] += 2 * conductivity * gain.area;
        }
        return true;
    });
}

SolidNetwork::SolidNetwork(const SolidNetwork& finer, const LevelGrid& fine, const LevelPair& pair,
                           const LevelGrid& coarse) {
    gather(fine.block, pair, coarse, [&](const Index3& cell, Cell& values) {
        for (int channel = 0; channel < channels; ++channel)
            values[channel] = finer.conductance(cell, channel);
        return finer.holds(cell);
    });
}

}  // namespace lbm
