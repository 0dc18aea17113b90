// Where every value of a block lives in its one allocation.
//
// A block is a flat run of cells with a ghost cell all round. Kernels may sweep ghost and solid
// cells or skip them, as links then replace what those sent into the fluid.
//
// Streaming is Esoteric Pull (Lehmann 2022): the two populations on a link are stored at its upper
// cell, and the cells at its ends swap the two slots from step to step.
#pragma once

#include <cstdint>

#include "kernels/physics/parameters.hpp"

namespace lbm {

using Index3 = std::array<std::int64_t, 3>;

constexpr std::int64_t round_up(std::int64_t value, std::int64_t multiple) {
    return (value + multiple - 1) / multiple * multiple;
}

/// What a stored 1 stands for. Only half precision needs others than these.
struct Units {
    double flow = 1;           ///< kg/m^3: the flow's populations, its filters and its corrections
    double heat = 1;           ///< K: those of heat, and its source
    double force = 1;          ///< N/m^3
    double carrier = 1;        ///< m/s
    int flow_corrections = 0;  ///< those of heat follow them

    double of_set(int set) const { return set == 0 ? flow : heat; }
    double of_correction(int index) const { return index < flow_corrections ? flow : heat; }
    double of_auxiliary(int which) const {
        if (which == sponge_rate) return 1;
        return which < carrier_x  ? force
               : which < heating  ? carrier
               : which == heating ? heat
                                  : flow;
    }
};

struct Layout {
    Options options;
    Stencil stencil{1};
    Stencil scalar_stencil{1};  ///< of heat or the phase
    Units units;
    Index3 size{1, 1, 1};     ///< cells without ghosts
    Index3 stride{};          ///< zero on an axis the case does not have
    std::int64_t line = 0;    ///< values in a cache line; sweeps cover whole lines
    std::int64_t cells = 0;   ///< with ghosts and padding
    std::int64_t margin = 0;  ///< how far ghost cells reach past either end of an array
    std::int64_t array_stride = 0;
    std::array<int, auxiliary_count> auxiliary_array{};  ///< 0 where it is not allocated
    int arrays = 0;

    Layout() = default;
    Layout(const Options& options, const Index3& size,
           const std::array<bool, auxiliary_count>& auxiliary, const Units& units = {});

    /// Position -1 and `size` are the ghosts.
    std::int64_t cell(const Index3& at) const {
        return (at[0] + 1) * stride[0] + (at[1] + 1) * stride[1] + (at[2] + 1) * stride[2];
    }
    Index3 position(std::int64_t cell) const;
    std::int64_t offset(const Direction& e) const {
        return e[0] * stride[0] + e[1] * stride[1] + e[2] * stride[2];
    }

    /// Cell 0's slot for the population that arrives in a step of this parity. Set 0 is the flow,
    /// and set 1 the heat or the phase.
    std::int64_t arriving(int set, int direction, int parity) const;
    /// Cell 0's slot for the population that left in a step of this parity.
    std::int64_t leaving(int set, int direction, int parity) const {
        return arriving(set, opposite(direction), parity);
    }
    /// Cell 0's slot in a step of this parity.
    std::int64_t auxiliary(int which, int parity = 0) const {
        if (parity != 0 && which >= solid_now && which < solid_rate)
            which += which < solid_next ? solid_value_count : -solid_value_count;
        return margin + auxiliary_array[which] * array_stride;
    }
    bool has_conductors() const { return has_auxiliary(solid_rate); }
    bool has_sponge() const { return has_auxiliary(sponge_rate); }
    bool has_auxiliary(int which) const { return auxiliary_array[which] != 0; }
    bool has_set(int set) const {
        return set == 0 ? options.has_flow() : options.model != Model::flow;
    }

    /// The populations that a cell has of a set.
    int directions(int set) const {
        return !has_set(set) ? 0 : set == 0 ? stencil.size : scalar_stencil.size;
    }
    int populations() const { return directions(0) + directions(1); }
    /// Of the array that has this slot for cell 0.
    double unit_at(std::int64_t slot) const;

    /// Values in all arrays. The surfaces' corrections follow them, and then the halo buffers.
    std::int64_t values() const { return margin + arrays * array_stride; }
};

}  // namespace lbm
