#pragma once

#include "host/geometry/bodies.hpp"

namespace lbm {

/// The grid in one block per rank, cut by planes so that the blocks have equal work and share as
/// little surface as they can.
class Partition {
  public:
    Partition() = default;
    /// Throws `InputError` if the grid has too few cells.
    Partition(const Grid& grid, int ranks);
    /// The same where solids, as a sample of the domain shows them, cost little.
    Partition(const Grid& grid, int ranks, const Grid& sample, const Solids& solids);

    const Index3& parts() const { return parts_; }
    int ranks() const { return static_cast<int>(parts_[0] * parts_[1] * parts_[2]); }
    Box block(int rank) const;
    /// With one block, every rank has it.
    Box own_block(int rank) const { return block(ranks() == 1 ? 0 : rank); }
    /// The longest side of any block along each axis.
    Index3 largest_block() const;
    int owner(const Index3& cell) const;

  private:
    Index3 parts_{1, 1, 1};
    /// Along each axis, where each part begins, and the end.
    std::array<std::vector<std::int64_t>, 3> cuts_{{{0, 1}, {0, 1}, {0, 1}}};
};

}  // namespace lbm
