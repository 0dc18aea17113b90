#include "host/geometry/fit.hpp"

namespace lbm {
namespace {

constexpr double fit_radius = 3.2;  ///< cells
constexpr int fit_width = 7;        ///< nodes along an axis
constexpr int term_count = 10;
/// Of x, y and z in each term of a quadratic. The constant comes last, which halves the solve.
constexpr std::array<std::array<int, 3>, term_count> powers{{{2, 0, 0},
                                                             {0, 2, 0},
                                                             {0, 0, 2},
                                                             {1, 1, 0},
                                                             {1, 0, 1},
                                                             {0, 1, 1},
                                                             {1, 0, 0},
                                                             {0, 1, 0},
                                                             {0, 0, 1},
                                                             {0, 0, 0}}};
/// By degree. A slight preference for low ones decides the terms that too few nodes leave open.
constexpr std::array<double, 3> ridge{0, 1e-9, 1e-5};

/// The weighted sums of x^i y^j z^k over the nodes, up to degree four, as [k][j][i].
using Moments = std::array<std::array<std::array<double, 5>, 5>, 5>;
using Quadratic = std::array<double, term_count>;

/// The nodes that a fit uses, with offsets from its point in cells.
class Neighbourhood {
  public:
    Neighbourhood(const Bodies& bodies, const Solids& solids, const Point& p) {
        const Grid& grid = bodies.grid();
        Box box = around(grid.nearest(p), fit_width / 2, grid.dimensions);
        std::array<std::array<double, fit_width>, 3> halfway{};
        for (int axis = 0; axis < 3; ++axis) {
            if (!grid.periodic[axis]) {
                box.begin[axis] = std::max<std::int64_t>(box.begin[axis], 0);
                box.end[axis] = std::min(box.end[axis], grid.cells[axis]);
            }
            for (int k = 0; k < box.size()[axis]; ++k) {
                const double node =
                    axis < grid.dimensions ? grid.node(axis, box.begin[axis] + k) : 0;
                offsets_[axis][k] = (1 / grid.dx) * (node - p[axis]);
                halfway[axis][k] = p[axis] + 0.5 * grid.dx * offsets_[axis][k];
            }
        }
        origin_ = box.begin;
        const Index3 size = box.size();

        // A node is out of sight if the point halfway to it is in a body.
        std::array<Point, most> tests;
        std::array<int, most> tested;
        std::size_t test_count = 0;
        int count = 0;
        for (int z = 0; z < size[2]; ++z) {
            for (int y = 0; y < size[1]; ++y) {
                const double across = square(offsets_[1][y]) + square(offsets_[2][z]);
                if (across >= square(fit_radius)) continue;
                const int first = count;
                for (int x = 0; x < size[0]; ++x) {
                    const double distance = square(offsets_[0][x]) + across;
                    const double closeness = 1 - distance * (1 / square(fit_radius));
                    const int used = static_cast<int>(closeness > 0) &
                                     static_cast<int>(!solids.solid(origin_ + Index3{x, y, z}));
                    nodes_[count] = {x, square(closeness)};
                    tests[test_count] = {halfway[0][x], halfway[1][y], halfway[2][z]};
                    tested[test_count] = count;
                    test_count += used & static_cast<int>(distance > 1);
                    count += used;
                }
                if (count > first) rows_[row_count_++] = {y, z, first, count};
            }
        }
        std::array<int, most> holders;
        bodies.holders({tests.data(), test_count}, holders);
        for (std::size_t k = 0; k < test_count; ++k) {
            if (holders[k] >= 0) nodes_[tested[k]].weight = 0;
        }
    }

