#include "host/solver/comparison.hpp"

#include "host/solver/fields.hpp"

namespace lbm {

State state_of(const Solver& solver) {
    State state(solver.block.count());
    const Fields fields(solver, solver.block);
    solver.block.for_each([&](const Index3& cell) {
        const Medium own = solver.solids.medium(cell);
        FieldValues& values = state[solver.block.index(cell)];
        if (own == fluid_medium) values = fields.deviations(cell);
        if (own >= first_conductor) values[temperature] = fields.deviation(temperature, cell);
    });
    return state;
}

double difference(const State& a, const State& b, const Plan& plan) {
    FieldValues size{};
    FieldValues miss{};
    bool finite = true;
    for (std::size_t k = 0; k < a.size() && finite; ++k) {
        for (int f = 0; f < field_count; ++f) {
            finite &= std::isfinite(a[k][f] - b[k][f]);
            size[f] = std::max(size[f], std::fabs(a[k][f]));
            miss[f] = std::max(miss[f], std::fabs(a[k][f] - b[k][f]));
        }
    }
    if (ranks::maximum(finite ? 0 : 1) > 0) return infinity;
    ranks::maximum(size);
    ranks::maximum(miss);
    size[ux] = size[uy] = size[uz] =
        std::max({size[ux], size[uy], size[uz], plan.scales.prescribed.value});
    size[pressure] =
        std::max(size[pressure], plan.constants.flow.density * plan.lattice_speed() * size[ux]);
    double largest = 0;
    for (int f = 0; f < field_count; ++f)
        largest = std::max(largest, miss[f] == 0 ? 0 : miss[f] / size[f]);
    return largest;
}

}  // namespace lbm
