// Which nodes lie in a body, and which cells are near a surface.
#include "host/base/parallel.hpp"
#include "host/geometry/bodies.hpp"

namespace lbm {

void Solids::mark_near(int dimensions) {
    const Box inner_box = box_.grown(-1, dimensions);
    const std::int64_t length = box_.size()[0];
    std::vector<std::uint8_t> marked(flags_.size());
    in_pieces(box_, [&](const Box& piece) {
        // Per x, over the rows around this one: 1 if any node is fluid, plus 2 if any is solid.
        std::vector<std::uint8_t> kinds(length);
        std::uint8_t* seen = kinds.data();
        for_each_row(piece, [&](const Index3& first) {
            const std::uint8_t* own = &flags_[box_.index(first)];
            std::uint8_t* result = &marked[box_.index(first)];
#pragma omp simd
            for (std::int64_t x = 0; x < length; ++x) result[x] = own[x] & is_solid;
            if (!inner_box.holds(first + unit_step(0))) return;
            std::ranges::fill(kinds, 0);
            for_each_row(around(first + unit_step(0), 1, dimensions), [&](const Index3& start) {
                const std::uint8_t* row = &flags_[box_.index(start)];
#pragma omp simd
                for (std::int64_t x = 0; x < length; ++x) seen[x] |= 1 + (row[x] & is_solid);
            });
#pragma omp simd
            for (std::int64_t x = 1; x < length - 1; ++x)
                result[x] |= (seen[x - 1] | seen[x] | seen[x + 1]) == 3 ? is_near : 0;
        });
    });
    flags_ = std::move(marked);
}

void Solids::mark_rims(int dimensions) {
    const Box inner_box = box_.grown(-1, dimensions);
    const std::int64_t length = inner_box.size()[0];
    in_pieces(inner_box, [&](const Box& piece) {
        for_each_row(piece, [&](const Index3& first) {
            const Medium* own = &media_[box_.index(first)];
            std::uint8_t* flags = &flags_[box_.index(first)];
            around(first, 1, dimensions).for_each([&](const Index3& start) {
                const Medium* other = &media_[box_.index(start)];
#pragma omp simd
                for (std::int64_t x = 0; x < length; ++x)
                    flags[x] |= other[x] != own[x] ? is_rim : 0;
            });
        });
    });
}

/// Folding acts on each axis alone. So the nodes within an image's bounds, wherever they are folded
/// from, are the product of a list for each axis.
void Bodies::mark_inside(Solids& solids, const Grid& grid, const Box& counted) const {
    const Box& box = solids.box_;
    std::array<std::vector<double>, 3> positions;
    for (int axis = 0; axis < 3; ++axis) {
        for (Index3 cell = box.begin; cell[axis] < box.end[axis]; ++cell[axis])
            positions[axis].push_back(folded(grid.centre(grid.wrap(cell)))[axis]);
    }
    const auto own_position = [&](const Image& image, int axis, std::int64_t index) {
        return positions[axis][index - box.begin[axis]] - image.shift[axis];
    };
    const auto reaches = [&](const Image& image, int axis, const Box& cells, auto& indices) {
        indices.clear();
        const Bounds& bounds = image.shape->bounds;
        for (std::int64_t index = cells.begin[axis]; index < cells.end[axis]; ++index) {
            const double own = own_position(image, axis, index);
            if (own >= bounds.low[axis] && own <= bounds.high[axis]) indices.push_back(index);
        }
        return !indices.empty();
    };
    in_pieces(box, [&](const Box& piece) {
        std::array<std::vector<std::int64_t>, 3> reach;
        std::vector<Point> points;
        std::vector<double> levels;
        const auto mark_row = [&](const Image& image, std::int64_t y, std::int64_t z) {
            points.clear();
            for (const std::int64_t x : reach[0]) {
                points.push_back({own_position(image, 0, x), own_position(image, 1, y),
                                  own_position(image, 2, z)});
            }
            levels.resize(points.size());
            image.shape->levels(points, levels);
            std::int64_t count = 0;
            for (std::size_t k = 0; k < points.size(); ++k) {
                if (levels[k] >= 0) continue;
                const std::int64_t node = box.index({reach[0][k], y, z});
                if (!solids.media_.empty() && solids.flags_[node] == 0)
                    solids.media_[node] = medium_of(image.surface);
                solids.flags_[node] = Solids::is_solid;
                count += counted.holds({reach[0][k], y, z}) ? 1 : 0;
            }
            return static_cast<double>(count);
        };
        for (const Image& image : images_) {
            if (!reaches(image, 2, piece, reach[2]) || !reaches(image, 1, piece, reach[1]) ||
                !reaches(image, 0, piece, reach[0]))
                continue;
            double count = 0;
            for (const std::int64_t z : reach[2]) {
                for (const std::int64_t y : reach[1]) count += mark_row(image, y, z);
            }
            double& total = solids.cells_of[image.surface];
#pragma omp atomic
            total += count;
        }
    });
}

/// Nodes that lie on a surface are solid, so that equal shapes fill equal cells.
void Bodies::mark_touching(Solids& solids, const Grid& grid) const {
    in_pieces(solids.box_, [&](const Box& piece) {
        std::vector<std::int64_t> nodes;
        std::vector<Point> points;
        solids.for_each_near_surface(piece, [&](const Index3& cell) {
            if (solids.solid(cell)) return;
            nodes.push_back(solids.box_.index(cell));
            const Point node = grid.centre(grid.wrap(cell));
            for (const Point& corner : corners()) points.push_back(node + skin * grid_.dx * corner);
        });
        std::vector<int> surfaces(points.size());
        holders(points, surfaces);
        for (std::size_t k = 0; k < points.size(); ++k) {
            const std::int64_t node = nodes[k / corners().size()];
            if (surfaces[k] < 0 || solids.flags_[node] == Solids::is_solid) continue;
            solids.flags_[node] = Solids::is_solid;
            if (!solids.media_.empty()) solids.media_[node] = medium_of(surfaces[k]);
        }
    });
}

Solids Bodies::solids(const Grid& grid, const Box& box) const {
    Solids solids;
    if (images_.empty()) return solids;
    solids.box_ = box.grown(4, grid.dimensions);
    solids.flags_.assign(solids.box_.count() + 7, 0);
    solids.cells_of.assign(images_.back().surface + 1, 0);
    if (!conductors_.empty()) solids.media_.assign(solids.flags_.size(), fluid_medium);
    mark_inside(solids, grid, box);
    solids.mark_near(grid.dimensions);
    if (!are_stepped_) {
        mark_touching(solids, grid);
        solids.mark_near(grid.dimensions);
    }
    if (!conductors_.empty()) solids.mark_rims(grid.dimensions);
    return solids;
}

}  // namespace lbm
