#include "host/boundaries/heated_faces.hpp"

namespace lbm {
namespace {

/// The cells along one face.
class FaceTiles {
  public:
    FaceTiles(const Plan& plan, const Walls& walls, int face)
        : plan_(plan), grid_(plan.setup.grid), walls_(walls), face_(face) {}

    /// Its own, and its share of each solid neighbour's.
    double open_area(const Index3& cell) const {
        double area = open_share(cell);
        for (const Index3& other : neighbours(cell)) {
            if (!walls_.solid(other)) continue;
            const std::vector<Index3> around = neighbours(other);
            const auto takers = std::ranges::count_if(
                around, [&](const Index3& taker) { return !walls_.solid(taker); });
            area += open_share(other) / static_cast<double>(takers);
        }
        return area;
    }

    double linked_area(const Index3& cell) const {
        double area = 0;
        for (int i = 1; i < walls_.stencil.size; ++i) {
            const WallLink link = walls_.link(cell, i);
            if (link.body == nullptr && std::ranges::count(link.faces(), face_) > 0)
                area += 6 * walls_.stencil.weight[i];
        }
        return area;
    }

  private:
    std::vector<Index3> neighbours(const Index3& cell) const {
        std::vector<Index3> found;
        for (int side = 0; side < 2 * grid_.dimensions; ++side) {
            const Index3 other = cell + inward(side);
            if (side / 2 != face_ / 2 && grid_.box().holds(grid_.wrap(other)))
                found.push_back(other);
        }
        return found;
    }

    double open_share(const Index3& cell) const {
        return plan_.bodies.open_part(face_, cell).share;
    }

    const Plan& plan_;
    const Grid& grid_;
    const Walls& walls_;
    int face_;
};

}  // namespace

HeatedFaces::HeatedFaces(const Plan& plan, const Walls& walls, const Box& block) {
    const Case& setup = plan.setup;
    if (!setup.has_bodies() || setup.grid.dimensions == 1) return;
    const auto is_heated = [&](int part) {
        return !setup.surfaces[part].heat_flux.is_zero() ||
               !setup.surfaces[part].coefficient.is_zero();
    };
    for (int face = 0; face < setup.faces(); ++face) {
        if (std::ranges::none_of(setup.parts_of(face), is_heated)) continue;
        const FaceTiles tiles(plan, walls, face);
        setup.grid.layer_at(face).overlap(block).for_each([&](const Index3& cell) {
            if (walls.solid(cell) || !walls.near_surface(cell)) return;
            const double linked = tiles.linked_area(cell);
            if (linked > 0) factors_[face][cell] = tiles.open_area(cell) / linked;
        });
    }
}

}  // namespace lbm
