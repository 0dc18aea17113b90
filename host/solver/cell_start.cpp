#include "host/solver/cell_start.hpp"

namespace lbm {

CellStart::CellStart(const Fields& fields, const Stencil& stencil, const Index3& cell)
    : fields_(fields),
      plan_(fields.plan()),
      setup_(plan_.setup),
      stencil_(stencil),
      cell_(cell),
      place_(fields.place(cell)),
      value_(fields.deviations(cell)),
      slowness_(1 / plan_.lattice_speed()) {
    for (int axis = 0; axis < setup_.grid.dimensions; ++axis) find_slopes(axis);
    if (!setup_.options.has_flow()) {
        u_ = slowness_ * setup_.heat.velocity.at(setup_.grid.centre(cell));
        return;
    }
    u_ = slowness_ * Point{value_[ux], value_[uy], value_[uz]};
    excess_ = value_[pressure] / plan_.constants.flow.sound_speed_squared;
    inertia_ = setup_.is_two_phase()
                   ? setup_.phases.density(value_[phase])
                   : setup_.material.density + (setup_.options.compressible ? excess_ : 0);
}

Populations CellStart::flow() const {
    const double lag = plan_.relaxation(viscosity()) * slowness_;
    const double divergence = slope_[ux][0] + slope_[uy][1] + slope_[uz][2];
    const bool at_rest = value_[ux] == 0 && value_[uy] == 0 && value_[uz] == 0;
    Populations f{};
    for (int i = 0; i < stencil_.size; ++i) {
        const Direction& e = stencil_.direction[i];
        const Point along{inner(e, slope_[ux]), inner(e, slope_[uy]), inner(e, slope_[uz])};
        const double strain = 3 * inner(e, along) - divergence;
        const double flux = at_rest ? 0 : 3 * link_inertia(e) * inner(e, u_);
        f[i] = stencil_.weight[i] * (excess_ + flux + inertia_ * (second_order(e) - lag * strain));
    }
    return f;
}

Populations CellStart::momentum(const Point& change) const {
    Populations f{};
    for (int i = 1; i < stencil_.size; i += 2) {
        const Direction& e = stencil_.direction[i];
        const double density =
            (link_inertia(e) + link_inertia(stencil_.direction[opposite(i)])) / 2;
        f[i] = 3 * stencil_.weight[i] * density * inner(e, change) * slowness_;
        f[opposite(i)] = -f[i];
    }
    return f;
}

Populations CellStart::scalar() const {
    const int field = setup_.is_two_phase() ? phase : temperature;
    const double gain = field == phase ? 0
                                       : plan_.heating(setup_.grid.centre(cell_), 0) -
                                             plan_.constants.heat.loss * value_[field];
    Populations g{};
    for (int i = 0; i < stencil_.size; ++i) {
        const Direction& e = stencil_.direction[i];
        const double w = stencil_.weight[i];
        // An interface's sharpening balances its diffusion, which leaves half a step.
        const double lag = field == phase ? w / 2 : plan_.heat_lag(w);
        double carried = 1;  // where heat rides on the flow, the flow's populations add the rest
        if (!setup_.options.carries_heat())
            carried += 3 * inner(e, u_) + (setup_.options.quadratic_heat ? second_order(e) : 0);
        g[i] = w * (value_[field] * carried - gain / 2) - lag * inner(e, slope_[field]);
    }
    return g;
}

/// Central, or one-sided beside a face or a body.
void CellStart::find_slopes(int axis) {
    const Grid& grid = setup_.grid;
    std::array ends{place_, place_};
    int distance = 0;
    for (int side = 0; side < 2; ++side) {
        const std::int64_t next = cell_[axis] + 2 * side - 1;
        if (!grid.periodic[axis] && (next < 0 || next >= grid.cells[axis])) continue;
        const std::int64_t step = fields_.offset(axis, next) - fields_.offset(axis, cell_[axis]);
        steps_[axis][2 * side] = step;
        if (std::isnan(fields_.at(place_ + step, fields_.fields()[0]))) continue;
        ends[side] += step;
        ++distance;
    }
    for (const int field : fields_.fields()) {
        const double rise = fields_.at(ends[1], field) - fields_.at(ends[0], field);
        slope_[field][axis] = distance == 2 ? rise / 2 : rise;
    }
}

double CellStart::link_inertia(const Direction& e) const {
    if (!setup_.is_two_phase()) return inertia_;
    if (setup_.options.scheme == Scheme::consistent) {
        const std::int64_t behind =
            place_ + steps_[0][1 - e[0]] + steps_[1][1 - e[1]] + steps_[2][1 - e[2]];
        return (inertia_ + setup_.phases.density(fields_.at(behind, phase))) / 2;
    }
    return inertia_ - plan_.constants.phase.density_jump * inner(e, slope_[phase]) / 2;
}

double CellStart::viscosity() const {
    if (!setup_.is_two_phase()) return setup_.material.viscosity;
    const TwoPhase& phases = setup_.phases;
    if (setup_.options.kinematic_mixing)
        return std::lerp(phases.gas.viscosity, phases.liquid.viscosity, value_[phase]);
    return std::lerp(phases.gas.dynamic_viscosity(), phases.liquid.dynamic_viscosity(),
                     value_[phase]) /
           inertia_;
}

}  // namespace lbm
