// The pieces of a report. Every argument is plain text unless its name says HTML.
#pragma once

#include "host/base/text.hpp"

namespace lbm::html {

std::string escaped(const std::string& text);
std::string element(const std::string& tag, const std::string& text);
/// The first row is the heading.
std::string table(const std::vector<Strings>& rows);
std::string notes(const Strings& lines);
/// Nothing if the body is empty.
std::string section(const std::string& id, const std::string& heading,
                    const std::string& body_html);
std::string page(const std::string& title, const std::string& body_html);

struct Line {
    std::string label;
    std::vector<double> x;
    std::vector<double> y;
    bool markers = false;
    std::vector<double> bars{};  ///< errors of the first points
    bool joined = false;         ///< markers and a line
};

struct Plot {
    std::string caption;
    std::string x_label;
    std::string y_label;
    std::vector<Line> lines;
    bool logarithmic = false;
};

std::string figure(const Plot& plot);

/// Values on a rectangle, row by row from the bottom. NaN is solid.
struct Picture {
    std::string caption;
    std::array<std::string, 2> axis_labels;
    std::array<double, 2> low{};
    std::array<double, 2> high{};
    std::array<int, 2> pixels{};
    /// The thickness of the quiet layers at both ends of each axis.
    std::array<std::array<double, 2>, 2> margins{};
    std::vector<double> values;
    std::vector<double> phase;  ///< likewise, if the interface is to be drawn
};

std::string figure(const Picture& picture);

}  // namespace lbm::html
