// What the 3D view of a report shows.
#include <random>

#include "host/report/obstacles.hpp"
#include "host/report/picture.hpp"
#include "host/report/report.hpp"
#include "host/report/scene.hpp"
#include "host/report/volume.hpp"

namespace lbm {
namespace {

constexpr html::Colour body_grey{205, 208, 214};

int upward_axis(const Case& setup) {
    for (int axis = 0; axis < 3; ++axis) {
        if (std::fabs(setup.flow.gravity[axis]) > 0.7 * norm(setup.flow.gravity)) return axis;
    }
    const Index3& cells = setup.grid.cells;
    return cells[1] > std::max(cells[0], cells[2]) || cells[1] > 2 * cells[2] ? 2 : 1;
}

/// A little larger than it is, so that no cracks show between neighbours on a curved surface.
std::array<Point, 4> corners_of(const Facet& facet) {
    std::array<Point, 4> corners{};
    for (int k = 0; k < 4; ++k)
        corners[k] = facet.at + 1.25 * (facet.onto_plane(facet.corner(k, 3)) - facet.at);
    return corners;
}

class VolumeView {
  public:
    VolumeView(const Solver& solver, const Volume& volume)
        : solver_(solver),
          setup_(solver.plan.setup),
          volume_(volume),
          open_(open_side()),
          scene_(volume.cells, upward_axis(setup_), open_) {}

    std::string html() {
        add_bodies();
        scene_.merge_ranks();
        if (!ranks::first()) return "";
        std::string caption = setup_.is_two_phase()        ? add_interface()
                              : !setup_.options.has_flow() ? add_isotherm()
                              : setup_.flow.is_les         ? add_vortices()
                                                           : "";
        if (caption.empty()) caption = add_streamlines();
        const ShownUnit unit = fitting_unit(std::ranges::max(setup_.grid.size));
        const Point sides = unit.value(setup_.grid.dx) * volume_.cells.size();
        return scene_.figure(
            fmt::format("{}, in a box of {:.3g} × {:.3g} × {:.3g} {}{}", caption, sides[0],
                        sides[1], sides[2], unit.text,
                        volume_.cells.count() < setup_.grid.count() ? " round the bodies" : ""),
            speeds_);
    }

  private:
    Box own_cells() const { return volume_.cells.overlap(solver_.block); }
    void for_each_body_facet(const std::function<void(const Facet&)>& visit) const {
        if (!setup_.has_bodies() || own_cells().count() == 0) return;
        solver_.walls.for_each(own_cells(), [&](const WallLink& link) {
            if (link.body == nullptr) return;
            if (const auto facet = facet_of(solver_, link)) visit(*facet);
        });
    }

    /// The mean direction in which the bodies face. It is zero for a closed one, or a vessel.
    Point open_side() const {
        std::array<double, 4> sums{};
        for_each_body_facet([&](const Facet& facet) {
            for (int axis = 0; axis < 3; ++axis) sums[axis] += facet.e[axis];
            ++sums[3];
        });
        ranks::sum(sums);
        return 1 / std::max(sums[3], 1.0) * Point{sums[0], sums[1], sums[2]};
    }

    /// Only from the fluid's side. So a body shows its front, and a vessel the inside of its back.
    void add_bodies() {
        for_each_body_facet([&](const Facet& facet) {
            if (scene_.is_facing(facet.normal))
                scene_.add_square(corners_of(facet), facet.normal, body_grey);
        });
        // The cuts through the solid round a vessel would hide everything.
        const bool is_vessel = 2 * solver_.cells_in({}) < setup_.grid.count() ||
                               std::ranges::any_of(setup_.surfaces, [](const Surface& s) {
                                   return s.shape && s.shape->hollow;
                               });
        if (is_vessel && norm(open_) < 0.3) return;
        for (int face = 0; face < 6; ++face) {
            if (scene_.is_facing(1.0 * inward(face))) continue;
            setup_.grid.layer_at(face).overlap(own_cells()).for_each([&](const Index3& cell) {
                add_cut(cell, inward(face));
            });
        }
    }

    /// Where a face of the domain cuts a body.
    void add_cut(const Index3& cell, const Direction& e) {
        const int parts = solver_.solids.near_surface(cell) ? 4 : 1;
        if (parts == 1 && !solver_.solids.solid(cell)) return;
        const Facet tile{cell, e};
        const Point start = 1.0 * tile.corner(0, 3);
        const Point along = 1.0 / parts * (tile.corner(1, 3) - tile.corner(0, 3));
        const Point across = 1.0 / parts * (tile.corner(3, 3) - tile.corner(0, 3));
        Box{{}, {parts, parts, 1}}.for_each([&](const Index3& part) {
            const Point p = start + static_cast<double>(part[0]) * along +
                            static_cast<double>(part[1]) * across;
            const Point middle = p + 0.5 * (along + across) + 0.01 * e;
            if (solver_.plan.bodies.holder(setup_.grid.origin + setup_.grid.dx * middle) >= 0)
                scene_.add_square({p, p + along, p + along + across, p + across}, 1.0 * e,
                                  {170, 174, 182});
        });
    }

