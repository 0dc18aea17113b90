// What plots and pictures share: axes, labels and a frame, as inline SVG.
#pragma once

#include "host/report/html.hpp"

namespace lbm::html {

/// Round a frame, in pixels.
inline constexpr double top = 12;
inline constexpr double bottom = 42;

/// From values to pixels, with ticks at round numbers.
struct Axis {
    Axis(double from, double to, double start, double length, bool logarithmic = false);

    double operator()(double value) const {
        return start + length * ((logarithmic ? std::log10(value) : value) - low) / (high - low);
    }
    /// As many as have room for their labels. An axis of negative length runs upwards.
    std::vector<std::pair<double, std::string>> ticks() const;

    /// That its longest label needs, in pixels.
    double label_width() const;

    double low, high, start, length;
    bool logarithmic;
};

std::string label(double x, double y, const char* anchor, const std::string& text,
                  const char* more = "");
std::string frame(const Axis& x, const Axis& y, const std::string& x_label,
                  const std::string& y_label);
std::string wrap(const std::string& caption, double width, double height, const std::string& svg);

}  // namespace lbm::html
