#include "host/solver/start.hpp"

#include "host/solver/disturbance.hpp"
#include "host/solver/gauge_builder.hpp"
#include "host/solver/transfer.hpp"

namespace lbm {
namespace {

/// What gives the fields that nothing anchors the means of their initial formulas again.
FieldValues lost_means(const Solver& solver, const InitialState& state, const Transfer& transfer) {
    GaugeBuilder gauge(solver);
    for (int field = 0; field < field_count; ++field) {
        const bool loose = transfer.place_in_cell[field] >= 0 && !solver.plan.setup.anchors(field);
        gauge.report(loose ? gauge.sum_over_cells(state.fields[field] -
                                                  Formula::variable(first_field + field))
                           : 0);
    }
    const std::vector<double> sums = solver.read(gauge.finish());
    const double cells = ranks::sum(static_cast<double>(solver.cells_in({})));
    FieldValues means{};
    std::ranges::transform(sums, means.begin(), [&](double sum) { return sum / cells; });
    return means;
}

/// Whether every population starts at zero, as a new solver's are.
bool starts_blank(const Plan& plan, const InitialState& state) {
    return std::ranges::all_of(state.fields, &Formula::is_zero) &&
           state.solid_temperature.is_zero() && !plan.setup.options.forced &&
           plan.heating.is_zero() && !plan.setup.is_two_phase();
}

void write_start(Solver& solver, const InitialState& state, const Fields* coarse) {
    const Case& setup = solver.plan.setup;
    const int dimensions = setup.grid.dimensions;
    Start start;
    for (int field = 0; field < field_count; ++field) {
        const Formula in_solids = field == temperature ? state.solid_temperature : 0;
        start.fields[field] = (masked(state.fields[field]) + in_solids).for_cells(dimensions);
    }
    start.media = solver.media_in(solver.block.grown(1, dimensions));
    start.lag = state.lag;
    if (setup.is_two_phase()) start.inputs = solver.inputs_at(0);
    start.laplace = state.laplace;
    start.interface = setup.phases.interface.code();

    RealArray weight;
    if (state.added_pressure) {
        weight = in_precision(setup.options.precision, state.added_pressure->values);
        start.transfers.push_back(added_pressure(solver, *state.added_pressure, weight));
    }
    std::optional<Fields> fetched;
    RealArray converted;
    if (coarse != nullptr) {
        if (ranks::count() > 1)
            fetched.emplace(*coarse, cells_to_transfer(solver, coarse->plan().setup.grid));
        start.transfers.push_back(transfer_from(solver, fetched ? *fetched : *coarse));
        if (coarse->plan().setup.options.bytes_per_value() != setup.options.bytes_per_value()) {
            converted = in_precision(setup.options.precision, *start.transfers.back().values);
            start.transfers.back().values = &converted;
        }
    }
    solver.backend().start(start);
    if (coarse == nullptr) return;
    start.shift = lost_means(solver, state, start.transfers.back());
    if (start.shift != FieldValues{}) solver.backend().start(start);
}

}  // namespace

void start(Solver& solver, const Fields* coarse) {
    const InitialState state = solver.plan.initial_state();
    if (coarse != nullptr || !starts_blank(solver.plan, state)) write_start(solver, state, coarse);
    Disturbance(solver, solver.plan.start_disturbance()).apply();
    solver.wait();
}

}  // namespace lbm
