#include "host/models/patchwork.hpp"

#include "host/base/parallel.hpp"

namespace lbm {
namespace {

constexpr int uneven = -2;

int owner_among(const Case& setup, const std::vector<Piece>& pieces) {
    const auto kind_of = [&](const Piece& piece) {
        const Surface& part = setup.surfaces[piece.surface];
        return part.sets_velocity() ? 0 : part.is_outlet() ? 1 : 2;
    };
    std::array<double, 3> areas{1e-6, 0, 0};  // so that rounding does not break a tie
    for (const Piece& piece : pieces) areas[kind_of(piece)] += piece.area;
    const auto rank = [&](const Piece& piece) {
        return std::pair(areas[kind_of(piece)], piece.area);
    };
    return std::ranges::max(pieces, {}, rank).surface;
}

/// For each tile, the label that all of a few points in it have, or else `uneven`.
std::vector<int> tile_labels(const Grid& grid, int face,
                             const std::function<int(const Point&)>& label) {
    const Box tiles = grid.layer_at(face);
    const double room = std::pow(65536 / static_cast<double>(tiles.count()),
                                 1 / std::max(1.0, grid.dimensions - 1.0));
    const std::int64_t count = std::llround(std::clamp(room, 2.0, 16.0));
    const std::array<int, 2> axes = axes_along(face);
    const Box points{{}, {grid.dimensions > 1 ? count : 1, grid.dimensions > 2 ? count : 1, 1}};
    std::vector<int> labels(tiles.count());
    in_parallel(tiles, [&](const Index3& cell) {
        int& found = labels[tiles.index(cell)] = label(grid.on_face(face, cell));
        points.for_each([&](const Index3& k) {
            Point p = grid.on_face(face, cell);
            for (int n = 0; n + 1 < grid.dimensions; ++n)
                p[axes[n]] += (1 - 1e-7) * grid.dx *
                              (static_cast<double>(k[n]) / static_cast<double>(count - 1) - 0.5);
            if (found != uneven && label(p) != found) found = uneven;
        });
    });
    return labels;
}

}  // namespace

Patchwork::Patchwork(const Case& setup, const Bodies& bodies)
    : grid_(setup.grid), extents_(setup.surfaces.size()) {
    const bool has_vessel = std::ranges::any_of(
        setup.surfaces, [](const Surface& body) { return body.shape && body.shape->hollow; });
    for (int face = 0; face < setup.faces(); ++face) {
        faces_[face].has_patches = setup.parts_of(face).size() > 1;
        if (has_patches(face) || setup.surfaces[face].flow_rate ||
            (has_vessel && setup.is_open(face)))
            chart(setup, bodies, face);
    }
}

void Patchwork::chart(const Case& setup, const Bodies& bodies, int face) {
    Face& own = faces_[face];
    own.tiles = grid_.layer_at(face);
    const std::function label = [&](const Point& p) { return wetted_part(setup, bodies, face, p); };
    const std::vector<int> labels = tile_labels(grid_, face, label);
    own.owners.resize(labels.size());
    std::vector<bool> is_wet(labels.size());
    const auto find = [&](const Box& cells) {
        std::vector<std::pair<Index3, std::vector<Piece>>> found;
        cells.for_each([&](const Index3& cell) {
            const int whole = labels[own.tiles.index(cell)];
            // A rim may bulge into a tile between its points.
            bool is_near_rim = whole == uneven;
            around(cell, 1, grid_.dimensions).overlap(own.tiles).for_each([&](const Index3& other) {
                is_near_rim |= labels[own.tiles.index(other)] == uneven;
            });
            auto& pieces = found.emplace_back(cell, std::vector<Piece>{}).second;
            if (is_near_rim) pieces = pieces_of_tile(grid_, face, cell, label);
            if (!is_near_rim && whole >= 0) pieces = {{whole, 1, {}}};
        });
        return found;
    };
    const auto take = [&](const Index3& cell, std::vector<Piece>& pieces) {
        const std::int64_t index = own.tiles.index(cell);
        double fluid = 0;
        for (const Piece& piece : pieces) {
            Extent& extent = extents_[piece.surface];
            if (extent.area == 0) extent.cells = {cell, cell};
            for (int axis = 0; axis < 3; ++axis) {
                extent.cells.begin[axis] = std::min(extent.cells.begin[axis], cell[axis]);
                extent.cells.end[axis] = std::max(extent.cells.end[axis], cell[axis] + 1);
            }
            extent.area += piece.area * grid_.cell_area();
            fluid += piece.area;
        }
        own.owners[index] =
            pieces.empty() ? setup.part_at(face, grid_.centre(cell)) : owner_among(setup, pieces);
        is_wet[index] = !pieces.empty() && bodies.holder(grid_.centre(cell)) < 0;
        extents_[own.owners[index]].owned_tiles += is_wet[index] ? 1 : 0;
        for (Piece& piece : pieces) piece.area /= fluid;
        if (pieces.size() > 1) own.shared[index] = std::move(pieces);
    };
    in_order(own.tiles, find, [&](auto found) {
        for (auto& [cell, pieces] : found) take(cell, pieces);
    });
    find_orifices(setup, face, is_wet);
}

void Patchwork::find_orifices(const Case& setup, int face, const std::vector<bool>& is_wet) {
    const Face& own = faces_[face];
    own.tiles.for_each([&](const Index3& cell) {
        const int outlet = own.owners[tile(face, cell)];
        if (!is_wet[tile(face, cell)] || !setup.surfaces[outlet].is_outlet()) return;
        for (int side = 0; side < setup.faces(); ++side) {
            const Index3 other = grid_.wrap(cell + inward(side));
            extents_[outlet].is_orifice |=
                own.tiles.holds(other) && is_wet[tile(face, other)] &&
                !setup.surfaces[own.owners[tile(face, other)]].is_outlet();
        }
    });
}

std::span<const Piece> Patchwork::pieces(int face, const Index3& cell) const {
    if (!has_patches(face)) return {};
    const auto found = faces_[face].shared.find(tile(face, cell));
    return found == faces_[face].shared.end() ? std::span<const Piece>() : found->second;
}

double Patchwork::share(int surface, int face, const Index3& cell) const {
    const std::span<const Piece> all = pieces(face, cell);
    if (all.empty()) return owner(face, cell) == surface ? 1 : 0;
    const auto own = std::ranges::find(all, surface, &Piece::surface);
    return own == all.end() ? 0 : own->area;
}

Bounds Patchwork::bounds(int surface, int face) const {
    const Box& cells = extents_[surface].cells;
    Bounds flat{{}, {}};
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        flat.low[axis] = grid_.origin[axis] + grid_.dx * static_cast<double>(cells.begin[axis]);
        flat.high[axis] = grid_.origin[axis] + grid_.dx * static_cast<double>(cells.end[axis]);
    }
    flat.low[face / 2] = flat.high[face / 2] = grid_.face_position(face);
    return flat;
}

}  // namespace lbm
