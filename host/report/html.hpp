// The pieces of a report. Every argument is plain text unless its name says HTML.
#pragma once

#include "host/base/text.hpp"
#include "host/formula/dimension.hpp"

namespace lbm::html {

std::string escaped(const std::string& text);
std::string element(const std::string& tag, const std::string& text);
/// The first row is the heading.
std::string table(const std::vector<Strings>& rows);
std::string notes(const Strings& lines);
/// The first figures that fit into so many bytes, and a note if any are left out.
std::string first_figures(std::string figures_html, std::size_t bytes);
/// Nothing if the body is empty.
std::string section(const std::string& id, const std::string& heading,
                    const std::string& body_html);
/// One that `reloads` does so twice a minute, in a browser that has it open.
std::string page(const std::string& title, const std::string& body_html, bool reloads = false);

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
    std::string x_unit{};  ///< an SI unit, which is shown with a prefix that fits
    bool logarithmic = false;
    bool from_zero = false;
};

std::string figure(const Plot& plot);
/// All on the same axes.
Strings figures(const std::vector<Plot>& plots);

}  // namespace lbm::html
