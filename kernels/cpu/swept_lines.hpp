// The cache lines that a sweep has to take, so that long runs of solid cells cost no time.
#pragma once

#include <algorithm>

#include "kernels/device/swept_cells.hpp"

namespace lbm::cpu {

class SweptLines {
  public:
    SweptLines(const Program& program, Pass pass) {
        const std::int64_t line = program.layout.line;
        for (const Range& cells : swept_cells(program, pass)) {
            const Range lines{cells.begin - cells.begin % line, round_up(cells.end, line)};
            if (!runs_.empty() && lines.begin - runs_.back().end < shortest_gap) {
                runs_.back().end = lines.end;
            } else {
                runs_.push_back(lines);
            }
        }
    }

    /// Calls `visit(run)` on those among some whole lines of cells.
    template <class Visitor>
    void for_each(Range cells, Visitor visit) const {
        for (auto run = std::ranges::upper_bound(runs_, cells.begin, {}, &Range::end);
             run != runs_.end() && run->begin < cells.end; ++run)
            visit(Range{std::max(run->begin, cells.begin), std::min(run->end, cells.end)});
    }

  private:
    /// In cells. A shorter one is sooner swept than skipped.
    static constexpr std::int64_t shortest_gap = 32;

    std::vector<Range> runs_;
};

}  // namespace lbm::cpu
