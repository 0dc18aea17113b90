#include "host/report/image.hpp"

#include "host/base/spread.hpp"

namespace lbm {
namespace {

constexpr std::array<std::array<int, 2>, 5> square_corners{
    {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}};

/// Two neighbouring pixels.
struct Side {
    std::array<Spot, 2> ends;
    std::array<double, 2> values;

    Spot at(double share) const {
        return {std::lerp(ends[0][0], ends[1][0], share), std::lerp(ends[0][1], ends[1][1], share)};
    }
};

/// The squares between the pixels' centres, and the half ones along the edges.
template <class Visit>
void for_each_square(const Image& image, Visit visit) {
    for (int row = -1; row < image.size[1]; ++row) {
        for (int column = -1; column < image.size[0]; ++column) {
            std::array<Side, 4> sides{};
            for (int k = 0; k < 8; ++k) {
                const auto& corner = square_corners[k / 2 + k % 2];
                sides[k / 2].ends[k % 2] = {
                    std::clamp<double>(column + corner[0] + 0.5, 0, image.size[0]),
                    std::clamp<double>(row + corner[1] + 0.5, 0, image.size[1])};
                sides[k / 2].values[k % 2] = image.at(column + corner[0], row + corner[1]);
            }
            visit(sides, column, row);
        }
    }
}

/// Each line claims the tiles that it passes, and ends at one that is taken.
class Tracer {
  public:
    Tracer(const std::array<Image, 2>& velocity, const Spot& spacing)
        : velocity_(velocity),
          spacing_(spacing),
          columns_(static_cast<int>(velocity[0].size[0] / spacing[0]) + 1),
          taken_(static_cast<std::size_t>(columns_ * (velocity[0].size[1] / spacing[1] + 1))) {}

    std::vector<Polyline> all() {
        std::vector<Polyline> lines;
        for (int tile = 0; tile < std::ssize(taken_); ++tile) {
            // Steps of a large prime spread the first lines over the picture.
            const auto own = static_cast<int>(std::int64_t{tile} * 7919 % std::ssize(taken_));
            const int row = own / columns_;
            const Spot seed{(own % columns_ + 0.5) * spacing_[0], (row + 0.5) * spacing_[1]};
            if (taken_[own] || !holds(seed)) continue;
            claimed_ = {own};
            taken_[own] = true;
            Polyline line = follow(seed, -1);
            std::ranges::reverse(line);
            std::ranges::copy(follow(seed, 1), std::back_inserter(line));
            if (claimed_.size() >= 5) {
                lines.push_back(std::move(line));
            } else {
                for (const int freed : claimed_) taken_[freed] = false;
            }
        }
        return lines;
    }

  private:
    bool holds(const Spot& p) const {
        return p[0] >= 0 && p[0] < velocity_[0].size[0] && p[1] >= 0 && p[1] < velocity_[0].size[1];
    }
    int tile_of(const Spot& p) const {
        return static_cast<int>(p[0] / spacing_[0]) +
               columns_ * static_cast<int>(p[1] / spacing_[1]);
    }
    /// From `start`, this many tiles in the direction that the flow has at `p`.
    Spot moved(const Spot& start, const Spot& p, double tiles) const {
        const Spot u{velocity_[0].between(p), velocity_[1].between(p)};
        const double time = tiles / std::hypot(u[0] / spacing_[0], u[1] / spacing_[1]);
        return {start[0] + time * u[0], start[1] + time * u[1]};
    }

    Polyline follow(Spot p, double way) {
        constexpr int longest_stay = 8;
        Polyline line{p};
        for (int stay = 0; stay < longest_stay; ++stay) {
            const Spot midway = moved(p, p, way / 6);
            const Spot next = holds(midway) ? moved(p, midway, way / 3) : midway;
            if (!holds(next)) break;
            if (const int tile = tile_of(next); tile != tile_of(p)) {
                if (taken_[tile]) break;
                taken_[tile] = true;
                claimed_.push_back(tile);
                stay = 0;
            }
            line.push_back(p = next);
        }
        return line;
    }

    const std::array<Image, 2>& velocity_;
    Spot spacing_;
    int columns_;
    std::vector<bool> taken_;
    std::vector<int> claimed_;
};

}  // namespace

double Image::between(const Spot& spot) const {
    const auto column = static_cast<int>(std::floor(spot[0] - 0.5));
    const auto row = static_cast<int>(std::floor(spot[1] - 0.5));
    const auto along = [&](int own) {
        return at(column, own) + (at(column + 1, own) - at(column, own)) * (spot[0] - 0.5 - column);
    };
    return along(row) + (along(row + 1) - along(row)) * (spot[1] - 0.5 - row);
}

double Image::rise(int column, int row, int axis) const {
    Spread rises;
    for (const int way : {-1, 1}) {
        const int next = (axis == 0 ? column : row) + way;
        const double change = (axis == 0 ? at(next, row) : at(column, next)) - at(column, row);
        if (next >= 0 && next < size[axis] && !std::isnan(change)) rises.add(way * change);
    }
    return rises.count > 0 ? rises.mean() : 0 * at(column, row);
}

Image Image::map(const std::function<double(int, int)>& value) const {
    Image mapped{size, {}};
    mapped.values.reserve(values.size());
    for (int row = 0; row < size[1]; ++row) {
        for (int column = 0; column < size[0]; ++column)
            mapped.values.push_back(value(column, row));
    }
    return mapped;
}

Image Image::grown() const {
    return map([&](int column, int row) {
        if (!std::isnan(at(column, row))) return at(column, row);
        Spread around;
        for (int k = 0; k < 9; ++k) {
            const double value = at(column + k % 3 - 1, row + k / 3 - 1);
            if (!std::isnan(value)) around.add(value);
        }
        return around.count > 0 ? around.mean() : undefined;
    });
}

std::vector<Polyline> contour(const Image& image, double level) {
    std::vector<Polyline> pieces;
    for_each_square(image, [&](const std::array<Side, 4>& sides, int /*column*/, int /*row*/) {
        Polyline piece;
        for (const Side& side : sides) {
            const double a = side.values[0] - level;
            const double b = side.values[1] - level;
            if (std::isfinite(a + b) && (a < 0) != (b < 0)) piece.push_back(side.at(a / (a - b)));
            if (piece.size() == 2) pieces.push_back(std::exchange(piece, {}));
        }
    });
    return pieces;
}

std::vector<Polyline> streamlines(const std::array<Image, 2>& velocity, const Spot& spacing) {
    return Tracer(velocity, spacing).all();
}

Outline outline(const Image& image, const std::function<bool(const Spot&)>& is_inside) {
    const Image grown = image.grown();
    Outline found;
    for_each_square(image, [&](const std::array<Side, 4>& sides, int column, int row) {
        if (std::ranges::all_of(square_corners, [&](const auto& corner) {
                return std::isnan(grown.at(column + corner[0], row + corner[1]));
            }))
            return;
        Polyline polygon;
        Polyline edge;
        for (const Side& side : sides) {
            const bool starts_inside = std::isnan(side.values[0]);
            if (starts_inside) polygon.push_back(side.ends[0]);
            if (starts_inside == std::isnan(side.values[1])) continue;
            double share = 0.5;
            for (int halving = 2; halving < 7; ++halving)
                share += std::ldexp(is_inside(side.at(share)) == starts_inside ? 1 : -1, -halving);
            polygon.push_back(side.at(share));
            edge.push_back(side.at(share));
            if (edge.size() == 2) found.edges.push_back(std::exchange(edge, {}));
        }
        if (!polygon.empty()) found.cover.push_back(polygon);
    });
    return found;
}

}  // namespace lbm
