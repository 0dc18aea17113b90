#include "host/steady/coarse_grid.hpp"

namespace lbm {
namespace {

bool wraps(const LevelGrid& fine, int axis) {
    return fine.grid.periodic[axis] && fine.partition.parts()[axis] == 1;
}

/// Linear, and constant beyond the last node before a closed face.
Neighbours<2> parents_of(const LevelGrid& fine, const LevelGrid& coarse, int axis,
                         std::int64_t index) {
    const auto count = static_cast<double>(coarse.grid.cells[axis]);
    if (count == 1) return {0, {1, 0}};
    double s =
        (static_cast<double>(index) + 0.5) * count / static_cast<double>(fine.grid.cells[axis]) -
        0.5;
    const bool closed = !fine.grid.periodic[axis];
    if (closed) s = std::clamp(s, 0.0, count - 1);
    const double first = closed ? std::min(std::floor(s), count - 2) : std::floor(s);
    // Few bits, so that the two weights sum to exactly one.
    const auto share = static_cast<float>(std::round(4096 * (s - first)) / 4096);
    return {static_cast<std::int32_t>(first), {1 - share, share}};
}

Box footprint_of(const LevelGrid& fine, const LevelGrid& coarse) {
    Box footprint = coarse.grid.box();
    for (int axis = 0; axis < fine.grid.dimensions; ++axis) {
        if (fine.partition.parts()[axis] == 1 || coarse.grid.cells[axis] == 1) continue;
        footprint.begin[axis] = parents_of(fine, coarse, axis, fine.block.begin[axis]).first;
        footprint.end[axis] = parents_of(fine, coarse, axis, fine.block.end[axis] - 1).first + 2;
    }
    return footprint;
}

/// The transpose. A coarse cell's window starts where the first fine cell that could be its child
/// lies, so that the windows of a row move on by two cells at most.
std::vector<Neighbours<4>> children_along(const LevelGrid& fine, const LevelGrid& coarse, int axis,
                                          const Box& footprint) {
    const std::int64_t fine_count = fine.grid.cells[axis];
    const std::int64_t count = coarse.grid.cells[axis];
    std::vector<Neighbours<4>> all;
    for (std::int64_t own = footprint.begin[axis]; own < footprint.end[axis]; ++own) {
        const double edge = (static_cast<double>(own) - 0.5) * static_cast<double>(fine_count) /
                                static_cast<double>(count) -
                            0.5;
        const std::int64_t first = count == 1 ? 0 : std::llround(std::floor(edge)) + 1;
        Neighbours<4>& children = all.emplace_back();
        children.first = static_cast<std::int32_t>(first - fine.block.begin[axis]);
        for (std::int64_t k = first; k < first + 4; ++k) {
            const bool exists = (wraps(fine, axis) && count > 1) ||
                                (k >= fine.block.begin[axis] && k < fine.block.end[axis]);
            const Neighbours<2> parents = parents_of(fine, coarse, axis, k);
            const std::int64_t which = own - parents.first;
            if (exists && (which == 0 || which == 1))
                children.weights[k - first] = parents.weights[which];
        }
    }
    return all;
}

/// The body at each node of a box, or zero.
std::vector<int> bodies_at(const Bodies& bodies, const LevelGrid& level, const Box& cells) {
    std::vector<int> found(cells.count());
    in_pieces(cells, [&](const Box& piece) {
        std::vector<Point> points;
        piece.for_each(
            [&](const Index3& cell) { points.push_back(level.centre(level.grid.wrap(cell))); });
        const std::span own = std::span(found).subspan(cells.index(piece.begin), points.size());
        bodies.holders(points, own);
        for (int& body : own) body = std::max(body, 0);
    });
    return found;
}

/// A fine cell with none of its kind among its parents asks the nearest to take on its kind: 1 for
/// fluid, or its body. So thin walls and narrow throats stay, and walls win.
std::vector<int> wishes_of(const Plan& plan, const LevelGrid& fine, const Solids* solids,
                           const LevelGrid& coarse, const Coarsening& coarsening,
                           const Box& footprint) {
    const std::vector<int> natural = bodies_at(plan.bodies, coarse, footprint);
    std::vector<int> wishes(natural.size());
    const Box places{{}, footprint.size()};
    const auto consider = [&](const Index3& cell) {
        const bool solid = solids != nullptr ? solids->solid(cell) : fine.body_in(cell) != 0;
        std::pair<float, std::int64_t> nearest;
        for (unsigned corner = 0; corner < 1U << fine.grid.dimensions; ++corner) {
            Index3 parent{};
            float weight = 1;
            for (int axis = 0; axis < fine.grid.dimensions; ++axis) {
                const Neighbours<2>& parents =
                    coarsening.parents[axis][cell[axis] - fine.block.begin[axis]];
                parent[axis] = wrapped(parents.first + (corner >> axis & 1), places.end[axis]);
                weight *= parents.weights[corner >> axis & 1];
            }
            if (weight > 0 && (natural[places.index(parent)] != 0) == solid) return;
            if (weight > nearest.first) nearest = {weight, places.index(parent)};
        }
        const int body = !solid ? 1
                         : solids == nullptr
                             ? fine.body_in(cell)
                             : std::max(plan.bodies.toucher(fine.centre(cell)), first_body);
        wishes[nearest.second] = std::max(wishes[nearest.second], body);
    };
    solids != nullptr ? solids->for_each_near_surface(fine.block, consider)
                      : fine.block.for_each(consider);
    return wishes;
}

}  // namespace

LevelGrid::LevelGrid(const Solver& solver)
    : grid(solver.plan.setup.grid), partition(solver.plan.partition), block(solver.block) {}

LevelGrid::LevelGrid(const LevelGrid& finer, const Index3& cells) : grid(finer.grid) {
    grid.cells = cells;
    grid.wet = false;
    double volume = 1;
    int axes = 0;
    bool splits = !is_small() && !finer.is_whole();
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        splits &= cells[axis] >= finer.partition.parts()[axis];
        if (cells[axis] < 4) continue;
        volume *= grid.size[axis] / static_cast<double>(cells[axis]);
        ++axes;
    }
    grid.dx = std::pow(volume, 1.0 / axes);
    partition = Partition(grid, splits ? finer.partition.ranks() : 1);
    block = partition.own_block(ranks::rank());
}

