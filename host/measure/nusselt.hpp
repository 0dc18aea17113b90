// The local Nusselt number along a duct's wall.
#pragma once

#include "host/solver/gauge_builder.hpp"

namespace lbm {

class Nusselt {
  public:
    /// Adds what it needs to the gauge. `links` are the wall's.
    Nusselt(GaugeBuilder& gauge, const Measure& measure, std::span<const WallLink> links);

    /// The station, the Nusselt number, and the wall's temperature, bulk temperature and heat flux.
    Table curve(std::span<const double> reading) const;

  private:
    enum Sum : std::uint8_t { watts, wall_cells, wall_warmth, flow, carried, sums };

    const Plan& plan_;
    const Measure& measure_;
    std::vector<std::array<std::size_t, sums>> stations_;  ///< the places in a reading
};

}  // namespace lbm
