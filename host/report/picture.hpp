// A field on a plane, as inline SVG.
#pragma once

#include <span>

#include "host/base/spread.hpp"
#include "host/formula/dimension.hpp"
#include "host/report/image.hpp"

namespace lbm::html {

struct Picture {
    std::string caption;
    std::array<std::string, 2> axis_names;
    Spot low{};  ///< m
    Spot high{};
    /// Without the quiet layers, in m.
    Spot core_low{};
    Spot core_high{};
    bool may_stretch = false;  ///< whether a slender one may lose its proportions
    Image image;
    /// Whether values of both signs get the diverging scale, and the share of them that it holds.
    bool is_signed = false;
    double held = 1;
    bool has_contours = false;
    std::optional<std::array<Image, 2>> velocity;  ///< for streamlines
    std::vector<Polyline> interface;
    Outline bodies;
};

std::string figure(const Picture& picture);
/// For the page's one player, all on one scale of colours.
Strings figures(std::span<const Picture> frames);

}  // namespace lbm::html
