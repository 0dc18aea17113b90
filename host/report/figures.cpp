// Plots and pictures as inline SVG.
#include <vtkBase64Utilities.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkPNGWriter.h>
#include <vtkUnsignedCharArray.h>

#include "host/base/spread.hpp"
#include "host/report/html.hpp"

namespace lbm::html {
namespace {

constexpr double left = 80;
constexpr double top = 12;
constexpr double bottom = 42;
constexpr std::array line_colours{"#1763aa", "#d1571f", "#24875a", "#8c4bab", "#8a7300"};

/// From values to pixels, with ticks at round numbers.
struct Axis {
    Axis(double from, double to, double start, double length, bool logarithmic = false)
        : low(from), high(to), start(start), length(length), logarithmic(logarithmic) {
        if (logarithmic) {
            low = std::log10(from) - 0.15;
            high = std::log10(to) + 0.15;
        } else if (high - low <= 1e-12 * std::fabs(high)) {
            const double pad = high == 0 ? 1 : 1e-3 * std::fabs(high);
            low -= pad;
            high += pad;
        }
    }

    double operator()(double value) const {
        return start + length * ((logarithmic ? std::log10(value) : value) - low) / (high - low);
    }

    std::vector<std::pair<double, std::string>> ticks() const {
        std::vector<std::pair<double, std::string>> all;
        const double rough = (high - low) / std::clamp(std::fabs(length) / 65, 3.5, 8.0);
        if (!std::isfinite(rough) || rough <= 0) return all;
        for (auto decade = static_cast<int>(std::floor(logarithmic ? low : 0));
             logarithmic && decade < high; decade += 1 + static_cast<int>(rough / 1.5)) {
            for (const double digit : {1, 2, 5}) {
                const double power = decade + std::log10(digit);
                if (power < low || power > high || (digit > 1 && rough > 0.5)) continue;
                all.emplace_back(std::pow(10, power), fmt::format("{:g}", std::pow(10, power)));
            }
        }
        if (logarithmic) return all;
        const double decade = std::pow(10, std::floor(std::log10(rough)));
        const double step = decade * (rough > 7 * decade     ? 10
                                      : rough > 3 * decade   ? 5
                                      : rough > 1.4 * decade ? 2
                                                             : 1);
        const int digits =
            2 + static_cast<int>(std::max(0.0, std::log10(std::max(-low, high) / step)));
        for (auto k = std::llround(std::ceil(low / step - 1e-9));
             static_cast<double>(k) * step <= high + 1e-9 * step; ++k) {
            const double value = static_cast<double>(k) * step;
            all.emplace_back(value, fmt::format("{:.{}g}", value, std::max(digits, 4)));
        }
        return all;
    }

    double low, high, start, length;
    bool logarithmic;
};

std::string label(double x, double y, const char* anchor, const std::string& text,
                  const char* more = "") {
    return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)", x, y, anchor,
                       more, escaped(text));
}

std::string frame(const Axis& x, const Axis& y, const std::string& x_label,
                  const std::string& y_label) {
    const char* rule = R"(<path class="rule" d="M{:.1f} {:.1f}{}{:.1f}"/>)";
    std::string svg;
    for (const auto& [value, text] : x.ticks()) {
        svg += fmt::format(fmt::runtime(rule), x(value), y.start + 4, 'V', top) +
               label(x(value), y.start + 17, "middle", text);
    }
    for (const auto& [value, text] : y.ticks()) {
        svg += fmt::format(fmt::runtime(rule), left - 4, y(value), 'H', left + x.length) +
               label(left - 7, y(value) + 4, "end", text);
    }
    return svg + label(left + x.length / 2, y.start + 35, "middle", x_label) +
           label(-(top - y.length / 2), 12, "middle", y_label, R"x( transform="rotate(-90)")x") +
           fmt::format(R"(<rect class="frame" x="{}" y="{}" width="{:.1f}" height="{:.1f}"/>)",
                       left, top, x.length, -y.length);
}

std::string wrap(const std::string& caption, double width, double height, const std::string& svg) {
    return fmt::format(
        "<figure>{0}<svg role=\"img\" aria-label=\"{4}\" width=\"{1:.0f}\" viewBox=\"0 0 {1:.0f} "
        "{2:.0f}\">{3}</svg></figure>\n",
        element("figcaption", caption), width, height, svg, escaped(caption));
}

