#include "host/measure/bounded.hpp"

#include "host/measure/limiter.hpp"
#include "host/solver/interpolation.hpp"

namespace lbm {
namespace {

/// A place on a face or a body near the point.
struct Contact {
    int surface;  ///< -1 for the fluid
    Point at;
    Point mirror;
    double distance;  ///< in cells
};

std::vector<Contact> contacts_of(const Plan& plan, const Point& p, Medium own) {
    const Grid& grid = plan.setup.grid;
    std::vector<Contact> contacts;
    const int holder = plan.bodies.holder(p);
    const int inside = surface_for(own);
    if (holder != inside) contacts.push_back({holder, p, {1, 1, 1}, 0});
    for (int face = 0; face < plan.setup.faces() && holder == inside; ++face) {
        const Point step = grid.dx * unit_step(face / 2, face % 2 == 0 ? -1 : 1);
        const double to_face = std::fabs(grid.face_position(face) - p[face / 2]) / grid.dx;
        if (!plan.bodies.is_in(own, p + step)) {
            const Crossing crossing = plan.bodies.leave(inside, p, p + step, 20);
            contacts.push_back({crossing.surface, crossing.at, crossing.mirror, crossing.fraction});
        } else if (to_face < 1 && !grid.periodic[face / 2]) {
            contacts.push_back(
                {plan.setup.part_at(face, p), p + to_face * step, {1, 1, 1}, to_face});
        }
    }
    return contacts;
}

class BoundedField {
  public:
    BoundedField(const Fields& fields, int field, double time, Sought sought)
        : fields_(fields),
          plan_(fields.plan()),
          grid_(plan_.setup.grid),
          field_(field),
          time_(time),
          sought_(sought),
          conductivity_(plan_.setup.material_of(sought.own).conductivity) {}

    /// NaN beside a body.
    double in_open(const Point& p, const Region& region) const {
        for (const bool own : {true, false}) {
            for (int face = plan_.setup.faces() - 1; face >= 0; --face) {
                if (region[face / 2].has_value() != own ||
                    std::fabs(p[face / 2] - grid_.face_position(face)) > 1e-9 * grid_.dx)
                    continue;
                if (plan_.is_covered(face, p, sought_.own)) return undefined;
                if (const auto value = prescribed(plan_.setup.part_at(face, p), p)) return *value;
            }
        }
        return along(grid_.dimensions - 1, p, {});
    }

    /// `fitted` within the values of the nodes and surfaces around it. It may go beyond those of
    /// the nodes as far as a heat flux accounts for, or where the field is smooth.
    double beside_body(const Point& p, double fitted, const std::vector<Contact>& contacts) const {
        Spread nodes;
        around(grid_.nearest(p), 1, grid_.dimensions).for_each([&](const Index3& cell) {
            if (std::isfinite(node(cell))) nodes.add(node(cell));
        });
        if (nodes.count == 0 || std::isnan(fitted)) return fitted;
        const double sign = fitted > nodes.high ? 1 : -1;
        const double bounded = std::clamp(fitted, nodes.low, nodes.high);
        const double excess = sign * (fitted - bounded);
        double by_value = 0;
        double by_flux = 0;
        bool goes_on = false;  // into another medium, where the search will find what lies beyond
        for (const Contact& contact : contacts) {
            const Medium beyond = plan_.bodies.medium_of(contact.surface);
            goes_on |= sought_.all.holds(beyond);
            if (contact.surface < 0 ||
                (sought_.own != fluid_medium && plan_.setup.surfaces[contact.surface].is_body() &&
                 plan_.setup.surfaces[surface_for(sought_.own)].contact_resistance > 0))
                continue;
            if (const auto value = prescribed(contact.surface, contact.at)) {
                const double seen = (field_ <= uz ? contact.mirror[field_] : 1) * *value;
                if (contact.distance < 1e-3) return seen;
                by_value = std::max(by_value, sign * (seen - bounded));
            } else {
                by_flux = std::max(by_flux, sign * slope_at(contact.surface, contact.at, bounded));
            }
        }
        if (excess == 0) return fitted;
        // At a step the excess is a fraction of the third differences, and they vanish faster.
        const double allowed = by_value > 0
                                   ? by_value
                                   : std::max(by_flux, goes_on ? 0 : 2 * excess - roughness(p) / 2);
        return bounded + sign * std::min(excess, allowed);
    }

  private:
    /// NaN in a body or beyond a face.
    double node(const Index3& cell) const {
        return grid_.box().holds(grid_.wrap(cell)) ? fields_.deviation(field_, cell) : undefined;
    }

    /// The largest third difference of the nodes that a fit at this point rests on.
    double roughness(const Point& p) const {
        const Box near = around(grid_.nearest(p), 3, grid_.dimensions);
        double largest = 0;
        near.for_each([&](const Index3& cell) {
            for (int axis = 0; axis < grid_.dimensions; ++axis) {
                const Direction e = unit_step(axis);
                if (!near.holds(cell + e + e + e)) continue;
                const double third = node(cell) - 3 * node(cell + e) + 3 * node(cell + e + e) -
                                     node(cell + e + e + e);
                largest = std::fmax(largest, std::fabs(third));
            }
        });
        return largest;
    }

