#include "host/report/picture.hpp"

#include <numeric>

#include "host/report/colours.hpp"

namespace lbm::html {
namespace {

/// The size of the frame in pixels: one across the page, or two side by side.
Spot frame_size(const Picture& picture) {
    const double aspect = (picture.high[0] - picture.low[0]) / (picture.high[1] - picture.low[1]);
    const double width = aspect > 1.5 ? 930 : std::min(420.0, 620 * aspect);
    const double least = picture.may_stretch ? 130 : 24;
    return {std::max(width, least), std::max(std::min(width / aspect, 620.0), least)};
}

/// The values at the ends of the colours, and whether they lie either side of zero.
std::pair<Spread, bool> scale_of(std::span<const Picture> pictures) {
    const Picture& picture = pictures.back();
    Spread range;
    std::vector<double> sizes;
    std::int64_t seen = 0;
    for (const Picture& one : pictures) {
        for (const double value : one.image.values) {
            if (!std::isfinite(value)) continue;
            range.add(value);
            // Of a film, a sample is enough to sort.
            if (picture.is_signed && (pictures.size() == 1 || seen++ % 17 == 0))
                sizes.push_back(std::fabs(value));
        }
    }
    const bool straddles = std::min(-range.low, range.high) > 0.1 * range.largest();
    if (sizes.empty() || (!straddles && picture.held == 1)) return {range, false};
    std::ranges::sort(sizes);
    // A lone vortex covers few cells, but has most of the sum.
    std::vector<double> sums(sizes.size());
    std::partial_sum(sizes.begin(), sizes.end(), sums.begin());
    const auto by_sum = std::ranges::lower_bound(sums, 0.7 * sums.back()) - sums.begin();
    const auto by_count = std::llround(picture.held * static_cast<double>(sizes.size() - 1));
    range.high = std::max({sizes[by_sum], sizes[by_count], 0.02 * range.largest()});
    range.low = -range.high;
    return {range, true};
}

/// Draws lines over the image.
struct Canvas {
    const Axis& x;
    const Axis& y;
    Spot pixel;  ///< on the screen

    std::string place(const Spot& p) const {
        return fmt::format("{:.1f} {:.1f}", x.start + p[0] * pixel[0], y.start - p[1] * pixel[1]);
    }

    /// Nothing if they are so many that they would only be noise, and swell the report.
    std::string path(const char* kind, const std::vector<Polyline>& lines) const {
        constexpr std::size_t most_bytes = 250000;
        std::string text;
        for (const Polyline& line : lines) {
            for (const Spot& p : line) text += (&p == line.data() ? "M" : "L") + place(p);
            if (text.size() > most_bytes) return "";
        }
        return text.empty() ? "" : fmt::format(R"(<path class="{}" d="{}"/>)", kind, text);
    }

    /// Each with an arrow halfway.
    std::string stream(const std::array<Image, 2>& velocity) const {
        constexpr double spacing = 15;
        std::vector<Polyline> lines =
            streamlines(velocity, {spacing / pixel[0], spacing / pixel[1]});
        for (std::size_t k = 0, count = lines.size(); k < count; ++k) {
            const Spot tip = lines[k][lines[k].size() / 2 + 1];
            const Spot tail = lines[k][lines[k].size() / 2];
            const Spot aside{0.6 * (tail[1] - tip[1]) * pixel[1] / pixel[0],
                             0.6 * (tip[0] - tail[0]) * pixel[0] / pixel[1]};
            lines.push_back({{tail[0] + aside[0], tail[1] + aside[1]},
                             tip,
                             {tail[0] - aside[0], tail[1] - aside[1]}});
        }
        return path("stream", lines);
    }
};

/// Frames are kept small: they share the bodies of the first, and large ones are JPEG.
enum class Part : std::uint8_t { alone, first_frame, later_frame };

std::string drawn(const Picture& picture, const Spread& range, bool diverges, Part part) {
    if (range.count == 0) return "";
    const auto [width, height] = frame_size(picture);
    const double span =
        std::max(picture.high[0] - picture.low[0], picture.high[1] - picture.low[1]);
    const ShownUnit unit = fitting_unit(span);
    const Axis y(unit.value(picture.low[1]), unit.value(picture.high[1]), top + height, -height);
    const double left = std::max(62.0, 26 + y.label_width());
    const Axis x(unit.value(picture.low[0]), unit.value(picture.high[0]), left, width);
    const Axis scale(range.low, range.high, left, std::clamp(width, 240.0, 420.0));
    const Canvas canvas{x, y, {width / picture.image.size[0], height / picture.image.size[1]}};

    const std::string cover = canvas.path("body", picture.bodies.cover);
    Image shares = cover.empty() ? picture.image : picture.image.grown();
    for (double& value : shares.values)
        value = std::clamp((value - scale.low) / (scale.high - scale.low), 0.0, 1.0);
    std::string svg =
        frame(x, y, unit.heading(picture.axis_names[0]), unit.heading(picture.axis_names[1])) +
        raster(shares, diverges, x, y, part != Part::alone && shares.values.size() > 30000);
    if (picture.velocity) svg += canvas.stream(*picture.velocity);
    std::vector<Polyline> contours;
    for (int k = 1; k < 10 && picture.has_contours && range.width() > 1e-7 * range.largest(); ++k)
        std::ranges::move(contour(shares, k / 10.0), std::back_inserter(contours));
    std::string bodies = part == Part::later_frame
                             ? R"(<use href="#bodies"/>)"
                             : cover + canvas.path("edge", picture.bodies.edges);
    if (part == Part::first_frame) bodies = R"(<g id="bodies">)" + bodies + "</g>";
    svg += canvas.path("contour", contours) + bodies + canvas.path("interface", picture.interface);

    std::string caption = picture.caption;
    if (picture.core_low != picture.low || picture.core_high != picture.high) {
        svg += fmt::format(
            R"(<path class="layer" d="M{0:.1f} {1:.1f}H{2:.1f}V{3:.1f}H{0:.1f}ZM{4:.1f} {5:.1f}H{6:.1f}V{7:.1f}H{4:.1f}Z"/>)",
            left, top, left + width, top + height, x(unit.value(picture.core_low[0])),
            y(unit.value(picture.core_high[1])), x(unit.value(picture.core_high[0])),
            y(unit.value(picture.core_low[1])));
        caption += "; the quiet layer is pale";
    }
    const double stretch = height * (x.high - x.low) / (width * (y.high - y.low));
    if (std::fabs(std::log(stretch)) > 0.05)
        caption += fmt::format("; stretched {:.3g} : 1", std::max(stretch, 1 / stretch));
    return wrap(caption, left + std::max(width, scale.length) + 28, top + height + bottom + 32,
                svg + colour_bar(scale, diverges, top + height + bottom + 2));
}

}  // namespace

std::string figure(const Picture& picture) {
    const auto [range, diverges] = scale_of({&picture, 1});
    return drawn(picture, range, diverges, Part::alone);
}

Strings figures(std::span<const Picture> frames) {
    const auto [range, diverges] = scale_of(frames);
    Strings all;
    for (const Picture& frame : frames)
        all.push_back(
            drawn(frame, range, diverges, all.empty() ? Part::first_frame : Part::later_frame));
    return all;
}

}  // namespace lbm::html
