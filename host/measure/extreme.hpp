// The measurements `min` and `max`. The device searches the nodes. The host fetches the layers
// beside the faces or a plane, and the cells round the best node, and searches between them. Along
// a body it may have to walk for many cells, as the best node is only the one nearest to the
// surface.
#pragma once

#include "host/measure/bounded.hpp"

namespace lbm {

class Extreme {
  public:
    Extreme(const Solver& solver, const Measure& measure, Medium own);

    /// The greatest value in one medium, or for `min` that of its negative. It is -infinity if the
    /// region has none of the medium, and infinity if a value is not finite. Collective.
    double operator()() const;

  private:
    struct Best {
        double height = -infinity;  ///< infinite if any is not finite
        std::int64_t order = 0;
        Index3 cell{};

        bool operator<(const Best& other) const {
            return std::pair(height, other.order) < std::pair(other.height, order);
        }
    };

    struct Spot {
        Point at;
        double height = -infinity;
        Point normal{};  ///< into the medium, if it is on a body
    };

    Best candidate(const Index3& cell, double height) const;
    bool is_near_edge(const Index3& cell) const {
        return solver_.solids.near_surface(cell) || solver_.solids.near_rim(cell);
    }
    bool is_hidden(const Fields& fields, const Point& p) const;
    double height_at(const Fields& fields, const Point& p) const;
    Best best_of(const Box& nodes) const;
    Best best_on_rank() const;
    Point within_domain(Point p) const;
    std::optional<Spot> landing(const Point& outside, const Point& inside) const;
    std::array<std::optional<Spot>, 2> moves(const Spot& from, const Point& step) const;
    Spot climb(const Fields& fields, Spot spot, int halvings) const;

    const Solver& solver_;
    const Grid& grid_;
    Region region_;
    int part_;
    Sought sought_;
    Formula height_;  ///< which is to be greatest
    std::unique_ptr<Loaded> on_device_;
};

}  // namespace lbm
