#include "host/solver/interpolation.hpp"

#include <Eigen/Cholesky>

namespace lbm {
namespace {

/// What a face tells of one field.
struct Condition {
    enum Kind : std::uint8_t { none, value, mirror, wrap } kind = none;
    double sign = 1;  ///< of the mirror image
};

Condition condition_at(const Case& setup, int face, int field) {
    const Surface& surface = setup.surfaces[face];
    if (surface.type == FaceType::periodic) return {Condition::wrap};
    if (setup.grid.wet) return {};
    if (field == phase) return {Condition::mirror};
    if (field == temperature) {
        if (surface.thermal == Thermal::flux) return {Condition::mirror};
        return {surface.thermal == Thermal::temperature ? Condition::value : Condition::none};
    }
    if (field == pressure)
        return {surface.type == FaceType::outlet ? Condition::value : Condition::none};
    if (surface.type == FaceType::symmetry)
        return {Condition::mirror, field == face / 2 ? -1.0 : 1.0};
    return {surface.sets_velocity() ? Condition::value : Condition::none};
}

/// Lagrange interpolation of one field, an axis at a time.
class Cubic {
  public:
    Cubic(const Fields& fields, int field, double time)
        : fields_(fields),
          plan_(fields.plan()),
          grid_(plan_.setup.grid),
          field_(field),
          time_(time) {}

    /// The axes above `axis` are already at the node that `cell` names.
    double along(int axis, Point p, Index3 cell) const {
        if (axis < 0) return fields_.deviation(field_, cell);
        const double s = grid_.coordinate(axis, p[axis]);
        const std::int64_t count = grid_.cells[axis];
        const std::array<Condition, 2> ends{condition_at(plan_.setup, 2 * axis, field_),
                                            condition_at(plan_.setup, 2 * axis + 1, field_)};
        const auto beyond = [&](const Condition& end) { return std::array{0, 1, 2, 2}[end.kind]; };
        const Range allowed{-beyond(ends[0]), count + beyond(ends[1])};
        // Beyond the last node a parabola is enough, and amplifies less noise.
        const bool outside =
            s < static_cast<double>(allowed.begin) || s > static_cast<double>(allowed.end - 1);
        const std::int64_t width = std::min<std::int64_t>(outside ? 3 : 4, allowed.size());
        const std::int64_t first = std::clamp<std::int64_t>(std::llround(std::floor(s)) - 1,
                                                            allowed.begin, allowed.end - width);
        const auto abscissa = [&](std::int64_t k) {
            if (k < 0 && ends[0].kind == Condition::value) return -0.5;
            return static_cast<double>(k) -
                   (k >= count && ends[1].kind == Condition::value ? 0.5 : 0);
        };
        for (std::int64_t k = first; k < first + width; ++k) {
            if (std::fabs(s - abscissa(k)) < 1e-9) return node(axis, k, ends, p, cell);
        }
        double sum = 0;
        for (std::int64_t k = first; k < first + width; ++k) {
            double weight = 1;
            for (std::int64_t j = first; j < first + width; ++j) {
                if (j != k) weight *= (s - abscissa(j)) / (abscissa(k) - abscissa(j));
            }
            sum += weight * node(axis, k, ends, p, cell);
        }
        return sum;
    }

  private:
    double node(int axis, std::int64_t k, const std::array<Condition, 2>& ends, Point p,
                Index3 cell) const {
        const std::int64_t count = grid_.cells[axis];
        const Condition& end = ends[k < 0 ? 0 : 1];
        if ((k >= 0 && k < count) || end.kind == Condition::wrap) {
            cell[axis] = wrapped(k, count);
            p[axis] = grid_.node(axis, cell[axis]);
            return along(axis - 1, p, cell);
        }
        const int face = 2 * axis + (k < 0 ? 0 : 1);
        const Surface& surface = plan_.setup.surfaces[face];
        p[axis] = grid_.face_position(face);
        if (end.kind == Condition::value) {
            if (field_ == temperature)
                return surface.temperature.at(p, time_) - plan_.scales.temperature_origin;
            return field_ == pressure ? surface.pressure.at(p, time_) - plan_.reference_pressure(p)
                                      : surface.velocity.component[field_].at(p, time_);
        }
        const std::int64_t image =
            std::clamp<std::int64_t>(k < 0 ? -1 - k : 2 * count - 1 - k, 0, count - 1);
        const double slope = field_ == temperature ? surface.heat_flux.at(p, time_) /
                                                         plan_.setup.material.conductivity
                                                   : 0;
        return end.sign * node(axis, image, ends, p, cell) +
               slope * grid_.dx * static_cast<double>(std::abs(k - image));
    }

