// The points at which a body is probed share few values of x, y and z, and the costly parts of
// a formula, such as a gyroid's sines, often depend on only one. So those parts are remembered.
#pragma once

#include "host/formula/formula.hpp"

namespace lbm {

/// A formula of place. Threads may share one, as each has a cache of its own.
class CachedFormula {
  public:
    explicit CachedFormula(Formula formula);

    double at(const Point& p) const { return formula_.at(p); }
    /// Exactly what `at` gives for each point.
    void evaluate(std::span<const Point> points, std::span<double> values) const;

  private:
    static constexpr int lanes = 64;
    static constexpr int most_per_axis = 14;  ///< lines
    struct Entry;
    using Columns = std::array<std::array<double, lanes>, 3 * most_per_axis>;

    void look_up(int axis, std::span<const Point> points, Columns& columns) const;

    Formula formula_;
    CellFormula split_;
    std::array<std::vector<int>, 3> lines_;  ///< of `split_`, per axis
    std::uint64_t first_tag_ = 0;            ///< of its three in the caches; 0 if it uses none
};

}  // namespace lbm
