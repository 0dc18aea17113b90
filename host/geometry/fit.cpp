#include "host/geometry/fit.hpp"

#include <bit>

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
using Coefficients = std::array<double, term_count>;

template <class Visitor>
void for_each_bit(unsigned bits, Visitor visit) {
    for (; bits != 0; bits &= bits - 1) visit(std::countr_zero(bits));
}

/// The nodes that a fit uses, with offsets from its point in cells.
class Neighbourhood {
  public:
    Neighbourhood(const Bodies& bodies, const Solids& solids, const Point& p, Medium own)
        : own_(own) {
        const Grid& grid = bodies.grid();
        Box box = around(grid.nearest(p), fit_width / 2, grid.dimensions);
        for (int axis = 0; axis < 3; ++axis) {
            if (!grid.periodic[axis]) {
                box.begin[axis] = std::max<std::int64_t>(box.begin[axis], 0);
                box.end[axis] = std::min(box.end[axis], grid.cells[axis]);
            }
            for (int k = 0; k < box.size()[axis]; ++k) {
                const double node =
                    axis < grid.dimensions ? grid.node(axis, box.begin[axis] + k) : 0;
                offsets_[axis][k] = (1 / grid.dx) * (node - p[axis]);
                squares_[axis][k] = square(offsets_[axis][k]);
            }
        }
        origin_ = box.begin;
        find_rows(solids, box.size());
        drop_hidden(bodies, p);
    }

    /// Summed along x, then y, then z, which leaves five products to a node.
    Moments moments() const {
        std::array<std::array<std::array<double, 5>, 5>, fit_width> layers{};
        for (const Row& row : rows()) {
            std::array<double, 5> sums{};
            for_each_bit(row.nodes, [&](int k) {
                const double x = offsets_[0][k];
                const double w = weight(row, k);
                const double wxx = w * squares_[0][k];
                sums = {sums[0] + w, sums[1] + w * x, sums[2] + wxx, sums[3] + wxx * x,
                        sums[4] + wxx * squares_[0][k]};
            });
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
    void append(const Coefficients& q, std::vector<NodeShare>& shares) const {
        shares.resize(shares.size() + count_);
        NodeShare* share = shares.data() + (shares.size() - count_);
        for (const Row& row : rows()) {
            const double y = offsets_[1][row.y];
            const double z = offsets_[2][row.z];
            const double constant = q[9] + y * (q[7] + q[1] * y + q[5] * z) + z * (q[8] + q[2] * z);
            const double slope = q[6] + q[3] * y + q[4] * z;
            for_each_bit(row.nodes, [&](int k) {
                const double x = offsets_[0][k];
                *share++ = {origin_ + Direction{k, row.y, row.z},
                            weight(row, k) * (constant + x * (slope + q[0] * x))};
            });
        }
    }

  private:
    /// The nodes along x at one y and z.
    struct Row {
        int y;
        int z;
        unsigned nodes;  ///< a bit for each that is used
        double across;   ///< the square of the row's distance
    };

    std::span<const Row> rows() const {
        return {rows_.data(), row_count_};
    }
    double weight(const Row& row, int x) const {
        return square(1 - (row.across + squares_[0][x]) * (1 / square(fit_radius)));
    }

    void find_rows(const Solids& solids, const Index3& size) {
        for (int z = 0; z < size[2]; ++z) {
            for (int y = 0; y < size[1]; ++y) {
                const double across = squares_[1][y] + squares_[2][z];
                if (across >= square(fit_radius)) continue;
                const unsigned held =
                    solids.bits_of(own_, origin_ + Direction{0, y, z}) & ((1U << size[0]) - 1);
                if (held == 0) continue;
                // Nodes that are too far lie at the ends.
                const double room = square(fit_radius) - across;
                int first = 0;
                auto end = static_cast<int>(size[0]);
                while (first < end && squares_[0][first] >= room) ++first;
                while (first < end && squares_[0][end - 1] >= room) --end;
                const unsigned nodes = held & ((1U << end) - (1U << first));
                if (nodes != 0) rows_[row_count_++] = {y, z, nodes, across};
            }
        }
    }

    /// A node more than a cell away is out of sight if the point halfway to it is in another
    /// medium.
    void drop_hidden(const Bodies& bodies, const Point& p) {
        constexpr int most = fit_width * fit_width * fit_width;
        const double half = 0.5 * bodies.grid().dx;
        std::array<Point, most> halfway;
        std::array<int, most> tested;  // row * 8 + x
        std::size_t count = 0;
        for (int k = 0; k < static_cast<int>(row_count_); ++k) {
            const Row& row = rows_[k];
            const double y = p[1] + half * offsets_[1][row.y];
            const double z = p[2] + half * offsets_[2][row.z];
            for_each_bit(row.nodes, [&](int x) {
                halfway[count] = {p[0] + half * offsets_[0][x], y, z};
                tested[count++] = 8 * k + x;
            });
        }
        std::array<int, most> holders;
        bodies.holders({halfway.data(), count}, holders);
        count_ = count;
        for (std::size_t k = 0; k < count; ++k) {
            if (holders[k] == surface_for(own_)) continue;
            Row& row = rows_[tested[k] / 8];
            const int x = tested[k] % 8;
            if (row.across + squares_[0][x] <= 1) continue;
            row.nodes &= ~(1U << x);
            --count_;
        }
    }

    Medium own_;
    Index3 origin_{};
    std::array<std::array<double, fit_width>, 3> offsets_{};
    std::array<std::array<double, fit_width>, 3> squares_{};
    std::array<Row, fit_width * fit_width> rows_;
    std::size_t row_count_ = 0;
    std::size_t count_ = 0;  ///< of nodes
};

/// The row of the inverse normal matrix that gives the constant term, by an LDL^T factorisation.
/// Unrolled and without pivots, which a positive definite matrix does not need.
Coefficients solve_for_constant(const Moments& moments) {
    std::array<Coefficients, term_count> lower;  // L D
    Coefficients per_pivot;
#pragma GCC unroll 10
    for (int j = 0; j < term_count; ++j) {
        const auto& a = powers[j];
        Coefficients scaled;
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
    Coefficients q{};
    q.back() = per_pivot.back();
    for (int j = term_count - 2; j >= 0; --j) {
        for (int i = j + 1; i < term_count; ++i) q[j] -= lower[i][j] * q[i];
        q[j] *= per_pivot[j];
    }
    return q;
}

}  // namespace

void fit_weights(const Bodies& bodies, const Solids& solids, const Point& p,
                 std::vector<NodeShare>& shares, Medium own) {
    const Neighbourhood nodes(bodies, solids, p, own);
    const Moments moments = nodes.moments();
    if (moments[0][0][0] > 0) nodes.append(solve_for_constant(moments), shares);
}

}  // namespace lbm
