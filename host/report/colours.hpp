// Colour scales, and images of them as inline SVG.
#pragma once

#include "host/report/image.hpp"
#include "host/report/svg.hpp"

namespace lbm::html {

using Colour = std::array<unsigned char, 3>;

/// `share` is from 0 to 1, or NaN for grey.
Colour colour_of(double share, bool diverges);

/// `pixels` run row by row from the bottom, and fill the frame of the two axes.
std::string raster(const std::array<int, 2>& size, const std::vector<Colour>& pixels, const Axis& x,
                   const Axis& y, bool is_lossy = false);
std::string raster(const Image& shares, bool diverges, const Axis& x, const Axis& y,
                   bool is_lossy = false);
std::string colour_bar(const Axis& scale, bool diverges, double from_top);

}  // namespace lbm::html
