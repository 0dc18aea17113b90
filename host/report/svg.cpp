#include "host/report/svg.hpp"

namespace lbm::html {
namespace {

std::vector<std::pair<double, std::string>> round_values(const Axis& axis) {
    std::vector<std::pair<double, std::string>> all;
    const double rough = (axis.high - axis.low) / std::clamp(std::fabs(axis.length) / 65, 3.5, 8.0);
    if (!std::isfinite(rough) || rough <= 0) return all;
    for (auto decade = static_cast<int>(std::floor(axis.logarithmic ? axis.low : 0));
         axis.logarithmic && decade < axis.high; decade += 1 + static_cast<int>(rough / 1.5)) {
        for (const int digit : {1, 2, 3, 5, 7}) {
            const double power = decade + std::log10(digit);
            const double roughest = digit == 1 ? infinity : 10 % digit == 0 ? 0.5 : 0.2;
            if (power < axis.low || power > axis.high || rough > roughest) continue;
            all.emplace_back(std::pow(10, power), fmt::format("{:g}", std::pow(10, power)));
        }
    }
    if (axis.logarithmic) return all;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough > 7 * decade     ? 10
                                  : rough > 3 * decade   ? 5
                                  : rough > 1.4 * decade ? 2
                                                         : 1);
    const int digits =
        2 + static_cast<int>(std::max(0.0, std::log10(std::max(-axis.low, axis.high) / step)));
    for (auto k = std::llround(std::ceil(axis.low / step - 1e-9));
         static_cast<double>(k) * step <= axis.high + 1e-9 * step; ++k) {
        const double value = static_cast<double>(k) * step;
        all.emplace_back(value, fmt::format("{:.{}g}", value, std::max(digits, 6)));
    }
    return all;
}

}  // namespace

Axis::Axis(double from, double to, double start, double length, bool logarithmic)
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

double Axis::label_width() const {
    std::size_t letters = 0;
    for (const auto& tick : round_values(*this)) letters = std::max(letters, tick.second.size());
    return 7.7 * static_cast<double>(letters);
}

std::vector<std::pair<double, std::string>> Axis::ticks() const {
    const double room = length > 0 ? label_width() + 6 : 16;
    std::vector<std::pair<double, std::string>> kept;
    for (const auto& tick : round_values(*this)) {
        if (kept.empty() || std::fabs((*this)(tick.first) - (*this)(kept.back().first)) >= room)
            kept.push_back(tick);
    }
    return kept;
}

std::string label(double x, double y, const char* anchor, const std::string& text,
                  const char* more) {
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
        svg += fmt::format(fmt::runtime(rule), x.start - 4, y(value), 'H', x.start + x.length) +
               label(x.start - 7, y(value) + 4, "end", text);
    }
    return svg + label(x.start + x.length / 2, y.start + 35, "middle", x_label) +
           label(-(top - y.length / 2), 12, "middle", y_label, R"x( transform="rotate(-90)")x") +
           fmt::format(R"(<rect class="frame" x="{}" y="{}" width="{:.1f}" height="{:.1f}"/>)",
                       x.start, top, x.length, -y.length);
}

std::string wrap(const std::string& caption, double width, double height, const std::string& svg) {
    // On a phone a wide figure scrolls, as its labels could not be read any smaller.
    return fmt::format(
        R"(<figure>{0}<svg role="img" aria-label="{4}" width="{1:.0f}" viewBox="0 0 {1:.0f} {2:.0f}" style="min-width: {5:.0f}px">{3}</svg></figure>
)",
        element("figcaption", caption), width, height, svg, escaped(caption), 0.62 * width);
}

}  // namespace lbm::html