Point LevelGrid::centre(const Index3& cell) const {
    Point p{};
    for (int axis = 0; axis < grid.dimensions; ++axis) p[axis] = position(axis, cell[axis]);
    return p;
}

LevelPair::LevelPair(const Plan& plan, const LevelGrid& fine, const Solids* solids,
                     LevelGrid& coarse)
    : footprints(coarse.grid, coarse.partition, footprint_of(fine, coarse), fine.is_whole()) {
    const Box& footprint = footprints.wanted();
    coarsening.footprint = footprint.size();
    for (int axis = 0; axis < 3; ++axis) {
        for (std::int64_t k = fine.block.begin[axis]; k < fine.block.end[axis]; ++k) {
            Neighbours<2>& parents =
                coarsening.parents[axis].emplace_back(parents_of(fine, coarse, axis, k));
            parents.first -= static_cast<std::int32_t>(footprint.begin[axis]);
        }
        for (std::int64_t k = fine.block.begin[axis]; k <= fine.block.end[axis]; ++k)
            homes[axis].push_back(home_among(parents_of(fine, coarse, axis, k)) -
                                  static_cast<std::int32_t>(footprint.begin[axis]));
        coarsening.children[axis] = children_along(fine, coarse, axis, footprint);
    }
    if (!plan.setup.has_bodies()) return;

    std::vector<int> wishes(coarse.block.count());
    footprints.send(wishes_of(plan, fine, solids, coarse, coarsening, footprint).data(),
                    wishes.data(), 1, [](int& wish, int other) { wish = std::max(wish, other); });
    std::vector<int> bodies = bodies_at(plan.bodies, coarse, coarse.block);
    for (std::size_t k = 0; k < bodies.size(); ++k) {
        if (wishes[k] != 0) bodies[k] = wishes[k] == 1 ? 0 : wishes[k];
    }
    coarse.bodies.resize(coarse.reach().count());
    Overlaps(coarse.grid, coarse.partition, coarse.reach(), coarse.is_whole())
        .fetch(bodies.data(), coarse.bodies.data(), 1);
    std::vector<int> under(footprint.count());
    footprints.fetch(bodies.data(), under.data(), 1);
    coarsening.fluid.resize(under.size());
    std::ranges::transform(under, coarsening.fluid.begin(), std::logical_not{});
}

}  // namespace lbm
