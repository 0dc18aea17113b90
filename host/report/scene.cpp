#include "host/report/scene.hpp"

#include "host/base/ranks.hpp"
#include "host/case/case.hpp"

namespace lbm {
namespace {

Point normalised(const Point& v) {
    return 1 / norm(v) * v;
}

html::Colour lit(html::Colour colour, double light) {
    for (unsigned char& channel : colour) channel = static_cast<unsigned char>(light * channel);
    return colour;
}

}  // namespace

Scene::Scene(const Box& cells, int up, const Point& open)
    : middle_(0.5 * (cells.begin + cells.end)) {
    const Index3 sides = cells.size();
    const int first = up == 0 ? 1 : 0;
    const int second = up == 2 ? 1 : 2;
    const Point above = (open[up] < -0.1 ? -1.0 : 1.0) * unit_step(up);
    Point across = 1.0 * unit_step(sides[second] > sides[first] ? second : first);
    if (inner(cross_product(across, above), open) < -0.1) across = -1.0 * across;
    towards_ = normalised(0.8 * cross_product(across, above) + 0.42 * above - 0.42 * across);
    right_ = normalised(cross_product(above, towards_));
    upward_ = cross_product(towards_, right_);
    Spot extent{};
    for (int axis = 0; axis < 3; ++axis) {
        extent[0] += std::fabs(right_[axis]) * static_cast<double>(sides[axis]);
        extent[1] += std::fabs(upward_[axis]) * static_cast<double>(sides[axis]);
    }
    magnification_ = fineness * std::min(880 / extent[0], 560 / extent[1]);
    for (const int k : {0, 1})
        size_[k] = fineness * (static_cast<int>(magnification_ * extent[k] / fineness) + 6);
    samples_.assign(static_cast<std::size_t>(size_[0]) * size_[1], 0xffffff);

    Box{{}, {2, 2, 2}}.for_each([&](const Index3& corner) {
        Point from{};
        for (int axis = 0; axis < 3; ++axis)
            from[axis] = static_cast<double>(cells.begin[axis] + corner[axis] * sides[axis]);
        for (int axis = 0; axis < 3; ++axis) {
            if (corner[axis] == 0)
                add_line(from, from + static_cast<double>(sides[axis]) * unit_step(axis),
                         {150, 158, 170}, 0.5);
        }
    });
}

Point Scene::seen(const Point& p) const {
    const Point offset = magnification_ * (p - middle_);
    return {inner(offset, right_) + size_[0] / 2.0, inner(offset, upward_) + size_[1] / 2.0,
            inner(offset, towards_)};
}

void Scene::put(int column, int row, double nearness, html::Colour colour) {
    if (column < 0 || column >= size_[0] || row < 0 || row >= size_[1]) return;
    double& sample = samples_[column + std::int64_t{size_[0]} * row];
    sample = std::max(sample, 0x1p24 * std::floor(16 * nearness + 0x1p24) +
                                  (colour[0] << 16 | colour[1] << 8 | colour[2]));
}

void Scene::add_triangle(const Point& a, const Point& b, const Point& c, html::Colour colour) {
    const auto area = [](const Point& p, const Point& q, const Point& r) {
        return cross_product(q - p, r - p)[2];
    };
    const double whole = area(a, b, c);
    if (!(std::fabs(whole) > 1e-9)) return;
    const auto first = [&](int k) { return static_cast<int>(std::min({a[k], b[k], c[k]})); };
    for (int row = first(1); row <= std::max({a[1], b[1], c[1]}); ++row) {
        for (int column = first(0); column <= std::max({a[0], b[0], c[0]}); ++column) {
            const Point p{column + 0.5, row + 0.5, 0};
            const Point shares = 1 / whole * Point{area(p, b, c), area(a, p, c), area(a, b, p)};
            if (std::ranges::min(shares) >= -1e-9)
                put(column, row, inner(shares, Point{a[2], b[2], c[2]}), colour);
        }
    }
}

void Scene::add_square(const std::array<Point, 4>& corners, const Point& normal,
                       html::Colour colour) {
    const Point lamp = normalised(towards_ + 0.6 * upward_ - 0.3 * right_);
    colour = lit(colour, 0.5 + 0.5 * std::fabs(inner(normal, lamp)));
    for (const int k : {1, 3})
        add_triangle(seen(corners[0]), seen(corners[k]), seen(corners[2]), colour);
}

/// As a string of beads, whose darker rims tell which of two lines is in front.
void Scene::add_line(const Point& from, const Point& to, html::Colour colour, double radius) {
    const Point start = seen(from);
    const Point way = seen(to) - start;
    const int beads = 1 + static_cast<int>(norm(way));
    const double size = fineness * radius;
    const auto reach = static_cast<int>(size);
    for (int bead = 0; bead <= beads; ++bead) {
        const Point centre = start + 1.0 * bead / beads * way;
        for (int row = -reach; row <= reach; ++row) {
            for (int column = -reach; column <= reach; ++column) {
                const double height = std::sqrt(square(size) - row * row - column * column);
                if (!(height > 0)) continue;
                put(static_cast<int>(centre[0]) + column, static_cast<int>(centre[1]) + row,
                    centre[2] + height, lit(colour, 0.55 + 0.45 * height / size));
            }
        }
    }
}

void Scene::merge_ranks() {
    ranks::maximum(samples_);
}

std::string Scene::axes(double left, double base) const {
    std::string svg;
    for (int axis = 0; axis < 3; ++axis) {
        const Spot way{right_[axis], -upward_[axis]};
        const double reach = 24 + 10 / std::hypot(way[0], way[1]);
        svg += fmt::format(R"(<path class="axes" d="M{} {}l{:.1f} {:.1f}"/>)", left, base,
                           24 * way[0], 24 * way[1]) +
               html::label(left + reach * way[0], base + reach * way[1] + 4, "middle",
                           axis_names[axis]);
    }
    return svg;
}

std::string Scene::figure(const std::string& caption, const Spread& scale) const {
    const std::array<int, 2> size{size_[0] / fineness, size_[1] / fineness};
    std::vector<std::array<int, 3>> sums(static_cast<std::size_t>(size[0]) * size[1]);
    for (std::size_t k = 0; k < samples_.size(); ++k) {
        const auto bits = static_cast<std::int64_t>(samples_[k]);
        auto& sum = sums[k % size_[0] / fineness + k / size_[0] / fineness * size[0]];
        for (int channel = 0; channel < 3; ++channel)
            sum[channel] += static_cast<int>(bits >> (16 - 8 * channel) & 255);
    }
    std::vector<html::Colour> pixels(sums.size());
    for (std::size_t k = 0; k < 3 * sums.size(); ++k)
        pixels[k / 3][k % 3] =
            static_cast<unsigned char>(sums[k / 3][k % 3] / (fineness * fineness));

    constexpr double left = 90;
    const double base = std::max(size[1], 70);
    std::string svg =
        html::raster(size, pixels, {0, 1, left, 1.0 * size[0]}, {0, 1, base, -1.0 * size[1]}) +
        axes(left / 2, base - 24);
    if (scale.count > 0)
        svg += html::colour_bar({scale.low, scale.high, left, 400}, false, base + 8);
    return html::wrap(caption, left + std::max(size[0], 430), base + 40, svg);
}

}  // namespace lbm
