// A grid refinement study: its finished runs, and what follows from them.
#pragma once

#include "host/study/error_bar.hpp"
#include "host/study/ladder.hpp"
#include "host/study/level.hpp"

namespace lbm {

struct FieldOrder {
    std::vector<double> differences;  ///< root mean square, between each level and the next
    double size = 0;                  ///< root mean square of the finest, about its mean
    double order = undefined;
    Convergence convergence = Convergence::divergent;
    double gci = undefined;  ///< against `size`
};

/// A grid that could not serve as a level.
struct Replaced {
    std::size_t level;
    double dx;
    std::string reason;  ///< as in "diverged"
};

struct Study {
    std::vector<Level> levels;
    std::vector<std::pair<Trial, Level>> trials;
    std::vector<Replaced> replaced;
    Strings notes;
    Status status = Status::finished;

    ShownUnit unit_of(const std::string& measurement) const;

    /// Both are empty until there are three levels.
    std::vector<Estimate> quantities() const;
    std::map<std::string, FieldOrder> fields() const;
    /// The measurements that rest on a heat flow between two walls that touch. Off the grid, such a
    /// corner's noise would hide that the values grow.
    std::set<std::string> infinite_by_contact() const;
    /// The smallest real change between the last two levels, relative to what changed.
    double smallest_change() const;
};

}  // namespace lbm
