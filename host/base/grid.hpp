// Points in metres, and cells counted from the domain's low corner.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "kernels/device/layout.hpp"

namespace lbm {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

using Point = std::array<double, 3>;

template <class T, class U>
constexpr std::array<T, 3> operator+(const std::array<T, 3>& a, const std::array<U, 3>& b) {
    return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

template <class T, class U>
constexpr std::array<T, 3> operator-(const std::array<T, 3>& a, const std::array<U, 3>& b) {
    return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

template <class T>
constexpr Point operator*(double factor, const std::array<T, 3>& v) {
    return {factor * v[0], factor * v[1], factor * v[2]};
}

template <class T, class U>
constexpr double inner(const std::array<T, 3>& a, const std::array<U, 3>& b) {
    return static_cast<double>(a[0] * b[0] + a[1] * b[1] + a[2] * b[2]);
}

inline double norm(const Point& v) {
    return std::sqrt(inner(v, v));
}

constexpr Point cross_product(const Point& a, const Point& b) {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

constexpr double square(double x) {
    return x * x;
}

constexpr Direction unit_step(int axis, int sign = 1) {
    Direction e{};
    e[axis] = sign;
    return e;
}

inline constexpr int first_body = 6;  ///< surfaces are the faces, the bodies, then the patches

enum class FaceType : std::uint8_t { wall, inlet, outlet, symmetry, periodic };

/// The domain, a plane or a line: a position on each axis that is fixed.
using Region = std::array<std::optional<double>, 3>;

/// The normal of a face, into the domain. Faces are numbered x_min, x_max, y_min and so on.
constexpr Direction inward(int face) {
    return unit_step(face / 2, face % 2 == 0 ? 1 : -1);
}

constexpr std::int64_t wrapped(std::int64_t index, std::int64_t count) {
    return index >= 0 && index < count ? index : (index % count + count) % count;
}

struct Box {
    Index3 begin{};
    Index3 end{};

    Index3 size() const { return end - begin; }
    std::int64_t count() const {
        std::int64_t cells = 1;
        for (const std::int64_t n : size()) cells *= std::max<std::int64_t>(n, 0);
        return cells;
    }
    bool holds(const Index3& at) const {
        return at[0] >= begin[0] && at[0] < end[0] && at[1] >= begin[1] && at[1] < end[1] &&
               at[2] >= begin[2] && at[2] < end[2];
    }
    std::int64_t index(const Index3& at) const {
        const Index3 local = at - begin;
        return (local[2] * (end[1] - begin[1]) + local[1]) * (end[0] - begin[0]) + local[0];
    }
    Box overlap(Box other) const {
        for (int axis = 0; axis < 3; ++axis) {
            other.begin[axis] = std::max(other.begin[axis], begin[axis]);
            other.end[axis] = std::min(other.end[axis], end[axis]);
        }
        return other;
    }
    Box grown(int margin, int dimensions) const {
        Box larger = *this;
        for (int axis = 0; axis < dimensions; ++axis) {
            larger.begin[axis] -= margin;
            larger.end[axis] += margin;
        }
        return larger;
    }

    template <class Visitor>
    void for_each(Visitor visit) const {
        for (std::int64_t z = begin[2]; z < end[2]; ++z) {
            for (std::int64_t y = begin[1]; y < end[1]; ++y) {
                for (std::int64_t x = begin[0]; x < end[0]; ++x) visit(Index3{x, y, z});
            }
        }
    }
};

/// The cells within `margin` of one.
inline Box around(const Index3& cell, int margin, int dimensions) {
    return Box{cell, cell + Index3{1, 1, 1}}.grown(margin, dimensions);
}

struct Grid {
    int dimensions = 0;
    Index3 cells{1, 1, 1};
    Point origin{};  ///< m
    Point size{};    ///< m
    double dx = 0;   ///< m
    std::array<bool, 3> periodic{};
    bool wet = false;  ///< the end nodes lie on the faces

    Box box() const { return {{}, cells}; }
    std::int64_t count() const { return box().count(); }
    Point middle() const { return origin + 0.5 * size; }
    double cell_volume() const { return std::pow(dx, dimensions); }
    double cell_area() const { return std::pow(dx, dimensions - 1); }
    double face_position(int face) const { return origin[face / 2] + (face % 2) * size[face / 2]; }

    double node(int axis, std::int64_t index) const {
        return origin[axis] + (static_cast<double>(index) + (wet ? 0 : 0.5)) * dx;
    }
    Point centre(const Index3& cell) const {
        Point p{};
        for (int axis = 0; axis < dimensions; ++axis) p[axis] = node(axis, cell[axis]);
        return p;
    }
    /// The cells next to a face.
    Box layer_at(int face) const {
        Box layer = box();
        layer.begin[face / 2] = face % 2 == 0 ? 0 : cells[face / 2] - 1;
        layer.end[face / 2] = layer.begin[face / 2] + 1;
        return layer;
    }
    /// The point of a face that is nearest to a cell's centre.
    Point on_face(int face, const Index3& cell) const {
        Point p = centre(cell);
        p[face / 2] = face_position(face);
        return p;
    }
    /// A position in cells, whole at the nodes.
    double coordinate(int axis, double position) const { return (position - node(axis, 0)) / dx; }
    Index3 nearest(const Point& p) const {
        Index3 cell{};
        for (int axis = 0; axis < dimensions; ++axis) {
            const double last = static_cast<double>(cells[axis] - 1);
            cell[axis] = std::llround(std::clamp(coordinate(axis, p[axis]), 0.0, last));
        }
        return cell;
    }
    Index3 wrap(Index3 cell) const {
        for (int axis = 0; axis < dimensions; ++axis) {
            if (periodic[axis]) cell[axis] = wrapped(cell[axis], cells[axis]);
        }
        return cell;
    }
};

}  // namespace lbm
