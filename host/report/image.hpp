// Values on a rectangle, and the lines that are drawn over them.
#pragma once

#include <functional>

#include "host/base/text.hpp"

namespace lbm {

/// In an image's pixels, whose first has its centre at (0.5, 0.5).
using Spot = std::array<double, 2>;
using Polyline = std::vector<Spot>;

/// Row by row from the bottom. NaN is solid.
struct Image {
    std::array<int, 2> size{};
    std::vector<double> values;

    /// Beyond an edge, the nearest pixel.
    double at(int column, int row) const {
        return values[std::clamp(column, 0, size[0] - 1) +
                      std::int64_t{size[0]} * std::clamp(row, 0, size[1] - 1)];
    }
    double between(const Spot& spot) const;
    /// In a pixel, and one-sided beside a solid.
    double rise(int column, int row, int axis) const;
    Image map(const std::function<double(int, int)>& value) const;
    /// With the solid pixels beside others set to the mean of those.
    Image grown() const;
};

/// Straight pieces, by marching squares.
std::vector<Polyline> contour(const Image& image, double level);

/// About `spacing` pixels apart along each axis. The velocity is in pixels per unit of time.
std::vector<Polyline> streamlines(const std::array<Image, 2>& velocity, const Spot& spacing);

struct Outline {
    std::vector<Polyline> edges;
    std::vector<Polyline> cover;  ///< polygons over what `grown` has added within the edges
};

/// Of the pixels that are NaN. `is_inside` tells where between them and the others it runs.
Outline outline(const Image& image, const std::function<bool(const Spot&)>& is_inside);

}  // namespace lbm
