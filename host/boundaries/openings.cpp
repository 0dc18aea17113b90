#include "host/boundaries/openings.hpp"

#include <numbers>

#include "host/base/parallel.hpp"
#include "host/base/ranks.hpp"

namespace lbm {
namespace {

/// Without an outlet, flow rates this close are taken to be meant as equal.
constexpr double balance_slack = 1e-3;

/// Simpson's rule, halving the interval down to `depth` times where it is rough.
// NOLINTNEXTLINE(misc-no-recursion): the depth bounds it
double adaptive_mean(const std::function<double(double)>& f, double low, double high,
                     const std::array<double, 3>& known, double tolerance, int depth) {
    const double middle = (low + high) / 2;
    const double left = f((low + middle) / 2);
    const double right = f((middle + high) / 2);
    const double coarse = (known[0] + 4 * known[1] + known[2]) / 6;
    const double fine = (known[0] + 4 * left + 2 * known[1] + 4 * right + known[2]) / 12;
    if (depth == 0 || std::fabs(fine - coarse) <= tolerance) return fine;
    return (adaptive_mean(f, low, middle, {known[0], left, known[1]}, 2 * tolerance, depth - 1) +
            adaptive_mean(f, middle, high, {known[1], right, known[2]}, 2 * tolerance, depth - 1)) /
           2;
}

double tile_mean(const std::function<double(double)>& f, double tolerance, int depth) {
    return adaptive_mean(f, -0.5, 0.5, {f(-0.5), f(0), f(0.5)}, tolerance, depth);
}

/// The flow through one inlet's tiles, as mean speeds into the domain. For an inlet with a flow
/// rate, they are those of a unit of that.
class TileFlows {
  public:
    TileFlows(const Plan& plan, const Walls& walls, int inlet, const Box& tiles)
        : linked(tiles.count()),
          exact(linked),
          plan_(plan),
          grid_(plan.setup.grid),
          inlet_(inlet),
          surface_(plan.setup.surfaces[inlet]),
          face_(surface_.face),
          tiles_(tiles) {
        const Box own = tiles.overlap(plan.partition.block(ranks::rank()));
        in_parallel(own, [&](const Index3& cell) {
            const std::int64_t tile = tiles.index(cell);
            if (plan.patchwork.share(inlet, face_, cell) == 0) return;
            linked[tile] = linked_mean(walls, cell);
            if (!surface_.flow_rate) exact[tile] = exact_mean(walls, cell, linked[tile]);
        });
        ranks::sum(linked);
        ranks::sum(exact);
    }

    /// The tiles of each opening: those that touch, and through which the flow has one sign.
    std::vector<std::vector<std::int64_t>> openings() const {
        std::vector<std::vector<std::int64_t>> all;
        std::vector<bool> taken(exact.size());
        const auto flow = [&](std::int64_t tile) { return exact[tile] + linked[tile]; };
        tiles_.for_each([&](const Index3& first) {
            const double sign = flow(tiles_.index(first));
            if (sign == 0 || taken[tiles_.index(first)]) return;
            std::vector<std::int64_t>& opening = all.emplace_back();
            for (std::vector<Index3> front{first}; !front.empty();) {
                const Box near = around(front.back(), 1, grid_.dimensions);
                front.pop_back();
                near.for_each([&](const Index3& image) {
                    const Index3 cell = grid_.wrap(image);
                    if (!tiles_.holds(cell)) return;
                    const std::int64_t tile = tiles_.index(cell);
                    if (taken[tile] || flow(tile) * sign <= 0) return;
                    taken[tile] = true;
                    opening.push_back(tile);
                    front.push_back(cell);
                });
            }
        });
        return all;
    }

    std::vector<double> linked;
    std::vector<double> exact;

  private:
    double speed_at(const Point& p) const {
        if (surface_.flow_rate) return surface_.profile.at(p);
        const Formula& speed = surface_.velocity.component[face_ / 2];
        return inward(face_)[face_ / 2] * speed.at(p, plan_.scales.strongest_inflow_time);
    }

    double linked_mean(const Walls& walls, const Index3& cell) const {
        const Surface& owner = plan_.setup.surfaces[plan_.patchwork.owner(face_, cell)];
        double sum = 0;
        for (int i = 1; i < walls.stencil.size && !walls.solid(cell) && owner.sets_velocity();
             ++i) {
            if (const Piece piece = walls.piece_of(walls.link(cell, i), inlet_); piece.area > 0)
                sum += 6 * walls.stencil.weight[i] * piece.area * speed_at(piece.centroid);
        }
        return sum;
    }

    double exact_mean(const Walls& walls, const Index3& cell, double of_links) const {
        if (walls.near_surface(cell) || walls.solid(cell)) return open_mean(cell);
        for (const Piece& piece : plan_.patchwork.pieces(face_, cell)) {
            if (piece.surface == inlet_) return piece.area * speed_at(piece.centroid);
        }
        return is_rough(cell) ? open_mean(cell) : of_links;
    }

