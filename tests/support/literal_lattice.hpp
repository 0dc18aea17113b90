// The paper's dimensional velocities and moment matrices, written out for the literal solver.
#pragma once

#include <Eigen/LU>

#include "host/base/grid.hpp"

namespace lbm::test {

using Vector = Eigen::VectorXd;

struct LiteralLattice {
    enum Moment { mass, momentum, energy, energy_square, energy_flux, stress };

    LiteralLattice(int dimensions, double speed) : cs2(speed * speed / 3) {
        around({}, 1, dimensions).for_each([&](const Index3& step) {
            const auto length = static_cast<int>(inner(step, step));
            if (length == 3) return;
            e.push_back(
                {static_cast<int>(step[0]), static_cast<int>(step[1]), static_cast<int>(step[2])});
            c.push_back(speed * step);
            const std::array<Point, 3> weights{{{2.0 / 3, 1.0 / 6, 0},
                                                {4.0 / 9, 1.0 / 9, 1.0 / 36},
                                                {1.0 / 3, 1.0 / 18, 1.0 / 36}}};
            w.push_back(weights[dimensions - 1][length]);
        });
        size = static_cast<int>(e.size());
        matrix.resize(size, size);
        for (int i = 0; i < size; ++i) {
            const auto column = moments_of(dimensions, c[i], speed * speed);
            kinds.clear();
            for (const auto& [kind, value] : column) {
                matrix(std::ssize(kinds), i) = value;
                kinds.push_back(kind);
            }
        }
        inverse = matrix.cast<long double>().partialPivLu().inverse().cast<double>();
    }

    /// Lallemand and Luo (2000) and d'Humieres et al. (2002), with every power of c kept. In
    /// D3Q19, the two fourth moments of the normal stresses are orthogonal with the weights.
    static std::vector<std::pair<Moment, double>> moments_of(int dimensions, const Point& v,
                                                             double c2) {
        const auto [x, y, z] = v;
        const double s = inner(v, v);
        if (dimensions == 1) return {{mass, 1}, {momentum, x}, {stress, 3 * s - 2 * c2}};
        if (dimensions == 2) {
            return {{mass, 1},
                    {energy, 3 * s - 4 * c2},
                    {energy_square, (9 * s * s - 21 * s * c2 + 8 * c2 * c2) / 2},
                    {momentum, x},
                    {energy_flux, (3 * s - 5 * c2) * x},
                    {momentum, y},
                    {energy_flux, (3 * s - 5 * c2) * y},
                    {stress, x * x - y * y},
                    {stress, x * y}};
        }
        const double q = 5 * s - 9 * c2;
        return {{mass, 1},
                {energy, 19 * s - 30 * c2},
                {energy_square, (21 * s * s - 53 * s * c2 + 24 * c2 * c2) / 2},
                {momentum, x},
                {energy_flux, q * x},
                {momentum, y},
                {energy_flux, q * y},
                {momentum, z},
                {energy_flux, q * z},
                {stress, 3 * x * x - s},
                {energy_square, (2 * s - 3 * c2) * (3 * x * x - s)},
                {stress, y * y - z * z},
                {energy_square, (2 * s - 3 * c2) * (y * y - z * z)},
                {stress, x * y},
                {stress, y * z},
                {stress, x * z},
                {energy_flux, (y * y - z * z) * x},
                {energy_flux, (z * z - x * x) * y},
                {energy_flux, (x * x - y * y) * z}};
    }

    int index_of(const Direction& step) const {
        return static_cast<int>(std::ranges::find(e, step) - e.begin());
    }
    int reverse(int i) const { return size - 1 - i; }
    int rest() const { return size / 2; }

    /// dt M^-1 Lambda M x, with a rate for each kind of moment.
    Vector relax(const Vector& x, const std::array<double, 6>& rates) const {
        Vector moments = matrix * x;
        for (int k = 0; k < size; ++k) moments[k] *= rates[kinds[k]];
        return inverse * moments;
    }

    template <class Term>
    Vector each(Term term) const {
        Vector values(size);
        for (int i = 0; i < size; ++i) values[i] = term(i);
        return values;
    }

    Point first_moment(const Vector& f) const {
        Point sum{};
        for (int i = 0; i < size; ++i) sum = sum + f[i] * c[i];
        return sum;
    }

    /// s_i(u) of the equilibria.
    double s(int i, const Point& u) const {
        return w[i] * (inner(c[i], u) / cs2 + square(inner(c[i], u)) / (2 * cs2 * cs2) -
                       inner(u, u) / (2 * cs2));
    }

    double cs2;
    int size;
    std::vector<Direction> e;
    std::vector<Point> c;
    std::vector<double> w;
    std::vector<Moment> kinds;
    Eigen::MatrixXd matrix;
    Eigen::MatrixXd inverse;
};

}  // namespace lbm::test
