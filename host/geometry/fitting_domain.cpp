#include "host/geometry/fitting_domain.hpp"

#include <utility>

namespace lbm {

std::string fitting_domain(const Bounds& bounds, const std::array<bool, first_body>& is_open,
                           const Grid& grid, bool is_padded) {
    constexpr double rounding = 3e-4;  // in cells, of a file in single precision
    Strings origin;
    Strings size;
    for (std::size_t axis = 0; std::cmp_less(axis, grid.dimensions); ++axis) {
        if (grid.periodic[axis]) {  // its length is the user's choice, and a shape may overhang it
            origin.push_back(fmt::format("{:.12g}", grid.origin[axis]));
            size.push_back(fmt::format("{:.12g}", grid.size[axis]));
            continue;
        }
        const bool low = is_open[2 * axis];
        const bool high = is_open[2 * axis + 1];
        const double margin = is_padded ? grid.dx : 0;
        const double extent = bounds.size()[axis] + (low ? 0 : margin) + (high ? 0 : margin);
        const double cells = low && high ? std::floor(extent / grid.dx + rounding)
                                         : std::ceil(extent / grid.dx - rounding);
        const double side = std::max(cells, 1.0) * grid.dx;
        const double corner = bounds.low[axis] - (low ? 0 : margin) +
                              (low == high ? 0.5
                               : low       ? 0
                                           : 1) *
                                  (extent - side);
        const double unit = std::pow(10, std::floor(std::log10(grid.dx)) - 4);
        origin.push_back(fmt::format("{:.12g}", unit * std::round(corner / unit) + 0.0));
        size.push_back(fmt::format("{:.12g}", side));
    }
    return fmt::format(R"({{"origin": [{}], "size": [{}]}})", joined(origin, ", "),
                       joined(size, ", "));
}

std::string bounds_text(const Bounds& bounds, int dimensions) {
    return point_text(bounds.low, dimensions) + " to " + point_text(bounds.high, dimensions);
}

}  // namespace lbm
