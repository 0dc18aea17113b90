#include "host/report/plane.hpp"

#include "host/report/obstacles.hpp"
#include "host/solver/fields.hpp"
#include "host/solver/variables.hpp"

namespace lbm {
namespace {

constexpr std::array<std::int64_t, 2> pixel_limits{930, 620};

/// The nodes that are nearest to the pixels of a part of the middle layer, on every rank. Where the
/// mid-plane lies between two layers, it has their mean, or a mirrored flow would seem to cross it.
class Slice {
  public:
    Slice(const Solver& solver, int normal, const Box& cells, View view)
        : plan_(solver.plan),
          axes_{normal == 0 ? 2 : 0, normal == 1 ? 2 : 1},
          cells_(cells),
          across_(grid().cells[normal] % 2 == 0 ? Index3{} + unit_step(normal) : Index3{}) {
        for (const int k : {0, 1})
            size_[k] = static_cast<int>(std::min(cells.size()[axes_[k]], pixel_limits[k]));
        const Box block = solver.block.overlap({cells.begin - across_, cells.end});
        const auto sampled = [&](const auto& value_in) {
            const auto own = [&](const Index3& cell) {
                return block.holds(cell) ? value_in(cell) : 0;
            };
            Image image = Image{size_, {}}.map([&](int column, int row) {
                const Index3 cell = cell_of(column, row);
                return across_ == Index3{} ? own(cell) : (own(cell) + own(cell - across_)) / 2;
            });
            ranks::sum(image.values);
            return image;
        };
        const Fields fields(solver, block, Media::with(temperature), view);
        for (int field = 0; field < field_count; ++field) {
            if (!plan_.setup.options.has(field)) continue;
            const Formula meaning = view == View::rms ? Formula::variable(first_field + field)
                                                      : of_deviations(plan_, first_field + field);
            images_[field] = sampled([&](const Index3& cell) {
                if (!Media::with(field).holds(solver.solids.medium(cell))) return undefined;
                return meaning(
                    variables_of(grid().centre(cell), solver.time(), fields.deviations(cell)));
            });
        }
        if (plan_.setup.has_conductors())
            media_ = sampled([&](const Index3& cell) { return 1.0 * solver.solids.medium(cell); });
    }

    bool has(int field) const { return !images_[field].values.empty(); }

    std::optional<Box> round_bodies() const {
        if (!has(ux) || has(phase)) return std::nullopt;
        Obstacles found;
        Box{{}, {size_[0], size_[1], 1}}.for_each([&](const Index3& pixel) {
            const auto column = static_cast<int>(pixel[0]);
            const auto row = static_cast<int>(pixel[1]);
            Point velocity{};
            for (const int axis : axes_) velocity[axis] = images_[axis].at(column, row);
            found.add(cell_of(column, row), velocity);
        });
        return found.surroundings(cells_);
    }

    /// The one that tells most of how the run goes on.
    html::Picture leading() const {
        html::Picture picture = outlined(View::now);
        if (has(phase)) return showing(picture, "Phase", images_[phase]);
        if (has(temperature)) return warmth(picture);
        // A 3D domain that is only a layer may have its flow across the plane.
        const bool is_layer = grid().dimensions == 3 && std::ranges::min(grid().cells) < 4;
        return is_layer ? showing(picture, "Speed (m/s)", speed()) : whirl(picture);
    }

    /// `remark` follows each caption.
    std::string html(View view, const std::string& remark, bool only_speed = false) const {
        html::Picture picture = outlined(view);
        std::string text;
        const auto show = [&](html::Picture own) {
            own.caption += remark;
            text += html::figure(own);
        };
        if (has(phase)) show(showing(picture, "Phase", images_[phase]));
        if (has(temperature) && !only_speed) show(warmth(picture));
        if (!has(ux)) return text;
        const bool turns = view != View::rms && flows_within();
        html::Picture stream = picture;
        if (turns) stream.velocity = {per_pixel(0), per_pixel(1)};
        show(showing(stream, "Speed (m/s)", speed()));
        if (only_speed) return text;
        picture.is_signed = view != View::rms;
        show(showing(picture, "Pressure (Pa)", images_[pressure]));
        if (turns) show(whirl(picture));
        return text;
    }

  private:
    const Grid& grid() const { return plan_.setup.grid; }

    static html::Picture showing(html::Picture picture, const char* caption, Image image) {
        picture.caption = caption;
        picture.image = std::move(image);
        return picture;
    }
    html::Picture outlined(View view) const {
        html::Picture picture = blank();
        if (has(ux)) picture.bodies = outline_of(ux);
        picture.may_stretch = picture.bodies.edges.empty() && !has(phase);
        if (has(phase) && view != View::rms) picture.interface = contour(images_[phase], 0.5);
        return picture;
    }
    html::Picture warmth(html::Picture picture) const {
        if (!has(ux) || plan_.setup.has_conductors()) picture.bodies = outline_of(temperature);
        for (const Medium own : plan_.setup.media_in(Media::with(temperature))) {
            if (Media::with(ux).holds(own)) continue;
            const Image others = media_.map(
                [&](int column, int row) { return media_.at(column, row) == own ? undefined : 0; });
            std::ranges::move(
                outline(others, [&](const Spot& spot) { return medium_at(spot) == own; }).edges,
                std::back_inserter(picture.bodies.edges));
        }
        picture.may_stretch &= picture.bodies.edges.empty();
        picture.has_contours = true;
        return showing(picture, "Temperature (K)", images_[temperature]);
    }
    html::Picture whirl(html::Picture picture) const {
        picture.is_signed = true;
        picture.held = 0.98;  // or the walls alone would have colour
        return showing(picture, "Vorticity (1/s)", vorticity());
    }

