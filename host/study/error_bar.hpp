// The error bar round the finest grid's value. docs/studies.md gives the rule and its reasons.
#pragma once

#include "host/base/json.hpp"
#include "host/formula/dimension.hpp"
#include "host/study/gci.hpp"

namespace lbm {

/// The parts add up, each in the value's unit.
struct ErrorBar {
    enum Part : std::uint8_t {
        grid,
        steady,
        round_off,
        time_step,
        disturbance,
        sampling,
        part_count
    };

    /// Infinite if the value has no limit.
    double total() const;
    Part largest() const;

    std::array<double, part_count> parts{};
};
inline const Strings part_keys{"grid",      "steady",      "round_off",
                               "time_step", "disturbance", "sampling"};
inline const Strings part_names{
    "the grid",      "the distance to the steady state", "round-off",
    "the time step", "the disturbance of the start",     "the sampling error"};

/// From the four finest of three grids or more, in any order. Infinite if the values grow without
/// a limit. Differences within `noise` show no order.
double grid_error(std::vector<GridValue> grids, double noise, double highest_order = scheme_order);

/// The same for a body with a sharp edge, whose error falls more slowly and differs from grid to
/// grid. That counts unless the values show plainly that it is small.
double grid_error_at_edge(std::vector<GridValue> grids, double noise);

/// What a study knows of one measurement.
struct Estimate {
    std::string name;
    Analysis analysis;
    ErrorBar bar;
    std::vector<GridValue> grids{};  ///< that the bar rests on
    ShownUnit unit{};

    bool has_bar() const { return std::isfinite(bar.total()); }
    double relative_bar() const;
    /// "2.24480 ± 0.00031"
    std::string with_bar(const ShownUnit& shown = {}) const;
    Strings row() const;
    static Strings heading();
    Json json() const;
};

/// A dash for a value that is not finite.
std::string figure_text(double value, const char* format);

}  // namespace lbm
