// Turns a program's offsets and double constants into a kernel's pointers and precision.
#pragma once

#include <algorithm>
#include <bit>

#include "kernels/device/backend.hpp"

namespace lbm {

template <class Real>
Constants<Real> rounded(const Constants<double>& constants) {
    constexpr std::size_t count = sizeof(constants) / sizeof(double);
    const auto wide = std::bit_cast<std::array<double, count>>(constants);
    std::array<Real, count> narrow{};
    std::copy(wide.begin(), wide.end(), narrow.begin());
    return std::bit_cast<Constants<Real>>(narrow);
}

template <class Stored>
Parameters<Stored> for_filter(Parameters<Stored> parameters, const Filtering<double>& filtering) {
    using Real = Computed<Stored>;
    parameters.filtering = {filtering.sample, static_cast<Real>(filtering.density_share),
                            static_cast<Real>(filtering.mean_share)};
    return parameters;
}

/// The parameters for a step of each parity.
template <class Stored>
std::array<Parameters<Stored>, 2> bind(const Program& program, Stored* values) {
    const Layout& layout = program.layout;
    std::array<Parameters<Stored>, 2> both{};
    for (int parity = 0; parity < 2; ++parity) {
        Parameters<Stored>& parameters = both[parity];
        parameters.options = layout.options;
        parameters.constants = rounded<Computed<Stored>>(program.constants);
        for (int axis = 0; axis < layout.options.dimensions; ++axis) {
            parameters.salts.stride[axis] = static_cast<std::uint32_t>(layout.stride[axis]);
            parameters.salts.origin[axis] = static_cast<std::uint32_t>(program.origin[axis]);
        }
        for (int set = 0; set < 2; ++set) {
            for (int i = 0; i < layout.directions(set); ++i)
                parameters.populations[set][i] =
                    array_at(values + layout.arriving(set, i, parity), layout.units.of_set(set));
        }
        for (int i = 1; i < layout.stencil.size; i += 2)
            parameters.neighbour[i / 2] =
                static_cast<std::int32_t>(layout.offset(layout.stencil.direction[i]));
        for (int which = 0; which < auxiliary_count; ++which) {
            if (layout.has_auxiliary(which))
                parameters.auxiliary[which] = array_at(values + layout.auxiliary(which, parity),
                                                       layout.units.of_auxiliary(which));
        }
        if (!layout.has_auxiliary(phase_before))
            parameters.auxiliary[phase_before] = parameters.auxiliary[phase_field];
        // Multigrid damps sound in every flow, while the filter of flips rests.
        if (!layout.has_auxiliary(mean_density))
            parameters.auxiliary[mean_density] = parameters.auxiliary[flip_sum];
    }
    return both;
}

inline int count_fields(const Options& options) {
    int count = 0;
    for (int field = 0; field < field_count; ++field) count += options.has(field) ? 1 : 0;
    return count;
}

/// The arrays in one of a `GridLevel`'s sets.
inline int count_channels(const Layout& layout) {
    return count_fields(layout.options) + (layout.has_conductors() ? 1 : 0);
}

/// Divides a buffer among the fields that the model has.
template <class Real>
FieldPointers<Real> divide(const Options& options, Real* buffer, std::int64_t cells) {
    FieldPointers<Real> fields{};
    for (int field = 0; field < field_count && buffer != nullptr; ++field) {
        if (!options.has(field)) continue;
        fields[field] = buffer;
        buffer += cells;
    }
    return fields;
}

/// Only the update streams, so the passes that derive from it read the next step's slots.
inline int parity_of(Pass pass, int step_parity) {
    return pass == Pass::update || pass == Pass::solid ? step_parity : 1 - step_parity;
}

}  // namespace lbm
