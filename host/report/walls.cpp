// Curves of what the walls bear and give.
#include "host/report/html.hpp"
#include "host/report/report.hpp"

namespace lbm {
namespace {

struct WallQuantity {
    const char* name;
    const char* unit;
    double (*of)(const WallStation&);
    bool from_zero = false;  ///< or its ripples would fill the plot
};

/// With a gap between its pieces.
html::Line wall_line(const WallCurve& curve, const WallQuantity& quantity) {
    html::Line line;
    for (const auto& piece : curve.pieces) {
        for (const WallStation& station : piece) {
            line.x.push_back(station.distance);
            line.y.push_back(quantity.of(station));
        }
        line.x.push_back(undefined);
        line.y.push_back(undefined);
    }
    return line;
}

/// Not what the case prescribes.
std::vector<WallQuantity> found_on(const Case& setup, const Surface& surface) {
    std::vector<WallQuantity> found;
    if (setup.options.has_flow())
        found.push_back({"wall shear", "Pa", [](const WallStation& at) { return at.shear; }, true});
    if (setup.options.has_flow() && surface.is_body())
        found.push_back(
            {"pressure", "Pa", [](const WallStation& at) { return at.values.pressure; }});
    if (!setup.options.has_heat()) return found;
    if (surface.conducts() || surface.thermal != Thermal::flux)
        found.push_back(
            {"heat flux", "W/m²", [](const WallStation& at) { return at.values.heat_flux; }, true});
    if (surface.conducts() || (!surface.is_isothermal() && !surface.heat_flux.is_zero()))
        found.push_back(
            {"temperature", "K", [](const WallStation& at) { return at.values.temperature; }});
    return found;
}

}  // namespace

std::string walls_html(const Case& setup, const std::vector<WallCurve>& curves) {
    std::vector<html::Plot> plots;
    for (const WallCurve& curve : curves) {
        const Surface& surface = setup.surfaces[curve.surface];
        const std::string along =
            curve.axis < 0 ? "distance along the wall" : axis_names[curve.axis];
        for (const WallQuantity& quantity : found_on(setup, surface)) {
            // The faces along one axis share a plot.
            const bool shares = !surface.is_body() && !surface.is_patch();
            const std::string caption =
                fmt::format("{}: {}{}", shares ? "Faces" : surface.name, quantity.name,
                            setup.grid.dimensions == 3 ? ", mean of each slice" : "");
            auto plot = std::ranges::find_if(plots, [&](const html::Plot& other) {
                return shares && other.caption == caption && other.x_label == along;
            });
            if (plot == plots.end())
                plot = plots.insert(plot, {caption,
                                           along,
                                           fmt::format("{} ({})", quantity.name, quantity.unit),
                                           {},
                                           "m"});
            plot->lines.push_back(wall_line(curve, quantity));
            plot->lines.back().label = surface.name;
            plot->from_zero = quantity.from_zero;
        }
    }
    std::string text;
    for (html::Plot& plot : plots) {
        if (plot.lines.size() == 1 && plot.caption.starts_with("Faces: "))
            plot.caption.replace(0, 5, plot.lines[0].label);
        text += html::figure(plot);
    }
    return text;
}

}  // namespace lbm
