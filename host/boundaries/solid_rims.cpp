#include "host/boundaries/solid_rims.hpp"

#include "host/base/parallel.hpp"

namespace lbm {
namespace {

/// In cells. Bodies that are nearer than this touch.
constexpr double least_gap = 1e-3;

/// The conducting media within a cell of one.
std::vector<Medium> conductors_around(const SolidRims& rims, const Index3& cell, int dimensions) {
    std::vector<Medium> found;
    around(cell, 1, dimensions).for_each([&](const Index3& other) {
        const Medium medium = rims.medium(other);
        if (medium >= first_conductor && std::ranges::count(found, medium) == 0)
            found.push_back(medium);
    });
    return found;
}

}  // namespace

SolidRims::SolidRims(const Plan& plan, const Solids& solids, const Box& block)
    : plan_(plan),
      grid_(plan.setup.grid),
      solids_(solids),
      block_(block),
      reach_(block.grown(2, grid_.dimensions)) {
    const Case& setup = plan.setup;
    if (!setup.has_conductors()) return;
    cells_ = collect_in_parallel(reach_, [&](const Box& piece) {
        std::vector<RimCell> found;
        piece.for_each([&](const Index3& cell) {
            const Medium own = solids.medium(cell);
            if (own < first_conductor || !is_within(cell) || !is_at_rim(cell)) return;
            RimCell& rim = found.emplace_back(RimCell{cell});
            for (int face = 0; face < setup.faces(); ++face) {
                const Index3 from = cell - inward(face);
                if (is_within(from) && solids.medium(from) != own)
                    rim.links.push_back(link_to(cell, inward(face)));
            }
        });
        return found;
    });
    if (!plan.picks_capacities() || plan.auxiliary[solid_heating]) find_volumes();
    for (int face = 0; face < setup.faces(); ++face) {
        const auto passes_heat = [&](int part) {
            const Surface& own = setup.felt_by(first_conductor, part);
            return own.thermal != Thermal::flux || !own.heat_flux.is_zero();
        };
        if (std::ranges::any_of(setup.parts_of(face), passes_heat)) find_tiles(face);
    }
}

bool SolidRims::is_at_rim(const Index3& cell) const {
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        if (!grid_.periodic[axis] && (cell[axis] == 0 || cell[axis] == grid_.cells[axis] - 1))
            return true;
    }
    return solids_.near_rim(cell);
}

const RimCell& SolidRims::at(const Index3& cell) const {
    return *std::ranges::lower_bound(cells_, reach_.index(cell), {},
                                     [&](const RimCell& rim) { return reach_.index(rim.cell); });
}

/// Both ends of a link find the same two crossings, and so agree on what passes.
RimLink SolidRims::link_to(const Index3& cell, const Direction& e) const {
    const Bodies& bodies = plan_.bodies;
    const int body = surface_for(solids_.medium(cell));
    const Medium beyond = solids_.medium(cell - e);
    const Point node = grid_.centre(grid_.wrap(cell));
    const Point other_node = grid_.centre(grid_.wrap(cell - e));
    const Point step = grid_.dx * e;
    const int other = beyond == no_medium ? bodies.toucher(other_node) : surface_for(beyond);
    const Crossing far = bodies.leave(other, other_node, other_node + step);
    if (beyond == fluid_medium && bodies.medium_of(std::max(far.surface, first_body)) != no_medium)
        return {e, 1 - far.fraction, far.normal};

    const Crossing near = bodies.leave(body, node, node - step);
    RimLink link{e, near.fraction, near.normal, other, near.at};
    const double between = 1 - near.fraction - far.fraction;
    if (between < least_gap && beyond != fluid_medium) return link;
    for (const int layer : {near.surface, far.surface}) {
        if (bodies.medium_of(layer) != no_medium) continue;
        link.partner = layer;
        return link;
    }
    // Of two layers, the poorer conductor counts.
    link.gap = between * grid_.dx /
               std::min(plan_.setup.material_of(bodies.medium_of(near.surface)).conductivity,
                        plan_.setup.material_of(bodies.medium_of(far.surface)).conductivity);
    return link;
}

/// Calls `share(rim cell, its share)` for the nodes that stand for a medium's part of a cell: its
/// own, or else those beside it, or else those across its edges and corners.
template <class Share>
void SolidRims::share_out(const Index3& cell, Medium own, int skipped_axis, Share share) {
    std::array<std::vector<Index3>, 4> by_distance;
    around(cell, 1, grid_.dimensions).for_each([&](const Index3& other) {
        const Direction step = direction_to(other, cell);
        if (medium(other) == own && (skipped_axis < 0 || step[skipped_axis] == 0))
            by_distance[length_squared(step)].push_back(other);
    });
    for (const std::vector<Index3>& takers : by_distance) {
        for (const Index3& taker : takers) {
            if (reach_.holds(taker))
                share(cells_[&at(taker) - cells_.data()], 1 / static_cast<double>(takers.size()));
        }
        if (!takers.empty()) return;
    }
}

void SolidRims::find_volumes() {
    struct Part {
        Index3 cell;
        Medium medium;
        double excess;  ///< over what the cell's node says
    };
    const std::vector<Part> parts = collect_in_parallel(reach_, [&](const Box& piece) {
        std::vector<Part> found;
        piece.for_each([&](const Index3& cell) {
            if (!solids_.near_rim(cell) || !is_within(cell)) return;
            for (const Medium own : conductors_around(*this, cell, grid_.dimensions)) {
                const double share =
                    plan_.bodies.conductor_part(own, grid_.centre(grid_.wrap(cell)), {}).share;
                const double excess = share - (solids_.medium(cell) == own ? 1 : 0);
                if (excess != 0) found.push_back({cell, own, excess});
            }
        });
        return found;
    });
    for (const Part& part : parts)
        share_out(part.cell, part.medium, -1,
                  [&](RimCell& rim, double share) { rim.volume += share * part.excess; });
}

void SolidRims::find_tiles(int face) {
    struct Tile {
        Index3 cell;
        Medium medium;
        Piece piece;
    };
    const Case& setup = plan_.setup;
    Box layer = reach_;
    layer.begin[face / 2] = grid_.layer_at(face).begin[face / 2];
    layer.end[face / 2] = layer.begin[face / 2] + 1;
    const std::vector<Tile> tiles =
        collect_in_parallel(layer.overlap(reach_), [&](const Box& piece) {
            std::vector<Tile> found;
            piece.for_each([&](const Index3& cell) {
                if (!is_within(cell)) return;
                const Index3 home = grid_.wrap(cell);
                if (!solids_.near_rim(cell) && !plan_.patchwork.has_patches(face)) {
                    if (medium(cell) >= first_conductor)
                        found.push_back({cell, medium(cell), {face, 1, grid_.on_face(face, home)}});
                    return;
                }
                for (const Medium own : conductors_around(*this, cell, grid_.dimensions)) {
                    const auto label = [&](const Point& p) {
                        return !solids_.near_rim(cell) || plan_.bodies.is_in(own, p)
                                   ? setup.part_at(face, p)
                                   : -1;
                    };
                    for (const Piece& part : pieces_of_tile(grid_, face, home, label))
                        found.push_back({cell, own, part});
                }
            });
            return found;
        });
    for (const Tile& tile : tiles) {
        share_out(tile.cell, tile.medium, face / 2, [&](RimCell& rim, double share) {
            rim.tiles.push_back({tile.piece.surface, share * tile.piece.area, tile.piece.centroid});
        });
    }
}

}  // namespace lbm
