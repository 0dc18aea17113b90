#include "host/formula/lookup.hpp"

#include "host/base/grid.hpp"

namespace lbm {
namespace {

/// A spline's second derivatives. An open one ends in parabolas.
std::vector<double> spline_bends(std::span<const double> x, std::span<const double> y,
                                 bool periodic) {
    const std::size_t last = x.size() - 1;
    std::vector<double> bends(x.size());
    const auto width = [&](std::size_t k) { return x[k + 1] - x[k]; };
    const auto slope = [&](std::size_t k) { return (y[k + 1] - y[k]) / width(k); };
    // The diagonal is twice the rest of its row, so each sweep at least halves the error.
    for (int sweep = 0; sweep < 54; ++sweep) {
        for (std::size_t k = periodic ? 0 : 1; k < last; ++k) {
            const std::size_t before = (k == 0 ? last : k) - 1;
            bends[k] = (6 * (slope(k) - slope(before)) - width(before) * bends[before] -
                        width(k) * bends[k + 1]) /
                       (2 * (width(before) + width(k)));
        }
        if (!periodic) bends[0] = bends[1];
        bends[last] = bends[periodic ? 0 : last - 1];
    }
    return bends;
}

}  // namespace

std::shared_ptr<const Lookup> make_curve(std::string name, std::span<const double> arguments,
                                         std::span<const double> values, bool cubic,
                                         double period) {
    Lookup curve{{static_cast<double>(arguments.size()), period},
                 std::move(name),
                 period > 0 ? -infinity : arguments.front(),
                 period > 0 ? infinity : arguments.back()};
    const std::vector<double> bends =
        cubic ? spline_bends(arguments, values, period > 0) : std::vector<double>(arguments.size());
    for (std::size_t k = 0; k < arguments.size(); ++k)
        curve.data.insert(curve.data.end(), {arguments[k], values[k], bends[k]});
    return std::make_shared<const Lookup>(std::move(curve));
}

std::shared_ptr<const Lookup> make_lattice(std::size_t row_length, std::span<const double> values) {
    const std::size_t rows = values.size() / row_length;
    Lookup lattice{{static_cast<double>(row_length), static_cast<double>(rows)}};
    lattice.data.insert(lattice.data.end(), values.begin(), values.end());
    return std::make_shared<const Lookup>(std::move(lattice));
}

}  // namespace lbm
