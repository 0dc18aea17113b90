// Functions that are given by their values. They travel within a formula's code.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace lbm {

struct Lookup {
    std::vector<double> data;  ///< as `on_curve` or `on_lattice` reads it
    std::string name{};
    double low = 0;   ///< the least argument that a curve covers; infinite if it is periodic
    double high = 0;  ///< the greatest

    bool covers(double argument) const {
        const double slack = 1e-6 * (high - low);
        return argument >= low - slack && argument <= high + slack;
    }
};

/// Through points whose arguments do not fall: straight, or else a cubic spline. With a `period`
/// that is not zero it repeats, and the last point is one period after the first.
std::shared_ptr<const Lookup> make_curve(std::string name, std::span<const double> arguments,
                                         std::span<const double> values, bool cubic, double period);

/// Bilinear between the nodes of a lattice of at least 2 by 2. Its arguments count nodes.
std::shared_ptr<const Lookup> make_lattice(std::size_t row_length, std::span<const double> values);

}  // namespace lbm
