#pragma once

#include "host/base/grid.hpp"

namespace lbm {

/// The grid in one block per rank, cut so that the blocks share as little surface as they can.
class Partition {
  public:
    Partition() = default;
    /// Throws `InputError` if the grid has too few cells.
    Partition(const Grid& grid, int ranks);

    const Index3& parts() const { return parts_; }
    int ranks() const { return static_cast<int>(parts_[0] * parts_[1] * parts_[2]); }
    Box block(int rank) const;
    /// With one block, every rank has it.
    Box own_block(int rank) const { return block(ranks() == 1 ? 0 : rank); }
    Index3 largest_block() const;
    int owner(const Index3& cell) const;

  private:
    Index3 cells_{1, 1, 1};
    Index3 parts_{1, 1, 1};
};

}  // namespace lbm
