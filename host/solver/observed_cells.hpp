// The cells whose fields a gauge reads: each once, and those of other ranks through a message.
#pragma once

#include "host/solver/signal.hpp"
#include "host/solver/solver.hpp"

namespace lbm {

/// The groups of signals that come straight from the state.
enum StateGroup : std::uint8_t {
    time_group,
    tap_group,
    own_group,
    remote_group,
    sum_group,
    state_groups
};

class ObservedCells {
  public:
    explicit ObservedCells(const Solver& solver);

    Signal::Term field(const Index3& cell, int field, double weight) {
        const Index3 home = solver_.block.holds(cell) ? cell : solver_.plan.setup.grid.wrap(cell);
        const bool own = solver_.block.holds(home);
        const std::uint32_t number = own ? own_number(home) : remote_number(home);
        return {own ? own_group : remote_group, number * field_total_ + places_[field], weight};
    }

    /// Adds the observations and any exchange, and returns the first columns of this rank's cells
    /// and of the others'. Collective.
    std::array<Column, 2> add_to(Routine& routine);

  private:
    static constexpr std::int64_t page = 64;  ///< cells

    std::uint32_t own_number(const Index3& cell) {
        const std::int64_t flat = solver_.flat(cell);
        if (pages_.empty() || pages_[flat / page] == 0) add_page(flat);
        std::uint32_t& entry = numbers_[(pages_[flat / page] - 1) * page + flat % page];
        if (entry == 0) entry = ++own_count_;
        return entry - 1;
    }
    void add_page(std::int64_t flat);
    std::uint32_t remote_number(const Index3& cell) {
        return remote_.try_emplace(cell, static_cast<std::uint32_t>(remote_.size())).first->second;
    }

    const Solver& solver_;
    std::uint32_t field_total_ = 0;
    std::array<std::uint32_t, field_count> places_{};
    // Both count from one, and zero stands for none.
    std::vector<std::uint32_t> pages_;
    std::vector<std::uint32_t> numbers_;
    std::uint32_t own_count_ = 0;
    std::map<Index3, std::uint32_t> remote_;
};

}  // namespace lbm
