// The velocity's gradient in the cells, by differences of a copy of the velocities.
#pragma once

#include "kernels/device/cells.hpp"
#include "kernels/device/media.hpp"

namespace lbm {

/// A component after another, over the block and two more cells all round. NaN is no fluid.
template <class Real>
struct KeptVelocities {
    Real* values = nullptr;
    Cells padded;

    /// The first cell of `padded` comes before position 0, and the count wraps round to it.
    static Cells around(const Layout& layout) {
        Index3 begin{};
        Index3 end = layout.size;
        for (int axis = 0; axis < layout.options.dimensions; ++axis) {
            begin[axis] -= 2;
            end[axis] += 2;
        }
        return {layout, begin, end};
    }

    LBM_INLINE Real* at(int component, const Cells::Position& cell) const {
        return values + std::size_t{padded.count()} * component + padded.index(cell);
    }

    /// In one cell. Beside a wall it is one-sided, and of second order where there is room.
    LBM_INLINE double rise(const Real* here, int axis) const {
        const std::ptrdiff_t pitch = padded.pitch(axis);
        const double central = 0.5 * (here[pitch] - here[-pitch]);
        if (!std::isnan(central)) return central;
        const std::ptrdiff_t step = std::isnan(here[pitch]) ? -pitch : pitch;
        const double near = here[step] - here[0];
        const double bend = (here[2 * step] - here[step]) - near;
        if (std::isnan(near)) return 0;
        return (step > 0 ? 1 : -1) * (std::isnan(bend) ? near : near - bend / 2);
    }
};

/// Item i is cell `first` + i of the box, and its components are `pitch` apart.
template <class Real>
struct KeepVelocities {
    KeptVelocities<Real> kept;
    Cells box;
    std::uint32_t first;
    const Medium* media;  ///< of the box; null if the values tell
    const Real* velocities;
    std::uint32_t pitch;
    int dimensions;

    LBM_INLINE void operator()(std::uint32_t item) const {
        if (media != nullptr && media[first + item] != fluid_medium) return;
        const Cells::Position cell = box.position(first + item);
        for (int axis = 0; axis < dimensions; ++axis)
            *kept.at(axis, cell) = velocities[std::size_t{pitch} * axis + item];
    }
};

}  // namespace lbm
