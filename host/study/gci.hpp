// Richardson extrapolation and the grid convergence index of Celik et al. (2008).
#pragma once

#include <vector>

#include "host/base/json.hpp"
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
    double error_bar = undefined;       ///< round the finest value, in its unit
    double previous_order = undefined;  ///< from the three grids before the finest
    std::optional<bool> settled;        ///< with four grids or more

    double gci() const { return error_bar == 0 ? 0 : error_bar / std::fabs(finest); }
    /// "2.2448 ± 0.0003"
    std::string with_bar() const;
    Strings row(const std::string& name) const;
    static Strings heading();
    Json json() const;
};

/// The order p of an error C h^p whose differences are `fine` and then `coarse`, between spacings
/// that grow by `r21` and then `r32`. NaN if they do not shrink.
double observed_order(double fine, double coarse, double r21, double r32);

/// Takes three grids or more in any order. Differences within `noise` are not the grid's.
Analysis analyse(std::vector<GridValue> grids, double noise, double highest_order = scheme_order);

}  // namespace lbm
