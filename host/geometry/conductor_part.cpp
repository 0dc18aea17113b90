// A conducting body's share of a cell, from a bundle of lines through it.
#include "host/geometry/bodies.hpp"

namespace lbm {

/// The lines fill only what the body's bounds leave of the cell, so a box is exact at its edges.
FluidPart Bodies::conductor_part(Medium own, const Point& centre, const Region& region) const {
    const int body = surface_for(own);
    Point half{};
    for (int axis = 0; axis < grid_.dimensions; ++axis)
        half[axis] = region[axis] ? 0 : grid_.dx / 2;
    const auto corner_of = [](const Point& middle, const Point& reach, const Point& corner) {
        return middle + Point{reach[0] * corner[0], reach[1] * corner[1], reach[2] * corner[2]};
    };
    int image = none;
    std::size_t held = 0;
    Point towards_body{};
    for (std::size_t k = 0; k <= corners().size(); ++k) {
        const Point corner = k < corners().size() ? corners_[k] : Point{};
        const int found = image_at(corner_of(centre, (1 - 2 * skin) * half, corner));
        if (surface_of(found) != body) continue;
        image = found;
        towards_body = towards_body + corner;
        ++held;
    }
    if (held == 0 || held > corners().size()) return {held == 0 ? 0.0 : 1.0, centre, body};

    Point middle = centre;
    double share = 1;
    int along = -1;
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        if (region[axis]) continue;
        if (along < 0 || std::fabs(towards_body[axis]) > std::fabs(towards_body[along]))
            along = axis;
        const Bounds& bounds = images_[image].shape->bounds;
        const double shift = images_[image].shift[axis];
        const double low = std::max(centre[axis] - half[axis], bounds.low[axis] + shift);
        const double high = std::min(centre[axis] + half[axis], bounds.high[axis] + shift);
        const bool meets_copy =
            grid_.periodic[axis] && bounds.size()[axis] > grid_.size[axis] - grid_.dx;
        if (high <= low || meets_copy) continue;
        middle[axis] = (low + high) / 2;
        half[axis] = (high - low) / 2;
        share *= (high - low) / grid_.dx;
    }

    Box lines{{}, {1, 1, 1}};
    const auto free = std::ranges::count_if(half, [](double reach) { return reach > 0; });
    for (int axis = 0; axis < 3; ++axis) {
        if (axis != along && half[axis] > 0) lines.end[axis] = free == 3 ? 4 : 16;
    }
    double length = 0;
    Point moment{};
    lines.for_each([&](const Index3& line) {
        Point place{};
        for (int axis = 0; axis < 3; ++axis)
            place[axis] =
                static_cast<double>(2 * line[axis] + 1) / static_cast<double>(lines.end[axis]) - 1;
        const auto at = [&](double s) {
            place[along] = s;
            return corner_of(middle, half, place);
        };
        std::array ends{-1.0, 1.0};
        const std::array inside{is_in(own, at(2 * skin - 1)), is_in(own, at(1 - 2 * skin))};
        if (!inside[0] && !inside[1]) return;
        if (inside[0] != inside[1]) {
            std::array bracket = ends;
            for (int k = 0; k < 20; ++k) {
                const double s = (bracket[0] + bracket[1]) / 2;
                bracket[is_in(own, at(s)) == inside[0] ? 0 : 1] = s;
            }
            ends[inside[0] ? 1 : 0] = (bracket[0] + bracket[1]) / 2;
        }
        length += (ends[1] - ends[0]) / 2;
        moment = moment + (ends[1] - ends[0]) / 2 * (at((ends[0] + ends[1]) / 2) - middle);
    });
    return {share * length / static_cast<double>(lines.count()),
            length > 0 ? middle + (1 / length) * moment : centre, body};
}

}  // namespace lbm
