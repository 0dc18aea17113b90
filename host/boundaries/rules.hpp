// The boundary rules: what arrives at a cell along a link that meets a face or a body.
// docs/method.md states each. Velocities here are in units of c, and temperatures from the origin.
//
// rules.cpp has what they share. The files named for heat and for two phases have their rules,
// and the others the flow's.
#pragma once

#include "host/boundaries/expression.hpp"
#include "host/boundaries/heated_faces.hpp"
#include "host/boundaries/openings.hpp"
#include "host/boundaries/staircase.hpp"
#include "host/boundaries/wetting.hpp"

namespace lbm {

/// 2 w T on a body's surface, as weights of a link's populations. It inverts the rule for a fixed
/// temperature.
struct SurfaceValue {
    explicit SurfaceValue(double fraction)
        : in(std::max(2 * fraction, 1.0)),
          out(std::min(2 * fraction, 1.0)),
          back(1 - in),
          opposite(1 - out) {}

    double in;
    double out;
    double back;      ///< what left the cell away from the body
    double opposite;  ///< what arrives from that side
};

class Rules {
  public:
    /// Collective.
    Rules(const Plan& plan, const Walls& walls, const Solids& solids, const Box& block,
          TimeInputs& inputs)
        : staircase(plan, walls, solids, block),
          heated_faces(plan, walls, block),
          wetting(plan, walls),
          plan_(plan),
          setup_(plan.setup),
          walls_(walls),
          stencil_(walls.stencil),
          heat_stencil_(plan.heat_stencil()),
          openings_(plan, walls),
          inputs_(inputs) {}

    Expression flow(const WallLink& link) const;
    /// Of heat or the phase. `flow` is the same link's rule, whose result this one may read.
    Expression scalar(const WallLink& link, const Expression& flow) const;
    /// In a cell that is solid, or is not in the block.
    Expression ghost_phase(const Index3& cell, Auxiliary array) const;

    /// What a heat flux adds to this link in a step, K.
    GivenValue flux_gain(const WallLink& link, int surface) const;
    /// beta in: in - out = 2 w beta (T_ambient - T_wall).
    double convection_rate(const WallLink& link, int surface) const;
    LinearForm passing(const Index3& from, const Direction& step) const;
    /// What runs along a body's surface, and comes in by this link in a step, K.
    LinearForm along_surface(const WallLink& link) const;
    /// The cell volumes whose source a body's link brings, beside its surface's heat.
    double heated_volume(const WallLink& link) const;
    /// The surface's temperature, or its ambient one.
    double temperature(const WallLink& link, int surface, double time) const;
    /// Whether one of the surfaces that a link meets holds it at its temperature.
    bool holds(const WallLink& link, int surface) const {
        const Surface& own = setup_.surfaces[surface];
        return own.is_isothermal() && (own.is_body() || !is_mixed(own.face, link.cell));
    }
    bool is_held(const WallLink& link) const {
        return std::ranges::any_of(surfaces_of(link),
                                   [&](int surface) { return holds(link, surface); });
    }
    /// Whether a temperature or an inlet has only a piece of a tile that is no outlet's.
    bool is_mixed(int face, const Index3& cell) const;
    /// The share of such a tile that a piece holds at its temperature.
    double held_share(const Index3& cell, const Piece& piece) const;
    /// The cell volumes that enter along a link in a step, through a piece of its tile.
    GivenValue inflow(const WallLink& link, const Piece& piece) const;
    /// The mean of the fixed temperatures that a link meets.
    double fixed_temperature(const WallLink& link, double time) const;
    /// e . u/c of the prescribed velocity: the walls', or that of heat without flow.
    double speed_along(const WallLink& link, double time) const {
        return inner(e(link), velocity(link, time));
    }
    /// Where a link meets its surface.
    Point place(const WallLink& link) const {
        return link.body != nullptr ? link.body->at : walls_.midpoint(link);
    }
    /// The share of a wall's normal heat flux that links of this direction carry.
    double flux_share(int direction) const;
    int correction(Set set, int surface) const {
        return correction_index(set, surface, setup_.surfaces.size());
    }
    /// Whether the cell lies next to the face, and its tile is an outlet's.
    bool is_at_outlet(const Index3& cell, int face) const;
    /// Whether an outlet takes a correction for the links that bodies cut off.
    bool corrects(int outlet) const {
        return setup_.has_bodies() && !plan_.tuning.first_release &&
               !plan_.patchwork.extent(outlet).is_orifice;
    }

    const Staircase staircase;
    const HeatedFaces heated_faces;
    const Wetting wetting;

  private:
    /// A rule that may also use what arrives from the opposite side.
    struct Partial {
        LinearForm known;
        double from_opposite = 0;
    };
    /// Tells apart the values of one link that may change with time.
    enum class Value : std::uint8_t {
        wall_speed,
        pressure,
        shear_share,
        far_speed,
        force,
        equilibrium,
        gain,
        temperature,
        inflow_share,
        outflow_share,
        inflow,
        inward_speed,
        flow_rate,
        brought,
        replaced,
        phase,
        outflow,
        through_speed,
    };
    /// Where a tile's links take their populations from.
    enum class Style : std::uint8_t { copy, mirror, bounce };

