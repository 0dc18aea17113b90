// Along each link, the heat Q that passes the surface meets the resistances of both sides in
// series. Each side's node also gains what runs through the curtains of its sliver, and that part
// of its flux moves its side of the surface too.
#include "host/boundaries/solid_rules.hpp"

#include <bit>

#include "kernels/physics/models/solid.hpp"

namespace lbm {

LinearForm SolidRules::along_rim(const Index3& cell, const Direction& e) const {
    const SolidRims::Side side{rims, rims.medium(cell)};
    const double conductivity = plan_.solid_conductivity(body_of(cell));
    LinearForm form;
    for_each_edge(side, setup_.grid.dimensions, cell, e,
                  [&](const Square& square, const Point& curtain, bool whole) {
                      for (const int k : {0, 1}) {
                          const int axis = square.axes[k];
                          if (!whole || std::fabs(curtain[axis]) < 1e-8) continue;
                          const std::vector<Index3> starts = flux_pairs(
                              square, k, [&](const Index3& other) { return side.holds(other); });
                          for (const Index3& start : starts) {
                              const double weight =
                                  conductivity * curtain[axis] / static_cast<double>(starts.size());
                              form.add(solid_site(solid_ahead, start), weight);
                              form.add(solid_site(solid_ahead, start + unit_step(axis)), -weight);
                          }
                      }
                  });
    return form;
}

double SolidRules::area_of(const Index3& cell, const Direction& e) const {
    return projected_patch(SolidRims::Side{rims, rims.medium(cell)}, setup_.grid.dimensions, cell,
                           e)
        .area;
}

/// From the node to the far side of its own contact.
double SolidRules::resistance_of(const Index3& cell, const RimLink& link) const {
    const int body = body_of(cell);
    const double contact = setup_.surfaces[body].contact_resistance;
    return link.depth / plan_.solid_conductivity(body) +
           (contact > 0
                ? contact / (plan_.kelvin_per_flux() * std::max(area_of(cell, link.e), 1e-12))
                : 0);
}

bool SolidRules::feeds(const WallLink& link) const {
    if (link.body == nullptr || !setup_.surfaces[link.body->surface].conducts()) return false;
    const Direction& e = walls_.stencil.direction[link.direction];
    return length_squared(e) == 1 && rims.medium(link.cell - e) >= first_conductor;
}

/// Where a conductor meets an insulated wall or an opening, a diagonal link has no square in which
/// to take its share of the flux. The link along the axis lends it that, so a layer stays exact.
std::optional<WallLink> SolidRules::lender_of(const WallLink& diagonal) const {
    const Direction& e = walls_.stencil.direction[diagonal.direction];
    if (length_squared(e) != 2 || !walls_.near_surface(diagonal.cell)) return std::nullopt;
    for (int axis = 0; axis < setup_.grid.dimensions; ++axis) {
        if (e[axis] == 0) continue;
        const Direction along = unit_step(axis, e[axis]);
        const WallLink lender = walls_.link(diagonal.cell, walls_.stencil.index_of(along));
        const WallLink aside = walls_.link(diagonal.cell, walls_.stencil.index_of(e - along));
        if (!feeds(lender) || aside.body != nullptr || aside.face_count == 0 ||
            rims.medium(diagonal.cell + along) != fluid_medium ||
            setup_.surfaces[aside.face_list[0]].type == FaceType::symmetry)
            continue;
        const Surface& face = setup_.surfaces[aside.part_list[0]];
        const bool is_insulated = face.thermal == Thermal::flux && face.heat_flux.is_zero() &&
                                  face.velocity.is_zero() &&
                                  plan_.patchwork.pieces(face.face, aside.cell).empty();
        if (diagonal.body != nullptr ? diagonal.body->surface == lender.body->surface &&
                                           (is_insulated || face.is_outlet())
                                     : is_insulated)
            return lender;
    }
    return std::nullopt;
}

LinearForm SolidRules::lent(const WallLink& lender) const {
    const Stencil& stencil = walls_.stencil;
    LinearForm form;
    form.add(rules_.passing(lender.cell, stencil.direction[lender.direction]),
             rules_.flux_share(stencil.index_of({1, 1, 0})) / rules_.flux_share(lender.direction));
    return form;
}

LinearForm SolidRules::all_lent(const WallLink& lender) const {
    const Direction& e = walls_.stencil.direction[lender.direction];
    LinearForm form;
    for (int face = 0; face < setup_.faces(); ++face) {
        if (e[face / 2] != 0 || !setup_.grid.layer_at(face).holds(setup_.grid.wrap(lender.cell)))
            continue;
        const auto found =
            lender_of(walls_.link(lender.cell, walls_.stencil.index_of(e + inward(face))));
        if (found && found->direction == lender.direction) form.add(lent(lender), 1);
    }
    return form;
}

/// Adds a form of the heat's populations, less what rides on the flow's at the cell's temperature.
void SolidRules::add_conducted(const LinearForm& heat, const WallLink& link,
                               Expression& rule) const {
    rule.linear.add(heat, 1);
    if (!setup_.options.carries_heat()) return;
    const double per_mass = 1 / setup_.material.density;
    LinearForm mass = LinearForm::of(walls_.stencil.weight[0]);
    mass.add({flow_set, 0, link.cell}, per_mass);
    LinearForm riding;
    for (const auto& [site, weight] : heat.sources)
        riding.add({flow_set, site.entry, site.cell}, -weight * per_mass);
    rule.add_product(
        {{Use::start, LinearForm::of({scalar_set, 0, link.cell})}, {Use::divide, mass}}, riding);
}

int SolidRules::feeder(const WallLink& link) const {
    if (feeds(link)) return link.body->surface;
    const std::optional<WallLink> lender =
        plan_.auxiliary[solid_rate] ? lender_of(link) : std::nullopt;
    return lender ? lender->body->surface : -1;
}

/// The fluid's link is an insulated wall's, plus Q. The temperature on its side is the fixed one
/// that would bring the same.
Feed SolidRules::from_fluid(const Index3& cell, const RimLink& link) const {
    const Stencil& stencil = walls_.stencil;
    const WallLink wet = walls_.link(cell - link.e, stencil.index_of(Direction{} - link.e));
    if (!feeds(wet)) return {};
    const double weight = 2 * stencil.weight[wet.direction];
    const Index3 behind = wet.cell - link.e;
    const double fraction = wet.body->fraction;
    const SurfaceValue value(rims.medium(behind) == fluid_medium ? fraction
                                                                 : std::max(fraction, 0.5));
    const int out = opposite(wet.direction);
    LinearForm wall;
    wall.add(rules_.along_surface(wet), value.in / weight);
    wall.add(all_lent(wet), -value.in / weight);
    wall.add({scalar_set, out, wet.cell}, (value.in + value.out) / weight);
    wall.add({scalar_set, wet.direction, wet.cell}, value.back / weight);
    wall.add({scalar_set, out, behind}, value.opposite / weight);
    wall.simplify();

    const double resistance = resistance_of(cell, link);
    Feed feed{{}, 1 / (resistance + value.in / weight)};
    feed.drive.linear.add(wall, feed.conductance);
    feed.lagged.add(along_rim(cell, link.e),
                    -feed.conductance * link.depth / plan_.solid_conductivity(body_of(cell)));
    if (!setup_.options.carries_heat()) return feed;

    // The heat that rides on the flow's populations is no part of the wall's temperature. The two
    // nodes give an estimate of that, which is exact where it is uniform.
    const double per_mass = 1 / setup_.material.density;
    const double of_fluid = fraction * 3 / plan_.heat_flux_lag();
    const double solids_share = (of_fluid + 1e-30) / (of_fluid + resistance + 1e-30);
    LinearForm warmth;
    warmth.add(solid_site(solid_warmth, cell), solids_share);
    warmth.add({scalar_set, 0, wet.cell}, (1 - solids_share) / stencil.weight[0]);
    LinearForm mass = LinearForm::of(1.0);
    mass.add({flow_set, 0, wet.cell}, (1 - solids_share) * per_mass / stencil.weight[0]);
    LinearForm riding;
    for (const auto& [site, share] : wall.sources)
        riding.add({flow_set, site.entry, site.cell}, -feed.conductance * share * per_mass);
    feed.drive.add_product({{Use::start, warmth}, {Use::divide, mass}}, riding);
    return feed;
}

void SolidRules::add_heat(const WallLink& link, Expression& rule) const {
    if (!feeds(link)) return add_conducted(lent(lender_of(link).value()), link, rule);
    const Direction& e = walls_.stencil.direction[link.direction];
    const RimCell& rim = rims.at(link.cell - e);
    const Feed own = from_fluid(rim.cell, rim.link(Direction{} - e));
    rule.add(balance(rim).port(), own.conductance);
    if (fluid_stored(rim) < 0) rule.linear.add(mixed_start(rim, rim.link(Direction{} - e)), 1);
    rule.add(own.drive, -1);
    rule.linear.add(own.lagged, -1);
    LinearForm kept_back;
    kept_back.add(all_lent(link), -1);
    add_conducted(kept_back, link, rule);
}

double SolidRules::contact_conductance(const Index3& cell, const RimLink& link) const {
    const Index3 other = cell - link.e;
    const RimLink& back = rims.at(other).link(Direction{} - link.e);
    if (link.partner != body_of(other) || back.partner != body_of(cell)) return 0;
    return 1 / (resistance_of(cell, link) + resistance_of(other, back) +
                link.gap / plan_.kelvin_per_flux());
}

SolidGain SolidRules::from_conductor(const Index3& cell, const RimLink& link) const {
    const Index3 other = cell - link.e;
    const RimLink& back = rims.at(other).link(Direction{} - link.e);
    const double conductance = contact_conductance(cell, link);
    SolidGain gain{link.partner};
    const auto add_side = [&](const Index3& node, const RimLink& own, double factor) {
        gain.conducted.add(solid_site(solid_ahead, node), factor);
        gain.conducted.add(along_rim(node, own.e),
                           factor * own.depth / plan_.solid_conductivity(body_of(node)));
    };
    add_side(other, back, conductance);
    add_side(cell, link, -conductance);
    return gain;
}

SolidGain SolidRules::from_boundary(const Index3& cell, const RimLink& link) const {
    const Surface& surface = setup_.surfaces[link.partner];
    const double per_flux = plan_.kelvin_per_flux();
    const double area = area_of(cell, link.e);
    SolidGain gain{link.partner,
                   {},
                   0,
                   {&surface.temperature, link.at},
                   {&surface.heat_flux, link.at, area * per_flux}};
    if (surface.thermal == Thermal::flux) return gain;
    const double conductivity = plan_.solid_conductivity(body_of(cell));
    // A node on the surface must still differ from it by more than round-off.
    const double least_depth = setup_.options.precision == Precision::double_ ? 1e-7 : 1e-2;
    const double film =
        surface.is_isothermal() ? 0 : 1 / (per_flux * area * surface.coefficient.at(link.at));
    const double depth = std::max(link.depth, least_depth);
    gain.conductance = 1 / (resistance_of(cell, link) + (depth - link.depth) / conductivity +
                            link.gap / per_flux + film);
    gain.conducted.add(along_rim(cell, link.e), -gain.conductance * depth / conductivity);
    return gain;
}

SolidGain SolidRules::from_tile(const Index3& cell, const Piece& tile) const {
    const Surface& part = setup_.felt_by(rims.medium(cell), tile.surface);
    const double per_flux = plan_.kelvin_per_flux();
    SolidGain gain{tile.surface,
                   {},
                   0,
                   {&part.temperature, tile.centroid},
                   {&part.heat_flux, tile.centroid, tile.area * per_flux}};
    if (part.thermal == Thermal::flux) return gain;
    gain.area = tile.area;
    const double film =
        part.is_isothermal() ? 0 : 1 / (per_flux * part.coefficient.at(tile.centroid));
    gain.conductance = tile.area / (0.5 / plan_.solid_conductivity(body_of(cell)) + film);
    return gain;
}

std::vector<SolidGain> SolidRules::gains(const RimCell& rim) const {
    std::vector<SolidGain> all;
    for (const RimLink& link : rim.links) {
        if (link.partner < 0) continue;
        all.push_back(setup_.surfaces[link.partner].conducts() ? from_conductor(rim.cell, link)
                                                               : from_boundary(rim.cell, link));
    }
    for (const Piece& tile : rim.tiles) all.push_back(from_tile(rim.cell, tile));
    return all;
}

LinearForm SolidRules::form_of(const GivenValue& given) const {
    if (given.formula == nullptr || given.factor == 0) return {};
    const Formula& formula = *given.formula;
    if (!formula.varies_in_time()) return LinearForm::of(given.at(0));
    const Point place = formula.varies_in_space() ? given.point : Point{};
    const auto bits = [](double x) { return std::bit_cast<std::int64_t>(x); };
    const TimeInputs::Key key{-1, std::bit_cast<std::int64_t>(formula.identity()), bits(place[0]),
                              bits(place[1]), bits(place[2])};
    const auto at_midstep = [&formula, place, half = plan_.dt / 2](double start) {
        return formula.at(place, start + half);
    };
    return {{}, 0, {{inputs_.index(key, at_midstep), given.factor}}};
}

/// It is negative where the body reaches into the fluid's cells, as far as the node's own capacity
/// allows.
double SolidRules::fluid_stored(const RimCell& rim) const {
    const int body = body_of(rim.cell);
    // Behind a contact resistance or in a pocket of gas, the node is far from their temperature.
    if (plan_.picks_capacities() || setup_.surfaces[body].contact_resistance > 0 ||
        plan_.solid_capacity(body) < 0.05)
        return 0;
    double dry = 0;
    bool is_wet = false;
    for (const RimLink& link : rim.links) {
        const SolidRims::Side side{rims, rims.medium(rim.cell)};
        if (link.partner >= 0)
            dry += projected_patch(side, setup_.grid.dimensions, rim.cell, link.e).volume;
        is_wet |= link.partner < 0;
    }
    const double volume = 1 - rim.volume + dry;
    return is_wet && std::fabs(volume) > 1e-8
               ? std::max(volume, -0.8 * rim.volume * plan_.solid_capacity(body))
               : 0;
}

/// That fluid starts at its own temperature. The first step brings the difference to the cell that
/// the surface cuts, a share by each wet link.
LinearForm SolidRules::mixed_start(const RimCell& rim, const RimLink& link) const {
    const Grid& grid = setup_.grid;
    const Formula& of_solid = setup_.surfaces[body_of(rim.cell)].initial_temperature;
    const Formula& of_fluid = setup_.heat.initial_temperature;
    if (!of_solid.is_constant() && of_solid.identity() == of_fluid.identity()) return {};
    const auto links =
        std::ranges::count_if(rim.links, [](const RimLink& own) { return own.partner < 0; });
    const double heat = fluid_stored(rim) / static_cast<double>(links) *
                        (of_fluid.at(grid.centre(grid.wrap(rim.cell - link.e))) -
                         of_solid.at(grid.centre(grid.wrap(rim.cell))));
    if (heat == 0) return {};
    return {
        {}, 0, {{inputs_.index({-2}, [](double start) { return start == 0 ? 1.0 : 0.0; }), heat}}};
}

SolidBalance SolidRules::balance(const RimCell& rim) const {
    const Index3& cell = rim.cell;
    const int body = body_of(cell);
    const double capacity = plan_.solid_capacity(body);
    const double conductivity = plan_.solid_conductivity(body);
    const double stored = fluid_stored(rim);
    constexpr double least_volume = 0.02;  // a node at a sharp tip may stand for nothing
    SolidBalance sum{
        cell, conductivity,
        capacity * (plan_.picks_capacities() ? 1 : std::max(rim.volume, least_volume)) + stored,
        solid_lag(setup_.grid.dimensions, conductivity / capacity, plan_.constants)};
    for (int face = 0; face < setup_.faces(); ++face) {
        const Index3 other = cell + inward(face);
        if (rims.medium(other) != rims.medium(cell)) continue;
        sum.conducted.add(solid_site(solid_ahead, other), conductivity);
        sum.conducted.add(solid_site(solid_ahead, cell), -conductivity);
    }
    for (const RimLink& link : rim.links) {
        sum.conducted.add(along_rim(cell, link.e), 1);
        if (link.partner >= 0) continue;
        sum.fluid.add(from_fluid(cell, link));
        if (stored > 0) sum.given.drive.linear.add(mixed_start(rim, link), 1);
    }
    LinearForm& given = sum.given.drive.linear;
    for (const SolidGain& gain : gains(rim)) {
        sum.conducted.add(gain.conducted, 1);
        given.add(form_of(gain.flux), 1);
        if (gain.conductance == 0) continue;
        given.add(form_of(gain.temperature), gain.conductance);
        given.constant -= gain.conductance * plan_.scales.temperature_origin;
        sum.given.conductance += gain.conductance;
    }
    if (!setup_.surfaces[body].source.is_zero())
        given.add({Site::auxiliary, solid_heating, cell}, capacity * rim.volume);
    sum.conducted.add(sum.fluid.lagged, 1);
    sum.conducted.simplify();
    return sum;
}

}  // namespace lbm