/// Even steps of lightness from indigo to yellow, in the Oklab space of Ottosson (2020).
std::array<unsigned char, 3> colour(double share) {
    const double lightness = 0.28 + 0.65 * share;
    const double hue = 5.2 - 3.4 * share;
    const double chroma = 0.115 + 0.055 * share * share - 0.025 * std::sin(3.14 * share);
    const Point lab{lightness, chroma * std::cos(hue), chroma * std::sin(hue)};
    const auto cone = [&](double a, double b) { return std::pow(inner(lab, Point{1, a, b}), 3); };
    const Point cones{cone(0.39634, 0.21580), cone(-0.10556, -0.06385), cone(-0.08948, -1.29149)};
    const auto channel = [&](const Point& row) {
        return static_cast<unsigned char>(
            255 * std::pow(std::clamp(inner(row, cones), 0.0, 1.0), 1 / 2.2));
    };
    return {channel({4.07674, -3.30771, 0.23097}), channel({-1.26844, 2.60976, -0.34132}),
            channel({-0.00420, -0.70342, 1.70761})};
}

/// `shares` are from 0 to 1, or NaN for grey.
std::string raster(const std::vector<double>& shares, std::array<int, 2> pixels, double x,
                   double width, double height) {
    const vtkNew<vtkImageData> image;
    image->SetDimensions(pixels[0], pixels[1], 1);
    image->AllocateScalars(VTK_UNSIGNED_CHAR, 3);
    std::vector<std::array<unsigned char, 3>> palette(256, {170, 170, 170});
    for (int k = 0; k < 255; ++k) palette[k] = colour(k / 254.0);
    auto* bytes = static_cast<unsigned char*>(image->GetScalarPointer());
    for (const double share : shares)
        bytes =
            std::ranges::copy(palette[std::isfinite(share) ? std::lround(254 * share) : 255], bytes)
                .out;
    const vtkNew<vtkPNGWriter> writer;
    writer->WriteToMemoryOn();
    writer->SetInputData(image);
    writer->Write();
    vtkUnsignedCharArray* png = writer->GetResult();
    std::string text(2 * png->GetNumberOfValues() + 4, '\0');
    text.resize(vtkBase64Utilities::Encode(png->GetPointer(0), png->GetNumberOfValues(),
                                           reinterpret_cast<unsigned char*>(text.data())));
    return fmt::format(
        R"(<image x="{:.1f}" y="{}" width="{:.1f}" height="{:.1f}" preserveAspectRatio="none" href="data:image/png;base64,{}"/>)",
        x, top, width, height, text);
}

std::string trace(const Line& line, const Axis& x, const Axis& y, const char* ink) {
    std::string path;
    bool drawing = false;
    const std::size_t stride = line.x.size() / (line.markers ? 60 : 4000) + 1;
    for (std::size_t k = 0; k < line.x.size(); k += stride) {
        const bool drawable = std::isfinite(x(line.x[k]) + y(line.y[k]));
        if (drawable)
            path += fmt::format("{}{:.1f} {:.1f}{}", drawing && !line.markers ? 'L' : 'M',
                                x(line.x[k]), y(line.y[k]), line.markers ? "h0" : "");
        drawing = drawable;
    }
    return fmt::format(
        R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round"/>)", path,
        ink, line.markers ? 6 : 1.6);
}

/// Where the phase is a half, by marching squares. Of a noisy field it draws only a part.
std::string interface_path(const Picture& picture, double width, double height) {
    constexpr std::size_t most_bytes = 200000;
    const int columns = picture.pixels[0];
    const int rows = picture.phase.empty() ? 0 : picture.pixels[1];
    constexpr std::array<std::array<int, 2>, 5> corners{{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}};
    std::string path;
    for (int k = 0; k < columns * (rows - 1) && path.size() < most_bytes; ++k) {
        const int column = k % columns;
        const int row = k / columns;
        Strings points;
        for (int side = 0; side < 4 && column + 1 < columns; ++side) {
            const auto &from = corners[side], &to = corners[side + 1];
            const double a = picture.phase[k + from[0] + columns * from[1]] - 0.5;
            const double b = picture.phase[k + to[0] + columns * to[1]] - 0.5;
            if (!std::isfinite(a + b) || (a < 0) == (b < 0)) continue;
            const auto at = [&](int axis) {
                return 0.5 + std::lerp(from[axis], to[axis], a / (a - b));
            };
            points.push_back(fmt::format("{:.1f} {:.1f}", left + width * (column + at(0)) / columns,
                                         top + height * (1 - (row + at(1)) / rows)));
        }
        for (std::size_t end = 1; end < points.size(); end += 2)
            path += "M" + points[end - 1] + "L" + points[end];
    }
    return path.empty() ? "" : fmt::format(R"(<path class="interface" d="{}"/>)", path);
}

/// Its two ends, or none.
std::vector<double> bar_of(const Line& line, std::size_t k) {
    if (k >= line.bars.size() || !std::isfinite(line.bars[k] + line.y[k])) return {};
    return {line.y[k] - line.bars[k], line.y[k] + line.bars[k]};
}