    const Direction& e(const WallLink& link) const { return stencil_.direction[link.direction]; }
    double w(const WallLink& link) const { return stencil_.weight[link.direction]; }
    double heat_weight(const WallLink& link) const { return heat_stencil_.weight[link.direction]; }
    Site outgoing(Set set, const WallLink& link) const {
        return {set, opposite(link.direction), link.cell};
    }
    Style style_of(Set set, int face, const Index3& cell) const;
    Site upstream(Set set, const WallLink& link) const;
    template <class Visitor>
    void for_each_motion(const WallLink& link, Visitor visit) const;
    Point velocity(const WallLink& link, double time, bool with_flow_rates = true) const;
    /// `speed_along` as a form.
    LinearForm wall_speed(const WallLink& link) const;
    /// A part's prescribed speed into the domain, at the middle of this cell's tile.
    double inward_speed(const Index3& cell, int part, double time) const;
    /// e . (momentum after collision)/c of a cell, in kg/m^3.
    LinearForm momentum(const Index3& cell, const Point& along) const;
    template <class Predicate>
    bool meets(const WallLink& link, Predicate predicate) const {
        return std::ranges::any_of(surfaces_of(link), [&](int surface) {
            return std::invoke(predicate, setup_.surfaces[surface]);
        });
    }
    double outlets(const WallLink& link) const {
        const auto is_outlet = [&](int part) { return setup_.surfaces[part].is_outlet(); };
        return static_cast<double>(std::ranges::count_if(link.parts(), is_outlet));
    }
    /// At an edge between two outlets, each has values of its own.
    static WallLink through(const WallLink& link, int face) {
        return {link.cell, link.direction, {face, -1}, 1, nullptr, {link.part_on(face), -1}};
    }
    /// A constant, or an input. The function's time is that of the middle of a step.
    LinearForm value(Value kind, const WallLink& link,
                     std::function<double(double)> function) const;
    /// An inflow or a pressure `sounds`.
    LinearForm input(const TimeInputs::Key& key, std::function<double(double)> function,
                     bool sounds) const;
    /// The share of a rule that convection takes over from diffusion: 1 - 2/P above a cell Péclet
    /// or Reynolds number P of 2. `sign` is 1 for fluid that enters by the part, and -1 for fluid
    /// that leaves.
    LinearForm convected_share(Value kind, const WallLink& link, int part, double sign,
                               double diffusivity) const;

    Partial partial(Set set, const WallLink& link) const;
    LinearForm linear(Set set, const WallLink& link) const;
    Partial interpolated(Set set, const WallLink& link) const;

    Partial flow_partial(const WallLink& link) const;
    LinearForm wall_momentum(const WallLink& link) const;
    LinearForm bounce_back(const WallLink& link) const;
    LinearForm curvature(const WallLink& link) const;
    void add_curvature(LinearForm& form, const WallLink& link, double factor) const;
    void add_arriving(LinearForm& form, const WallLink& link, double factor) const;
    LinearForm body(const WallLink& link) const;
    std::vector<WallLink> outlet_group(const WallLink& link) const;
    Partial curved_wall(const WallLink& link) const;
    LinearForm multi_reflection(const WallLink& link) const;
    Expression undamped(const WallLink& link) const;
    LinearForm wall_exchange(const WallLink& link) const;
    std::vector<WallLink> inlet_group(const WallLink& link) const;
    Index3 beside(const WallLink& link) const;
    double weight_in(const std::vector<WallLink>& group, const WallLink& link) const;
    LinearForm suction_share(const WallLink& link) const;
    Expression inlet(const WallLink& link, const std::vector<WallLink>& group) const;
    LinearForm outlet_density(const WallLink& link) const;
    LinearForm outlet(const WallLink& link) const;
    Expression backflow(const WallLink& link, int face) const;

    Expression momentum_change(const WallLink& link, int axis) const;
    void damp_suction(Expression& rule, const WallLink& link) const;
    void damp_edge(Expression& rule, const WallLink& link) const;
    Expression missing_density(const WallLink& normal) const;
    void pin_pressure(Expression& rule, const WallLink& link) const;

    LinearForm phase_in(const Index3& cell) const;
    std::optional<LinearForm> given_phase(const Index3& ghost) const;
    LinearForm phase_on(const WallLink& link) const;
    Expression mixture(const WallLink& link) const;
    LinearForm through_speed() const;
    Expression mixture_outlet(const WallLink& link) const;
    void add_density_change(Expression& rule, const WallLink& link, const Site& copied) const;
    Expression phase_through_outlet(const WallLink& link) const;
    Expression phase_rule(const WallLink& link) const;

    Partial heat_partial(const WallLink& link) const;
    LinearForm wall_equilibrium(const WallLink& link) const;
    double total_rate(const WallLink& link) const;
    LinearForm conducting(const WallLink& link, const Site& source) const;
    LinearForm wet_end(const WallLink& link) const;
    LinearForm unmatched(const LinearForm& heat, const LinearForm& flow) const;
    Expression at_fixed_temperature(const LinearForm& heat, const WallLink& link,
                                    const LinearForm& flow) const;
    Expression isothermal(const WallLink& link, const LinearForm& flow) const;
    Expression unfixed(const WallLink& link, const LinearForm& flow) const;
    Expression through_inlet(const WallLink& link, int inlet, const LinearForm& flow) const;
    Expression through_outlet(const WallLink& link, const LinearForm& flow) const;
    Expression with_backflow(const WallLink& link, const LinearForm& flow) const;

    double contact_rate(const WallLink& link, const Piece& piece) const;
    Expression mixed(const WallLink& link, const LinearForm& flow) const;

    void add_flux(LinearForm& form, const Square& square, const Point& area) const;
    Point swept_area(const WallLink& link) const;
    Partial sliver_balance(const WallLink& link) const;
    LinearForm stored(const WallLink& link) const;

    const Plan& plan_;
    const Case& setup_;
    const Walls& walls_;
    const Stencil& stencil_;
    Stencil heat_stencil_;
    Openings openings_;
    TimeInputs& inputs_;
};

}  // namespace lbm
