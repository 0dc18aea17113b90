// Shaded surfaces and lines in a box, drawn with a depth buffer. Lengths are in cells.
#pragma once

#include "host/base/spread.hpp"
#include "host/report/colours.hpp"

namespace lbm {

class Scene {
  public:
    /// It looks from above and in front, with the longer of the other two axes across the picture.
    /// It turns the box over or round, if the side that is `open` would else be out of sight.
    Scene(const Box& cells, int up, const Point& open);

    /// Whether the viewer is on the side that a normal points to.
    bool is_facing(const Point& normal) const { return inner(normal, towards_) > 0; }
    /// A flat convex one.
    void add_square(const std::array<Point, 4>& corners, const Point& normal, html::Colour colour);
    /// `radius` is in pixels.
    void add_line(const Point& from, const Point& to, html::Colour colour, double radius);
    /// Each rank may have drawn a part. Collective.
    void merge_ranks();
    /// With a bar of the colours, unless `scale` is empty.
    std::string figure(const std::string& caption, const Spread& scale) const;

  private:
    static constexpr int fineness = 2;  ///< samples along a pixel

    /// The column, the row and the nearness, in samples.
    Point seen(const Point& p) const;
    void add_triangle(const Point& a, const Point& b, const Point& c, html::Colour colour);
    void put(int column, int row, double nearness, html::Colour colour);
    std::string axes(double left, double base) const;

    Point middle_;
    Point towards_;
    Point right_;
    Point upward_;
    double magnification_;
    std::array<int, 2> size_{};  ///< in samples
    /// The nearness above the colour's 24 bits, so that the largest is the one to be seen.
    std::vector<double> samples_;
};

}  // namespace lbm