    /// A point of a tile, by its offsets in cells along the face's axes.
    Point point(const Index3& cell, double along, double across) const {
        Point p = grid_.centre(cell);
        p[face_ / 2] = grid_.face_position(face_);
        if (grid_.dimensions > 1) p[(face_ / 2 + 1) % grid_.dimensions] += along * grid_.dx;
        if (grid_.dimensions > 2) p[(face_ / 2 + 2) % 3] += across * grid_.dx;
        return p;
    }

    /// Whether Simpson's rule and Gauss's disagree, as they do at a jump or a kink.
    bool is_rough(const Index3& cell) const {
        double difference = 0;
        Box{{-1, -1, 0}, {2, 2, 1}}.for_each([&](const Index3& k) {
            const Point offset = 0.5 * k;
            difference += (k[0] == 0 ? 4 : 1) * (k[1] == 0 ? 4 : 1) / 36.0 *
                          speed_at(point(cell, offset[0], offset[1]));
            const Point gauss = std::numbers::inv_sqrt3 * offset;
            if (k[0] * k[1] != 0) difference -= speed_at(point(cell, gauss[0], gauss[1])) / 4;
        });
        return std::fabs(difference) > 1e-3 * plan_.scales.inward_speeds[inlet_].largest();
    }

    double open_mean(const Index3& cell) const {
        const double tolerance = 1e-7 * plan_.scales.inward_speeds[inlet_].largest();
        const bool plane = grid_.dimensions == 3;
        const auto along_line = [&](double across) {
            const auto open_speed = [&](double along) {
                const Point p = point(cell, along, across);
                return wetted_part(plan_.setup, plan_.bodies, face_, p) == inlet_ ? speed_at(p) : 0;
            };
            return tile_mean(open_speed, tolerance, plane ? 14 : 30);
        };
        return plane ? tile_mean(along_line, 300 * tolerance, 12) : along_line(0);
    }

    const Plan& plan_;
    const Grid& grid_;
    int inlet_;
    const Surface& surface_;
    int face_;
    Box tiles_;
};

}  // namespace

Openings::Openings(const Plan& plan, const Walls& walls)
    : grid_(plan.setup.grid), tiles_(plan.setup.surfaces.size()), factors_(tiles_.size()) {
    const Case& setup = plan.setup;
    if (!setup.options.has_flow() || plan.tuning.first_release) return;
    const bool drained = setup.has_face(FaceType::outlet);
    std::vector<double*> leaving;
    std::array<double, 2> totals{};  // in and out
    for (const int part : setup.face_parts()) {
        const Surface& inlet = setup.surfaces[part];
        const bool is_whole = !setup.has_bodies() && !plan.patchwork.has_patches(inlet.face);
        if (inlet.type != FaceType::inlet ||
            (drained && is_whole && !inlet.velocity.varies_in_space()))
            continue;
        tiles_[part] =
            inlet.is_patch() ? plan.patchwork.extent(part).cells : grid_.layer_at(inlet.face);
        const TileFlows flows(plan, walls, part, tiles_[part]);
        std::vector<double>& factors = factors_[part];
        factors.assign(tiles_[part].count(), 1);
        const auto scale = [&](const auto& opening, double exact, double unit) {
            double linked = 0;
            for (const std::int64_t tile : opening) linked += flows.linked[tile];
            if (exact * linked <= 0) return;  // narrower than a cell, which `check` refuses
            totals[exact * unit > 0 ? 0 : 1] += std::fabs(exact * unit);
            for (const std::int64_t tile : opening) {
                factors[tile] = exact / linked;
                if (exact * unit < 0) leaving.push_back(&factors[tile]);
            }
        };
        if (inlet.flow_rate) {
            std::vector<std::int64_t> all(factors.size());
            std::iota(all.begin(), all.end(), 0);
            scale(all, 1 / grid_.cell_area(),
                  inlet.flow_rate->at({}, plan.scales.strongest_inflow_time));
            continue;
        }
        for (const auto& opening : flows.openings()) {
            double exact = 0;
            for (const std::int64_t tile : opening) exact += flows.exact[tile];
            scale(opening, exact, 1);
        }
    }
    // The least surplus would raise the pressure for ever.
    if (!drained && std::fabs(totals[0] - totals[1]) < balance_slack * totals[0]) {
        for (double* factor : leaving) *factor *= totals[0] / totals[1];
    }
    for (std::vector<double>& factors : factors_) {
        if (std::ranges::all_of(factors, [](double f) { return std::fabs(f - 1) < 1e-13; }))
            factors = {};
    }
}

}  // namespace lbm
