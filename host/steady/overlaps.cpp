#include "host/steady/overlaps.hpp"

namespace lbm {

Overlaps::Overlaps(const Grid& grid, const Partition& partition, const Box& wanted, bool alike)
    : block_(partition.own_block(ranks::rank())),
      wanted_(wanted),
      all_own_(partition.ranks() == 1),
      alike_(alike),
      in_block_(ranks::count()),
      in_wanted_(ranks::count()) {
    const std::vector<Box> boxes =
        alike ? std::vector(ranks::count(), wanted) : ranks::gather(wanted);
    Box images{{}, {1, 1, 1}};
    for (int axis = 0; axis < 3; ++axis) {
        if (!grid.periodic[axis]) continue;
        images.begin[axis] = -1;
        images.end[axis] = 2;
    }
    images.for_each([&](const Index3& image) {
        const Index3 shift{image[0] * grid.cells[0], image[1] * grid.cells[1],
                           image[2] * grid.cells[2]};
        for (int rank = 0; rank < ranks::count(); ++rank) {
            const Box theirs = partition.own_block(rank);
            const Box given = block_.overlap({boxes[rank].begin - shift, boxes[rank].end - shift});
            const Box taken = wanted.overlap({theirs.begin + shift, theirs.end + shift});
            if (given.count() > 0) in_block_[rank].push_back(given);
            if (taken.count() > 0) in_wanted_[rank].push_back(taken);
        }
    });
}

}  // namespace lbm
