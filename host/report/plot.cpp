// Curves as inline SVG.
#include "host/base/spread.hpp"
#include "host/report/svg.hpp"

namespace lbm::html {
namespace {

constexpr std::array line_colours{"#1763aa", "#d1571f", "#24875a", "#8c4bab", "#8a7300"};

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

void add_extent(const Plot& plot, Spread& xs, Spread& ys) {
    if (plot.from_zero) ys.add(0);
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
}

std::string drawn(Plot plot, const Spread& xs, const Spread& ys) {
    if (xs.count < 2) return "";
    const ShownUnit unit = fitting_unit(xs.largest(), plot.x_unit);
    for (Line& line : plot.lines) {
        for (double& value : line.x) value = unit.value(value);
    }
    constexpr double height = 230;
    const double pad = plot.logarithmic ? 0 : 0.04 * ys.width();
    const Axis y(ys.low - pad, ys.high + pad, top + height, -height, plot.logarithmic);
    const double left = std::max(80.0, 26 + y.label_width());
    const double width = 475 - left;
    const double margin = plot.lines[0].markers && !plot.logarithmic ? 0.04 * xs.width() : 0;
    const Axis x(unit.value(xs.low - margin), unit.value(xs.high + margin), left, width,
                 plot.logarithmic);
    std::string svg = frame(x, y, unit.heading(plot.x_label), plot.y_label);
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

}  // namespace

Strings figures(const std::vector<Plot>& plots) {
    Spread xs;
    Spread ys;
    for (const Plot& plot : plots) add_extent(plot, xs, ys);
    Strings all;
    for (const Plot& plot : plots) all.push_back(drawn(plot, xs, ys));
    return all;
}

std::string figure(const Plot& plot) {
    return figures({plot})[0];
}

}  // namespace lbm::html