    std::optional<double> prescribed(int index, const Point& p) const {
        const Surface& surface = plan_.setup.felt_by(sought_.own, index);
        if (field_ == temperature && surface.thermal == Thermal::temperature)
            return surface.temperature.at(p, time_) - plan_.scales.temperature_origin;
        if (field_ == pressure && surface.type == FaceType::outlet)
            return surface.pressure.at(p, time_) - plan_.reference_pressure(p);
        if (field_ <= uz && surface.sets_velocity())
            return surface.velocity.component[field_].at(p, time_);
        if (field_ == surface.face / 2 && surface.type == FaceType::symmetry) return 0;
        return std::nullopt;
    }

    /// The rise in one cell towards a surface, from the heat that it lets in at this temperature.
    double slope_at(int index, const Point& p, double deviation) const {
        if (field_ != temperature) return 0;
        const Surface& surface = plan_.setup.felt_by(sought_.own, index);
        const double resistance = grid_.dx / conductivity_;
        if (surface.thermal != Thermal::convection)
            return resistance * surface.heat_flux.at(p, time_);
        const double biot = resistance * surface.coefficient.at(p);
        return std::min(biot, 1.0) * (ambient(surface, p) - deviation);
    }
    double ambient(const Surface& surface, const Point& p) const {
        return surface.temperature.at(p, time_) - plan_.scales.temperature_origin;
    }

    /// `nodes` are in order of their distance from the face.
    double on_face(int face, Point p, std::span<const double> nodes) const {
        const int part = plan_.setup.part_at(face, p);
        const Surface& surface = plan_.setup.felt_by(sought_.own, part);
        p[face / 2] = grid_.face_position(face);
        if (plan_.is_covered(face, p, sought_.own)) return undefined;
        if (const auto value = prescribed(part, p)) return *value;
        if (field_ == temperature && surface.thermal == Thermal::convection) {
            // Robin's condition, with the slope of a parabola through the face and two nodes.
            const double biot = surface.coefficient.at(p) * grid_.dx / conductivity_;
            const double insulated = nodes[0] + (nodes.size() > 1 ? nodes[0] - nodes[1] : 0) / 8;
            return limited_at_slope(nodes,
                                    8 * biot / (8 + 3 * biot) * (ambient(surface, p) - insulated));
        }
        const bool sloped = field_ == phase ||
                            (surface.type == FaceType::symmetry && field_ <= uz) ||
                            (field_ == temperature && surface.thermal == Thermal::flux);
        return sloped ? limited_at_slope(nodes, slope_at(part, p, 0))
                      : limited_extrapolation(nodes);
    }

    /// The axes above `axis` are already at the node that `cell` names.
    double along(int axis, const Point& p, Index3 cell) const {
        if (axis < 0) return fields_.deviation(field_, cell);
        const std::int64_t count = grid_.cells[axis];
        const auto at_node = [&](std::int64_t k) {
            Point q = p;
            cell[axis] = wrapped(k, count);
            q[axis] = grid_.node(axis, cell[axis]);
            return along(axis - 1, q, cell);
        };
        const double s = grid_.coordinate(axis, p[axis]);
        if (std::fabs(s - std::round(s)) < 1e-9) return at_node(std::llround(s));

        // Three knots on each side, and four nodes beside a face.
        const std::int64_t left = std::llround(std::floor(s));
        const bool open = grid_.periodic[axis];
        const bool has_faces = !open && !grid_.wet;
        const std::int64_t first =
            open ? left - 2 : std::max<std::int64_t>(std::min(left - 2, count - 4), 0);
        const std::int64_t end =
            open ? left + 4 : std::min(std::max<std::int64_t>(left + 4, 4), count);
        std::array<double, 6> store{};
        const std::span<double> nodes(store.data(), end - first);
        std::array<Knot, 8> knots{};
        std::size_t size = 1;
        for (std::int64_t k = first; k < end; ++k) {
            nodes[k - first] = at_node(k);
            if (std::isnan(nodes[k - first])) return undefined;
            knots[size++] = {static_cast<double>(k), nodes[k - first]};
        }
        const bool low_face = has_faces && left < 2;
        if (low_face) knots[0] = {-0.5, on_face(2 * axis, p, nodes)};
        std::ranges::reverse(nodes);
        if (has_faces && left + 3 >= count)
            knots[size++] = {static_cast<double>(count) - 0.5, on_face(2 * axis + 1, p, nodes)};
        if (std::isnan(knots[0].value + knots[size - 1].value)) return undefined;
        return limited_cubic(std::span(knots).first(size).subspan(low_face ? 0 : 1), s);
    }

    const Fields& fields_;
    const Plan& plan_;
    const Grid& grid_;
    int field_;
    double time_;
    Sought sought_;
    double conductivity_;
};

}  // namespace

FieldValues interpolate_bounded(const Solver& solver, const Fields& fields, const Point& p,
                                const Region& region, Sought sought) {
    const double time = solver.time();
    FieldValues values{};
    std::optional<FieldValues> fitted;
    std::vector<Contact> contacts;
    for (const int field : fields.fields()) {
        if (!Media::with(field).holds(sought.own)) continue;
        const BoundedField bounded(fields, field, time, sought);
        values[field] = bounded.in_open(p, region);
        if (!std::isnan(values[field])) continue;
        if (!fitted) {
            fitted = Interpolation(solver, p, sought.own).values(fields, time);
            contacts = contacts_of(fields.plan(), p, sought.own);
        }
        values[field] = bounded.beside_body(p, (*fitted)[field], contacts);
    }
    return values;
}

}  // namespace lbm