std::string whiskers(const Line& line, const Axis& x, const Axis& y, const char* ink) {
    std::string path;
    for (std::size_t k = 0; k < line.bars.size(); ++k) {
        for (const double end : bar_of(line, k)) {
            path += fmt::format("M{:.1f} {:.1f}V{:.1f}m-5 0h10", x(line.x[k]), y(line.y[k]),
                                std::isfinite(y(end)) ? y(end) : y.start);
        }
    }
    if (path.empty()) return "";
    return fmt::format(R"(<path class="bar" d="{}" fill="none" stroke="{}"/>)", path, ink);
}

}  // namespace

std::string figure(const Plot& plot) {
    Spread xs;
    Spread ys;
    for (const Line& line : plot.lines) {
        for (std::size_t k = 0; k < line.x.size(); ++k) {
            if (!std::isfinite(line.x[k] + line.y[k]) || (plot.logarithmic && line.y[k] <= 0))
                continue;
            xs.add(line.x[k]);
            ys.add(line.y[k]);
            for (const double end : bar_of(line, k)) {
                if (!plot.logarithmic || end > 0) ys.add(end);
            }
        }
    }
    if (xs.count < 2) return "";
    constexpr double width = 395;
    constexpr double height = 230;
    const double pad = plot.logarithmic ? 0 : 0.04 * ys.width();
    const Axis x(xs.low, xs.high, left, width, plot.logarithmic);
    const Axis y(ys.low - pad, ys.high + pad, top + height, -height, plot.logarithmic);
    std::string svg = frame(x, y, plot.x_label, plot.y_label);
    std::string legend;
    for (std::size_t k = 0; k < plot.lines.size(); ++k) {
        const char* ink = line_colours[k % line_colours.size()];
        svg += trace(plot.lines[k], x, y, ink) + whiskers(plot.lines[k], x, y, ink);
        if (plot.lines[k].joined) svg += trace({"", plot.lines[k].x, plot.lines[k].y}, x, y, ink);
        if (plot.lines.size() > 1)
            legend += fmt::format(R"(<tspan dx="14" fill="{}">{} {}</tspan>)", ink,
                                  plot.lines[k].markers ? "●" : "—", escaped(plot.lines[k].label));
    }
    svg += fmt::format(R"(<text x="{}" y="{}">{}</text>)", left - 14, top + height + bottom + 10,
                       legend);
    return wrap(plot.caption, left + width + 30, top + height + bottom + (legend.empty() ? 0 : 16),
                svg);
}

std::string figure(const Picture& picture) {
    Spread range;
    for (const double value : picture.values) {
        if (std::isfinite(value)) range.add(value);
    }
    if (range.count == 0) return "";
    const double aspect = (picture.high[0] - picture.low[0]) / (picture.high[1] - picture.low[1]);
    const double width = aspect > 1.6 ? 820 : std::clamp(305 * aspect, 150.0, 305.0);
    const double height = std::clamp(width / aspect, 110.0, 520.0);
    const double stretch = height * aspect / width;
    const Axis x(picture.low[0], picture.high[0], left, width);
    const Axis y(picture.low[1], picture.high[1], top + height, -height);
    const Axis scale(range.low, range.high, top + height, -height);

    std::vector<double> shares;
    shares.reserve(picture.values.size());
    for (const double value : picture.values)
        shares.push_back((value - scale.low) / (scale.high - scale.low));
    std::vector<double> ramp(255);
    for (int k = 0; k < 255; ++k) ramp[k] = k / 254.0;
    std::string svg = frame(x, y, picture.axis_labels[0], picture.axis_labels[1]) +
                      raster(shares, picture.pixels, left, width, height) +
                      interface_path(picture, width, height) +
                      raster(ramp, {1, 255}, left + width + 22, 14, height);
    const bool has_layers = picture.margins != decltype(picture.margins){};
    if (has_layers) {
        svg += fmt::format(
            R"(<path class="layer" d="M{:.1f} {:.1f}H{:.1f}V{:.1f}H{:.1f}ZM{:.1f} {:.1f}H{:.1f}V{:.1f}H{:.1f}Z"/>)",
            left, top, left + width, top + height, left, x(picture.low[0] + picture.margins[0][0]),
            y(picture.high[1] - picture.margins[1][1]), x(picture.high[0] - picture.margins[0][1]),
            y(picture.low[1] + picture.margins[1][0]), x(picture.low[0] + picture.margins[0][0]));
    }
    for (const auto& [value, text] : scale.ticks())
        svg += label(left + width + 40, scale(value) + 4, "start", text);
    const std::string note =
        std::fabs(std::log(stretch)) < 0.05
            ? ""
            : fmt::format(", stretched {:.2g} : 1", std::max(stretch, 1 / stretch));
    return wrap(picture.caption + note + (has_layers ? "; the quiet layer is pale" : ""),
                left + width + 120, top + height + bottom, svg);
}

}  // namespace lbm::html
