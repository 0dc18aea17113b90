// The links of a coarse level: at its faces, at its bodies and within its conductors.
#pragma once

#include "host/boundaries/solid_balance.hpp"
#include "host/steady/coarse_scheme.hpp"

namespace lbm {

class CoarseWalls {
  public:
    CoarseWalls(const Plan& plan, const LevelGrid& level, const CoarseScheme& scheme,
                const SolidNetwork* network)
        : plan_(plan),
          setup_(plan.setup),
          level_(level),
          scheme_(scheme),
          network_(network),
          stencil_(setup_.grid.dimensions) {}

    void add_links(LinkBuilder& builder, const Index3& cell) const;
    bool has_solid(const Index3& cell) const;
    /// Whether the sweep is right for a conducting cell: it conducts alike to all sides.
    bool is_plain_solid(const Index3& cell) const;
    /// Its capacity follows its stiffness, so that all cells relax alike.
    SolidBalance balance(const Index3& cell) const;

  private:
    double conductance_to(const Index3& cell, const Direction& e) const;
    /// A gap of fluid may be too thin for this level, and must still conduct: to the next
    /// conductor, or to a temperature. It counts as one of the finest cells wide, since a level
    /// that conducts too little corrects too much.
    double lost_fluid(const Index3& cell, int direction) const;
    /// Whether a cell is a wall to the fluid, and passes heat to it.
    bool feeds(const Index3& cell) const;
    /// Its surface lies half a cell from the node.
    double resistance_of(int body) const;
    /// What a conducting cell gains by one link of the fluid, which has its share of a flux.
    Feed from_fluid(const WallLink& link) const;
    WallLink link_to_faces(const Index3& cell, int direction) const;
    Box tiles_under(int face, const Index3& cell) const;
    /// Of the parts of a face that a coarse cell lies on, the one that ties the set down most. A
    /// level that lost a small outlet or a small cold spot would have no steady state.
    int part_under(Set set, int face, const Index3& cell) const;
    /// Halfway where a node has changed its kind.
    double fraction_to(const Index3& cell, const Index3& solid) const;
    static LinearForm times(double weight, const Site& site) { return {{{site, weight}}, 0, {}}; }

    /// What a convective surface reflects of a population of heat.
    double reflected(const Surface& surface, const Point& p) const;
    LinearForm at_body(Set set, const WallLink& link, const Surface& body, double fraction) const;
    /// Linear, as on the finest level with the paper's collisions.
    LinearForm interpolated(Set set, const WallLink& link, double fraction) const;
    /// As `Rules::upstream`.
    Site upstream(Set set, const WallLink& link) const;
    LinearForm flow_at_faces(const WallLink& link) const;
    /// Whether fluid leaves by a part so fast that a temperature there is not felt.
    bool is_swept(int part) const;
    /// Whether all inlets suck, so that the outlets let fluid in, and with it a given heat.
    bool outlets_feed() const;
    LinearForm heat_at_faces(const WallLink& link) const;

    const Plan& plan_;
    const Case& setup_;
    const LevelGrid& level_;
    const CoarseScheme& scheme_;
    const SolidNetwork* network_;
    Stencil stencil_;
};

}  // namespace lbm