    /// In one colour, or else in that of the speed.
    void add_isosurface(const std::function<double(const Index3&)>& function,
                        std::optional<html::Colour> colour) {
        for_each_facet(volume_.samples, function, [&](const Facet& facet) {
            std::array<Point, 4> corners = corners_of(facet);
            for (Point& corner : corners) corner = volume_.place_of(corner);
            scene_.add_square(corners, facet.normal,
                              colour ? *colour : colour_at(volume_.place_of(facet.at)));
        });
    }

    std::string add_interface() {
        add_isosurface([&](const Index3& at) { return volume_.value(phase, at) - 0.5; },
                       html::Colour{110, 175, 240});
        return "The interface";
    }

    std::string add_isotherm() {
        Spread range;
        volume_.samples.for_each([&](const Index3& at) {
            if (!std::isnan(volume_.value(temperature, at)))
                range.add(volume_.value(temperature, at));
        });
        const double level = (range.low + range.high) / 2;
        add_isosurface([&](const Index3& at) { return volume_.value(temperature, at) - level; },
                       html::Colour{240, 150, 90});
        return fmt::format("The isotherm of {:.5g} K",
                           level + solver_.plan.scales.temperature_origin);
    }

    /// Times the square of the samples' spacing.
    double q_criterion(const Index3& at) const {
        std::array<Point, 3> slopes{};
        for (int axis = 0; axis < 3; ++axis) {
            if (at[axis] == 0 || at[axis] + 1 == volume_.samples.end[axis]) return 0;
            slopes[axis] = 0.5 * (volume_.velocity(at + unit_step(axis)) -
                                  volume_.velocity(at - unit_step(axis)));
        }
        double sum = 0;
        for (int k = 0; k < 9; ++k) sum -= slopes[k / 3][k % 3] * slopes[k % 3][k / 3] / 2;
        return std::isnan(sum) ? 0 : sum;
    }

    /// Nothing if there are none.
    std::string add_vortices() {
        std::vector<double> values;
        volume_.samples.for_each([&](const Index3& at) { values.push_back(q_criterion(at)); });
        std::vector<double> sorted = values;
        const auto chosen = sorted.end() - 1 - std::ssize(sorted) / 30;
        std::ranges::nth_element(sorted, chosen);
        const double level = *chosen;
        find_speeds();
        if (level <= square(3e-3 * speeds_.high)) return "";
        add_isosurface([&](const Index3& at) { return values[volume_.samples.index(at)] - level; },
                       std::nullopt);
        return fmt::format("Vortices at Q = {:.4g} 1/s², coloured by speed (m/s)",
                           level / square(setup_.grid.dx * static_cast<double>(volume_.stride)));
    }

    /// Seeds are likelier where the flow is fast, and in a close view, near its middle.
    std::string add_streamlines() {
        find_speeds();
        std::mt19937 random(1);
        const auto share = [&] { return static_cast<double>(random()) / 0x1p32; };
        const bool is_close = volume_.cells.count() < setup_.grid.count();
        for (int trial = 0, count = 0; trial < 100000 && count < 45; ++trial) {
            Point seed = 1.0 * volume_.cells.begin;
            for (int axis = 0; axis < 3; ++axis)
                seed[axis] += static_cast<double>(volume_.cells.size()[axis]) *
                              (is_close ? (share() + share() + share()) / 3 : share());
            if (!(norm(volume_.velocity_at(seed)) > square(share()) * speeds_.high)) continue;
            const std::vector<Point> line = streamline(volume_, seed);
            for (std::size_t k = 1; k < line.size(); ++k)
                scene_.add_line(line[k - 1], line[k], colour_at(line[k]), 1.2);
            ++count;
        }
        return "Streamlines, coloured by speed (m/s)";
    }

    void find_speeds() {
        speeds_.add(0);
        volume_.samples.for_each([&](const Index3& at) {
            if (!std::isnan(volume_.value(ux, at))) speeds_.add(norm(volume_.velocity(at)));
        });
    }
    html::Colour colour_at(const Point& p) const {
        return html::colour_of(norm(volume_.velocity_at(p)) / speeds_.high, false);
    }

    const Solver& solver_;
    const Case& setup_;
    const Volume& volume_;
    Point open_;
    Scene scene_;
    Spread speeds_;
};

}  // namespace

std::string volume_html(const Solver& solver) {
    const Case& setup = solver.plan.setup;
    const Volume whole(solver, setup.grid.box());
    Obstacles obstacles;
    if (setup.options.has_flow() && !setup.is_two_phase())
        whole.samples.for_each(
            [&](const Index3& at) { obstacles.add(whole.cell_of(at), whole.velocity(at)); });
    const std::optional<Box> near = obstacles.surroundings(whole.cells);
    if (!near) return VolumeView(solver, whole).html();
    const Volume close(solver, *near);
    return VolumeView(solver, close).html();
}

}  // namespace lbm
