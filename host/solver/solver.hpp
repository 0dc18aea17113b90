// One rank's block of a case on one device. Every call is collective unless it says otherwise.
#pragma once

#include "host/base/parallel.hpp"
#include "host/base/ranks.hpp"
#include "host/boundaries/rules.hpp"
#include "host/solver/filters.hpp"
#include "host/solver/machine.hpp"
#include "host/solver/rims.hpp"
#include "host/solver/seals.hpp"
#include "kernels/device/binding.hpp"

namespace lbm {

using FieldValues = std::array<double, field_count>;
using Populations = std::array<double, max_directions>;

class Solver {
  public:
    Solver(const Plan& plan, const Machine& machine);
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;

    void advance(std::int64_t steps);
    std::int64_t step() const { return step_; }
    double time() const { return static_cast<double>(step_) * plan.dt; }
    int parity() const { return static_cast<int>(step_ % 2); }

    /// Back to the state of a new solver.
    void clear();
    /// Goes on from `step`, once the populations that left their cells in it have been written.
    void restore(std::int64_t step, const std::vector<double>& leaks);
    std::vector<double>& leaks() { return seals_.leaks; }

    struct Overview {
        FieldExtremes survey;
        Index3 worst_cell;
    };
    Overview survey(bool compare) const;

    Backend& backend() const { return *backend_; }
    std::int64_t flat(const Index3& cell) const { return layout.cell(cell - block.begin); }
    /// The slots of what will arrive along a link, and of what went out along it in the last step.
    std::array<std::int64_t, 2> link_slots(Set set, const Index3& cell, int direction) const;

    /// Calls `visit(piece)` on runs of flat cells that are short enough to buffer. Not collective.
    template <class Visitor>
    void for_each_piece(Visitor visit) const {
        const std::int64_t length = std::min<std::int64_t>(Backend::observe_limit, 1 << 15);
        for (std::int64_t begin = 0; begin < layout.cells; begin += length)
            visit(Range{begin, std::min(begin + length, layout.cells)});
    }

    /// Calls `visit(first cell, its place in the piece, count)` on the rows within a piece.
    template <class Visitor>
    void for_each_row(Range piece, Visitor visit) const {
        Box rows = block;
        rows.end[0] = rows.begin[0] + 1;
        const int outer = layout.options.dimensions - 1;
        if (outer > 0) {
            rows.begin[outer] += std::max<std::int64_t>(piece.begin / layout.stride[outer] - 1, 0);
            rows.end[outer] =
                std::min(rows.end[outer], block.begin[outer] + piece.end / layout.stride[outer]);
        }
        rows.for_each([&](Index3 cell) {
            const std::int64_t start = flat(cell);
            const Range row{std::max(start, piece.begin),
                            std::min(start + layout.size[0], piece.end)};
            cell[0] += row.begin - start;
            if (!row.empty()) visit(cell, row.begin - piece.begin, row.size());
        });
    }

    /// Calls `visit(cell, its place in the piece)` on the fluid cells within a piece, from several
    /// threads at once.
    template <class Visitor>
    void for_each_fluid(Range piece, Visitor visit) const {
        constexpr std::int64_t share = 2048;
        in_parallel((piece.size() + share - 1) / share, [&](std::int64_t task) {
            const std::int64_t skipped = task * share;
            const Range part{piece.begin + skipped,
                             std::min(piece.begin + skipped + share, piece.end)};
            for_each_row(part, [&](Index3 cell, std::int64_t first, std::int64_t count) {
                for (std::int64_t k = first; k < first + count; ++k, ++cell[0]) {
                    if (!solids.solid(cell)) visit(cell, skipped + k);
                }
            });
        });
    }

    /// Calls `visit(cell, values)` on every fluid cell, with p and T as deviations. Likewise from
    /// several threads.
    template <class Visitor>
    void observe(Visitor visit) const {
        for_each_piece([&](Range piece) { observe_piece(piece, visit); });
    }

    template <class Visitor>
    void observe_piece(Range piece, Visitor&& visit) const {
        buffer_.resize(field_count * piece.size());
        const auto fields = divide(layout.options, buffer_.data(), piece.size());
        backend_->observe(parity(), piece, fields);
        for_each_fluid(piece, [&](const Index3& cell, std::int64_t k) {
            FieldValues values{};
            for (int f = 0; f < field_count; ++f)
                values[f] = fields[f] != nullptr ? fields[f][k] : 0;
            visit(cell, values);
        });
    }

    /// Adds `source(cell, its place in the piece)` to the two sets of each fluid cell. Where heat
    /// rides on the flow, what is added to the flow brings its heat along.
    void add_populations(
        Range piece,
        const std::function<std::array<Populations, 2>(const Index3&, std::int64_t)>& source) const;
    void write_auxiliary(int array, const std::function<double(const Index3&)>& value) const;

    const Plan& plan;
    const Box block;
    const Layout layout;
    const Solids solids;
    const Walls walls;
    const Rules rules;
    Filters filters;

  private:
    Program build_program(bool cuda_aware_mpi);
    void write_sources(bool all);
    Index3 worst_cell(const FieldExtremes& survey) const;

    TimeInputs inputs_;
    Seals seals_;
    Rims rims_;
    std::unique_ptr<Halo> halo_;
    std::unique_ptr<Backend> backend_;
    std::vector<double> table_;
    mutable std::vector<double> buffer_;
    std::int64_t step_ = 0;
};

}  // namespace lbm
