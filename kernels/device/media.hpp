// What a cell is made of. A block has a byte for each.
#pragma once

#include "kernels/physics/parameters.hpp"

namespace lbm {

using Medium = std::uint8_t;

inline constexpr Medium no_medium = 0;  ///< a body that is only a boundary, or beyond a face
inline constexpr Medium fluid_medium = 1;
inline constexpr Medium first_conductor = 2;  ///< each body that conducts has a number of its own
inline constexpr Medium last_conductor = 255;

/// One of them, or all from one on.
struct Media {
    Medium first = fluid_medium;
    Medium last = fluid_medium;

    static LBM_INLINE Media only(Medium medium) { return {medium, medium}; }
    /// Those in which a field has a value.
    static LBM_INLINE Media with(int field) {
        return {fluid_medium, field == temperature ? last_conductor : fluid_medium};
    }

    LBM_INLINE bool holds(Medium medium) const { return medium >= first && medium <= last; }
    bool operator<(const Media& other) const {
        return first != other.first ? first < other.first : last < other.last;
    }
};

}  // namespace lbm
