#include "host/geometry/pores.hpp"

#include <map>
#include <utility>

#include "host/base/parallel.hpp"
#include "host/geometry/disjoint_sets.hpp"

namespace lbm {
namespace {

/// The fluid as runs of cells along x.
class FluidRuns {
  public:
    struct Run {
        std::int32_t begin;
        std::int32_t end;
    };

    FluidRuns(const Bodies& bodies, const Grid& grid) : grid_(grid) {
        const auto find = [&](const Box& piece) {
            std::vector<std::vector<Run>> rows;
            std::vector<Point> points(grid.cells[0]);
            std::vector<int> holders(points.size());
            for_each_row(piece, [&](Index3 cell) {
                for (; cell[0] < grid.cells[0]; ++cell[0]) points[cell[0]] = grid.centre(cell);
                bodies.holders(points, holders);
                std::vector<Run>& row = rows.emplace_back();
                for (std::int32_t x = 0; x < grid.cells[0]; ++x) {
                    if (holders[x] >= 0) continue;
                    if (row.empty() || row.back().end != x) row.push_back({x, x});
                    ++row.back().end;
                }
            });
            return rows;
        };
        in_order(grid.box(), find, [&](const std::vector<std::vector<Run>>& rows) {
            for (const std::vector<Run>& row : rows) {
                all.insert(all.end(), row.begin(), row.end());
                first_.push_back(static_cast<std::uint32_t>(all.size()));
            }
        });
    }

    /// The places in `all` of the runs in this cell's row.
    std::pair<std::uint32_t, std::uint32_t> in_row(const Index3& cell) const {
        const std::int64_t row = cell[2] * grid_.cells[1] + cell[1];
        return {first_[row], first_[row + 1]};
    }

    /// Calls `visit(a, b, axis, wraps)` for each two runs that share a face, where b is the further
    /// along the axis.
    template <class Visitor>
    void for_each_contact(Visitor visit) const {
        for_each_row(grid_.box(), [&](const Index3& cell) {
            const auto [begin, end] = in_row(cell);
            if (grid_.periodic[0] && begin < end && all[begin].begin == 0 &&
                all[end - 1].end == grid_.cells[0])
                visit(end - 1, begin, 0, true);
            for (int axis = 1; axis < grid_.dimensions; ++axis) {
                const Index3 next = grid_.wrap(cell + unit_step(axis));
                if (!grid_.box().holds(next)) continue;
                auto [b, b_end] = in_row(next);
                for (std::uint32_t a = begin; a < end && b < b_end;
                     ++(all[a].end < all[b].end ? a : b)) {
                    if (all[a].begin < all[b].end && all[b].begin < all[a].end)
                        visit(a, b, axis, next[axis] == 0);
                }
            }
        });
    }

    std::vector<Run> all;

  private:
    const Grid& grid_;
    std::vector<std::uint32_t> first_{0};  ///< per row, and one more
};

struct Pore {
    double cells = 0;
    Index3 first_cell{};
    int opening = -1;
    bool is_open = false;
    std::vector<std::pair<std::uint32_t, Direction>> across;  ///< periodic faces, and which way
    std::optional<Direction> copy;  ///< of the domain, in which a walk has found it
};

/// Joins to a pore all that it reaches across periodic faces. It runs round an axis if the walk
/// meets one pore in two copies of the domain.
void join_across(std::map<std::uint32_t, Pore>& pores, Pore& whole, Pores& found) {
    whole.copy = Direction{};
    for (std::vector<const Pore*> front{&whole}; !front.empty();) {
        const Pore& own = *front.back();
        front.pop_back();
        for (const auto& [root, step] : own.across) {
            Pore& other = pores[root];
            const Direction copy = own.copy.value_or(Direction{}) + step;
            for (int axis = 0; axis < 3 && other.copy; ++axis) {
                if ((*other.copy)[axis] != copy[axis])
                    whole.is_open = found.runs_round[axis] = true;
            }
            if (other.copy) continue;
            other.copy = copy;
            whole.cells += std::exchange(other.cells, 0);
            whole.is_open |= other.is_open;
            found.joins_openings |=
                std::min(whole.opening, other.opening) >= 0 && whole.opening != other.opening;
            whole.opening = std::max(whole.opening, other.opening);
            front.push_back(&other);
        }
    }
}

}  // namespace

Pores find_pores(const Bodies& bodies, const Grid& grid,
                 const std::function<int(int, const Point&)>& opening_at) {
    const FluidRuns runs(bodies, grid);
    DisjointSets sets(runs.all.size());
    runs.for_each_contact([&](std::uint32_t a, std::uint32_t b, int, bool wraps) {
        if (!wraps) sets.join(a, b);
    });
    Pores found;
    std::map<std::uint32_t, Pore> pores;
    const auto touch = [&](Pore& pore, const Index3& cell, int face) {
        const int opening = opening_at(face, grid.on_face(face, cell));
        if (opening < 0) return;
        found.joins_openings |= pore.is_open && pore.opening != opening;
        pore.opening = opening;
        pore.is_open = true;
    };
    for_each_row(grid.box(), [&](const Index3& row) {
        for (auto [k, end] = runs.in_row(row); k < end; ++k) {
            const Box cells{{runs.all[k].begin, row[1], row[2]},
                            {runs.all[k].end, row[1] + 1, row[2] + 1}};
            Pore& pore = pores[sets.root(k)];
            if (pore.cells == 0) pore.first_cell = cells.begin;
            pore.cells += static_cast<double>(cells.count());
            for (int face = 0; face < 2 * grid.dimensions; ++face)
                cells.overlap(grid.layer_at(face)).for_each([&](const Index3& cell) {
                    touch(pore, cell, face);
                });
        }
    });
    runs.for_each_contact([&](std::uint32_t a, std::uint32_t b, int axis, bool wraps) {
        if (!wraps) return;
        pores[sets.root(a)].across.emplace_back(sets.root(b), unit_step(axis));
        pores[sets.root(b)].across.emplace_back(sets.root(a), unit_step(axis, -1));
    });
    std::vector<const Pore*> closed;
    bool has_open = false;
    for (auto& [root, pore] : pores) {
        if (pore.copy) continue;
        join_across(pores, pore, found);
        found.fluid_cells += pore.cells;
        has_open |= pore.is_open;
        if (!pore.is_open) closed.push_back(&pore);
    }
    std::ranges::stable_sort(closed, {}, &Pore::cells);
    if (!has_open && !closed.empty()) closed.pop_back();
    found.closed = static_cast<double>(closed.size());
    for (const Pore* pore : closed) found.closed_cells += pore->cells;
    if (!closed.empty()) found.in_largest_closed = grid.centre(closed.back()->first_cell);
    return found;
}

}  // namespace lbm
