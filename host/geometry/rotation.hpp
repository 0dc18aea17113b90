#pragma once

#include "host/base/grid.hpp"

namespace lbm {

/// By the right-hand rule, about a line through `about`.
struct Rotation {
    Point axis{0, 0, 1};  ///< of unit length
    double cosine = 1;
    double sine = 0;
    Point about{};

    bool is_none() const { return cosine == 1 && sine == 0; }
    Rotation inverse() const { return {axis, cosine, -sine, about}; }

    /// Rodrigues' formula.
    Point turned(const Point& direction) const {
        return cosine * direction + sine * cross_product(axis, direction) +
               (1 - cosine) * inner(axis, direction) * axis;
    }
    Point operator()(const Point& p) const { return is_none() ? p : about + turned(p - about); }
};

}  // namespace lbm
