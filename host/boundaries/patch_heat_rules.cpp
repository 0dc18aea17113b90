// What the links of heat bring from a tile that a temperature or an inlet has only a piece of.
#include "host/boundaries/rules.hpp"

namespace lbm {

bool Rules::is_mixed(int face, const Index3& cell) const {
    const auto is_given = [&](const Piece& piece) {
        const Surface& part = setup_.surfaces[piece.surface];
        return !part.is_outlet() && (part.is_isothermal() || part.is_open());
    };
    return std::ranges::any_of(plan_.patchwork.pieces(face, cell), is_given) &&
           !setup_.surfaces[plan_.patchwork.owner(face, cell)].is_outlet();
}

/// As in `through_inlet`, fast fluid does not feel its inlet's temperature by conduction.
double Rules::held_share(const Index3& cell, const Piece& piece) const {
    const Surface& part = setup_.surfaces[piece.surface];
    if (!part.is_isothermal() || part.is_outlet() || !is_mixed(part.face, cell)) return 0;
    if (!part.is_open()) return piece.area;
    if (plan_.only_brings_heat(piece.surface)) return 0;
    const double peclet = plan_.scales.inward_speeds[piece.surface].largest() * setup_.grid.dx /
                          setup_.material.diffusivity();
    return piece.area * std::min(1.0, 2 / peclet);
}

/// The beta of the convection that conducts as much as the held share of half a cell would.
double Rules::contact_rate(const WallLink& link, const Piece& piece) const {
    const double own = held_share(link.cell, piece);
    if (own == 0) return 0;
    double free = 1;
    for (const Piece& other :
         plan_.patchwork.pieces(setup_.surfaces[piece.surface].face, link.cell))
        free -= held_share(link.cell, other);
    return 2 * plan_.heat_flux_lag() * own / std::max(free, 1e-6);
}

/// Fluid that enters brings its inlet's temperature, and all other fluid has the cell's.
Expression Rules::mixed(const WallLink& link, const LinearForm& flow) const {
    const bool rides = setup_.options.carries_heat();
    const auto over_openings = [this, link](auto term) {
        return [this, link, term](double t) {
            double sum = 0;
            walls_.for_each_piece(link, [&](const Piece& piece) {
                const Surface& part = setup_.surfaces[piece.surface];
                if (!part.is_open()) return;
                const double volume = inflow(link, piece).at(t);
                sum += term(volume, part.is_isothermal() ? std::max(volume, 0.0) : 0,
                            temperature(link, piece.surface, t));
            });
            return sum;
        };
    };
    const auto brought = [](double, double given, double warmth) { return given * warmth; };
    // Where heat rides on the flow, `unfixed` has given all of the volume the cell's temperature.
    const auto rest = [rides](double all, double given, double) {
        return (rides ? 0 : all) - given;
    };

    const double scale = 1 / (1 + total_rate(link));
    Expression rule = unfixed(link, flow);
    rule.linear.add(value(Value::brought, link, over_openings(brought)), scale);
    LinearForm warmth;
    LinearForm mass = LinearForm::of(1.0);
    for (int i = 0; i < heat_stencil_.size; ++i) {
        warmth.add({scalar_set, i, link.cell}, scale);
        if (rides) mass.add({flow_set, i, link.cell}, 1 / setup_.material.density);
    }
    rule.add_product({{Use::start, warmth}, {Use::divide, mass}},
                     value(Value::replaced, link, over_openings(rest)));
    return rule;
}

}  // namespace lbm
