// Richardson extrapolation and the grid convergence index of Celik et al. (2008).
#pragma once

#include <span>
#include <vector>

#include "host/base/text.hpp"

namespace lbm {

enum class Convergence : std::uint8_t { monotonic, oscillatory, divergent, converged };
inline const Strings convergence_names{"monotonic", "oscillatory", "divergent", "converged"};

inline constexpr double scheme_order = 2;

struct GridValue {
    double spacing;
    double value;
};

/// NaN stands for a figure that the values do not support.
struct Analysis {
    Convergence convergence = Convergence::divergent;
    double finest = undefined;
    double order = undefined;
    double extrapolated = undefined;
    double band = undefined;            ///< the index in the value's unit
    double previous_order = undefined;  ///< from the three grids before the finest
    std::optional<bool> settled;        ///< with four grids or more

    /// The extrapolated value, where that means something.
    double limit() const {
        const bool known =
            convergence == Convergence::monotonic || convergence == Convergence::converged;
        return known ? extrapolated : undefined;
    }
    double gci() const { return band == 0 ? 0 : band / std::fabs(finest); }
};

/// The order p of an error C h^p on three grids, from fine to coarse. NaN if their differences do
/// not shrink.
double observed_order(const GridValue& fine, const GridValue& middle, const GridValue& coarse);

/// Takes three grids or more in any order. Differences within `noise` are not the grid's.
Analysis analyse(std::vector<GridValue> grids, double noise, double highest_order = scheme_order);

}  // namespace lbm
