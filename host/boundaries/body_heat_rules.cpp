// What the links of heat bring from bodies that fix no temperature. Each link along an axis
// balances the heat of its sliver: what the surface gives, what its source makes, what it stores,
// and what runs along the surface through its curtains. Neighbours share those, so no heat is lost.
#include "host/boundaries/rules.hpp"

namespace lbm {
namespace {

bool has_papers_heat(const Plan& plan) {
    return plan.setup.options.heat_collision <= Collision::bgk;
}

}  // namespace

/// That needs all that a node gains, which is not linear in a flow or with a velocity that changes.
/// With the paper's collisions it is stable only near tau = dt.
bool slivers_store_heat(const Plan& plan) {
    const double lag = plan.heat_flux_lag();
    return !plan.only_steady() && !plan.setup.options.has_flow() &&
           !plan.setup.heat.velocity.varies_in_time() &&
           (!has_papers_heat(plan) || (lag > 0.25 && lag < 0.75));
}

/// The heat that passes from a fluid cell to its neighbour in a step, in K. The populations on the
/// link would feed back an undamped flux as tau nears dt/2, and a difference of temperatures would
/// overshoot at a large tau. What a flow carries comes with its mass, and is no part of this.
LinearForm Rules::passing(const Index3& from, const Direction& step) const {
    const Grid& grid = setup_.grid;
    const int direction = stencil_.index_of(step);
    const double lag = plan_.heat_flux_lag();
    const VectorFormula& carrier = setup_.heat.velocity;
    LinearForm form;
    const auto add = [&](const Index3& cell, const Direction& leaving, double sign) {
        const Staircase::Image image = staircase.image_of(cell);
        const Direction e = image.turned(leaving);
        if (lag > 0.55) return form.add({scalar_set, stencil_.index_of(e), image.cell}, sign);
        double weight = flux_share(direction) * lag / 3;
        if (!carrier.is_zero() && !carrier.varies_in_time()) {
            weight += 3 * stencil_.weight[direction] / plan_.lattice_speed() *
                      inner(e, carrier.at(grid.centre(grid.wrap(image.cell))));
        }
        form.add({scalar_set, 0, image.cell}, sign * weight / stencil_.weight[0]);
    };
    add(from, step, 1);
    add(from + step, Direction{} - step, -1);
    return form;
}

/// Adds the flux through an area at a square.
void Rules::add_flux(LinearForm& form, const Square& square, const Point& area) const {
    for (const int k : {0, 1}) {
        const int axis = square.axes[k];
        const Direction step = unit_step(axis);
        const std::vector<Index3> starts =
            flux_pairs(square, k, [&](const Index3& cell) { return staircase.is_fluid(cell); });
        const double share = flux_share(stencil_.index_of(step));
        for (const Index3& start : starts)
            form.add(passing(start, step), area[axis] / (share * std::ssize(starts)));
    }
}

/// A sliding wall carries heat through its sliver, and its links' mass brings the temperature of
/// the node and not of the link's middle. Both are a multiple of the gradient, and so of the flux
/// through this area. It fades where the grid does not resolve what is carried.
Point Rules::swept_area(const WallLink& link) const {
    const VectorFormula& motion = setup_.surfaces[link.body->surface].velocity;
    if (!setup_.options.carries_heat() || motion.is_zero() || motion.varies_in_time()) return {};
    const double lag = plan_.heat_flux_lag();
    const Point peclet = 3 / lag * velocity(link, 0);
    const Point area = staircase.patch(link).volume * peclet +
                       3 * w(link) * (lag + 0.5) * inner(e(link), peclet) * e(link);
    return std::min(1.0, 4 / inner(peclet, peclet)) * area;
}

/// In each square the diagonals take their share of the flux, and the links along the axes give it.
LinearForm Rules::along_surface(const WallLink& link) const {
    LinearForm form;
    if (setup_.grid.dimensions == 1) return form;
    const double share = flux_share(stencil_.index_of({1, 1, 0}));
    const double sign = length_squared(e(link)) == 1 ? -1 : 1;
    // The paper's collisions damp so little at a large tau that the whole flux would feed on
    // itself.
    const double kept = has_papers_heat(plan_) ? std::min(1.0, 1.5 / plan_.heat_flux_lag()) : 1;
    const std::vector<Passage> passages = staircase.passages(link);
    const Point swept = swept_area(link);
    for (const auto& [square, curtain] : passages) {
        Point area = kept * (curtain + sign * share * e(link));
        // Each square of a link has the flux along it, and two have that along another axis.
        for (const int axis : square.axes)
            area[axis] +=
                swept[axis] / (e(link)[axis] != 0 ? static_cast<double>(passages.size()) : 2);
        add_flux(form, square, area);
    }
    return form;
}

double Rules::heated_volume(const WallLink& link) const {
    const bool heats = !plan_.heating.is_zero() || plan_.constants.heat.loss != 0;
    return heats && (!slivers_store_heat(plan_) || meets(link, &Surface::conducts))
               ? staircase.patch(link).volume
               : 0;
}

/// in - out = gains + beta (2 w T_ambient - 2 w T_wall), where T_wall is the fixed temperature that
/// would bring the same.
Rules::Partial Rules::sliver_balance(const WallLink& link) const {
    const int surface = link.body->surface;
    const double beta = convection_rate(link, surface);
    const double volume = heated_volume(link);
    // A moving body's links also carry heat along with the fluid.
    const double drift =
        !setup_.varies_in_time() && setup_.options.has_flow() && !setup_.options.carries_heat()
            ? 3 * speed_along(link, 0)
            : 0;
    const auto gain = [this, link, surface, beta, flux = flux_gain(link, surface)](double t) {
        return flux.at(t) + 2 * w(link) * beta * temperature(link, surface, t);
    };
    const SurfaceValue wall(link.body->fraction);
    LinearForm form = along_surface(link);
    if (length_squared(e(link)) == 1) form.add(value(Value::gain, link, gain), 1);
    if (plan_.auxiliary[heating]) {
        form.add({Site::auxiliary, heating, link.cell}, volume);
    } else {
        form.constant += volume * plan_.constants.heat.heating;
    }
    form.add({scalar_set, 0, link.cell}, -volume * plan_.constants.heat.loss / stencil_.weight[0]);
    form.add(outgoing(scalar_set, link), 1 + drift - beta * wall.out);
    form.add({scalar_set, link.direction, link.cell}, -beta * wall.back);
    const double scale = 1 / (1 - drift + beta * wall.in);
    Partial rule{{}, -scale * beta * wall.opposite};
    rule.known.add(form, scale);
    return rule;
}

/// A node's slivers warm as it does, so they take their share of all that its links bring. Their
/// source is part of that.
LinearForm Rules::stored(const WallLink& link) const {
    LinearForm form;
    if (!slivers_store_heat(plan_) || length_squared(e(link)) != 1) return form;
    LinearForm brought;
    double volume = 1;
    for (int i = 1; i < stencil_.size; ++i) {
        const WallLink other = walls_.link(link.cell, i);
        if (const Index3 from = link.cell - e(other); staircase.is_fluid(from)) {
            brought.add(passing(from, e(other)), 1);
            continue;
        }
        // Where two surfaces meet, there are too few nodes to matter. A conductor's own node
        // stores its slivers' heat.
        if (other.body == nullptr || meets(other, &Surface::is_isothermal) ||
            meets(other, &Surface::conducts))
            return form;
        brought.add(linear(scalar_set, other), 1);
        brought.add(outgoing(scalar_set, other), -1);
        volume += staircase.patch(other).volume;
    }
    // Only in a gap of less than a cell is a node left with less than half of its own.
    const double implicit =
        1 + convection_rate(link, link.body->surface) * SurfaceValue(link.body->fraction).in;
    form.add(brought, -staircase.patch(link).volume / (std::max(volume, 0.5) * implicit));
    return form;
}

}  // namespace lbm