    const Fields& fields_;
    const Plan& plan_;
    const Grid& grid_;
    int field_;
    double time_;
};

/// A weighted least-squares quadratic through the fluid nodes that can be seen from the point.
FieldValues fitted(const Fields& fields, const Point& p) {
    using Terms = Eigen::Matrix<double, 10, 1>;
    constexpr double radius = 3.2;
    const Plan& plan = fields.plan();
    const Grid& grid = plan.setup.grid;
    Eigen::Matrix<double, 10, 10> normal = Eigen::Matrix<double, 10, 10>::Zero();
    // A slight preference for low orders decides the terms that too few nodes leave open.
    normal.diagonal() << 1e-300, 1e-9, 1e-9, 1e-9, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5;
    std::vector<std::pair<Index3, Terms>> nodes;
    around(grid.nearest(p), 3, grid.dimensions).for_each([&](const Index3& cell) {
        const Point d = (1 / grid.dx) * (grid.centre(cell) - p);
        const double closeness = 1 - inner(d, d) / square(radius);
        if (closeness <= 0 || !grid.box().holds(grid.wrap(cell)) || fields.solid(cell)) return;
        if (norm(d) > 1 && plan.bodies.holder(p + 0.5 * grid.dx * d) >= 0) return;
        Terms terms;
        terms << 1, d[0], d[1], d[2], d[0] * d[0], d[1] * d[1], d[2] * d[2], d[0] * d[1],
            d[0] * d[2], d[1] * d[2];
        nodes.emplace_back(cell, square(closeness) * terms);
        normal += nodes.back().second * terms.transpose();
    });
    const Terms at_point = normal.ldlt().solve(Terms::Unit(0));
    FieldValues values{};
    for (const int field : fields.fields()) {
        for (const auto& [cell, terms] : nodes)
            values[field] += at_point.dot(terms) * fields.deviation(field, cell);
        if (nodes.empty()) values[field] = undefined;
    }
    return values;
}

}  // namespace

FieldValues interpolate(const Fields& fields, const Point& p, double time) {
    FieldValues values{};
    for (const int field : fields.fields()) {
        values[field] =
            Cubic(fields, field, time).along(fields.plan().setup.grid.dimensions - 1, p, {});
        if (!std::isnan(values[field])) continue;
        values = fitted(fields, p);
        const Case& setup = fields.plan().setup;
        for (int face = 0; face < setup.faces() && setup.options.has_flow(); ++face) {
            const Surface& inlet = setup.surfaces[face];
            const double gap = std::fabs(p[face / 2] - setup.grid.face_position(face));
            if (inlet.type == FaceType::inlet && gap < 1e-9 * setup.grid.dx)
                std::ranges::copy(inlet.velocity.at(p, time), values.begin());
        }
        break;
    }
    return values;
}

std::vector<Variables> sample(const Fields& fields, const std::vector<Point>& points, double time) {
    const Plan& plan = fields.plan();
    const Grid& grid = plan.setup.grid;
    std::vector<Variables> sampled(points.size());
    for (std::size_t k = 0; k < points.size(); ++k) {
        const Point& p = points[k];
        if (plan.partition.owner(grid.nearest(p)) != ranks::rank()) continue;
        sampled[k] = variables_at(plan, p, time, interpolate(fields, p, time));
        if (plan.bodies.buries(p))
            std::fill(sampled[k].begin() + first_field, sampled[k].end(), undefined);
    }
    if (!points.empty()) ranks::sum(std::span(sampled[0].data(), sampled.size() * variable_count));
    return sampled;
}

}  // namespace lbm
