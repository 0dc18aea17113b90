#include "host/geometry/fit.hpp"

#include <Eigen/Cholesky>

namespace lbm {

void fit_weights(const Bodies& bodies, const Solids& solids, const Point& p,
                 std::vector<NodeShare>& shares) {
    using Terms = Eigen::Matrix<double, 10, 1>;
    constexpr double radius = 3.2;
    const Grid& grid = bodies.grid();
    Eigen::Matrix<double, 10, 10> normal = Eigen::Matrix<double, 10, 10>::Zero();
    // A slight preference for low orders decides the terms that too few nodes leave open.
    normal.diagonal() << 1e-300, 1e-9, 1e-9, 1e-9, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5;
    std::vector<std::pair<Index3, Terms>> nodes;
    around(grid.nearest(p), 3, grid.dimensions).for_each([&](const Index3& cell) {
        const Point d = (1 / grid.dx) * (grid.centre(cell) - p);
        const double closeness = 1 - inner(d, d) / square(radius);
        if (closeness <= 0 || !grid.box().holds(grid.wrap(cell)) || solids.solid(cell)) return;
        if (norm(d) > 1 && bodies.holder(p + 0.5 * grid.dx * d) >= 0) return;
        Terms terms;
        terms << 1, d[0], d[1], d[2], d[0] * d[0], d[1] * d[1], d[2] * d[2], d[0] * d[1],
            d[0] * d[2], d[1] * d[2];
        nodes.emplace_back(cell, square(closeness) * terms);
        normal += nodes.back().second * terms.transpose();
    });
    const Terms at_point = normal.ldlt().solve(Terms::Unit(0));
    for (const auto& [cell, terms] : nodes) shares.push_back({cell, at_point.dot(terms)});
}

}  // namespace lbm
