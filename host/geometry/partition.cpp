#include "host/geometry/partition.hpp"

#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace lbm {
namespace {

using Cuts = std::array<std::vector<std::int64_t>, 3>;

/// Calls `visit(parts, surface)` for each way to split the grid, with the share of its cells that
/// lie at a cut. Those across z and y come first: they keep rows whole, which suits vector units.
template <class Visitor>
void for_each_split(const Grid& grid, int ranks, Visitor visit) {
    for (std::int64_t x = 1; x <= ranks; ++x) {
        for (std::int64_t y = 1; ranks % x == 0 && x * y <= ranks; ++y) {
            const Index3 parts{x, y, ranks / (x * y)};
            double surface = 0;
            for (int axis = 0; axis < 3; ++axis) {
                const std::int64_t cuts =
                    parts[axis] - (grid.periodic[axis] && parts[axis] > 1 ? 0 : 1);
                surface += parts[axis] > grid.cells[axis]
                               ? infinity
                               : static_cast<double>(cuts) / static_cast<double>(grid.cells[axis]);
            }
            if (ranks % (x * y) == 0 && std::isfinite(surface)) visit(parts, surface);
        }
    }
}

std::int64_t part_of(const std::vector<std::int64_t>& cuts, std::int64_t index) {
    return std::ranges::upper_bound(cuts, index) - cuts.begin() - 1;
}

/// The cost of the cells of a sample of the domain.
class Work {
  public:
    Work(const Grid& grid, const Grid& sample, const Solids& solids)
        : grid_(grid), sample_(sample), solids_(solids) {
        for (int axis = 0; axis < 3; ++axis) layers_[axis].resize(sample.cells[axis]);
        sample.box().for_each([&](const Index3& cell) {
            total_ += cost(cell);
            for (int axis = 0; axis < 3; ++axis) layers_[axis][cell[axis]] += cost(cell);
        });
    }

    /// Those that give the slabs along each axis equal work.
    Cuts cuts_for(const Index3& parts) const {
        Cuts all;
        for (int axis = 0; axis < 3; ++axis) {
            std::vector<std::int64_t>& cuts = all[axis] = {0};
            const std::vector<double>& layers = layers_[axis];
            std::size_t layer = 0;
            double before = 0;
            for (std::int64_t part = 1; part < parts[axis]; ++part) {
                const double share =
                    total_ * static_cast<double>(part) / static_cast<double>(parts[axis]);
                while (before + layers[layer] < share) before += layers[layer++];
                const double at = static_cast<double>(layer) + (share - before) / layers[layer];
                cuts.push_back(std::clamp<std::int64_t>(std::llround(at * ratio(axis)),
                                                        cuts.back() + 1,
                                                        grid_.cells[axis] - (parts[axis] - part)));
            }
            cuts.push_back(grid_.cells[axis]);
        }
        return all;
    }

    /// The busiest block's work over the mean.
    double imbalance(const Index3& parts, const Cuts& cuts) const {
        Cuts owners;
        for (int axis = 0; axis < 3; ++axis) {
            for (std::int64_t k = 0; k < sample_.cells[axis]; ++k) {
                const double middle = (static_cast<double>(k) + 0.5) * ratio(axis);
                owners[axis].push_back(part_of(cuts[axis], static_cast<std::int64_t>(middle)));
            }
        }
        const Box blocks{{}, parts};
        std::vector<double> loads(blocks.count());
        sample_.box().for_each([&](const Index3& cell) {
            loads[blocks.index({owners[0][cell[0]], owners[1][cell[1]], owners[2][cell[2]]})] +=
                cost(cell);
        });
        return std::ranges::max(loads) * static_cast<double>(loads.size()) / total_;
    }

  private:
    /// A cell that is not swept still takes memory, and its share of every check.
    double cost(const Index3& cell) const { return solids_.medium(cell) == no_medium ? 0.01 : 1; }
    double ratio(int axis) const {
        return static_cast<double>(grid_.cells[axis]) / static_cast<double>(sample_.cells[axis]);
    }

    const Grid& grid_;
    const Grid& sample_;
    const Solids& solids_;
    std::array<std::vector<double>, 3> layers_;
    double total_ = 0;
};

}  // namespace

Partition::Partition(const Grid& grid, int ranks) {
    double least = infinity;
    for_each_split(grid, ranks, [&](const Index3& parts, double surface) {
        if (!(surface < least * (1 - 1e-9))) return;
        least = surface;
        parts_ = parts;
    });
    if (std::isinf(least)) {
        throw InputError(fmt::format("a grid of {} cells cannot be split among {} ranks. Use fewer",
                                     cells_text(grid.cells, grid.dimensions), ranks));
    }
    for (int axis = 0; axis < 3; ++axis) {
        cuts_[axis].clear();
        for (std::int64_t part = 0; part <= parts_[axis]; ++part)
            cuts_[axis].push_back(grid.cells[axis] * part / parts_[axis]);
    }
}

/// Equal blocks need the least memory, so any others have to be clearly faster.
Partition::Partition(const Grid& grid, int ranks, const Grid& sample, const Solids& solids)
    : Partition(grid, ranks) {
    if (ranks == 1 || std::ranges::all_of(solids.cells_of, [](double n) { return n == 0; })) return;
    constexpr double cost_at_cut = 4;  // of a cell, in updates
    constexpr double clear_gain = 0.05;
    const Work work(grid, sample, solids);
    double least = work.imbalance(parts_, cuts_);
    for_each_split(grid, ranks, [&](const Index3& parts, double surface) {
        if (parts == parts_) least += cost_at_cut * surface;
    });
    for_each_split(grid, ranks, [&](const Index3& parts, double surface) {
        if (1 + cost_at_cut * surface > least - clear_gain) return;
        Cuts cuts = work.cuts_for(parts);
        const double cost = work.imbalance(parts, cuts) + cost_at_cut * surface;
        if (cost > least - clear_gain) return;
        least = cost;
        parts_ = parts;
        cuts_ = std::move(cuts);
    });
}

Box Partition::block(int rank) const {
    Box box;
    std::int64_t left = rank;
    for (int axis = 0; axis < 3; ++axis) {
        const std::int64_t part = left % parts_[axis];
        left /= parts_[axis];
        box.begin[axis] = cuts_[axis][part];
        box.end[axis] = cuts_[axis][part + 1];
    }
    return box;
}

Index3 Partition::largest_block() const {
    Index3 sides{};
    for (int axis = 0; axis < 3; ++axis) {
        for (std::int64_t part = 0; part < parts_[axis]; ++part)
            sides[axis] = std::max(sides[axis], cuts_[axis][part + 1] - cuts_[axis][part]);
    }
    return sides;
}

int Partition::owner(const Index3& cell) const {
    std::int64_t rank = 0;
    for (int axis = 2; axis >= 0; --axis)
        rank = rank * parts_[axis] + part_of(cuts_[axis], cell[axis]);
    return static_cast<int>(rank);
}

}  // namespace lbm
