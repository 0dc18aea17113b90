// Measurements are written as arithmetic on signals, and this turns them into one routine for the
// device. Operations of one kind that are equally far from the state become one launch, so a
// thousand probes take as few launches as one.
#pragma once

#include "host/solver/observed_cells.hpp"

namespace lbm {

class GaugeBuilder {
  public:
    /// Where a reading's time, or the middle of the step before it, is meant.
    enum When : std::uint8_t { now, midstep };
    /// A sum whose value does not depend on how the ranks share its terms. See `ExactSum`.
    using ExactSignal = std::array<Signal, 4>;

    explicit GaugeBuilder(const Solver& solver);

    // The state. Populations are those of this rank's cells.

    Signal time(When when = now);
    /// What will arrive at a cell in the next step.
    Signal arriving(Set set, const Index3& cell, int direction);
    /// What left a cell in the last step. Before the first, what is about to.
    Signal left(Set set, const Index3& cell, int direction);
    Signal correction(int index);
    /// An auxiliary array of two-phase flow, in a fluid cell or a step away from it.
    Signal auxiliary(int array, const Index3& cell, const Direction& step = {});
    /// What a conducting cell gave to the fluid in the last step.
    Signal solid_loss(const Index3& cell);
    /// By how much that step warmed it.
    Signal solid_rise(const Index3& cell);
    /// A field's deviation in any rank's cell, which may lie past a periodic face.
    Signal::Term field(const Index3& cell, int field, double weight = 1) {
        return observed_.field(cell, field, weight);
    }
    /// Over this rank's cells of some media. See `Solver::within`.
    Signal sum_over_cells(const Formula& formula, Media media = {}, std::vector<Line> given = {});
    /// The same over the fluid, for each of the block's layers across an axis.
    std::vector<Signal> sum_over_layers(const Formula& formula, int axis);

    // Arithmetic that is not linear.

    /// The same value as a single term, for a long sum that is used more than once.
    Signal held(Signal signal);
    Signal apply(const Formula& formula, const std::function<Signal(int)>& variable);
    Signal at(const GivenValue& given, When when);
    Signal times(const Signal& a, const Signal& b);
    Signal over(const Signal& a, const Signal& b);
    Signal size_of(const Signal& a);
    void add_exactly(ExactSignal& sum, const Signal& term);
    /// The sums over all ranks, which must all call this in the same order.
    std::vector<Signal> over_ranks(const std::vector<Signal>& own);

    // What the gauge does.

    /// Returns the value's place in a reading.
    std::size_t report(const Signal& signal);
    /// Replaces all the surfaces' corrections.
    void correct(const std::vector<Signal>& corrections);
    /// Collective.
    Gauge finish(bool between_steps = false);

    const Solver& solver;

  private:
    enum Kind : std::uint8_t { state, copy, formula, split, rank_sum };

    struct Rows {
        std::vector<Signal::Term> terms;
        std::vector<std::size_t> ends;
        std::vector<double> constants;
    };

    /// Values that are found together, each from its own row of every operand.
    struct Group {
        Kind kind = state;
        int depth = 0;
        std::uint32_t count = 0;
        std::vector<Rows> operands{};
        Code code{};
        Column first = 0;
    };

    /// A formula with its variables numbered from zero.
    struct Function {
        Formula original;  ///< keeps its identity taken
        std::vector<int> variables;
        Code code;
    };

    Signal tap(const TapArray& array, std::int64_t cell, double unit = 1);
    Signal add_cell_sum(CellFormula formula, int axis, std::uint32_t count);
    const Function& function_of(const Formula& formula);
    Signal::Term add_node(Kind kind, const Function* function, std::span<const Signal> operands);
    std::uint32_t add_group(Kind kind, const std::vector<Signal>& rows);
    Signal shortened(Signal signal);
    static void add_row(Rows& rows, const Signal& signal);
    Columns add_operations(Group& group, Routine& routine) const;

    ObservedCells observed_;
    std::vector<Group> groups_;
    std::map<std::tuple<int, Kind, const Function*>, std::uint32_t> shared_groups_;
    std::map<const void*, Function> functions_;
    std::map<std::pair<const void*, When>, Signal> uniform_values_;
    std::optional<Signal> midstep_;
    std::map<TapArray, std::uint32_t> tap_arrays_;
    std::vector<Tap> taps_;
    CellSums cell_sums_;
    std::vector<Signal> results_;
    std::vector<Signal> corrections_;
};

}  // namespace lbm