    /// Summed along x, then y, then z, which leaves five products to a node.
    Moments moments() const {
        std::array<std::array<std::array<double, 5>, 5>, fit_width> layers{};
        for (const Row& row : rows()) {
            std::array<double, 5> sums{};
            for (const Node& node : nodes(row)) {
                const double x = offsets_[0][node.x];
                const double wxx = node.weight * x * x;
                sums = {sums[0] + node.weight, sums[1] + node.weight * x, sums[2] + wxx,
                        sums[3] + wxx * x, sums[4] + wxx * (x * x)};
            }
            double power = 1;
#pragma GCC unroll 5
            for (int j = 0; j < 5; ++j, power *= offsets_[1][row.y]) {
#pragma GCC unroll 5
                for (int i = 0; i < 5 - j; ++i) layers[row.z][j][i] += power * sums[i];
            }
        }
        Moments all{};
        for (int z = 0; z < fit_width; ++z) {
            double power = 1;
#pragma GCC unroll 5
            for (int k = 0; k < 5; ++k, power *= offsets_[2][z]) {
#pragma GCC unroll 5
                for (int j = 0; j < 5 - k; ++j) {
#pragma GCC unroll 5
                    for (int i = 0; i < 5 - k - j; ++i) all[k][j][i] += power * layers[z][j][i];
                }
            }
        }
        return all;
    }

    /// A node's share is its weight times the quadratic there.
    void append(const Quadratic& q, std::vector<NodeShare>& shares) const {
        for (const Row& row : rows()) {
            const double y = offsets_[1][row.y];
            const double z = offsets_[2][row.z];
            const double constant = q[9] + y * (q[7] + q[1] * y + q[5] * z) + z * (q[8] + q[2] * z);
            const double slope = q[6] + q[3] * y + q[4] * z;
            for (const Node& node : nodes(row)) {
                if (node.weight == 0) continue;
                const double x = offsets_[0][node.x];
                NodeShare& share = shares.emplace_back();
                share.cell = origin_ + Index3{node.x, row.y, row.z};
                share.weight = node.weight * (constant + x * (slope + q[0] * x));
            }
        }
    }

  private:
    static constexpr int most = fit_width * fit_width * fit_width;
    struct Node {
        int x;
        double weight;
    };
    struct Row {
        int y;
        int z;
        int begin;
        int end;
    };

    std::span<const Row> rows() const {
        return {rows_.data(), row_count_};
    }
    std::span<const Node> nodes(const Row& row) const {
        return {nodes_.data() + row.begin, nodes_.data() + row.end};
    }

    Index3 origin_{};
    std::array<std::array<double, fit_width>, 3> offsets_{};
    std::array<Node, most> nodes_;
    std::array<Row, fit_width * fit_width> rows_;
    std::size_t row_count_ = 0;
};

/// The row of the inverse normal matrix that gives the constant term, by an LDL^T factorisation.
/// Unrolled and without pivots, which a positive definite matrix does not need.
Quadratic solve_for_constant(const Moments& moments) {
    std::array<Quadratic, term_count> lower;  // L D
    Quadratic per_pivot;
#pragma GCC unroll 10
    for (int j = 0; j < term_count; ++j) {
        const auto& a = powers[j];
        Quadratic scaled;
#pragma GCC unroll 10
        for (int k = 0; k < j; ++k) scaled[k] = lower[j][k] * per_pivot[k];
#pragma GCC unroll 10
        for (int i = j; i < term_count; ++i) {
            const auto& b = powers[i];
            double sum = moments[a[2] + b[2]][a[1] + b[1]][a[0] + b[0]];
            if (i == j) sum += ridge[a[0] + a[1] + a[2]];
#pragma GCC unroll 10
            for (int k = 0; k < j; ++k) sum -= lower[i][k] * scaled[k];
            lower[i][j] = sum;
        }
        per_pivot[j] = 1 / lower[j][j];
    }
    Quadratic q{};
    q.back() = per_pivot.back();
    for (int j = term_count - 2; j >= 0; --j) {
        for (int i = j + 1; i < term_count; ++i) q[j] -= lower[i][j] * q[i];
        q[j] *= per_pivot[j];
    }
    return q;
}

}  // namespace

void fit_weights(const Bodies& bodies, const Solids& solids, const Point& p,
                 std::vector<NodeShare>& shares) {
    const Neighbourhood nodes(bodies, solids, p);
    const Moments moments = nodes.moments();
    if (moments[0][0][0] > 0) nodes.append(solve_for_constant(moments), shares);
}

}  // namespace lbm
