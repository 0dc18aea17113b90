#include "host/geometry/tile_pieces.hpp"

#include <map>

namespace lbm {
namespace {

/// For each label, an area and its moments along and across the lines, in the tile's own size.
using LabelSums = std::map<int, Point>;

void add_moments(LabelSums& sum, const LabelSums& part, double weight) {
    for (const auto& [label, moments] : part) sum[label] = sum[label] + weight * moments;
}

class TileIntegral {
  public:
    TileIntegral(const Grid& grid, int face, const Index3& cell,
                 const std::function<int(const Point&)>& label)
        : grid_(grid), axes_(axes_along(face)), middle_(grid.on_face(face, cell)), label_(label) {}

    LabelSums whole() const {
        if (grid_.dimensions < 3) return line(0);
        LabelSums sum;
        LabelSums low = line(-0.5);
        for (const double from : {-0.5, -0.25, 0.0, 0.25}) {
            const LabelSums high = line(from + 0.25);
            add_band(sum, from, 0.25, low, line(from + 0.125), high);
            low = high;
        }
        return sum;
    }

    Point point(double along, double across) const {
        return middle_ + grid_.dx * (along * unit_step(axes_[0]) + across * unit_step(axes_[1]));
    }

  private:
    /// A rim on the tile's own edge must not leave a sliver, whichever way it was rounded.
    static constexpr double inset = 1 - 1e-7;

    LabelSums line(double across) const {
        const auto at = [&](double along) { return label_(point(inset * along, inset * across)); };
        LabelSums found;
        double start = -0.5;
        int label = at(start);
        const auto end_at = [&](double end) {
            found[label] = found[label] + (end - start) * Point{1, (start + end) / 2, across};
            start = end;
        };
        constexpr int parts = 8;
        for (int k = 1; k <= parts; ++k) {
            const double next = -0.5 + static_cast<double>(k) / parts;
            const int next_label = at(next);
            for (int changes = 0; label != next_label && changes < 4; ++changes) {
                double low = std::max(start, next - 1.0 / parts);
                double high = next;
                while (high - low > (grid_.dimensions < 3 ? 1e-13 : 1e-8))
                    (at((low + high) / 2) == label ? low : high) = (low + high) / 2;
                end_at(inset * (low + high) / 2);
                label = at(high);
            }
        }
        end_at(0.5);
        return found;
    }

    /// Simpson's rule, halving the band where it is rough.
    // NOLINTNEXTLINE(misc-no-recursion): the width bounds it
    void add_band(LabelSums& sum, double from, double width, const LabelSums& low,
                  const LabelSums& middle, const LabelSums& high) const {
        const std::array lines{low, line(from + width / 4), middle, line(from + 3 * width / 4),
                               high};
        LabelSums roughness;
        for (int k = 0; k < 5; ++k)
            add_moments(roughness, lines[k], std::array{1, -4, 6, -4, 1}[k]);
        const bool is_smooth = std::ranges::all_of(roughness, [&](const auto& entry) {
            return std::fabs(entry.second[0]) * width < 1e-6;
        });
        if (!is_smooth) {
            add_band(sum, from, width / 2, low, lines[1], middle);
            return add_band(sum, from + width / 2, width / 2, middle, lines[3], high);
        }
        for (int k = 0; k < 5; ++k)
            add_moments(sum, lines[k], std::array{1, 4, 2, 4, 1}[k] * width / 12);
    }

    const Grid& grid_;
    std::array<int, 2> axes_;
    Point middle_;
    const std::function<int(const Point&)>& label_;
};

}  // namespace

std::vector<Piece> pieces_of_tile(const Grid& grid, int face, const Index3& cell,
                                  const std::function<int(const Point&)>& label) {
    const TileIntegral tile(grid, face, cell, label);
    std::vector<Piece> pieces;
    for (const auto& [surface, moments] : tile.whole()) {
        const auto& [area, along, across] = moments;
        if (surface >= 0 && area > 1e-7)
            pieces.push_back({surface, area, tile.point(along / area, across / area)});
    }
    return pieces;
}

}  // namespace lbm
