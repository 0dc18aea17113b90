// Where a picture should look, if the bodies are small in the domain.
#pragma once

#include "host/base/spread.hpp"

namespace lbm {

class Obstacles {
  public:
    /// The velocity is NaN in a solid.
    void add(const Index3& cell, const Point& velocity) {
        const bool is_solid = std::isnan(norm(velocity));
        for (int axis = 0; axis < 3; ++axis)
            is_solid ? solid_[axis].add(static_cast<double>(cell[axis]))
                     : flow_[axis].add(velocity[axis]);
    }

    /// The cells round the bodies, with room for their wake. Nothing if that is half of all.
    std::optional<Box> surroundings(const Box& all) const {
        if (solid_[0].count == 0 || flow_[0].count == 0) return std::nullopt;
        std::array<double, 3> widths{solid_[0].width(), solid_[1].width(), solid_[2].width()};
        std::ranges::sort(widths);
        // A long rod's wake has the scale of its thickness.
        const double size = (std::ranges::min(all.size()) > 1 ? widths[1] : widths[2]) + 1;
        const Point flow{flow_[0].mean(), flow_[1].mean(), flow_[2].mean()};
        Box near;
        for (int axis = 0; axis < 3; ++axis) {
            const double wake = 4 * size * flow[axis] / (norm(flow) + 1e-300);
            near.begin[axis] = std::llround(solid_[axis].low - 1.2 * size + std::min(wake, 0.0));
            near.end[axis] = std::llround(solid_[axis].high + 1 + 1.2 * size + std::max(wake, 0.0));
        }
        near = near.overlap(all);
        return 2 * near.count() < all.count() ? std::optional(near) : std::nullopt;
    }

  private:
    std::array<Spread, 3> solid_;
    std::array<Spread, 3> flow_;
};

}  // namespace lbm
