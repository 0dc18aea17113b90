// The conductors as a level of multigrid sees them: a conductance on each face of a cell. A coarse
// one is the sum of the fine ones that cross it, so all that is joined stays joined, however thin.
#pragma once

#include "host/steady/coarse_grid.hpp"

namespace lbm {

class SolidNetwork {
  public:
    /// Along an axis to the next cell, or to the temperatures that the case gives.
    static constexpr int to_anchors = 3;

    /// That of the first coarse level, from the solver's own rules. Collective.
    SolidNetwork(const Solver& solver, const LevelPair& pair, const LevelGrid& coarse);
    /// That of the next. Collective.
    SolidNetwork(const SolidNetwork& finer, const LevelGrid& fine, const LevelPair& pair,
                 const LevelGrid& coarse);

    /// Of a cell within the level's reach, in the units of the solver's rules.
    double conductance(const Index3& cell, int way) const {
        return values_[way * reach_.count() + reach_.index(cell)];
    }
    /// Whether any conductor lies in it.
    bool holds(const Index3& cell) const { return conductance(cell, present) > 0; }

  private:
    /// Each conductance is followed by that of the solids alone, without contacts and films.
    static constexpr int bulk = 4;
    static constexpr int present = 8;
    static constexpr int channels = 9;
    using Cell = std::array<double, channels>;

    template <class Fine>
    void gather(const Box& block, const LevelPair& pair, const LevelGrid& coarse, Fine fine);

    Box reach_;
    std::vector<double> values_;
};

}  // namespace lbm
