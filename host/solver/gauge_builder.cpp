#include "host/solver/gauge_builder.hpp"

#include <numeric>

namespace lbm {
namespace {

/// One thread adds up a row, so a sum longer than the first is cut into rows of the second.
constexpr std::size_t longest_row = 160;
constexpr std::size_t short_row = 64;

}  // namespace

GaugeBuilder::GaugeBuilder(const Solver& solver)
    : solver(solver), observed_(solver), groups_(state_groups) {}

Signal GaugeBuilder::time(When when) {
    Signal reading({time_group, 0, 1});
    if (when == now) return reading;
    if (!midstep_) {
        midstep_ = apply(Formula::of(Op::max, {Formula::variable(0) - solver.plan.dt / 2, 0}),
                         [&](int) { return reading; });
    }
    return *midstep_;
}

Signal GaugeBuilder::tap(const TapArray& array, std::int64_t cell, double unit) {
    const auto known = static_cast<std::uint32_t>(tap_arrays_.size());
    const auto index = static_cast<std::uint32_t>(taps_.size());
    taps_.push_back({static_cast<std::uint32_t>(cell),
                     tap_arrays_.try_emplace(array, known).first->second, index});
    return Signal::Term{tap_group, index, unit};
}

Signal GaugeBuilder::arriving(Set set, const Index3& cell, int direction) {
    const std::int64_t even = solver.layout.arriving(set, direction, 0);
    return tap({even, solver.layout.arriving(set, direction, 1), even}, solver.flat(cell),
               solver.layout.units.of_set(set));
}

/// It waits for the next cell along its direction, be that a ghost or solid.
Signal GaugeBuilder::left(Set set, const Index3& cell, int direction) {
    const Layout& layout = solver.layout;
    const std::int64_t step = layout.offset(layout.stencil.direction[direction]);
    const std::int64_t even = layout.arriving(set, direction, 0);
    return tap({even, layout.arriving(set, direction, 1), even - step}, solver.flat(cell) + step,
               layout.units.of_set(set));
}

Signal GaugeBuilder::correction(int index) {
    const std::int64_t first = solver.layout.values();
    return tap({first, first, first}, index, solver.layout.units.of_correction(index));
}

Signal GaugeBuilder::auxiliary(int array, const Index3& cell, const Direction& step) {
    const std::int64_t first = solver.layout.auxiliary(array) + solver.layout.offset(step);
    return tap({first, first, first}, solver.flat(cell));
}

Signal GaugeBuilder::solid_loss(const Index3& cell) {
    const std::int64_t first = solver.layout.auxiliary(lbm::solid_loss);
    return tap({first, first, first}, solver.flat(cell));
}

Signal GaugeBuilder::solid_rise(const Index3& cell) {
    const std::int64_t even = solver.layout.auxiliary(solid_now + int{solid_warmth}, 0);
    const std::int64_t odd = solver.layout.auxiliary(solid_now + int{solid_warmth}, 1);
    return tap({even, odd, even}, solver.flat(cell)) - tap({odd, even, even}, solver.flat(cell));
}

Signal GaugeBuilder::add_cell_sum(CellFormula formula, int axis, std::uint32_t count) {
    const std::uint32_t first = groups_[sum_group].count;
    groups_[sum_group].count += count;
    cell_sums_.push_back({std::move(formula), axis, first});
    return Signal::Term{sum_group, first, 1};
}

Signal GaugeBuilder::sum_over_cells(const Formula& formula, Media media, std::vector<Line> given) {
    if (formula.is_constant()) return formula.at({}) * static_cast<double>(solver.cells_in(media));
    return add_cell_sum(solver.within(media, formula, std::move(given)), -1, 1);
}

std::vector<Signal> GaugeBuilder::sum_over_layers(const Formula& formula, int axis) {
    const auto count = static_cast<std::uint32_t>(solver.layout.size[axis]);
    std::vector<Signal> layers(count, add_cell_sum(solver.within({}, formula), axis, count));
    for (std::uint32_t k = 0; k < count; ++k) layers[k].terms[0].index += k;
    return layers;
}

void GaugeBuilder::add_row(Rows& rows, const Signal& signal) {
    rows.terms.insert(rows.terms.end(), signal.terms.begin(), signal.terms.end());
    rows.ends.push_back(rows.terms.size());
    rows.constants.push_back(signal.constant);
}

/// No operand is longer than a row.
Signal::Term GaugeBuilder::add_node(Kind kind, const Function* function,
                                    std::span<const Signal> operands) {
    int depth = 1;
    for (const Signal& operand : operands) {
        for (const Signal::Term& term : operand.terms)
            depth = std::max(depth, groups_[term.group].depth + 1);
    }
    const auto [entry, fresh] = shared_groups_.try_emplace(
        {depth, kind, function}, static_cast<std::uint32_t>(groups_.size()));
    if (fresh) {
        groups_.push_back({kind, depth, 0, std::vector<Rows>(operands.size()),
                           function != nullptr ? function->code : Code{}});
    }
    Group& group = groups_[entry->second];
    for (std::size_t k = 0; k < operands.size(); ++k) add_row(group.operands[k], operands[k]);
    return {entry->second, group.count++, 1};
}

Signal GaugeBuilder::shortened(Signal signal) {
    while (signal.terms.size() > longest_row) {
        Signal sums = signal.constant;
        Signal part;
        for (std::span<const Signal::Term> rest = signal.terms; !rest.empty();
             rest = rest.subspan(part.terms.size())) {
            const auto some = rest.first(std::min(rest.size(), short_row));
            part.terms.assign(some.begin(), some.end());
            sums.terms.push_back(add_node(copy, nullptr, {&part, 1}));
        }
        signal = std::move(sums);
    }
    return signal;
}

Signal GaugeBuilder::held(Signal signal) {
    if (signal.terms.size() <= 1) return signal;
    return add_node(copy, nullptr, std::array{shortened(std::move(signal))});
}

const GaugeBuilder::Function& GaugeBuilder::function_of(const Formula& formula) {
    const auto [entry, fresh] = functions_.try_emplace(formula.identity());
    Function& function = entry->second;
    if (!fresh) return function;
    function = {formula, {}, formula.code()};
    for (Instruction& next : function.code) {
        if (next.op != Op::variable) continue;
        std::vector<int>& used = function.variables;
        if (std::ranges::count(used, next.variable) == 0) used.push_back(next.variable);
        next.variable =
            static_cast<std::uint16_t>(std::ranges::find(used, next.variable) - used.begin());
    }
    return function;
}

Signal GaugeBuilder::apply(const Formula& formula, const std::function<Signal(int)>& variable) {
    if (formula.is_constant()) return formula.at({});
    const Function& function = function_of(formula);
    std::vector<Signal> operands;
    operands.reserve(function.variables.size());
    for (const int index : function.variables) operands.push_back(shortened(variable(index)));
    if (!std::ranges::all_of(operands, &Signal::is_constant))
        return add_node(Kind::formula, &function, operands);
    std::array<double, first_line + 1> values{};
    for (std::size_t k = 0; k < operands.size(); ++k)
        values[function.variables[k]] = operands[k].constant;
    return formula(values);
}

Signal GaugeBuilder::at(const GivenValue& given, When when) {
    const Formula& formula = *given.formula;
    if (!formula.varies_in_time()) return given.at(0);
    const auto value = [&] {
        return apply(formula,
                     [&](int k) { return k == time_variable ? time(when) : given.point[k]; });
    };
    if (formula.varies_in_space()) return given.factor * value();
    const auto [entry, fresh] = uniform_values_.try_emplace({formula.identity(), when});
    if (fresh) entry->second = value();
    return given.factor * entry->second;
}

Signal GaugeBuilder::times(const Signal& a, const Signal& b) {
    if (a.is_constant() || b.is_constant())
        return a.is_constant() ? a.constant * b : b.constant * a;
    static const Formula product = Formula::variable(0) * Formula::variable(1);
    return apply(product, [&](int k) { return k == 0 ? a : b; });
}

Signal GaugeBuilder::over(const Signal& a, const Signal& b) {
    if (b.is_constant()) return (1 / b.constant) * a;
    if (a.is_constant() && a.constant == 0) return 0;
    static const Formula quotient = Formula::variable(0) / Formula::variable(1);
    return apply(quotient, [&](int k) { return k == 0 ? a : b; });
}

Signal GaugeBuilder::size_of(const Signal& a) {
    static const Formula size = Formula::of(Op::abs, {Formula::variable(0)});
    return apply(size, [&](int) { return a; });
}

void GaugeBuilder::add_exactly(ExactSignal& sum, const Signal& term) {
    if (term.is_constant() && term.constant == 0) return;
    const Signal::Term node = add_node(split, nullptr, std::array{shortened(term)});
    for (std::uint32_t part = 0; part < 4; ++part)
        sum[part].terms.push_back({node.group, 4 * node.index + part, 1});
}

/// It comes after all that there is so far.
std::uint32_t GaugeBuilder::add_group(Kind kind, const std::vector<Signal>& rows) {
    Group group{kind, 0, static_cast<std::uint32_t>(rows.size()), std::vector<Rows>(1)};
    for (const Signal& row : rows) add_row(group.operands[0], shortened(row));
    group.depth = std::ranges::max_element(groups_, {}, &Group::depth)->depth + 1;
    groups_.push_back(std::move(group));
    return static_cast<std::uint32_t>(groups_.size() - 1);
}

std::vector<Signal> GaugeBuilder::over_ranks(const std::vector<Signal>& own) {
    const std::uint32_t group = add_group(ranks::count() > 1 ? rank_sum : copy, own);
    std::vector<Signal> sums(own.size());
    for (std::uint32_t k = 0; k < sums.size(); ++k) sums[k] = Signal::Term{group, k, 1};
    return sums;
}

std::size_t GaugeBuilder::report(const Signal& signal) {
    results_.push_back(shortened(signal));
    return results_.size() - 1;
}

void GaugeBuilder::correct(const std::vector<Signal>& corrections) {
    for (int k = 0; k < std::ssize(corrections); ++k)
        corrections_.push_back(1 / solver.layout.units.of_correction(k) * corrections[k]);
}

/// Returns the group's values. The groups that it reads have their columns already.
Columns GaugeBuilder::add_operations(Group& group, Routine& routine) const {
    SparseRows all;
    for (const Rows& rows : std::exchange(group.operands, {})) {
        std::size_t next = 0;
        for (std::size_t row = 0; row < rows.ends.size(); ++row) {
            for (; next < rows.ends[row]; ++next) {
                const Signal::Term& term = rows.terms[next];
                all.add(groups_[term.group].first + term.index, term.weight);
            }
            all.end_row(rows.constants[row]);
        }
    }
    const Columns operands = routine.allot(all.size());
    routine.operations.emplace_back(Combine{std::move(all), operands.first});
    if (group.kind == copy) return operands;
    const Columns target = routine.allot(std::size_t{group.count} * (group.kind == split ? 4 : 1));
    if (group.kind == formula) {
        routine.operations.emplace_back(Evaluate{group.code, operands.first, target});
    } else if (group.kind == split) {
        routine.operations.emplace_back(Split{operands, target.first});
    } else {
        routine.operations.emplace_back(
            Exchange{operands, target, [](std::span<const double> own, std::span<double> sums) {
                         std::ranges::copy(own, sums.begin());
                         ranks::sum(sums);
                     }});
    }
    return target;
}

Gauge GaugeBuilder::finish(bool between_steps) {
    const std::uint32_t stored = add_group(copy, corrections_);
    const std::uint32_t reported = add_group(copy, results_);
    Routine routine;
    routine.between_steps = between_steps;

    groups_[tap_group].first = routine.allot(taps_.size()).first;
    routine.taps = std::move(taps_);
    for (Tap& tap : routine.taps) tap.column += groups_[tap_group].first;
    if (between_steps) std::ranges::sort(routine.taps, {}, &Tap::cell);
    routine.tap_arrays.resize(tap_arrays_.size());
    for (const auto& [array, index] : tap_arrays_) routine.tap_arrays[index] = array;

    const auto [own, remote] = observed_.add_to(routine);
    groups_[own_group].first = own;
    groups_[remote_group].first = remote;

    groups_[sum_group].first = routine.allot(groups_[sum_group].count).first;
    for (CellSum& sum : cell_sums_) sum.target += groups_[sum_group].first;
    if (!cell_sums_.empty()) routine.operations.emplace_back(std::move(cell_sums_));

    std::vector<std::size_t> order(groups_.size() - state_groups);
    std::iota(order.begin(), order.end(), std::size_t{state_groups});
    std::ranges::stable_sort(order, {}, [&](std::size_t k) { return groups_[k].depth; });
    for (const std::size_t k : order) groups_[k].first = add_operations(groups_[k], routine).first;
    routine.operations.emplace_back(
        Store{{groups_[stored].first, groups_[stored].count}, solver.layout.values()});
    routine.results = {groups_[reported].first, groups_[reported].count};
    return {solver.backend().load(routine), results_.size()};
}

}  // namespace lbm
