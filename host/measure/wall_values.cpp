#include "host/measure/wall_values.hpp"

#include <span>

#include "host/solver/interpolation.hpp"

namespace lbm {
namespace {

/// The fluid's nodes in line with a link. A field less the wall's own formula is zero all over the
/// wall, so its slope along this line gives its whole gradient there.
class WallRay {
  public:
    WallRay(const Solver& solver, const Fields& fields, const WallLink& link, const Facet& facet)
        : solver_(solver),
          setup_(solver.plan.setup),
          fields_(fields),
          facet_(facet),
          surface_(setup_.surfaces[facet.surface]),
          own_place_(solver.rules.place(link)),
          mirror_(link.body != nullptr ? link.body->mirror : Point{1, 1, 1}),
          place_(setup_.grid.origin + setup_.grid.dx * facet.at),
          on_wall_(Interpolation(solver, place_).values(fields, solver.time())) {
        const double first = link.body != nullptr ? link.body->fraction : 0.5;
        Index3 cell = link.cell;
        for (int k = 0; k < 3; ++k, cell = cell + facet.e) {
            if (!setup_.grid.box().holds(setup_.grid.wrap(cell)) || solver.solids.solid(cell))
                break;
            nodes_.emplace_back(cell, first + k);
        }
        // A node that is nearly on the wall says little of the slope there.
        if (nodes_.size() > 1 && first < 0.25) nodes_.erase(nodes_.begin());
        if (!nodes_.empty()) nodes_[0].second = std::max(nodes_[0].second, 0.25);
    }

    WallValues values() const {
        WallValues found;
        if (setup_.options.has_flow()) {
            found.shear = shear();
            found.pressure = on_wall_[pressure] + solver_.plan.reference_pressure(place_);
        }
        if (!setup_.options.has_heat()) return found;
        found.temperature = surface_.is_isothermal() && !surface_.conducts()
                                ? given(surface_.temperature)
                                : on_wall_[temperature] + solver_.plan.scales.temperature_origin;
        found.heat_flux = heat_flux(found.temperature);
        return found;
    }

  private:
    /// One of the wall's formulas, this many cells from its place.
    double given(const Formula& formula, Point offset = {}) const {
        for (int axis = 0; axis < 3; ++axis) offset[axis] *= mirror_[axis] * setup_.grid.dx;
        return formula.at(own_place_ + offset, solver_.time());
    }
    double given_slope(const Formula& formula, const Point& along) const {
        if (!formula.varies_in_space()) return 0;
        return (given(formula, 0.01 * along) - given(formula, -0.01 * along)) / 0.02;
    }

    /// Along the normal, per cell: that of the polynomial through the nodes, and perhaps the wall.
    double slope(const std::function<double(const Index3&, const Point&)>& excess,
                 bool through_wall, std::size_t skipped = 0) const {
        std::vector<std::array<double, 2>> points;
        if (through_wall) points.push_back({0, 0});
        for (const auto& [cell, distance] : std::span(nodes_).subspan(skipped))
            points.push_back({distance, excess(cell, distance * facet_.e)});
        double sum = 0;
        for (const auto& own : points) {
            double basis = 1;
            double rise = 0;
            for (const auto& other : points) {
                if (&other == &own) continue;
                rise = (basis - rise * other[0]) / (own[0] - other[0]);
                basis *= -other[0] / (own[0] - other[0]);
            }
            sum += rise * own[1];
        }
        return sum / std::max(facet_.facing(), 0.05);
    }

    Point shear() const {
        // Laminar flow slips a little on a face, and the wall's own velocity would cost an order.
        const bool through_wall = surface_.is_body() || nodes_.size() < 3 || setup_.flow.is_les;
        Point strain{};
        for (int axis = 0; axis < setup_.grid.dimensions; ++axis) {
            const Formula& own = surface_.velocity.component[axis];
            const auto excess = [&](const Index3& cell, const Point& offset) {
                return fields_.deviation(axis, cell) - mirror_[axis] * given(own, offset);
            };
            strain[axis] +=
                slope(excess, through_wall) + mirror_[axis] * given_slope(own, facet_.normal);
            for (int along = 0; along < setup_.grid.dimensions; ++along)
                strain[along] +=
                    facet_.normal[axis] * mirror_[axis] * given_slope(own, 1.0 * unit_step(along));
        }
        const TwoPhase& phases = setup_.phases;
        const double viscosity =
            setup_.is_two_phase()
                ? std::lerp(phases.gas.dynamic_viscosity(), phases.liquid.dynamic_viscosity(),
                            std::clamp(fields_.deviation(phase, facet_.cell), 0.0, 1.0))
                : setup_.material.dynamic_viscosity();
        return viscosity / setup_.grid.dx * (strain - inner(strain, facet_.normal) * facet_.normal);
    }

    double heat_flux(double on_wall) const {
        const double conductance = setup_.material.conductivity / setup_.grid.dx;
        if (surface_.conducts()) {  // its temperature varies along it, and no formula says how
            const auto warmth = [&](double cells) {
                return Interpolation(solver_, place_ + cells * setup_.grid.dx * facet_.normal)
                    .values(fields_, solver_.time())[temperature];
            };
            return conductance * (3 * on_wall_[temperature] - 4 * warmth(1) + warmth(2)) / 2;
        }
        if (!surface_.is_isothermal())
            return given(surface_.heat_flux) +
                   given(surface_.coefficient) * (given(surface_.temperature) - on_wall);
        const auto excess = [&](const Index3& cell, const Point& offset) {
            return fields_.deviation(temperature, cell) + solver_.plan.scales.temperature_origin -
                   given(surface_.temperature, offset);
        };
        // A curved wall's rule shifts all nodes a little, which would weigh most in the nearest.
        const std::size_t skipped = surface_.is_body() && nodes_.size() == 3 ? 1 : 0;
        return -conductance *
               (slope(excess, true, skipped) + given_slope(surface_.temperature, facet_.normal));
    }

    const Solver& solver_;
    const Case& setup_;
    const Fields& fields_;
    const Facet& facet_;
    const Surface& surface_;
    Point own_place_;  ///< in the body's own coordinates
    Point mirror_;
    Point place_;
    FieldValues on_wall_;
    std::vector<std::pair<Index3, double>> nodes_;  ///< and their distances in cells
};

}  // namespace

WallValues wall_values(const Solver& solver, const Fields& fields, const WallLink& link,
                       const Facet& facet) {
    return WallRay(solver, fields, link, facet).values();
}

}  // namespace lbm