    Index3 cell_of(int column, int row) const {
        Index3 cell = cells_.begin;
        for (const int k : {0, 1})
            cell[axes_[k]] += (2 * (k == 0 ? column : row) + 1) * cells_.size()[axes_[k]] /
                              (std::int64_t{2} * size_[k]);
        return cell;
    }
    /// In m.
    double pixel_size(int k) const {
        return grid().dx * static_cast<double>(cells_.size()[axes_[k]]) / size_[k];
    }
    Medium medium_at(const Spot& spot) const {
        Point p = grid().centre(cells_.begin) - grid().dx / 2 * across_;
        for (const int k : {0, 1}) p[axes_[k]] += spot[k] * pixel_size(k) - grid().dx / 2;
        return plan_.bodies.medium_of(plan_.bodies.holder(p));
    }

    html::Picture blank() const {
        html::Picture picture;
        for (const int k : {0, 1}) {
            const int axis = axes_[k];
            picture.axis_names[k] = axis_names[axis];
            const auto edge = [&](std::int64_t cell) {
                return grid().origin[axis] + grid().dx * static_cast<double>(cell);
            };
            const Box core = plan_.sponge_free_cells().overlap(cells_);
            picture.low[k] = edge(cells_.begin[axis]);
            picture.high[k] = edge(cells_.end[axis]);
            picture.core_low[k] = edge(core.begin[axis]);
            picture.core_high[k] = edge(core.end[axis]);
        }
        return picture;
    }

    Outline outline_of(int field) const {
        if (!plan_.setup.has_bodies()) return {};
        return outline(images_[field], [&](const Spot& spot) {
            return !Media::with(field).holds(medium_at(spot));
        });
    }

    Image speed() const {
        return images_[ux].map([&](int column, int row) {
            return norm({images_[ux].at(column, row), images_[uy].at(column, row),
                         has(uz) ? images_[uz].at(column, row) : 0});
        });
    }
    /// Whether the flow within the plane is more than noise.
    bool flows_within() const {
        std::array<double, 3> squares{};
        for (int axis = 0; axis < grid().dimensions; ++axis) {
            for (const double u : images_[axis].values) squares[axis] += std::isnan(u) ? 0 : u * u;
        }
        const double within = squares[axes_[0]] + squares[axes_[1]];
        const double noise = square(1e-4 * plan_.scales.expected.value) * size_[0] * size_[1];
        return within > std::max(noise, 1e-4 * (squares[0] + squares[1] + squares[2]));
    }
    Image per_pixel(int k) const {
        const Image& own = images_[axes_[k]];
        return own.map([&](int column, int row) { return own.at(column, row) / pixel_size(k); });
    }
    /// Anticlockwise, as the picture is seen.
    Image vorticity() const {
        return images_[ux].map([&](int column, int row) {
            return images_[axes_[1]].rise(column, row, 0) / pixel_size(0) -
                   images_[axes_[0]].rise(column, row, 1) / pixel_size(1);
        });
    }

    const Plan& plan_;
    std::array<int, 2> axes_;
    Box cells_;
    Index3 across_;  ///< from the other layer, if there is one
    std::array<int, 2> size_{};
    std::array<Image, field_count> images_;
    Image media_;  ///< only with conductors
};

Box middle_layer(const Grid& grid, int normal) {
    Box layer = grid.box();
    layer.begin[normal] = grid.cells[normal] / 2;
    layer.end[normal] = layer.begin[normal] + 1;
    return layer;
}

std::string layer_remark(const Grid& grid, int normal) {
    if (grid.dimensions < 3) return "";
    const ShownUnit unit = fitting_unit(std::ranges::max(grid.size));
    return fmt::format(" at {} = {:.4g} {}", axis_names[normal],
                       unit.value(grid.origin[normal] + grid.size[normal] / 2), unit.text);
}

}  // namespace

int thinnest_axis(const Grid& grid) {
    int axis = 2;
    for (const int other : {1, 0})
        axis = grid.dimensions == 3 && grid.cells[other] < grid.cells[axis] ? other : axis;
    return axis;
}

html::Picture leading_picture(const Solver& solver) {
    const Grid& grid = solver.plan.setup.grid;
    const int normal = thinnest_axis(grid);
    const Slice slice(solver, normal, middle_layer(grid, normal), View::now);
    if (!ranks::first()) return {};
    html::Picture picture = slice.leading();
    picture.has_contours = false;  // they would take most of a frame's bytes
    picture.caption += layer_remark(grid, normal);
    return picture;
}

std::string plane_html(const Solver& solver, int normal, View view) {
    const Grid& grid = solver.plan.setup.grid;
    const Box layer = middle_layer(grid, normal);
    const std::string remark =
        std::array{"", ", mean", ", r.m.s."}[static_cast<int>(view)] + layer_remark(grid, normal);
    const Slice whole(solver, normal, layer, view);
    const std::optional<Box> near = whole.round_bodies();
    if (!near) return ranks::first() ? whole.html(view, remark) : "";
    const Slice zoomed(solver, normal, *near, view);
    if (!ranks::first()) return "";
    return zoomed.html(view, remark + ", round the bodies") + whole.html(view, remark, true);
}

}  // namespace lbm
