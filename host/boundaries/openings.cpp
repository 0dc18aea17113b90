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

/// The flow through one inlet's tiles, as mean speeds into the domain.
class TileFlows {
  public:
    TileFlows(const Plan& plan, const Walls& walls, int face, const Box& tiles)
        : linked(tiles.count()),
          exact(linked),
          plan_(plan),
          grid_(plan.setup.grid),
          face_(face),
          tiles_(tiles) {
        const Box own = tiles.overlap(plan.partition.block(ranks::rank()));
        in_parallel(own, [&](const Index3& cell) {
            const std::int64_t tile = tiles.index(cell);
            for (int i = 1; i < walls.stencil.size && !walls.solid(cell); ++i) {
                const WallLink link = walls.link(cell, i);
                if (link.body == nullptr && std::ranges::count(link.faces(), face) > 0)
                    linked[tile] += 6 * walls.stencil.weight[i] * speed_at(walls.midpoint(link));
            }
            const bool cut = walls.near_surface(cell) || walls.solid(cell);
            exact[tile] = cut || is_rough(cell) ? open_mean(cell) : linked[tile];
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
        const Formula& speed = plan_.setup.surfaces[face_].velocity.component[face_ / 2];
        return inward(face_)[face_ / 2] * speed.at(p, plan_.scales.strongest_inflow_time);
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
        return std::fabs(difference) > 1e-3 * plan_.scales.inward_speeds[face_].largest();
    }

    double open_mean(const Index3& cell) const {
        const double tolerance = 1e-7 * plan_.scales.inward_speeds[face_].largest();
        const bool plane = grid_.dimensions == 3;
        const auto along_line = [&](double across) {
            const auto open_speed = [&](double along) {
                const Point p = point(cell, along, across);
                return plan_.bodies.holder(p) < 0 ? speed_at(p) : 0;
            };
            return tile_mean(open_speed, tolerance, plane ? 14 : 30);
        };
        return plane ? tile_mean(along_line, 300 * tolerance, 12) : along_line(0);
    }

    const Plan& plan_;
    const Grid& grid_;
    int face_;
    Box tiles_;
};

}  // namespace

Openings::Openings(const Plan& plan, const Walls& walls) : grid_(plan.setup.grid) {
    const Case& setup = plan.setup;
    if (!setup.options.has_flow() || plan.tuning.first_release) return;
    const bool drained = setup.has_face(FaceType::outlet);
    std::vector<double*> leaving;
    std::array<double, 2> totals{};  // in and out
    for (int face = 0; face < setup.faces(); ++face) {
        const Surface& inlet = setup.surfaces[face];
        if (inlet.type != FaceType::inlet ||
            (drained && !setup.has_bodies() && !inlet.velocity.varies_in_space()))
            continue;
        Box& tiles = tiles_[face] = grid_.box();
        tiles.begin[face / 2] = face % 2 == 0 ? 0 : grid_.cells[face / 2] - 1;
        tiles.end[face / 2] = tiles.begin[face / 2] + 1;
        const TileFlows flows(plan, walls, face, tiles);
        factors_[face].assign(tiles.count(), 1);
        for (const auto& opening : flows.openings()) {
            double exact = 0;
            double linked = 0;
            for (const std::int64_t tile : opening) {
                exact += flows.exact[tile];
                linked += flows.linked[tile];
            }
            if (exact * linked <= 0) continue;  // narrower than a cell, which `check` refuses
            totals[exact > 0 ? 0 : 1] += std::fabs(exact);
            for (const std::int64_t tile : opening) {
                factors_[face][tile] = exact / linked;
                if (exact < 0) leaving.push_back(&factors_[face][tile]);
            }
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
